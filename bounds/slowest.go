package bounds

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

const (
	// tieTolerance is the relative difference below which two bounds are equal:
	// the rounding error of a sum of some thousands of terms.
	tieTolerance = 1e-12

	// lpNoise is the relative size below which a value or a reduced cost from
	// the LP solver counts as zero.
	lpNoise = 1e-10
)

// solveLP is lp.Solve with this package's errors, and with no Stopped status.
func solveLP(ctx context.Context, p *lp.Problem, solver string) (lp.Solution, error) {
	s, err := lp.Solve(ctx, p, lp.Options{Backend: solver})
	switch {
	case errors.Is(err, lp.ErrNumerical):
		return s, petri.Limitf("%w", err)
	case err == nil && s.Status == lp.Stopped:
		return s, interrupted(ctx)
	}
	return s, err
}

// cancellation returns the program whose solutions are the sums of the given
// nodes that are semiflows. Its costs are zero.
func cancellation(open []openNode) *lp.Problem {
	p := &lp.Problem{Vars: make([]lp.Var, len(open))}
	rowOf := map[int]int{}
	for j, o := range open {
		p.Vars[j].Upper = math.Inf(1)
		for _, t := range o.residual {
			i, known := rowOf[t.index]
			if !known {
				i, rowOf[t.index], p.Rows = len(p.Rows), len(p.Rows), append(p.Rows, lp.Row{})
			}
			p.Rows[i].Terms = append(p.Rows[i].Terms, lp.Term{Var: j, Coef: float64(t.value)})
		}
	}
	return p
}

// A ranking orders the semiflows y of a cone by gain·y / tokens·y.
type ranking struct {
	cone         *cone
	solver       string
	gain, tokens []float64 // by node
	right        []bool
}

// heaviest returns the minimal semiflow y with the greatest gain·y / tokens·y,
// or one with no places if no gain is positive. Both arguments are by place.
// With the time that tokens wait as the gain, this is the bound's linear program
//
//	maximise y·gain  subject to  y·C = 0,  y·tokens = 1,  y ≥ 0,
//
// of which the cone has solved all but the open nodes. Ties are broken in the
// same way whatever the solver.
func (c *cone) heaviest(ctx context.Context, gain, tokens []float64, solver string) (Semiflow, error) {
	r := &ranking{cone: c, solver: solver}
	r.gain, r.tokens, r.right = c.evaluate(gain, tokens)
	sums, err := r.heaviestOpen(ctx)
	if err != nil {
		return Semiflow{}, err
	}
	for _, index := range c.closed {
		sums = append(sums, []term{{index, 1}})
	}
	greatest := 0.0
	for _, sum := range sums {
		greatest = max(greatest, r.ratio(sum))
	}
	var best Semiflow
	scratch := make([]int64, c.size())
	for _, sum := range sums {
		if greatest == 0 || r.ratio(sum) < greatest*(1-tieTolerance) {
			continue
		}
		y, _, err := c.expand(sum, r.right, scratch)
		if err != nil {
			return Semiflow{}, err
		}
		if best.Places == nil || slices.Compare(tieOrder(y, tokens), tieOrder(best, tokens)) < 0 {
			best = y
		}
	}
	return best, nil
}

// tieOrder returns the key that decides between equal semiflows: the marked
// places, then all of them, in the order of the net.
func tieOrder(y Semiflow, tokens []float64) []int {
	marked := slices.DeleteFunc(slices.Clone(y.Places), func(p int) bool { return tokens[p] == 0 })
	return append(append(marked, -1), y.Places...)
}

// ratio returns gain over tokens for a sum of nodes, or 0 if it has no gain.
func (r *ranking) ratio(sum []term) float64 {
	gain, tokens := 0.0, 0.0
	for _, t := range sum {
		gain += float64(t.value) * r.gain[t.index]
		tokens += float64(t.value) * r.tokens[t.index]
	}
	if gain <= 0 {
		return 0
	}
	return gain / tokens
}

// heaviestOpen returns some semiflows of open nodes, among them the heaviest.
func (r *ranking) heaviestOpen(ctx context.Context) ([][]term, error) {
	// A semiflow with gain and no tokens beats all others. The size of its gain
	// does not matter, and a tiny one must not be overlooked.
	empty := slices.DeleteFunc(slices.Clone(r.cone.open), func(o openNode) bool { return r.tokens[o.node] > 0 })
	gain := func(index int) float64 { return r.gain[index] }
	presence := gain
	if !slices.ContainsFunc(empty, func(o openNode) bool { return r.gain[o.node] < 0 }) {
		presence = func(index int) float64 { return math.Ceil(min(r.gain[index], 1)) }
	}
	sums, err := r.maximise(ctx, empty, presence, func(int) float64 { return 1 })
	if err != nil || slices.ContainsFunc(sums, func(sum []term) bool { return r.ratio(sum) > 0 }) {
		return sums, err
	}
	return r.maximise(ctx, r.cone.open, gain, func(index int) float64 { return r.tokens[index] })
}

