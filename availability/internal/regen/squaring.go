package regen

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"

	"github.com/quorate/quorate/availability/internal/chain"
)

// A matrix is square and dense, by rows.
type matrix []float64

// A squarer finds what a run does from every state of a group at once. It walks for a
// short time and then doubles it by squaring, so its cost hardly depends on the rates.
type squarer struct {
	*walk
	n         int
	doublings int // the most that any result has been through
}

// mostSquared is the size of a group whose matrices take some hundreds of megabytes.
const mostSquared = 2500

// squaringCost estimates the work of square, in arcs visited.
func squaringCost(g *group) float64 {
	if len(g.states) > mostSquared {
		return math.Inf(1)
	}
	// A smooth law usually needs so many combs, which reach so many octaves beyond its mean.
	const combs, tail = 16, 20
	products := 1 + math.Log2(g.rate) + math.Log2(g.clock.Delay.Mean())
	if isSmooth(g.clock.Delay) {
		return combs * (baseCost(g) + (products+tail)*productCost(len(g.states)))
	}
	return baseCost(g) + 2*products*productCost(len(g.states))
}

func productCost(n int) float64 {
	const productsPerArc = 8
	size := float64(n)
	return size * size * (size/productsPerArc + 4)
}

// baseCost is the work of a walk for a short time from every state.
func baseCost(g *group) float64 {
	const steps = 100
	return steps * float64(len(g.states)) * float64(4*len(g.states)+len(g.moves.targets))
}

// square returns the visits of a run from each entry of a group, and their relative error.
func square(g *group, spend func(float64) error) ([][]visit, float64, error) {
	s := &squarer{walk: newWalk(g, spend), n: len(g.states)}
	solve := s.bounded
	if isSmooth(g.clock.Delay) {
		solve = s.smooth
	}
	end, stay, err := solve()
	if err != nil {
		return nil, 0, err
	}
	runs := make([][]visit, len(g.entries))
	for i, entry := range g.entries {
		for j := range s.n {
			if at := entry*s.n + j; end[at] > 0 || stay[at] > 0 {
				runs[i] = append(runs[i], visit{j, end[at], stay[at]})
			}
		}
	}
	// Each doubling is as if the rates had been rounded once more, and the walk before them a few times.
	const roundingsPerDoubling, roundingsOfBase = 8, 200
	return runs, chain.Roundoff * float64(roundingsOfBase+roundingsPerDoubling*s.doublings), nil
}

// bounded solves a fixed time followed by a uniform one.
func (s *squarer) bounded() (end, stay matrix, err error) {
	fixed, width := parts(s.clock.Delay)
	first, err := s.spanOf(fixed, 1)
	if err != nil || width == 0 {
		return first.at, first.integrals[0], err
	}
	second, err := s.spanOf(width, 2)
	if err != nil {
		return nil, nil, err
	}
	for _, m := range second.integrals {
		floats.Scale(1/width, m)
	}
	end, stay = make(matrix, s.n*s.n), first.integrals[0]
	s.addProduct(end, first.at, second.integrals[0])
	s.addProduct(stay, first.at, second.integrals[1])
	return end, stay, nil
}

// smooth solves a Weibull or lognormal delay. Each node of a comb is twice the one before, so it costs one squaring.
func (s *squarer) smooth() (end, stay matrix, err error) {
	// A function of time that has no fast oscillation is resolved at this step in its logarithm.
	const resolution = 0.35
	size := s.n * s.n
	sums, err := newSmoothLaw(s.clock.Delay).integrate(2*size, resolution, s.rate, func(nodes []node, sums []float64) error {
		return s.addComb(nodes, sums[:size], sums[size:])
	})
	if err != nil {
		return nil, nil, err
	}
	return sums[:size], sums[size:], nil
}

func (s *squarer) addComb(nodes []node, end, stay matrix) error {
	_, steps := poissonSpan(1)
	short := make(mixture, mixtureSize(int(steps)))
	for len(nodes) > 0 && s.rate*nodes[0].time <= 1 {
		short.add(nodes[0], s.rate)
		nodes = nodes[1:]
	}
	stage := short.stage()
	sums, err := s.fromEveryState(stage.end, stage.stay)
	if err != nil {
		return err
	}
	floats.Add(end, sums[0])
	floats.Add(stay, sums[1])
	if len(nodes) == 0 {
		return nil
	}
	sp, err := s.shortSpan(nodes[0].time, 0)
	for i := 0; i < len(nodes) && err == nil; i++ {
		floats.AddScaled(end, nodes[i].end, sp.at)
		floats.AddScaled(stay, nodes[i].stay, sp.at)
		if !sp.settled {
			err = s.double(&sp)
		}
	}
	return err
}

