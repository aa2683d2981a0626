package bounds_test

import (
	"math"
	"slices"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

// printed checks a figure of the paper, which rounds or cuts off after six decimals.
func printed(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-6) {
		t.Errorf("%s is %.7f, want %.6f", what, got, want)
	}
}

// slowestByResource returns the lowest limit of the semiflows of each resource.
func slowestByResource(t *testing.T, net *petri.Net) map[string]float64 {
	slowest := map[string]float64{}
	for _, l := range must(bounds.SemiflowLimits(t.Context(), net, 0, bounds.Options{})) {
		name := l.Names(net)[0]
		if before, ok := slowest[name]; !ok || l.Throughput < before {
			slowest[name] = l.Throughput
		}
	}
	return slowest
}

// delivered solves the Markov chain for the throughput of the first transition.
func delivered(t *testing.T, net *petri.Net) (throughput float64, states int) {
	t.Helper()
	r, err := solve.Measures(t.Context(), net, []petri.Measure{{Name: "X", Expr: petri.Throughput(0)}}, solve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r.Values[0], r.States
}

func TestPaperRouter(t *testing.T) {
	plain := parse(router)
	before := bound(t, plain)
	printed(t, "the bound without faults", before.Throughput, 0.470588)

	net := must(bounds.Compose(plain, []bounds.Fault{watchdog(0.2)}))
	after := bound(t, net)
	printed(t, "the bound with the watchdog", after.Throughput, 0.304762)
	if got := bottleneck(before, plain) + " then " + bottleneck(after, net); got != "p2 then p7" {
		t.Errorf("the bottleneck is %s", got)
	}
	if loss := 100 * (1 - after.Throughput/before.Throughput); math.Abs(loss-35.23) > 0.01 {
		t.Errorf("the loss is %v%%, want 35.23%%", loss)
	}
	if n := len(must(bounds.Semiflows(t.Context(), net))); n != 6 {
		t.Errorf("there are %d semiflows, want the 6 of Table 2", n)
	}
	own := slowestByResource(t, net)
	printed(t, "the limit of the packets", own["p0"], 1.073825)
	printed(t, "the limit of the threads", own["p2"], 0.463768)
	printed(t, "the limit of the filters", own["p7"], 0.304762)

	r := must(bounds.Restore(t.Context(), net, 0, before.Throughput, bounds.Options{}))
	if !slices.Equal(r.Marking[:3], []int{10, 3, 4}) || !r.Reached {
		t.Errorf("the restored marking is %v, want 10, 3, 4", r.Marking[:3])
	}
}

// Section 4.2: the filters are the fastest semiflow below an error probability
// near 0.06, and the slowest above one near 0.14.
func TestPaperSensitivity(t *testing.T) {
	for probability, want := range map[float64][]string{
		0.05: {"p2", "p0", "p7"}, 0.07: {"p2", "p7", "p0"}, 0.13: {"p2", "p7", "p0"}, 0.15: {"p7", "p2", "p0"},
	} {
		own := slowestByResource(t, must(bounds.Compose(parse(router), []bounds.Fault{watchdog(probability)})))
		if !(own[want[0]] < own[want[1]] && own[want[1]] < own[want[2]]) {
			t.Errorf("at %v the limits are %v, want them to rise in the order %v", probability, own, want)
		}
	}
}

// The paper has no exact solution. These figures come from an independent
// computation on the same subnets.
func TestRouterDeliversLessThanItsBound(t *testing.T) {
	net := must(bounds.Compose(parse(router), []bounds.Fault{watchdog(0.2)}))
	if x, states := delivered(t, net); states != 348 || !near(x, 0.22234035331402066, 1e-8) {
		t.Errorf("the net delivers %v in %d states, want 0.222340353 in 348", x, states)
	}
	net.Places[1].Tokens, net.Places[2].Tokens = 3, 4
	if x, _ := delivered(t, net); math.Abs(x-0.4539) > 5e-5 {
		t.Errorf("the restored net delivers %v, want 0.4539", x)
	}
}

func TestPaperSecureDatabase(t *testing.T) {
	plain := parse(secureDatabase)
	target := bound(t, plain).Throughput
	printed(t, "the bound without faults", target, 1.481481)

	restart := bounds.Fault{
		Name: "restart", Transition: "T30", Probability: 0.15, DetectTime: 0.5,
		FaultHandling: bounds.Reinitialisation, RecoverTime: 20,
	}
	net := must(bounds.Compose(plain, []bounds.Fault{restart}))
	b := bound(t, net)
	printed(t, "the bound with the fault", b.Throughput, 0.633147)
	if got := bottleneck(b, net); got != "databases" {
		t.Errorf("the bottleneck is %s", got)
	}

	r := must(bounds.Restore(t.Context(), net, 0, target, bounds.Options{}))
	if want := []int{100, 50, 25, 10, 10, 11, 10}; !slices.Equal(r.Marking[:7], want) {
		t.Errorf("the restored marking is %v, want %v", r.Marking[:7], want)
	}
	printed(t, "the restored bound", r.Bound.Throughput, 1.567476)

	// The paper's cheapest compensation costs $3,650. Try every one nearby.
	cheapest, itsBound := math.MaxInt, 0.0
	for saved := range 16 {
		restart.RecoverTime = float64(20 - saved)
		faster := must(bounds.Compose(plain, []bounds.Fault{restart}))
		r := must(bounds.Restore(t.Context(), faster, 0, target, bounds.Options{}))
		if cost := 350*(r.Marking[5]-6+r.Marking[6]-4) + 250*saved; cost < cheapest {
			cheapest, itsBound = cost, r.Bound.Throughput
		}
	}
	if cheapest != 3650 {
		t.Errorf("the cheapest compensation costs %d, want 3650", cheapest)
	}
	printed(t, "the bound after it", itsBound, 1.500441)
}
