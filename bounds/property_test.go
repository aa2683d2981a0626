package bounds_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

// throughputs solves the chain for every transition. It returns nil for a net
// that is too large or that stops time.
func throughputs(t *testing.T, net *petri.Net) []float64 {
	var measures []petri.Measure
	for i := range net.Transitions {
		measures = append(measures, petri.Measure{Name: fmt.Sprint("X", i), Expr: petri.Throughput(i)})
	}
	r, err := solve.Measures(t.Context(), net, measures, solve.Options{MaxStates: 1000})
	if err != nil {
		return nil
	}
	return r.Values
}

// vary returns the net with other tokens, and other means outside racing.
func vary(rng *rand.Rand, net *petri.Net, racing []int) *petri.Net {
	net = net.Clone()
	for p := range net.Places {
		net.Places[p].Tokens = pick(rng, 0, 1, 1, 2, net.Places[p].Tokens)
	}
	for i := range net.Transitions {
		if rate, constant := net.Transitions[i].Rate.Constant(); constant && !slices.Contains(racing, i) {
			net.Transitions[i].Rate = petri.Const(rate * pick(rng, 0.1, 1, 10))
		}
	}
	return net
}

func TestBoundIsNeverBelowTheThroughput(t *testing.T) {
	const slack = 1 + 1e-7 // the accuracy of the solver
	seen := map[string]int{}
	for seed := range 400 * *effort {
		rng := seeded(seed)
		text := pick(rng, randomNet, randomRegularNet)(rng)
		net := parse(text)
		exact := throughputs(t, net)
		for reference, x := range exact {
			b, err := bounds.Throughput(t.Context(), net, reference, bounds.Options{Solver: lp.Builtin})
			switch {
			case err != nil && strings.Contains(err.Error(), "cannot keep firing"):
				seen["dies"]++
			case err != nil && strings.Contains(err.Error(), "gives no bound"):
				seen["refused"]++
				continue
			case err != nil:
				t.Fatalf("seed %d, T%d: %v\n%s", seed, reference, err, text)
			case x > 0:
				seen[fmt.Sprintf("weakened %t, tight %t", b.Weakened != "", near(x, b.Throughput, 1e-6))]++
			}
			if x > b.Throughput*slack {
				t.Fatalf("seed %d, T%d: the bound %v is below the throughput %v\n%s", seed, reference, b.Throughput, x, text)
			}
			if err != nil || reference != seed%len(exact) {
				continue
			}
			other := vary(rng, net, b.Racing)
			if x := throughputs(t, other); x != nil && x[reference] > allows(b.Bottleneck, other)*slack {
				t.Fatalf("seed %d, T%d: the limit %+v fails with other tokens and means\n%s", seed, reference, b.Bottleneck, text)
			}
		}
	}
	if t.Log(seen); len(seen) < 6 {
		t.Error("the nets lack some outcome")
	}
}

// randomTimed returns a net with arbitrary semiflows, in which every transition
// has a reverse that must fire as often, and all fire in turn.
func randomTimed(rng *rand.Rand) *petri.Net {
	net := parse(randomIncidence(rng, 6+rng.IntN(10), 2+rng.IntN(5)))
	first, steps := len(net.Places), 2*len(net.Transitions)
	for _, t := range slices.Clone(net.Transitions) {
		net.Transitions = append(net.Transitions, petri.Transition{Name: t.Name + "'", In: slices.Clone(t.Out), Out: slices.Clone(t.In)})
	}
	for p := range net.Places {
		net.Places[p].Tokens = pick(rng, net.Places[p].Tokens, 1, 1)
	}
	for i := range net.Transitions {
		net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("turn", i), Tokens: 100})
		t := &net.Transitions[i]
		t.In, t.Out = append(t.In, petri.Arc{Place: first + i}), append(t.Out, petri.Arc{Place: first + (i+1)%steps})
		t.Rate, t.Servers = petri.Const(pick(rng, 1.0, 1, 1, 2, 1e-3, 1e4)), petri.InfiniteServers
	}
	return net
}

func TestBoundIsTheSlowestSemiflow(t *testing.T) {
	_, err := lp.Resolve(lp.Clp)
	haveClp := err == nil
	for seed := range 200 * *effort {
		net := randomTimed(seeded(seed))
		o := bounds.Options{Solver: lp.Builtin}
		b, err := bounds.Throughput(t.Context(), net, 0, o)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		least, listed := math.Inf(1), false
		for _, l := range must(bounds.SemiflowLimits(t.Context(), net, 0, o)) {
			least, listed = min(least, l.Throughput), listed || reflect.DeepEqual(l, b.Bottleneck)
		}
		if !near(b.Throughput, least, 1e-10) || !listed {
			t.Errorf("seed %d: the bound is %v, the slowest semiflow's %v; the bottleneck is minimal: %t", seed, b.Throughput, least, listed)
		}
		if haveClp && seed%8 == 0 {
			if other := must(bounds.Throughput(t.Context(), net, 0, bounds.Options{Solver: lp.Clp})); !reflect.DeepEqual(b, other) {
				t.Errorf("seed %d: the back ends differ:\n%+v\n%+v", seed, b, other)
			}
		}
	}
}