// A span says what the chain of a group does in some time, from each state, if the delay does not end.
type span struct {
	time float64
	at   matrix    // the chance of being in each state then
	gone []float64 // the chance of a reset by then
	// integrals are those of at over time: taken once, which is the time in each state, and twice.
	integrals []matrix
	doublings int
	settled   bool // the last doubling changed nothing in at
}

// spanOf returns the span of a time, with so many integrals.
func (s *squarer) spanOf(time float64, integrals int) (span, error) {
	_, doublings := math.Frexp(s.rate * time)
	doublings = max(doublings, 0)
	sp, err := s.shortSpan(math.Ldexp(time, -doublings), integrals)
	for i := 0; i < doublings && err == nil; i++ {
		err = s.double(&sp)
	}
	return sp, err
}

// shortSpan is spanOf for a time that takes a walk only a few steps.
func (s *squarer) shortSpan(time float64, integrals int) (span, error) {
	at := poisson(s.rate * time)
	once := at.integral(s.rate, 1)
	sums, err := s.fromEveryState([]series{at, once, once.integral(s.rate, 1)}[:1+max(integrals, 1)]...)
	if err != nil {
		return span{integrals: make([]matrix, integrals)}, err
	}
	sp := span{time: time, at: sums[0], integrals: sums[1 : 1+integrals], gone: make([]float64, s.n)}
	for i := range sp.gone {
		sp.gone[i] = floats.Dot(s.row(sums[1], i), s.reset)
	}
	return sp, nil
}

func (s *squarer) fromEveryState(all ...series) ([]matrix, error) {
	sums := make([]matrix, len(all))
	for i := range sums {
		sums[i] = make(matrix, s.n*s.n)
	}
	for state := range s.n {
		s.clear()
		s.put(state, 1)
		if err := s.follow(all...); err != nil {
			return nil, err
		}
		for i, sum := range sums {
			for _, j := range s.reached {
				sum[state*s.n+j] = s.sums[i][j]
			}
		}
	}
	return sums, nil
}

// double doubles the time of a span.
//
// An error in the sum of a row would double too. Scaling each row to a sum of 1
// removes it, and what is left is as harmless as a rounding of the rates.
func (s *squarer) double(sp *span) error {
	for i := len(sp.integrals) - 1; i >= 0; i-- {
		m := append(matrix(nil), sp.integrals[i]...)
		s.addProduct(m, sp.at, sp.integrals[i])
		if i > 0 {
			floats.AddScaled(m, sp.time, sp.integrals[0])
		}
		sp.integrals[i] = m
	}
	at, gone := make(matrix, len(sp.at)), make([]float64, s.n)
	s.addProduct(at, sp.at, sp.at)
	for i := range gone {
		gone[i] = sp.gone[i] + floats.Dot(s.row(sp.at, i), sp.gone)
		total := chain.Total(s.row(at, i)) + gone[i]
		gone[i] /= total
		for j, v := range s.row(at, i) {
			at[i*s.n+j] = dropNegligible(v / total)
		}
	}
	sp.settled = unchanged(sp.at, at) && unchanged(sp.gone, gone)
	sp.time, sp.at, sp.gone = 2*sp.time, at, gone
	sp.doublings++
	s.doublings = max(s.doublings, sp.doublings)
	return s.spend(float64(1+len(sp.integrals)) * productCost(s.n))
}

// unchanged reports whether a and b differ by no more than the rounding of a product.
func unchanged(a, b []float64) bool {
	const rounding = 32 * chain.Roundoff
	return floats.EqualFunc(a, b, func(u, v float64) bool { return math.Abs(u-v) <= rounding*v })
}

func dropNegligible(v float64) float64 {
	if v < negligible {
		return 0
	}
	return v
}

func (s *squarer) row(m matrix, i int) []float64 { return m[i*s.n : (i+1)*s.n] }

// addProduct adds the product of a and b to sum.
func (s *squarer) addProduct(sum, a, b matrix) {
	gonum.Implementation{}.Dgemm(blas.NoTrans, blas.NoTrans, s.n, s.n, s.n, 1, a, s.n, b, s.n, 1, sum, s.n)
}
