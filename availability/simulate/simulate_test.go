package simulate

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/quorate/quorate/petri"
)

func (e Estimate) covers(v float64) bool { return e.Low <= v && v <= e.High }

func (r Result) says(text string) bool { return strings.Contains(strings.Join(r.Warnings, "\n"), text) }

// TestCoverage checks that about 95% of the intervals hold the closed form.
func TestCoverage(t *testing.T) {
	const seeds, load, room = 100, 0.8, 5
	full := math.Pow(load, room) * (1 - load) / (1 - math.Pow(load, room+1))
	length := load/(1-load) - (room+1)*math.Pow(load, room+1)/(1-math.Pow(load, room+1))
	cases := []struct {
		net       *petri.Net
		measure   string
		want      float64
		precision float64
	}{
		{queue(t, load, room), "P(q == 5)", full, 0.08},
		{queue(t, load, room), "E(q) / X(serve)", length / (load * (1 - full)), 0.08},
		{queue(t, load, room), "mtt(q == 2)", 2/load + 1/(load*load), 0.08},
		{unit(t, 1, 3), "P(down)", 0.25, 0.1},
		{unit(t, 1, 3), "P_at(down, 0.2)", 0.25 * (1 - math.Exp(-0.8)), 0.1},
		{unit(t, 1, 3), "P_by(down, 0.2) * mtt(down)", 1 - math.Exp(-0.2), 0.1},
		{fates(t), "X(flip)", 0.75 * 3.5, 0.1},
	}
	all := 0
	for _, c := range cases {
		covered := 0
		for seed := range uint64(seeds) {
			r := simulate(t, c.net, Options{Seed: seed, Precision: c.precision}, c.measure)
			if e := r.Estimates[0]; !r.Converged || e.High-e.Low > 2*c.precision*e.Value {
				t.Fatalf("%s, seed %d: %+v", c.measure, seed, r)
			} else if e.covers(c.want) {
				covered++
			}
		}
		t.Logf("%s: %d of %d", c.measure, covered, seeds)
		if all += covered; covered < seeds*87/100 {
			t.Errorf("%s: only %d of %d intervals cover %v", c.measure, covered, seeds, c.want)
		}
	}
	if share := float64(all) / float64(seeds*len(cases)); share < 0.925 || share > 0.97 {
		t.Errorf("the coverage is %.3f, want about 0.95", share)
	}
}

func TestResultDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	run := func(seed uint64) Result {
		return simulate(t, fates(t), Options{Seed: seed, MaxFirings: 600_000}, "X(flip)", "P(dead)", "P_at(right, 0.1)", "mtt(right) > 0")
	}
	want := run(7)
	runtime.GOMAXPROCS(5)
	if got := run(7); !reflect.DeepEqual(got, want) {
		t.Errorf("one core gives %+v, five give %+v", want, got)
	}
	if reflect.DeepEqual(run(8), want) {
		t.Error("the seed has no effect")
	}
}

func TestRareEventsAreNeverZeroPlusMinusZero(t *testing.T) {
	r := simulate(t, queue(t, 0.1, 30), Options{MaxFirings: 2e6}, "P(q == 30)", "P_by(q == 30, 5)", "2 * P(q >= 29)", "P(q >= 5)")
	for i, want := range []float64{9e-31, 1e-42, 2e-29, 1e-5} {
		if e := r.Estimates[i]; !e.Rare || e.Converged || !e.covers(want) {
			t.Errorf("measure %d: %+v, want a rare estimate that covers %v", i, e, want)
		}
	}
	if r.Converged || !r.says("rare") || r.Firings > 2e6 {
		t.Errorf("got %+v", r)
	}
}

func TestUnseenSlowModeIsNotTrusted(t *testing.T) {
	work := step{name: "work", in: "up", out: "up", rate: "1000"}
	fail := step{name: "fail", in: "up", out: "down", rate: "1e-9"}
	for name, c := range map[string]struct {
		steps []step
		want  float64
		cause string
	}{
		"a long repair": {[]step{work, fail, {in: "down", out: "up", rate: "1e-9"}}, 500, "transition fail"},
		"no repair":     {[]step{work, fail}, 0, "deadlock (up = 0)"},
		"a second failure": {[]step{work, fail, {in: "down", out: "up", rate: "1000"},
			{name: "fail2", in: "down", out: "lost", rate: "1e-9"}}, 0, "deadlock (up = 0)"},
	} {
		r := simulate(t, build(t, map[string]int{"up": 1}, c.steps...), Options{Precision: 0.05, MaxFirings: 1e6}, "X(work)")
		if r.Converged || !r.Estimates[0].covers(c.want) || !r.says(c.cause) {
			t.Errorf("%s: %+v, want no convergence and an interval that covers %v", name, r, c.want)
		}
	}
	slight := build(t, map[string]int{"up": 1}, fail, step{name: "work", rate: "down ? 980 : 1000"})
	if r := simulate(t, slight, Options{Precision: 0.05, MaxFirings: 1e6}, "X(work)"); r.Converged {
		t.Errorf("a lasting change too small for the probe to measure was taken for none: %+v", r)
	}
	brief := build(t, map[string]int{"up": 1}, work, fail, step{in: "down", out: "up", rate: "1000"})
	if r := simulate(t, brief, Options{Precision: 0.05}, "X(work)"); !r.Converged || r.Firings > 1e6 {
		t.Errorf("a rare transition without effect held up the run: %+v", r)
	}
}

