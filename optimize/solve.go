package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

const (
	// maxCuts caps the rows that one program gains.
	maxCuts = 20_000
	// smallProgram is the number of columns up to which merging does not pay.
	// With zones it always does, since their availability row is only a relaxation.
	smallProgram = 48
	// narrowBeam is the number of partial designs that a quick pass keeps.
	narrowBeam = 32
	// If the first quickPasses leave a plan with zones open, and a chord is below
	// its curve by more than looseChord of the slack, the search is split there.
	// That pays only if no more than fewChords such chords make up all the looseness.
	quickPasses = 2
	looseChord  = 0.02
	fewChords   = 7
)

// passes are tried in turn until one is exact. The early ones keep a narrow beam
// of partial designs, the first only near the linear bound. They find a good
// design quickly, whose cost then keeps the last pass, which keeps all, small.
var passes = []struct {
	width  int     // in beams
	margin float64 // above the linear bound, relative
}{{1, 0.005}, {1, math.Inf(1)}, {16, math.Inf(1)}, {0, math.Inf(1)}}

// solve finds the cheapest choice of one column from each group that meets g.
func (s *search) solve(ctx context.Context, groups []group, g goal) (out outcome, err error) {
	for i, pass := range passes {
		r := s.reduce(groups, g)
		if out.lower = max(out.lower, r.lower); !g.affords(r.lower) {
			break
		}
		groups = r.groups
		var found outcome
		exact := i >= quickPasses && s.zones.len() > 1 && r.loosest.gap > max(looseChord, r.gaps/fewChords)
		if exact {
			found, err = r.split(ctx)
		} else {
			found, exact, err = r.try(ctx, pass.width*s.beam, pass.margin)
		}
		if found.best != nil && (out.best == nil || found.best.cost <= out.best.cost) {
			out.best, g.cutoff = found.best, found.best.cost
			s.progress("searching; the best so far costs %.6g", out.best.cost)
		}
		if exact {
			out.lower = max(out.lower, found.lower)
		}
		if err != nil || g.any && out.best != nil {
			return out, err
		}
		if exact {
			break
		}
	}
	if out.lower = math.Inf(1); out.best != nil {
		out.lower = out.best.cost
	}
	return out, nil
}

// split searches the designs on either side of the loosest chord's middle apart,
// which gives each a tighter row. A partial design that is beaten by one from
// the other side is no loss: the winner is found on its own side.
func (r *reduction) split(ctx context.Context) (out outcome, err error) {
	g := r.goal
	below, above := g.box.halves(r.loosest.entry, r.loosest.middle)
	for _, g.box = range []box{above, below} {
		var found outcome
		if found, err = r.solve(ctx, r.groups, g); found.best != nil {
			out.best, g.cutoff = found.best, found.best.cost
		}
		if err != nil || g.any && out.best != nil {
			break
		}
	}
	return out, err
}

// try makes one pass, and reports whether its outcome is the exact one.
func (r *reduction) try(ctx context.Context, width int, margin float64) (out outcome, exact bool, err error) {
	if r.size() <= r.mergeAbove {
		out, err = r.solveProgram(ctx, r.groups, r.goal)
		return out, true, err
	}
	whole := true
	if near := r.goal; r.lower*(1+margin) < near.cutoff {
		near.cutoff, whole = r.lower*(1+margin), false
		if r = r.reduce(r.groups, near); !near.affords(r.lower) {
			return out, false, nil
		}
	}
	groups, exact, err := r.merge(ctx, func(i int) bool { return !r.groups[i].inNet }, width)
	if err != nil {
		return out, false, err
	}
	exact = thin(groups, width) && exact
	out, err = r.solveProgram(ctx, groups, r.goal)
	return out, exact && (whole || out.best != nil), err
}

// thin leaves each large group of a tier in the net a spread of its columns,
// and reports whether that lost none.
func thin(groups []group, width int) bool {
	whole := true
	for i, g := range groups {
		if most := 16 * width; g.inNet && width > 0 && len(g.columns) > most {
			// The spread is geometric, since the cheap end is the likely one.
			var columns []*column
			for at := 0.0; int(at) < len(g.columns); at += max(1, at*8/float64(most)) {
				columns = append(columns, g.columns[int(at)])
			}
			groups[i].columns, whole = columns, false
		}
	}
	return whole
}

// solveProgram solves the integer program, and checks its winner with the exact
// formulas. A winner that fails adds a row, and the program is solved again.
func (s *search) solveProgram(ctx context.Context, groups []group, g goal) (out outcome, err error) {
	if slices.ContainsFunc(groups, func(g group) bool { return len(g.columns) == 0 }) {
		return outcome{lower: g.cutoff}, nil
	}
	p := s.newProgram(groups, g)
	p.addWeightRows()
	opts := lp.Options{Backend: s.opts.Solver}
	if !math.IsInf(g.cutoff, 1) {
		opts.Cutoff = new(g.cutoff * (1 + solverSlack))
	}
	for range maxCuts {
		solution, err := lp.Solve(ctx, &p.Problem, opts)
		switch {
		case errors.Is(err, lp.ErrNumerical):
			return out, petri.Limitf("%w", err)
		case err != nil:
			return out, err
		case solution.Status == lp.Infeasible:
			return outcome{lower: g.cutoff}, nil
		case solution.Status == lp.Unbounded:
			return out, errors.New("the solver calls a bounded program unbounded")
		}
		out.lower = max(out.lower, min(solution.Bound, g.cutoff))
		stopped := solution.Status == lp.Stopped
		if solution.X != nil {
			winner, err := s.check(context.WithoutCancel(ctx), p, solution.X, g)
			if winner != nil && winner.cost <= g.cutoff*(1+costTolerance) {
				out.best = winner
			}
			if err != nil || winner != nil && !stopped {
				return out, err
			}
		}
		if stopped || ctx.Err() != nil {
			return out, cmp.Or(ctx.Err(), context.DeadlineExceeded)
		}
	}
	return out, petri.Limitf("the search did not settle within its limit of %d cuts", maxCuts)
}

// check returns the pick of a solution if it meets g, and otherwise adds a row against it.
func (s *search) check(ctx context.Context, p *program, x []float64, g goal) (*pick, error) {
	chosen, options := p.chosen(x), make([]*option, len(s.tiers))
	for _, c := range chosen {
		for ; c != nil && c.option != nil; c = c.rest {
			options[c.option.tier.index] = c.option
		}
	}
	winner := s.newPick(options, s.workload.amounts(options, x[p.speedups:]))
	if !within(winner.totals, g.budget) {
		s.cutUnavailable(p, chosen, g.budget)
		return nil, nil
	}
	if fits, err := s.workload.check(ctx, p, winner, g.load); !fits {
		return nil, err
	}
	return s.newPick(options, winner.saved), nil
}
