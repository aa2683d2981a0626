package chain

import (
	"math"
	"math/rand/v2"
	"testing"
)

// randomReadings has the last state and the middle one, at the end and on average, and a weighted sum of each kind.
func randomReadings(rng *rand.Rand, n int) (readings []Reading) {
	for _, averaged := range []bool{false, true} {
		last, middle := Reading{States: make([]bool, n), Averaged: averaged}, Reading{States: make([]bool, n), Averaged: averaged}
		last.States[n-1], middle.States[n/2] = true, true
		weighted := Reading{States: make([]bool, n), Weights: make([]float64, n), Averaged: averaged}
		for i := range n {
			weighted.States[i], weighted.Weights[i] = i%2 == 0, rng.Float64()
		}
		readings = append(readings, last, middle, weighted)
	}
	return readings
}

func TestImplicitStepsAgreeWithUniformisation(t *testing.T) {
	s := newSolver(t)
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 5))
		c := build(randomChain(rng, 2+rng.IntN(80), 3))
		start, time := []Mass{{0, 1}}, math.Pow(10, 5*rng.Float64()-1)
		readings := randomReadings(rng, c.Len())
		want, _, err := s.uniformise(c, start, time, readings, mostSteps, false)
		p, planErr := s.plan(c, largestBudget)
		if err != nil || planErr != nil {
			t.Fatal(err, planErr)
		}
		if got, _, err := s.implicit(c, p, start, time, readings); err != nil || worst(got, want, 0) > 3e-10 {
			t.Errorf("seed %d: got %v, %v; want %v", seed, got, err, want)
		}
	}
}

// Two states swap quickly and leak into two absorbing ones, so the walk settles long before the time is up.
func TestSettledWalkAgreesWithImplicitSteps(t *testing.T) {
	for _, leak := range []float64{1e-30, 1e-12, 1e-8, 1e-7, 1e-5} {
		s := newSolver(t)
		c := build([][]testArc{{{1, 1}, {2, leak}}, {{0, 2}, {3, 3 * leak}}, nil, nil})
		start, readings := []Mass{{0, 0.75}, {3, 0.25}}, randomReadings(rand.New(rand.NewPCG(1, 8)), c.Len())
		const time, steps = 1e7, 1000
		got, _, err := s.uniformise(c, start, time, readings, steps, true)
		p, planErr := s.plan(c, largestBudget)
		if err != nil || planErr != nil {
			t.Fatal(err, planErr)
		}
		if want, _, err := s.implicit(c, p, start, time, readings); err != nil || worst(got, want, 0) > 3e-10 {
			t.Errorf("leak %g: got %v; want %v, %v", leak, got, want, err)
		}
	}
}
