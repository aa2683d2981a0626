package regen

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// The package solve holds the embedded chain against closed forms and a dense twin.
// Here the methods, of which it picks one, are held against each other.

var seeds = flag.Uint64("seeds", 14, "how many random processes to try")

var delays = []petri.Delay{
	{Law: petri.Fixed, Time: 1},
	{Law: petri.Uniform, Max: 2},
	{Law: petri.Uniform, Min: 1, Max: 1 + 1e-9},
	{Law: petri.Uniform, Min: 0.1, Max: 3},
	{Law: petri.Weibull, Time: 1, Shape: 1.5},
	{Law: petri.Weibull, Time: 1, Shape: 20},
	{Law: petri.Lognormal, Time: 1, Shape: 0.1},
}

// randomProcess has n markings, of which the last is plain and the others run the clock. They form a ring, with some more arcs.
// State 3i is the start in marking i, 3i+1 its running state and 3i+2 its end. Rates lie between 10^-decades and 100.
func randomProcess(rng *rand.Rand, n int, decades float64, d petri.Delay) *Process {
	rate := func() float64 { return math.Pow(10, 2-(2+decades)*rng.Float64()) }
	g, clock := newGraph(), Clock{Delay: d}
	for i := range n - 1 {
		clock.Running, clock.Ended = append(clock.Running, 3*i+1), append(clock.Ended, 3*i+2)
		g.add(3*i+1, 1)
		g.endState()
		g.add(3*i+2, 1)
		for _, to := range []int{i + 1, rng.IntN(i + 1), rng.IntN(n)}[:1+rng.IntN(3)] {
			if to == n-1 || to == i || rng.IntN(8) == 0 {
				g.add(3*to, rate())
			} else {
				g.add(3*to+1, rate())
			}
		}
		g.endState()
		g.add(3*max(0, i-rng.IntN(3)), 1)
		g.endState()
	}
	g.add(0, rate())
	g.endState()
	return New(g.chain(), []chain.Mass{{State: 0, Probability: 1}}, []Clock{clock})
}

func eachProcess(t *testing.T, test func(*testing.T, *Process, *chain.Solver)) {
	for seed := range *seeds {
		rng := rand.New(rand.NewPCG(seed, 1))
		p := randomProcess(rng, 2+rng.IntN(20), float64(seed%3*6), delays[seed%uint64(len(delays))])
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			test(t, p, &chain.Solver{Monitor: work.NewMonitor(t.Context(), nil), Tolerance: 4e-10})
		})
	}
}

func within(a, b, relative, floor float64) bool { return math.Abs(a-b) <= relative*b+floor }

func TestWalkingAndSquaringAgreeWithinTheirErrors(t *testing.T) {
	eachProcess(t, func(t *testing.T, p *Process, s *chain.Solver) {
		for _, g := range p.groups {
			r := newRunner(s.Monitor, math.Inf(1))
			walked, err := r.walkFromEntries(g, math.Inf(1), math.MaxInt)
			if err != nil {
				t.Fatal(err)
			}
			squared, relative, err := square(g, func(float64) error { return nil })
			if err != nil {
				t.Fatal(err)
			}
			relative += r.relative
			for entry := range walked {
				a, b := byState(g, walked[entry]), byState(g, squared[entry])
				for j := range a {
					if !within(a[j].end, b[j].end, relative, floor) || !within(a[j].stay, b[j].stay, relative, floor) {
						t.Fatalf("from entry %d, walking gives %v and squaring %v, with an error of %.1g", entry, a[j], b[j], relative)
					}
				}
			}
		}
	})
}

func byState(g *group, visits []visit) []visit {
	all := make([]visit, len(g.states))
	for _, v := range visits {
		all[v.state] = v
	}
	return all
}

func TestIterationAgreesWithTheEmbeddedChain(t *testing.T) {
	converged := uint64(0)
	eachProcess(t, func(t *testing.T, p *Process, s *chain.Solver) {
		weigh := func(c *chain.Chain, start []chain.Mass) ([]float64, chain.Accuracy, error) {
			limit, err := s.LongRun(c, start)
			return limit.Probability, limit.Accuracy, err
		}
		want, exact, err := p.embed(s, largestBudget, weigh)
		if err != nil {
			t.Fatal(err)
		}
		got, accuracy, err := p.iterate(s, weigh)
		if errors.Is(err, errOverBudget) {
			return
		}
		if err != nil {
			t.Fatal(err)
		}
		converged++
		total := chain.Total(want)
		for state := range got {
			if !within(got[state], want[state]/total, accuracy.Relative+exact.Relative, accuracy.Floor) {
				t.Fatalf("state %d has weight %.15g with an error of %.1g, want %.15g", state, got[state], accuracy.Relative, want[state]/total)
			}
		}
	})
	t.Logf("%d of %d iterations converged", converged, *seeds)
	if converged < *seeds*3/4 {
		t.Fail()
	}
}
