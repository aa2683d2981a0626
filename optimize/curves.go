package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/quorate/quorate/petri"
)

const (
	// fineGap is the gap to which one cost curve is settled, and coarseGap that
	// for several, or for one beside tiers in a net, whose work grows as it shrinks.
	fineGap   = 1e-8
	coarseGap = 9e-5
	// cellParts is the number of cells that one is split into, and cellReach the
	// largest ratio of unavailabilities that the cuts are spread over.
	cellParts = 4
	cellReach = 256
	// fewCurves is the number of tiers on curves up to which each is tested
	// against the exact trade-off of all other tiers.
	fewCurves = 3
	// curveRounding is the relative fall in price that is put down to floating point.
	curveRounding = 1e-9
	// curveTolerance replaces budgetTolerance on a curve, where any tolerance
	// is spent: if the unavailability hardly moves with p, it would buy a
	// noticeably cheaper server.
	curveTolerance = 2e-15
)

// A cell is a stretch of a cost curve for one frame. Its options have the risk
// of its best end at the price of its worst, so they are at least as good as any
// design within it. This needs nothing of the curve but that it rises.
type cell struct {
	frame       choice
	best, worst float64 // unavailabilities
	options     []*option
}

// A curves holds the cells that may still hold the cheapest design.
type curves struct {
	*search
	cells  [][]*cell      // by tier
	tiers  int            // that have cells
	gap    float64        // that the search aims at; 0 without cells
	budget [kinds]float64 // as the goal gave it
}

// newCurves returns a cell for each frame on a curve, and the goal to search them with.
func (s *search) newCurves(menus []*menu, g goal) (*curves, goal) {
	c := &curves{search: s, cells: make([][]*cell, len(menus)), budget: g.budget}
	unconstrained := g.plain || math.IsInf(min(g.budget[overall], g.budget[writing]), 1)
	for i, m := range menus {
		l := s.lister(s.tiers[i], g.load)
		for _, frame := range m.curves {
			best, worst := l.tier.Servers[frame.server].curveRange()
			switch {
			case unconstrained:
				best = worst
			case min(g.budget[overall], g.budget[writing]) == 0:
				worst = best
			}
			c.cells[i] = l.appendCell(c.cells[i], frame, best, worst, g)
		}
		if len(c.cells[i]) > 0 && !unconstrained {
			c.tiers++
		}
	}
	switch {
	case c.tiers == 1 && (len(s.tiers) == 1 || len(s.workload.tiers) == 0) && len(s.workload.speedups) == 0:
		c.gap = fineGap
	case c.tiers > 0:
		c.gap = coarseGap
	default:
		return c, g
	}
	for kind := range g.budget {
		g.budget[kind] *= (1 + curveTolerance) / (1 + budgetTolerance)
	}
	return c, g
}

// appendCell appends a cell, unless it is beyond the goal.
func (l *lister) appendCell(cells []*cell, frame choice, best, worst float64, g goal) []*cell {
	c := &cell{frame: frame, best: best, worst: worst}
	cost := c.cost(l.tier, worst)
	if !g.affords(cost) {
		return cells
	}
	frame.q = best
	for _, o := range l.options(frame) {
		if within(l.zones.totals(o.risk), g.budget) {
			o.cost, o.cell = cost, c
			c.options = append(c.options, o)
		}
	}
	if len(c.options) == 0 {
		return cells
	}
	return append(cells, c)
}

// cost returns the cost of the cell's frame with servers of unavailability q.
func (c *cell) cost(t *tier, q float64) float64 {
	return t.cost(&c.frame, t.Servers[c.frame.server].Curve.Price(q))
}

func (c *curves) options(tier int) []*option {
	if c == nil {
		return nil
	}
	var options []*option
	for _, cell := range c.cells[tier] {
		options = append(options, cell.options...)
	}
	return options
}

