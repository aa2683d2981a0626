package simulate

import (
	"fmt"
	"math"
	"testing"

	"github.com/quorate/quorate/petri"
)

// stormy is a queue that is served at rate 1, and whose arrivals depend on its length.
func stormy(t *testing.T, room int, arrivals string) *petri.Net {
	return build(t, nil, step{out: "q", inhibit: fmt.Sprint("q:", room), rate: arrivals}, step{name: "serve", in: "q", rate: "1"})
}

func TestAnotherRegimeIsReported(t *testing.T) {
	both := "a >= 15 && b >= 15 ? 2 : 0.4"
	var table []step
	seats := map[string]int{}
	for i := range 8 {
		left, right, holds, eats := fmt.Sprint("fork", i), fmt.Sprint("fork", (i+1)%8), fmt.Sprint("holds", i), fmt.Sprint("eats", i)
		seats[left] = 1
		table = append(table, step{in: left, out: holds, rate: "0.01"}, step{in: holds + " " + right, out: eats, rate: "100"},
			step{name: fmt.Sprint("finish", i), in: eats, out: left + " " + right, rate: "1"})
	}
	for name, c := range map[string]struct {
		net            *petri.Net
		measure, cause string
		want           float64
	}{
		"a threshold":     {stormy(t, 70, "q >= 28 ? 2 : 0.5"), "E(q)", "another regime (q = ", 69},
		"a far threshold": {stormy(t, 9000, "q >= 3000 ? 2 : 0.5"), "X(serve)", "another regime (q = ", 1},
		"no threshold":    {stormy(t, 300, "0.4 + q / 80"), "X(serve)", "another regime (q = ", 1},
		"two queues at once": {build(t, nil, step{out: "a", inhibit: "a:80", rate: both}, step{out: "b", inhibit: "b:80", rate: both},
			step{in: "a", rate: "1"}, step{in: "b", rate: "1"}), "E(a + b)", "another regime (a = ", 158},
		"a fixed service": {build(t, nil, step{out: "q", inhibit: "q:60", rate: "q >= 20 ? 2 : 0.5"}, step{name: "serve", in: "q", delay: fixed(1)}),
			"X(serve)", "another regime (q = ", 1},
		"philosophers": {build(t, seats, table...), "X(finish0)", "a deadlock", 0},
		"a watchdog behind another timer": {build(t, map[string]int{"up": 1, "armed": 1},
			step{name: "beat", in: "up armed", out: "up kicked", rate: "1"}, step{in: "kicked", out: "armed"},
			step{in: "up armed", delay: fixed(100)}, step{in: "up", out: "up", delay: fixed(0.5)}), "X(beat)", "a deadlock (up = 0)", 0},
	} {
		r := simulate(t, c.net, Options{Precision: 0.1, MaxFirings: 3e6}, c.measure)
		if r.Converged || !r.Estimates[0].covers(c.want) || !r.says(c.cause) {
			t.Errorf("%s: %+v, want %q and an interval that covers %v", name, r, c.cause, c.want)
		}
	}
}

func TestAnotherRegimeLeavesUnrelatedMeasuresAlone(t *testing.T) {
	net := build(t, nil, step{out: "q", inhibit: "q:70", rate: "q >= 28 ? 2 : 0.5"}, step{in: "q", rate: "1"},
		step{out: "other", rate: "0.5"}, step{in: "other", rate: "1"})
	r := simulate(t, net, Options{Precision: 0.1, MaxFirings: 3e6}, "E(q)", "P(other == 0)")
	if r.Estimates[0].Converged || !r.Estimates[1].Converged {
		t.Errorf("got %+v", r)
	}
}

func TestAStreakWithNoWayBackMakesAPassageInfinite(t *testing.T) {
	net := build(t, map[string]int{"idle": 1}, step{in: "idle", out: "trying", delay: fixed(1)},
		step{in: "trying", out: "idle failures"}, step{in: "trying", out: "done", weight: "3"}, step{in: "idle failures:30"})
	wantNear(t, "a lock-out", simulate(t, net, Options{Precision: 0.1}, "mtt(done)"), math.Inf(1))
}

// After 12 failures in a row, each of chance 1/4, the net rests for a long time.
func TestAStreakThatEndsGetsItsWeight(t *testing.T) {
	const rest = 1e7
	net := build(t, map[string]int{"idle": 1}, step{in: "idle", out: "trying", rate: "1"},
		step{in: "trying", out: "idle failures"}, step{in: "trying failures:failures", out: "idle", weight: "3"},
		step{in: "idle failures:12", out: "resting"}, step{in: "resting", out: "idle", rate: fmt.Sprint(1 / rest)})
	tries := (math.Pow(4, 12) - 1) * 4 / 3
	wantNear(t, "a long rest", simulate(t, net, Options{Precision: 0.1, MaxFirings: 2e7}, "P(idle)"), tries/(tries+rest))
}

// The storm comes too seldom and lasts too long for the first runs, but a scout sees it end.
func TestAStormThatEndsIsNotOverlooked(t *testing.T) {
	const threshold, room = 16, 30
	weight, sum, total := 1.0, 0.0, 1.0
	for q := range room {
		weight *= 0.5
		if q >= threshold {
			weight *= 4
		}
		sum, total = sum+float64(q+1)*weight, total+weight
	}
	r := simulate(t, stormy(t, room, fmt.Sprint("q >= ", threshold, " ? 2 : 0.5")), Options{Precision: 0.1, MaxFirings: 1e7}, "E(q)")
	if e := r.Estimates[0]; e.Converged && math.Abs(e.Value-sum/total) > e.High-e.Low {
		t.Errorf("got %+v, want %v or no convergence", r, sum/total)
	}
}

func TestALongQueueIsNoOtherRegime(t *testing.T) {
	r := simulate(t, queue(t, 0.5, 5000), Options{Precision: 0.05}, "E(q)", "X(serve)")
	wantNear(t, "M/M/1", r, 1, 0.5)
	if r.Estimates[0].Split || r.Firings > 1e6 {
		t.Errorf("got %+v", r)
	}
}
