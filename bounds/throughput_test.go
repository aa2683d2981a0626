package bounds_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

func TestBoundsInClosedForm(t *testing.T) {
	for _, c := range []struct {
		name, net  string
		want       float64
		bottleneck string
		weakened   string
	}{
		{"cycle", "a=3\n T: a -> b ; mean=1\n U: b -> a ; mean=4", 0.6, "a", ""},
		{"finite servers", "a=30\n T: a -> b ; mean=1\n U: b -> a ; mean=4 servers=2", 0.5, "U", ""},
		{"semiflow before servers", "a=1\n T: a -> a ; mean=2 servers=1", 0.5, "a", ""},
		{"first of equal semiflows", "a=9 r=2 q=2\n T: a q r -> b ; mean=1\n U: b -> a q r ; mean=1", 1, "r", ""},
		{"several marked places", "a=1 b=2\n T: a -> b ; mean=1\n U: b -> a ; mean=1", 1.5, "a b", ""},
		{"batches", "a=6\n T: a*3 -> b ; mean=1\n U: b -> a*3 ; mean=1", 1, "a", ""},
		{"slower branch of a fork", "a=2\n T: a -> b c\n B: b -> d ; mean=1\n C: c -> e ; mean=4\n J: d e -> a", 0.5, "a", ""},
		{"no tokens", "a=5\n T: a r -> b ; mean=1\n U: b -> a r", 0, "r b", ""},
		{"no time", "a=1\n T: a -> b\n U: b -> a", math.Inf(1), "", ""},
		{"race of self-loops", "a=1\n T: a -> a ; rate=1\n U: a -> a ; rate=1", 1, "a", ""},
		{"race", "a=1\n T: b -> a ; mean=1\n U: a -> b ; rate=1\n V: a -> b ; rate=3", 0.8, "a", ""},
		{"shared self-loop place", "a=9 b=9 r=1\n T: a r -> b r ; mean=1\n U: b r -> a r ; mean=1", 1, "r", ""},
		{"rate 0", "a=1\n T: a -> a ; mean=2\n U: a -> b ; rate=0\n V: b -> a ; mean=9", 0.5, "a", ""},
		{"weight 0", "a=1\n T: a -> b ; mean=2\n u: b -> a\n v: b -> c ; weight=0\n W: c -> a ; mean=9", 0.5, "a", ""},
		{"start-up", "init=1\n T: a -> a ; mean=2\n s: init -> a ; mean=7", 0.5, "init", ""},
		{"counter", "a=1\n T: a -> a count ; mean=2", 0.5, "a", ""},
		{"source with a limit", "T: -> q ; rate=3 inhibit=q*5\n U: q -> ; rate=2 servers=1", 2, "U", ""},
		{"rare exit", "a=1\n T: a -> b\n W: b -> c ; mean=1e-9\n again: c -> b ; weight=1-1e-15\n out: c -> a ; weight=1e-15", 1e-6, "a", ""},
		{"wide range of means", "a=2000000000 r=1\n T: a -> b ; mean=1e7\n u: b r -> c\n V: c -> a r ; mean=1e-9", 200, "a", ""},

		{"source, queue may grow", "T: -> q ; rate=3\n U: q -> ; rate=2 servers=1", 3, "T", "pile up in q"},
		{"server behind a source", "U: q -> ; rate=5 servers=1\n T: -> q ; rate=3", 3, "T", "pile up in q"},
		{"two pools", "a=99 r=1 q=2\n T: a -> b\n x: b r -> c\n y: b q -> d\n X: c -> a r ; mean=1\n Y: d -> a q ; mean=4", 1.5, "r q", "different inputs"},
		{"guards", "a=1\n T: a -> b ; mean=1\n x: b -> c ; guard=b>0\n y: b -> d\n X: c -> a ; mean=1\n Y: d -> a ; mean=9", 0.5, "a", "different guards"},
		{"priorities", "a=1\n T: a -> b ; mean=1\n x: b -> c ; priority=2\n y: b -> d\n X: c -> a ; mean=1\n Y: d -> a ; mean=9", 0.5, "a", "different priorities"},
		{"servers that differ", "a=9\n T: a -> b\n X: b -> a ; mean=1 servers=1\n Y: b -> a ; mean=1 servers=2", 3, "Y", "numbers of servers"},
		{"weight on the marking", "a=1\n T: a -> b ; mean=1\n x: b -> a ; weight=b\n y: b -> d\n Y: d -> a ; mean=9", 1, "a", "depends on the marking"},
		{"rate on the marking", "a=1\n T: a -> b ; mean=2\n U: b -> a ; rate=b", 0.5, "a", "rate of U depends"},
		{"flush", "a=4\n T: a -> b ; mean=2\n U: b*b -> a*b ; mean=1 servers=1", 2, "a", "takes from b depends"},
		{"separate parts", "a=1 c=1\n T: a -> a ; mean=2\n U: c -> c ; mean=9", 0.5, "a", "how often U fires"},
		{"every route empty", "a=1\n T: a -> b ; mean=1\n x: b r -> c\n y: b q -> d\n X: c -> a r ; mean=1\n Y: d -> a q ; mean=4", 0, "r c q d", "different inputs"},
	} {
		t.Run(c.name, func(t *testing.T) {
			net := parse(c.net)
			b := bound(t, net)
			if !near(b.Throughput, c.want, 1e-12) || bottleneck(b, net) != c.bottleneck {
				t.Errorf("got %v at %q, want %v at %q", b.Throughput, bottleneck(b, net), c.want, c.bottleneck)
			}
			if !strings.Contains(b.Weakened, c.weakened) || c.weakened == "" && b.Weakened != "" {
				t.Errorf("Weakened is %q, want %q", b.Weakened, c.weakened)
			}
			if got := allows(b.Bottleneck, net); !near(got, b.Throughput, 1e-12) {
				t.Errorf("the bottleneck's inequality allows %v", got)
			}
		})
	}
}