// refine drops the cells that cannot beat the cutoff, and splits the others.
func (c *curves) refine(ctx context.Context, menus []*menu, g goal) error {
	promising, err := c.promising(ctx, menus, g)
	if err != nil {
		return err
	}
	for i, t := range c.search.tiers {
		var cells []*cell
		l := c.lister(t, g.load)
		for _, cell := range c.cells[i] {
			if !promising[cell] {
				continue
			}
			if cells, err = c.split(l, cells, cell, g); err != nil {
				return err
			}
			if len(cells) > maxOptions {
				return petri.Limitf("the cost curve of tier %s needs more than the limit of %d pieces: narrow its count or availability", t.Name, maxOptions)
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		c.cells[i] = cells
	}
	return nil
}

// split appends the parts of a cell, or the cell itself if it is narrow enough.
func (c *curves) split(l *lister, cells []*cell, whole *cell, g goal) ([]*cell, error) {
	t, worst := l.tier, whole.worst
	cheap, dear := whole.cost(t, worst), whole.cost(t, whole.best)
	if dear-cheap <= cheap*c.gap/2 {
		return append(cells, whole), nil
	}
	ratio := math.Pow(max(whole.best/worst, 1.0/cellReach), 1.0/cellParts)
	if next := worst * ratio; next >= worst || worst < leastRisk {
		// No float lies within: the price jumps here.
		return l.appendCell(l.appendCell(cells, whole.frame, whole.best, whole.best, g), whole.frame, worst, worst, g), nil
	}
	for part := 1; part <= cellParts; part++ {
		best := max(worst*ratio, whole.best)
		if part == cellParts {
			best = whole.best
		}
		if !(whole.cost(t, best) >= whole.cost(t, worst)*(1-curveRounding)) {
			return nil, fmt.Errorf("the cost curve of tier %s is not increasing between availability %.12g and %.12g", t.Name, 1-worst, 1-best)
		}
		cells, worst = l.appendCell(cells, whole.frame, best, worst, g), best
	}
	return cells, nil
}

// promising returns the cells with an option that may be part of a design within the cutoff.
func (c *curves) promising(ctx context.Context, menus []*menu, g goal) (map[*cell]bool, error) {
	// A stand-in that another covers may still hold the best design, so all take part.
	groups := c.groups(menus, nil)
	for i := range groups {
		columns := append(groups[i].columns, newGroup(c.options(i), false).columns...)
		slices.SortStableFunc(columns, func(a, b *column) int { return cmp.Compare(a.cost, b.cost) })
		groups[i].columns = columns
	}
	promising := map[*cell]bool{}
	r := c.reduce(groups, g)
	if !g.affords(r.lower) {
		return promising, nil
	}
	for i, group := range r.groups {
		fits := func(*column) bool { return true }
		if len(c.cells[i]) > 0 && c.tiers <= fewCurves {
			others, _, err := r.merge(ctx, func(other int) bool { return other != i }, 0)
			if err != nil {
				return nil, err
			}
			if len(others) == 2 {
				fits = func(candidate *column) bool { return r.completes(others[0].columns, candidate) }
			}
		}
		for _, column := range group.columns {
			if cell := column.option.cell; cell != nil && !promising[cell] {
				promising[cell] = fits(column)
			}
		}
	}
	return promising, nil
}

// completes reports whether one of others, sorted by cost, makes a design with c.
func (r *reduction) completes(others []*column, c *column) bool {
	affordable := sort.Search(len(others), func(i int) bool { return !r.goal.affords(c.cost + others[i].cost) })
	all := r.newRisk()
	for _, other := range slices.Backward(others[:affordable]) {
		if within(r.zones.totals(all.join(c.risk, other.risk)), r.goal.budget) {
			return true
		}
		if len(all) == 1 {
			break // the dearest is the most available
		}
	}
	return false
}

// realise turns a winner's stand-ins into real servers, each as cheap as the
// budgets allow. It returns nil if they cannot be had at any price.
func (c *curves) realise(winner *pick) *pick {
	options := slices.Clone(winner.options)
	var open []int
	for i, o := range options {
		if o.cell != nil {
			options[i], open = c.at(o, o.q), append(open, i)
		}
	}
	// The plain budget, without its tolerance, so that the design shows as meeting it.
	meets := func() bool {
		totals := c.newPick(options, winner.saved).totals
		return totals[overall] <= c.budget[overall] && totals[writing] <= c.budget[writing]
	}
	// First all slide through their cells together, then each takes what is left.
	slide := func(share float64) bool {
		for _, i := range open {
			cell := winner.options[i].cell
			options[i] = c.at(options[i], min(cell.best+share*(cell.worst-cell.best), cell.worst))
		}
		return meets()
	}
	if len(open) > 1 {
		slide(lastTrue(0, 1, slide))
	}
	for _, i := range open {
		move := func(q float64) bool {
			options[i] = c.at(options[i], q)
			return meets()
		}
		_, worst := options[i].tier.Servers[options[i].server].curveRange()
		move(lastTrue(options[i].q, worst, move))
	}
	real := c.newPick(options, winner.saved)
	if !(real.cost < math.Inf(1)) || !within(real.totals, c.budget) {
		return nil
	}
	return real
}

// at returns o with real servers of unavailability q.
func (s *search) at(o *option, q float64) *option {
	real := *o
	real.q, real.cell, real.risk = q, nil, s.newRisk()
	real.cost = o.tier.cost(&real.choice, o.tier.price(&real.choice))
	o.tier.fillRisk(real.risk, &real.choice, &tails{q: q}, &s.zones)
	return &real
}

// lastTrue returns the largest float from low to high, both not negative, for
// which holds is true, or low. It bisects the floats themselves, in at most 63 steps.
func lastTrue(low, high float64, holds func(float64) bool) float64 {
	if holds(high) {
		return high
	}
	a, b := math.Float64bits(low), math.Float64bits(high)
	for a+1 < b {
		if middle := a + (b-a)/2; holds(math.Float64frombits(middle)) {
			a = middle
		} else {
			b = middle
		}
	}
	return math.Float64frombits(a)
}
