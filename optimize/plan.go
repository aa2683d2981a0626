package optimize

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// Plan returns the cheapest design that meets the targets of p. Among designs of
// equal cost the most available wins, then the one with the most throughput.
//
// That no design meets the targets is a Result, not an error. If ctx ends or a
// limit is hit, Plan returns the best design so far as Feasible, with its gap,
// or the error if it has none.
func Plan(ctx context.Context, p *Problem, o Options) (Result, error) {
	s, g, err := newSearch(ctx, p, o)
	if err != nil {
		return Result{}, err
	}
	return s.plan(ctx, g)
}

func (s *search) plan(ctx context.Context, g goal) (Result, error) {
	out, stop := s.best(ctx, g)
	if stop != nil && (out.best == nil || ctx.Err() == nil && !errors.Is(stop, petri.ErrLimit)) {
		return Result{}, stop
	}
	if out.best == nil {
		return s.explain(ctx, g)
	}
	return s.result(ctx, out, g, stop)
}

// result describes an outcome that has a design. stop is what ended the search early, if anything.
func (s *search) result(ctx context.Context, out outcome, g goal, stop error) (Result, error) {
	design, err := s.design(context.WithoutCancel(ctx), out.best)
	if err != nil {
		return Result{}, err
	}
	r := Result{Status: Optimal, Design: design, Load: s.load}
	lower := slices.Min(append([]float64{out.lower}, s.workload.undecided...)) - s.workload.coarseness(g)
	if lower < out.best.cost*(1-costTolerance) {
		r.Gap = 1 - math.Max(lower, 0)/out.best.cost
	}
	r.Warnings = s.warnings(out.best, design)
	if stop != nil {
		r.Status, r.Reason = Feasible, "the search was stopped: "+describeStop(stop)
		if r.Gap == 0 {
			r.Reason += "; no design is cheaper, but one of the same cost may be better"
		}
	}
	r.Warnings = append(r.Warnings, s.addDelivered(ctx, out.best, design, g)...)
	return r, nil
}

func describeStop(err error) string {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return "the time limit was reached"
	case errors.Is(err, context.Canceled):
		return "it was interrupted"
	}
	return err.Error()
}

// coarseness returns the most that selling any-amount speedups in steps adds to the cost.
func (w *workload) coarseness(g goal) (cost float64) {
	for _, u := range w.speedups {
		if u.whole && u.Step == 0 && g.load > 0 {
			cost += u.price
		}
	}
	return cost
}