func TestMeansWithoutLimit(t *testing.T) {
	for _, load := range []float64{1, 1.05, 2} {
		r := simulate(t, queue(t, load, 0), Options{MaxFirings: 3e6}, "E(q)", "X(arrive)")
		if e := r.Estimates[0]; !math.IsNaN(e.Value) || !math.IsInf(e.High, 1) || r.Converged || !r.says("no limit") {
			t.Errorf("load %v: E(q) is %+v, with warnings %q", load, e, r.Warnings)
		}
		if e := r.Estimates[1]; !e.Converged || math.Abs(e.Value/load-1) > 0.01 {
			t.Errorf("load %v: X(arrive) is %+v", load, e)
		}
	}
	if e := simulate(t, queue(t, 0.5, 0), Options{Precision: 0.03}, "E(q)").Estimates[0]; !e.Converged || math.Abs(e.Value-1) > 0.05 {
		t.Errorf("a stable queue without a bound has E(q) = %+v, want 1", e)
	}
}

func TestWarmUpOutlastsABacklog(t *testing.T) {
	net := build(t, map[string]int{"q": 3000}, step{out: "q", rate: "0.25"}, step{name: "serve", in: "q", rate: "1"})
	if e := simulate(t, net, Options{Precision: 0.05}, "X(serve)").Estimates[0]; !e.Converged || math.Abs(e.Value-0.25) > 0.0125 {
		t.Errorf("X(serve) is %+v, want 0.25 and not the backlog's 1", e)
	}
}

func TestShortStaysCountBesideLongOnes(t *testing.T) {
	if e := simulate(t, unit(t, 1e-12, 1e9), Options{Precision: 0.05}, "P(down)").Estimates[0]; !e.Converged || math.Abs(e.Value/1e-21-1) > 0.05 {
		t.Errorf("P(down) is %+v, want 1e-21", e)
	}
}

func TestFirstPassage(t *testing.T) {
	r := simulate(t, fates(t), Options{Precision: 0.05}, "mtt(right)", "mtt(start)", "P_by(start, 0)", "P_at(dead, 0)")
	for i, want := range []float64{math.Inf(1), 0, 1} {
		if e := r.Estimates[i]; e != (Estimate{Value: want, Low: want, High: want, Converged: true}) {
			t.Errorf("measure %d is %+v, want exactly %v", i, e, want)
		}
	}
	if e := r.Estimates[3]; math.Abs(e.Value-0.25) > 0.025 {
		t.Errorf("P_at(dead, 0) is %+v, want 0.25", e)
	}
	if r := simulate(t, fates(t), Options{MaxFirings: 1e5}, "mtt(dead)"); r.Converged || !math.IsInf(r.Estimates[0].High, 1) || !r.says("may never hold") {
		t.Errorf("a condition that one class never meets gives %+v", r)
	}
	rareEnd := build(t, map[string]int{"a": 1}, step{in: "a", out: "b", rate: "1"}, step{in: "a", out: "lost", rate: "1e-12"})
	if e := simulate(t, rareEnd, Options{Precision: 0.1}, "mtt(b)").Estimates[0]; !math.IsInf(e.Value, 1) {
		t.Errorf("with a rare dead end mtt is %+v, want infinity", e)
	}
}

func TestErrors(t *testing.T) {
	one := map[string]int{"a": 1}
	for want, net := range map[string]*petri.Net{
		"no way out, so time stops: ping and pong": build(t, one, step{in: "a", out: "b", rate: "1"},
			step{name: "ping", in: "b", out: "c"}, step{name: "pong", in: "c", out: "b"}),
		"may have no way out: pour":  build(t, one, step{name: "pour", out: "a"}),
		"transition drop has rate -": build(t, one, step{out: "a", rate: "1"}, step{name: "drop", rate: "3.5 - a"}),
		"overflows place a":          build(t, one, step{out: "a:a", rate: "1"}),
		"its expression is +Inf":     build(t, one, step{in: "a", out: "b", rate: "1"}, step{in: "b", out: "a", rate: "1"}),
		"rates are missing":          {Places: []petri.Place{{Name: "a"}}, Untimed: true},
	} {
		_, err := Measures(t.Context(), net, measures(t, net, "E(1 / a)"), Options{MaxFirings: 4e6})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	net := unit(t, 1, 1)
	_, err := Measures(ctx, net, measures(t, net, "P(up)"), Options{Precision: 1e-9, MaxFirings: math.MaxInt64, Progress: func(string) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAnyBudgetIsKept(t *testing.T) {
	for _, budget := range []int64{1, 100, 3000, 50_000} {
		r := simulate(t, queue(t, 0.8, 5), Options{MaxFirings: budget}, "E(q)", "mtt(q == 2)")
		if r.Converged || r.Firings > budget+20 || len(r.Warnings) == 0 {
			t.Errorf("budget %d: %+v", budget, r)
		}
	}
}
