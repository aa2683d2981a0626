package lp

import (
	"context"
	"math"
	"slices"
)

// A search is the state of an integer problem that lasts across rounds. Each
// round works on what presolve leaves of the problem, and may end early with
// narrower bounds for the next, which is then smaller and better scaled.
type search struct {
	problem *Problem
	domain  *domain

	best     []float64 // the cheapest solution so far, or nil
	bestCost float64
	cutoff   float64
	bound    float64 // no solution cheaper than best costs less
}

// An outcome is the way in which a round ended.
type outcome int

const (
	exhausted outcome = iota // nothing cheaper than the best is left
	narrowed                 // the domain has shrunk: go round again
	interrupted
	outOfNodes // only for a round with a limit, which another must follow
	relaxationUnbounded
)

// A round searches a reduced problem for solutions to offer.
type round func(ctx context.Context, s *search, r *reduced) (outcome, error)

// solveInteger solves a problem with integer variables. It ends because every
// round but the last fixes at least one more variable.
func solveInteger(ctx context.Context, p *Problem, cutoff float64, run round) (Solution, error) {
	s := &search{problem: p, domain: newDomain(p), bestCost: math.Inf(1), cutoff: cutoff, bound: math.Inf(-1)}
	end := narrowed
	for end == narrowed {
		r := s.domain.presolve()
		switch {
		case r == nil:
			end = exhausted
		case len(r.Vars) == 0:
			s.offer(r.expand(nil))
			end = exhausted
		default:
			s.bound = max(s.bound, r.cheapestConceivable())
			var err error
			if end, err = run(ctx, s, r); err != nil {
				return Solution{}, err
			}
		}
	}
	switch {
	case end == relaxationUnbounded:
		return unboundedIfFeasible(ctx, p, run)
	case end == interrupted:
		return Solution{Status: Stopped, X: s.best, Objective: s.bestCost, Bound: min(s.bound, s.bestCost, s.cutoff)}, nil
	case s.best == nil:
		return withoutPoint(Infeasible), nil
	}
	return Solution{Status: Optimal, X: s.best, Objective: s.bestCost, Bound: s.bestCost}, nil
}

// unboundedIfFeasible settles a problem whose relaxation is unbounded: with
// rational data it is unbounded too, unless it has no solution at all.
func unboundedIfFeasible(ctx context.Context, p *Problem, run round) (Solution, error) {
	free := &Problem{Vars: slices.Clone(p.Vars), Rows: p.Rows}
	for j := range free.Vars {
		free.Vars[j].Cost = 0
	}
	s, err := solveInteger(ctx, free, math.Inf(1), run)
	if s.X != nil {
		s.Status = Unbounded
	}
	return withoutPoint(s.Status), err
}

// offer keeps a solution if it is the best so far, and reports whether it was.
func (s *search) offer(x []float64) bool {
	cost := s.problem.cost(x)
	if cost >= s.bestCost || cost > s.cutoff {
		return false
	}
	s.best, s.bestCost = x, cost
	return true
}

// ceiling returns the value that a lower bound must exceed to show that part of
// r holds nothing of interest.
func (s *search) ceiling(r *reduced) float64 {
	noise := roundingNoise * r.largestCost
	ceiling := s.cutoff + noise
	if s.best != nil {
		ceiling = math.Nextafter(s.bestCost-max(costTolerance*math.Abs(s.bestCost), noise), math.Inf(-1))
	}
	if r.costStep == 0 || !finite(ceiling) {
		return ceiling
	}
	// Only some costs can occur, so a bound above the last of them is enough.
	last := r.costBase + r.costStep*math.Floor((ceiling-r.costBase)/r.costStep)
	return min(ceiling, last+max(integerTolerance*r.costStep, costTolerance*math.Abs(last)))
}
