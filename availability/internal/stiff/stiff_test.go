package stiff

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// The package chain holds Solve against dense matrices, factors and closed forms. These tests are of the parts.

// pairs is a row of pairs of states. The two of a pair swap at a fast rate, and the second moves on to the next pair at rate 1.
type pairs struct {
	count int
	fast  float64
}

func (p pairs) Len() int  { return 2 * p.count }
func (p pairs) Arcs() int { return 3*p.count - 1 }

func (p pairs) EachArc(visit func(from, to int, rate float64)) {
	for to := range p.Len() {
		if to > 0 && to%2 == 0 {
			visit(to-1, to, 1)
		}
		visit(to^1, to, p.fast)
	}
}

func newRun() *run {
	return &run{Problem: Problem{Proceed: func(_, _ float64) error { return nil }}}
}

func TestResidualKeepsWhatFastFlowsWouldRoundAway(t *testing.T) {
	const shift = 0.3
	c, rng := pairs{5, 1e15 / 3}, rand.New(rand.NewPCG(1, 1))
	y := make([]float64, c.Len())
	for j := 0; j < len(y); j += 2 {
		y[j] = rng.Float64()
		y[j+1] = y[j]
	}
	want := make([]big.Rat, len(y))
	product := func(a, b float64) *big.Rat {
		p := new(big.Rat).SetFloat64(a)
		return p.Mul(p, new(big.Rat).SetFloat64(b))
	}
	c.EachArc(func(from, to int, rate float64) {
		want[to].Add(&want[to], product(y[from], rate))
		want[from].Sub(&want[from], product(y[from], rate))
	})
	high, low := make([]float64, len(y)), make([]float64, len(y))
	matrixOf(c).deduct(high, low, y, shift)
	for j := range y {
		exact, _ := want[j].Sub(&want[j], product(y[j], shift)).Float64()
		if math.Abs(high[j]-exact) > 1e-15 {
			t.Errorf("state %d: got %v, want %v", j, high[j], exact)
		}
	}
}

// A sweep moves a share of 1e-12 from pair to pair, so without its levels the iteration stands still.
func TestStalledSolveIsNotTakenForConverged(t *testing.T) {
	const shift, tolerance = 0.01, 1e-12
	c, r := pairs{400, 1e12}, newRun()
	m, start := matrixOf(c), make([]float64, c.Len())
	start[0] = 1
	shape, err := r.forecast(m, start, shift, 1e-20)
	if err != nil {
		t.Fatal(err)
	}
	s, err := r.newResolvent(m, shift, shape, slices.Repeat([]float64{1}, c.Len()))
	if err != nil {
		t.Fatal(err)
	}
	y := make([]float64, c.Len())
	if _, err := s.apply(y, start, tolerance); err != nil {
		t.Fatal(err)
	}
	// A pair is left at rate 1/2, so the pair in which the time ends is geometric.
	const goesOn = 0.5 / (0.5 + shift)
	for pair := range c.count - 1 {
		want := (1 - goesOn) * math.Pow(goesOn, float64(pair))
		if got := y[2*pair] + y[2*pair+1]; math.Abs(got-want) > tolerance {
			t.Fatalf("pair %d: got %v, want %v", pair, got, want)
		}
	}
	s.top.next = nil
	if _, err := s.apply(y, start, tolerance); !errors.Is(err, errTooLong) {
		t.Errorf("sweeps alone gave %v", err)
	}
}

func TestTrimmingSendsWhatItCutsToTheSink(t *testing.T) {
	cut := trim(matrixOf(pairs{3, 4}), []float64{0.5, 0.5, 1e-3, 1e-3, 1e-9, 1e-9}, 1, 1e-6)
	if !slices.Equal(cut.states, []int32{0, 1, 2, 3}) || !slices.Equal(cut.exit, []float64{4, 5, 4, 5, 0}) {
		t.Fatalf("kept the states %v, with the rates %v", cut.states, cut.exit)
	}
	x := cut.narrow([]float64{1, 2, 3, 4, 5, 6})
	if inflow := cut.inflow(cut.sink(), x); x[cut.sink()] != 11 || inflow != 4 {
		t.Errorf("the sink holds %v and gains %v", x[cut.sink()], inflow)
	}
}

func TestSolveRefusesWhatItCannotDo(t *testing.T) {
	first := []Reading{{Of: func(x []float64) float64 { return x[0] }}}
	for name, p := range map[string]Problem{"too stiff": {Span: 1e20, Memory: 1e9}, "too little memory": {Span: 1, Memory: 1500}} {
		p.Chain, p.Start, p.Readings, p.Tolerance, p.Proceed = pairs{2, 1}, []float64{1, 0, 0, 0}, first, 1e-10, newRun().Proceed
		if _, err := Solve(p); !errors.Is(err, ErrGaveUp) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