// maximise finds the semiflow of the given nodes with the greatest gain for a
// size of 1. The solver only picks the nodes: their weights are then found in
// exact integers, so no error of its own can make a bound too low.
func (r *ranking) maximise(ctx context.Context, open []openNode, gain, size func(index int) float64) ([][]term, error) {
	if !slices.ContainsFunc(open, func(o openNode) bool { return gain(o.node) > 0 }) {
		return nil, nil
	}
	p := cancellation(open)
	norm := lp.Row{Lower: 1, Upper: 1}
	for j, o := range open {
		p.Vars[j].Cost = -gain(o.node)
		norm.Terms = append(norm.Terms, lp.Term{Var: j, Coef: size(o.node)})
	}
	p.Rows = append(p.Rows, norm)
	s, err := solveLP(ctx, p, r.solver)
	switch {
	case err != nil || s.Status == lp.Infeasible || s.Status == lp.Optimal && s.Objective >= 0:
		return nil, err
	case s.Status != lp.Optimal:
		return nil, errInexact()
	}
	keepOptimalFace(p, s)
	for j, o := range open {
		// Costs that look random have a single minimum over the optimal face.
		p.Vars[j].Cost = 1 + float64(scatter(o.node))/math.MaxUint64
	}
	if unique, err := solveLP(ctx, p, r.solver); err != nil {
		return nil, err
	} else if unique.Status == lp.Optimal {
		s = unique
	}
	return exactSums(ctx, open, s.X)
}

// keepOptimalFace fixes at zero the variables that no optimum of p uses.
func keepOptimalFace(p *lp.Problem, s lp.Solution) {
	reduced, size := make([]float64, len(p.Vars)), make([]float64, len(p.Vars))
	for i, row := range p.Rows {
		for _, t := range row.Terms {
			reduced[t.Var] -= t.Coef * s.Duals[i]
			size[t.Var] += math.Abs(t.Coef * s.Duals[i])
		}
	}
	for j := range p.Vars {
		if v := &p.Vars[j]; s.X[j] == 0 && v.Cost+reduced[j] > tieTolerance*(size[j]-s.Objective) {
			v.Upper = 0
		}
	}
}

// exactSums returns the minimal semiflows of the nodes that x uses.
func exactSums(ctx context.Context, open []openNode, x []float64) ([][]term, error) {
	for _, threshold := range []float64{lpNoise * slices.Max(x), 0} {
		var used []openNode
		for j, o := range open {
			if x[j] > threshold {
				used = append(used, o)
			}
		}
		if sums, err := minimalSums(ctx, used); err != nil || len(sums) > 0 {
			return sums, err
		}
	}
	return nil, errInexact()
}

func errInexact() error {
	return petri.Limitf("the LP solver found no exact p-semiflow: the arc multiplicities or the tokens differ too widely in size")
}

// covered reports for each place whether some semiflow holds it.
func (c *cone) covered(ctx context.Context, solver string) ([]bool, error) {
	roots := slices.Clone(c.closed)
	if len(c.open) == 0 {
		return c.placesUnder(roots), nil
	}
	// Each node's weight is split into a rewarded part of at most 1 and a free
	// rest. Semiflows add up, so the optimum has a 1 wherever one is possible.
	n := len(c.open)
	p := cancellation(slices.Concat(c.open, c.open))
	for j := range n {
		p.Vars[j] = lp.Var{Cost: -1, Upper: 1}
	}
	s, err := solveLP(ctx, p, solver)
	if err != nil {
		return nil, err
	}
	if s.Status != lp.Optimal {
		return nil, errInexact()
	}
	for j, o := range c.open {
		if s.X[j] = math.Round(s.X[j]); s.X[j] == 1 {
			roots = append(roots, o.node)
		} else {
			s.X[n+j] = 0
		}
	}
	if !cancels(p, s.X) {
		return nil, errInexact()
	}
	return c.placesUnder(roots), nil
}

// cancels reports whether every row of p is zero at x, to rounding error.
func cancels(p *lp.Problem, x []float64) bool {
	return !slices.ContainsFunc(p.Rows, func(row lp.Row) bool {
		sum, size := 0.0, 0.0
		for _, t := range row.Terms {
			sum, size = sum+t.Coef*x[t.Var], size+math.Abs(t.Coef*x[t.Var])
		}
		return math.Abs(sum) > lpNoise*size
	})
}
