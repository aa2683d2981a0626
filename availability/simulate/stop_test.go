package simulate

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/quorate/quorate/internal/testenv"
)

func TestStopGivesTheEstimatesSoFar(t *testing.T) {
	net := unit(t, 1, 3)
	texts := []string{"P(up)", "X(fail)", "mtt(down)"}
	exact := []float64{0.75, 0.75, 1}
	narrowest := math.Inf(1)
	for _, checks := range []int{0, 300, 1000, 3000} {
		o := Options{Precision: 1e-9, MaxFirings: math.MaxInt64}
		r, err := Measures(testenv.CancelAfter(t, checks), net, measures(t, net, texts...), o)
		if !errors.Is(err, context.Canceled) || r.Converged || len(r.Estimates) != 3 || !slices.Contains(r.WarningCodes, "stopped") {
			t.Fatalf("after %d checks: %+v, %v", checks, r, err)
		}
		for i, e := range r.Estimates {
			// Twice the interval, since one in twenty misses.
			if e.Converged || math.IsNaN(e.Value) != (checks == 0) || math.Abs(e.Value-exact[i]) > e.High-e.Low {
				t.Errorf("after %d checks, %s is %+v, want %v", checks, texts[i], e, exact[i])
			}
		}
		narrowest = min(narrowest, r.Estimates[0].High-r.Estimates[0].Low)
	}
	if narrowest > 0.01 {
		t.Errorf("the narrowest interval is %v wide", narrowest)
	}
}

// The first round looks precise, but only a probe shows that the net will break for good.
func TestStopBeforeTheChecksIsNotConvergence(t *testing.T) {
	net := build(t, map[string]int{"up": 1},
		step{name: "work", in: "up", out: "up", rate: "1"},
		step{name: "wear", in: "up", out: "down", rate: "1e-12"})
	for checks := 0; ; checks += 1 + checks/4 {
		r, err := Measures(testenv.CancelAfter(t, checks), net, measures(t, net, "X(work)"), Options{Precision: 0.1, MaxFirings: 1e5})
		if r.Estimates[0].Converged {
			t.Fatalf("after %d checks: %+v, though the true value is 0", checks, r)
		}
		if err == nil {
			return
		}
	}
}

func TestSlowPassageDoesNotHoldUpTheOthers(t *testing.T) {
	net := queue(t, 0.5, 0)
	r, err := Measures(testenv.CancelAfter(t, 3000), net, measures(t, net, "mtt(q == 99)", "P(q == 0)"), Options{Precision: 0.05, MaxFirings: 1e15})
	if !errors.Is(err, context.Canceled) || !math.IsNaN(r.Estimates[0].Value) || !r.says("stopped before there was an estimate") {
		t.Fatalf("got %+v, %v", r, err)
	}
	if e := r.Estimates[1]; !e.Converged || math.Abs(e.Value-0.5) > 0.025 {
		t.Errorf("the queue is empty half of the time, not %+v", e)
	}
}

func TestPostponingChangesNoEstimate(t *testing.T) {
	net := queue(t, 0.5, 20)
	texts := []string{"P_at(q == 0, 4e4)", "E(q)"}
	o := Options{Precision: 0.5, MaxFirings: 5e6}
	run := func(postpone bool) Result {
		s := &simulation{Options: o, program: compile(net), ctx: t.Context(), initial: state{marking: net.Initial()}, measures: measures(t, net, texts...)}
		if err := s.plan(); err != nil || !s.experiments[0].onTrial {
			t.Fatalf("no trial: %v", err)
		}
		s.experiments[0].onTrial = postpone
		if err := s.run(); err != nil {
			t.Fatal(err)
		}
		return s.result()
	}
	if got, want := run(true), run(false); !reflect.DeepEqual(got, want) || math.IsNaN(want.Estimates[0].Value) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
