package simulate

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/quorate/quorate/petri"
)

// quick reaches a rare event in a few hundred thousand firings.
var quick = Options{Precision: 0.1, MaxFirings: 1e7}

func wantSplit(t *testing.T, name string, r Result, want ...float64) {
	t.Helper()
	wantNear(t, name, r, want...)
	for i, e := range r.Estimates {
		if !e.Split || e.Rare {
			t.Errorf("%s, measure %d: %+v, want it from splitting", name, i, e)
		}
	}
}

// Three members fail and are repaired apart, so all are down with the cube of one's chance.
func TestRareMeasuresOfIndependentMembers(t *testing.T) {
	const fails, mission = 1e-4, 30
	net := build(t, map[string]int{"up": 3}, step{in: "up", out: "down", rate: fmt.Sprint(fails), servers: inf},
		step{in: "down", out: "up", rate: "1", servers: inf}, step{name: "alarm", guard: "up == 0", rate: "5"})
	down := fails / (1 + fails)
	all := math.Pow(down, 3)
	// But for terms of the order of the failure rate, an outage lasts 1/3, and a member is down at time x with chance down*(1-exp(-x)).
	r := simulate(t, net, quick, "P(up == 0)", "1 - P(up > 0)", "E(max(down - 2, 0))", "X(alarm)")
	wantSplit(t, "the long run", r, all, all, all, 5*all)
	wantSplit(t, "a passage", simulate(t, net, quick, "mtt(up == 0)"), 1/(3*all))
	wantSplit(t, "an instant", simulate(t, net, quick, "P_at(up == 0, 2)"), all*math.Pow(1-math.Exp(-2), 3))
	wantSplit(t, "a mission", simulate(t, net, quick, fmt.Sprintf("E_over(up == 0, %v)", mission)), all*(mission-11.0/6))
	wantSplit(t, "by its end", simulate(t, net, quick, fmt.Sprintf("P_by(up == 0, %v)", mission)), 3*all*(mission-1.5))
}

func TestOverflowOfAQueue(t *testing.T) {
	const load, room = 0.3, 20
	full := math.Pow(load, room) * (1 - load) / (1 - math.Pow(load, room+1))
	wantSplit(t, "M/M/1/20", simulate(t, queue(t, load, room), quick, "P(q == 20)"), full)
}

// The long-run chance that a member is down depends on the means of its delays alone.
func TestRareEventsUnderDelays(t *testing.T) {
	const life = 3000
	for name, c := range map[string]struct{ fail, repair step }{
		"fixed repairs":   {step{rate: fmt.Sprint(1.0 / life)}, step{delay: fixed(1)}},
		"Weibull lives":   {step{delay: &petri.Delay{Law: petri.Weibull, Shape: 2, Time: life}}, step{delay: &petri.Delay{Law: petri.Uniform, Max: 2}}},
		"uniform lives":   {step{delay: &petri.Delay{Law: petri.Uniform, Max: 2 * life}}, step{delay: &petri.Delay{Law: petri.Erlang, Shape: 2, Time: 1}}},
		"lognormal lives": {step{delay: &petri.Delay{Law: petri.Lognormal, Shape: 0.5, Time: life}}, step{rate: "1"}},
	} {
		var steps []step
		for _, up := range strings.Fields("a b c") {
			c.fail.in, c.fail.out, c.repair.in, c.repair.out = up, up+"down", up+"down", up
			steps = append(steps, c.fail, c.repair)
		}
		net := build(t, map[string]int{"a": 1, "b": 1, "c": 1}, steps...)
		wantSplit(t, name, simulate(t, net, quick, "P(a + b + c == 0)"), math.Pow(1+life, -3))
	}
}

func TestARareTimeout(t *testing.T) {
	net := build(t, map[string]int{"waiting": 1}, step{in: "waiting", out: "idle", rate: "1"}, step{in: "idle", out: "waiting", rate: "1"},
		step{in: "waiting", out: "late", delay: fixed(25)}, step{in: "late", out: "idle", rate: "0.1"})
	wantSplit(t, "a timeout", simulate(t, net, quick, "P(late)"), 10*math.Exp(-25)/2)
}

func TestSplittingDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	run := func() Result { return simulate(t, queue(t, 0.1, 9), quick, "P(q == 9)", "P_at(q == 9, 20)") }
	want := run()
	runtime.GOMAXPROCS(5)
	if got := run(); !reflect.DeepEqual(got, want) || !got.Estimates[0].Split {
		t.Errorf("one core gives %+v, five give %+v", want, got)
	}
}

// A chain of cells with flows of 1 up and 2 down is a queue at half load.
func TestFlowsOfAQueue(t *testing.T) {
	for _, n := range []int{40, mostEliminated + 1} {
		c := &chart{}
		for i := range n {
			c.visited = append(c.visited, &cell{example: petri.Marking{}, index: i, time: 1, steps: float64(n - i)})
		}
		for i := range n - 1 {
			low, high := c.visited[i], c.visited[i+1]
			low.edges, high.edges = append(low.edges, edge{to: high, flux: 1}), append(high.edges, edge{to: low, flux: 2})
		}
		f := newFlows(c)
		times, shortfalls := f.gather(func(at *cell) float64 { return at.time }), f.shortfalls()
		for i := range 6 {
			if math.Abs(times[i]-float64(i)) > 0.01*float64(i) || math.Abs(shortfalls[i]*math.Pow(2, float64(i))-1) > 0.01 {
				t.Errorf("of %d cells, number %d takes %v to empty and has the weight %v", n, i, times[i], shortfalls[i])
			}
		}
	}
}
