package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	// defaultRows is the longest frontier that is listed step by step, and
	// thinnedRows the length of a longer one.
	defaultRows = 150
	thinnedRows = 36
	// probeRows steps show whether the frontier of more than manyTiers tiers is
	// too long to walk: if at their pace its end is more than the rows allowed away.
	probeRows = 6
	manyTiers = 12
	// maxNines is how many nines beyond the first row are priced, and how far a
	// thinned frontier goes on cost curves, which have no end.
	maxNines = 6
)

// Frontier returns cost against availability, from the cheapest plan that meets
// the targets upward. A step counts if it lowers the unavailability by a
// billionth. A frontier of more than maxRows rows (0 for the default of 150) is
// thinned. Delivered throughput is found only if Targets.Verify asks for it.
// With an error, Frontier also returns the rows that are done.
func Frontier(ctx context.Context, p *Problem, maxRows int, o Options) (Tradeoff, error) {
	o.SkipDelivered = true
	s, g, err := newSearch(ctx, p, o)
	if err != nil {
		return Tradeoff{}, err
	}
	g.negligible[overall] = leastBudget
	first, err := s.plan(ctx, g)
	if err != nil {
		return Tradeoff{}, err
	}
	f := &frontier{search: s, goal: g, Tradeoff: Tradeoff{Rows: []Result{first}}, budgets: []float64{g.budget[overall]}}
	if first.Status != Optimal {
		return f.Tradeoff, ctx.Err()
	}
	maxRows = max(cmp.Or(maxRows, defaultRows), 2)
	if f.Thinned, err = f.walk(ctx, maxRows); f.Thinned {
		err = f.sample(ctx, min(maxRows, thinnedRows))
	}
	f.priceNines()
	if s.workload.net != nil && g.load > 0 && !g.verify {
		f.Warnings = append(f.Warnings, "throughput is the net's upper bound: plan a row to see what it delivers, or set verify = true")
	}
	return f.Tradeoff, err
}

type frontier struct {
	*search
	goal goal
	Tradeoff
	budgets []float64 // by row: the unavailability that it is the cheapest design for
}

func (f *frontier) last() float64 { return f.Rows[len(f.Rows)-1].Design.Unavailability }

// extend adds the cheapest design within a budget, and reports whether there is one.
func (f *frontier) extend(ctx context.Context, budget float64) (bool, error) {
	f.progress("frontier: %d rows, up to %s", len(f.Rows), percent(f.last()))
	g := f.goal
	g.budget[overall] = budget
	out, err := f.best(ctx, g)
	if err != nil || out.best == nil {
		return false, err
	}
	row, err := f.result(ctx, out, g, nil)
	if err == nil {
		f.Rows, f.budgets = append(f.Rows, row), append(f.budgets, budget)
	}
	return err == nil, err
}

// next returns the budget of the step after the last row.
func (f *frontier) next() float64 { return f.last() * (1 - availabilityStep) }

// walk adds every step, and reports whether there are too many.
func (f *frontier) walk(ctx context.Context, maxRows int) (tooMany bool, err error) {
	if f.hasCurves() {
		return true, nil
	}
	for start := f.last(); f.last() >= leastBudget; {
		if more, err := f.extend(ctx, f.next()); !more {
			return false, err
		}
		if len(f.Rows) > maxRows {
			return true, nil
		}
		if len(f.Rows) == probeRows && len(f.tiers) > manyTiers {
			way := min(math.Log10(start/f.leastUnavailability(ctx, f.goal)[overall]), maxNines)
			if math.Log10(start/f.last())/probeRows*float64(maxRows) < way {
				return true, nil
			}
		}
	}
	return false, nil
}

func (s *search) hasCurves() bool {
	return slices.ContainsFunc(s.tiers, func(t *tier) bool {
		return slices.ContainsFunc(t.Servers, func(server Server) bool {
			best, worst := server.curveRange()
			return server.Curve != nil && best < worst
		})
	})
}

// sample replaces all rows after the first by about the given number: at each
// of the next whole nines and evenly between them, and the most available of all.
func (f *frontier) sample(ctx context.Context, rows int) error {
	f.Rows, f.budgets = f.Rows[:1], f.budgets[:1]
	if f.last() < leastBudget {
		return nil
	}
	start, end := -math.Log10(f.last()), math.Inf(1)
	var top *pick
	if !f.hasCurves() {
		var err error
		if top, err = f.utmost(ctx, f.goal, f.unavailability(overall)); err != nil {
			return err
		}
		end = -math.Log10(top.totals[overall])
	}
	reach := min(end, math.Floor(start)+maxNines, -math.Log10(leastBudget))
	perNine := max(math.Floor(float64(rows-2)/(reach-start)), 1)
	for i := math.Floor(start*perNine) + 1; i <= reach*perNine && len(f.Rows) < rows-1; i++ {
		if budget := math.Pow(10, -i/perNine); budget <= f.next() {
			if more, err := f.extend(ctx, budget); !more {
				return err
			}
		}
	}
	if top == nil || top.totals[overall] > f.next() {
		return nil
	}
	_, err := f.extend(ctx, top.totals[overall])
	return err
}

// priceNines reads the price of each further nine off the rows.
func (f *frontier) priceNines() {
	if f.Rows[0].Design.Unavailability < leastBudget {
		return
	}
	paid := f.Rows[0].Design.Cost
	first := int(math.Floor(-math.Log10(f.Rows[0].Design.Unavailability)+solverSlack)) + 1
	for nines := first; nines < first+maxNines; nines++ {
		i := slices.IndexFunc(f.Rows, func(r Result) bool { return r.Design.Unavailability <= math.Pow10(-nines)*(1+2*budgetTolerance) })
		// A thinned list may have skipped the cheapest design with this many nines.
		if i < 0 || f.Thinned && f.budgets[i] < math.Pow10(-nines)*(1-budgetTolerance) {
			return
		}
		cost := f.Rows[i].Design.Cost
		f.Nines, paid = append(f.Nines, Nine{nines, cost, tidy(cost - paid)}), cost
	}
}