// allows evaluates the inequality of a limit on a net.
func allows(l bounds.Limit, net *petri.Net) float64 {
	capacity, work := l.Servers, 0.0
	for _, p := range l.Places {
		capacity += p.Weight * float64(net.Places[p.Index].Tokens)
	}
	for _, d := range l.Demand {
		rate, _ := net.Transitions[d.Index].Rate.Constant()
		if delay := net.Transitions[d.Index].Delay; delay != nil {
			rate = 1 / delay.Mean()
		}
		work += d.Weight / rate
	}
	if work == 0 {
		return math.Inf(1)
	}
	return capacity / work
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"a=1\n T: a -> b ; mean=1":                                         "cannot keep firing",
		"a=1\n T: a -> a ; rate=0":                                         "disables it",
		"a=1\n T: a -> a ; mean=1\n U: a -> dead ; mean=1e9":               "leave a cannot balance",
		"a=1\n T: a -> b ; rate=a\n U: b -> a ; rate=b":                    "no bound on the throughput of T: the rate of T depends",
		"a=1\n T: a -> b c ; mean=1\n x: b -> d\n y: b -> e\n J: c d -> a": "cannot keep firing",
	} {
		_, err := bounds.Throughput(t.Context(), parse(text), 0, bounds.Options{})
		wantError(t, err, want)
	}
	net := parse(router)
	_, err := bounds.Throughput(t.Context(), net, len(net.Transitions), bounds.Options{})
	wantError(t, err, "the reference is transition number 11")
	_, err = bounds.Throughput(t.Context(), net, 0, bounds.Options{Solver: "cplex"})
	wantError(t, err, `unknown solver "cplex"`)
	net.Untimed = true
	_, err = bounds.Throughput(t.Context(), net, 0, bounds.Options{})
	wantError(t, err, "no timing")
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := bounds.Throughput(ctx, parse(router), 0, bounds.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("Throughput: %v", err)
	}
	if _, err := bounds.Semiflows(ctx, parse(router)); !errors.Is(err, context.Canceled) {
		t.Errorf("Semiflows: %v", err)
	}
}

func TestVisitRatios(t *testing.T) {
	got := must(bounds.VisitRatios(t.Context(), parse(router), 0, bounds.Options{}))
	if want := []float64{1, 1, 1, 1, 0.75, 0.25, 0.25, 0.25, 0.25, 1, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	_, err := bounds.VisitRatios(t.Context(), parse("a=1\n T: a -> b\n x: b -> a ; priority=2\n y: b -> a"), 0, bounds.Options{})
	wantError(t, err, "x and y compete for b but have different priorities")
}

// A machine whose job either passes or is redone, in a race. With one token the
// bound is exact, and adding the waits of both rivals would fall below it.
func TestRacersWaitTogether(t *testing.T) {
	net := parse(`
		free=1
		enter: free -> machine ; rate=1
		pass: machine -> free ; rate=0.84
		redo: machine -> back ; rate=0.36
		again: back -> machine ; rate=0.3`)
	b := bound(t, net)
	exact, _ := delivered(t, net)
	if want := 1 / (1 + 1/0.84 + 0.36/0.84/0.3); !near(b.Throughput, want, 1e-12) || !near(exact, want, 1e-9) {
		t.Errorf("the bound is %v and the throughput %v, want both %v", b.Throughput, exact, want)
	}
	if !slices.Equal(b.Racing, []int{1, 2}) {
		t.Errorf("Racing is %v, want pass and redo", b.Racing)
	}
}
