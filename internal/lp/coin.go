//go:build clp && cgo && unix

package lp

import (
	"context"
	"math"
	"slices"
)

const haveCoin = true

const (
	// Cbc cannot be asked for its best solution while it runs. So it is run with
	// a limit on its nodes, firstNodeLimit and then nodeLimitGrowth times as
	// many, and an interruption loses only the last run.
	firstNodeLimit  = 2000
	nodeLimitGrowth = 8

	// A problem of warmUpSize variables or more first gets warmUpNodes nodes of
	// the built-in search. That yields a solution to fall back on, and a cutoff
	// which fixes most variables before Cbc sees them.
	warmUpSize  = 200
	warmUpNodes = 500

	// Cbc tries every order of equal sets. With more than maxTwins of them the
	// built-in search, which does not, takes the problem.
	maxTwins = 4
)

// solveClp solves a linear program with Clp, or with the built-in solver if Clp
// fails or its answer does not pass a check.
func solveClp(ctx context.Context, p *Problem) (Solution, error) {
	if s, ok := tryClp(ctx, p); ok {
		return s, nil
	}
	return solveLinear(ctx, p)
}

func tryClp(ctx context.Context, p *Problem) (Solution, bool) {
	m := newModel(p)
	a := coinJob{model: m}.run(ctx)
	switch a.status {
	case coinOptimal:
		return m.optimum(p, a.x, a.y), m.satisfies(a.x) && m.isOptimal(a.x, a.y)
	case coinInfeasible, coinUnbounded:
		// Clp can take one for the other. Without costs only one is possible.
		clear(m.cost)
		feasibility := coinJob{model: m}.run(ctx).status
		if feasibility == coinInfeasible {
			return withoutPoint(Infeasible), true
		}
		return withoutPoint(Unbounded), feasibility == coinOptimal && a.status == coinUnbounded
	}
	return Solution{}, false
}

// isOptimal reports whether the duals y show that no move from x lowers the cost.
func (m *model) isOptimal(x, y []float64) bool {
	const margin = 10 // on the tolerances, which Clp applies to other roundings
	for j, cost := range m.cost {
		var value float64
		if j < m.n {
			value = x[j]
		} else {
			row := m.rows.at(j - m.n)
			value = dot(row[:len(row)-1], x)
		}
		d, slack := cost-dot(m.cols.at(j), y), margin*primalTolerance*(1+math.Abs(value))
		if d > margin*dualTolerance && value > m.lower[j]+slack || d < -margin*dualTolerance && value < m.upper[j]-slack {
			return false
		}
	}
	return true
}

// cbcRound is the round of the COIN-OR back end. The built-in search takes over
// if Cbc fails or its answer does not pass a check.
func cbcRound(ctx context.Context, s *search, r *reduced) (outcome, error) {
	t := newTree(s, r)
	if slices.ContainsFunc(t.twins, func(group []span) bool { return len(group) > maxTwins }) {
		return t.run(ctx, math.MaxInt)
	}
	if len(r.Vars) >= warmUpSize {
		if end, err := t.run(ctx, warmUpNodes); err != nil || end != outOfNodes {
			return end, err
		}
	}
	if end, ok := tryCbc(ctx, s, r); ok {
		return end, nil
	}
	return builtinRound(ctx, s, r)
}

func tryCbc(ctx context.Context, s *search, r *reduced) (end outcome, ok bool) {
	if !r.hasIntegers() {
		return tryClpOnRest(ctx, s, r)
	}
	m := newModel(&r.Problem)
	job := coinJob{model: m, integer: make([]bool, m.n), maxNodes: firstNodeLimit}
	for j, v := range r.Vars {
		job.integer[j] = v.Integer
	}
	job.increment = max(r.costStep*(1-integerTolerance)/m.costUnit, dualTolerance)
	for {
		job.cutoff = (s.ceiling(r)-r.offset)/m.costUnit + dualTolerance
		a := job.run(ctx)
		if a.x != nil && !offerRounded(ctx, s, r, m, a.x) {
			return interrupted, false
		}
		switch a.status {
		case coinOptimal, coinInfeasible:
			return exhausted, true
		case coinNodeLimit:
			s.bound = max(s.bound, r.offset+min(a.bound, job.cutoff)*m.costUnit)
			job.maxNodes = min(job.maxNodes, math.MaxInt32/nodeLimitGrowth) * nodeLimitGrowth
		default:
			return interrupted, false
		}
	}
}

// tryClpOnRest solves a reduced problem in which presolve has fixed every integer.
func tryClpOnRest(ctx context.Context, s *search, r *reduced) (end outcome, ok bool) {
	solution, ok := tryClp(ctx, &r.Problem)
	if ok && solution.Status == Optimal {
		s.offer(r.expand(solution.X))
	}
	if solution.Status == Unbounded {
		return relaxationUnbounded, ok
	}
	return exhausted, ok
}

// offerRounded offers Cbc's solution, and reports whether it keeps the rows once
// its integers are whole.
func offerRounded(ctx context.Context, s *search, r *reduced, m *model, x []float64) bool {
	x = slices.Clone(x)
	for j, v := range r.Vars {
		if v.Integer {
			x[j] = math.Round(x[j])
		}
	}
	x, err := complete(ctx, r, m, x)
	if err != nil || x == nil {
		return false
	}
	s.offer(r.expand(m.point(&r.Problem, x)))
	return true
}
