package lp

import (
	"context"
	"math"
	"slices"
)

// costRange is how many times the optimum the largest cost may be before the
// simplex method's tolerance comes near costTolerance.
const costRange = 100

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

// solveInteger solves a problem with integer variables.
func solveInteger(ctx context.Context, p *Problem, cutoff float64, run round) (Solution, error) {
	s := &search{problem: p, bestCost: math.Inf(1), cutoff: cutoff}
	r := s.begin()
	end, err := s.runRounds(ctx, r, run)
	// Tolerances are relative to the largest cost. If that dwarfs the optimum,
	// search again without the variables that are now known to be too dear.
	for err == nil && end == exhausted && s.best != nil && r.largestCost > costRange*math.Abs(s.bestCost) {
		coarse := r.largestCost
		if r = s.begin(); r == nil || r.largestCost > coarse/2 {
			break
		}
		end, err = s.runRounds(ctx, r, run)
	}
	if err != nil {
		return Solution{}, err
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

// begin forgets all but the best solution, and returns the presolved problem.
func (s *search) begin() *reduced {
	s.domain, s.bound = newDomain(s.problem), math.Inf(-1)
	return s.domain.presolve(min(s.cutoff, s.bestCost))
}

// runRounds searches r, which is nil if it has no solution. It ends because
// every round but the last fixes at least one more variable.
func (s *search) runRounds(ctx context.Context, r *reduced, run round) (outcome, error) {
	for ; r != nil; r = s.domain.presolve(min(s.cutoff, s.bestCost)) {
		if len(r.Vars) == 0 {
			s.offer(r.expand(nil))
			break
		}
		s.bound = max(s.bound, r.cheapestConceivable())
		if end, err := run(ctx, s, r); err != nil || end != narrowed {
			return end, err
		}
	}
	return exhausted, nil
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
