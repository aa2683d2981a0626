package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	// maxMergedValues caps the columns of a merged group times the length of a
	// risk plus columnOverhead, and so its memory.
	maxMergedValues = 12_000_000
	columnOverhead  = 24
	// mergeBatch is the number of new combinations that are sifted at a time.
	mergeBatch = 1 << 16
)

// merge replaces the groups that pass the filter by one group of their
// undominated combinations. Branch and bound would meet each of the dominated
// ones in turn, and with zones its row is too loose to tell them apart.
//
// With a positive width it keeps only that many combinations at each step,
// those with the lowest bound, and exact says whether none was lost. With width
// 0 it loses none, and leaves groups as they are once memory runs short.
// The merged group comes first.
func (r *reduction) merge(ctx context.Context, filter func(group int) bool, width int) (groups []group, exact bool, err error) {
	var order, apart []int
	for i := range r.groups {
		if filter(i) {
			order = append(order, i)
		} else {
			apart = append(apart, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(len(r.groups[a].columns), len(r.groups[b].columns)) })
	done := make([]bool, len(r.groups))
	for _, i := range slices.Concat(order, apart) {
		groups = append(groups, r.groups[i])
	}
	floors, merged, exact := r.floorsFrom(groups), []*column{{risk: r.newRisk()}}, true
	for step, i := range order {
		done[i] = true
		m := merger{reduction: r, rest: r.completion.include(func(g int) bool { return !done[g] }), floor: floors[step+1], scratch: r.newRisk()}
		if err := m.combine(ctx, merged, r.groups[i].columns); err != nil {
			return nil, false, err
		}
		if m.full && width == 0 {
			break
		}
		exact = exact && !m.full && (width == 0 || len(m.kept) <= width)
		merged, groups = m.best(width), groups[1:]
	}
	first := group{columns: merged}
	if len(merged) > 0 {
		first.setFloor()
	}
	return append([]group{first}, groups...), exact, nil
}

// A combination is a partial design with one more option.
type combination struct {
	cost, bound float64
	totals      [kinds]float64 // with the remaining groups at their floors
	base, added *column
	column      *column // set once it is kept
}

// A merger adds one group to the partial designs.
type merger struct {
	*reduction
	rest           *completion
	floor          risk // of the remaining groups
	scratch        risk
	kept, incoming []combination
	full           bool
}

func (m *merger) combine(ctx context.Context, partial, columns []*column) error {
	cheapest, withFloor := m.rest.cheapest(), m.newRisk()
	for _, base := range partial {
		withFloor.join(base.risk, m.floor)
		for _, added := range columns {
			c := combination{cost: base.cost + added.cost, base: base, added: added}
			if !m.goal.affords(c.cost + cheapest) {
				break
			}
			if c.bound = c.cost + m.rest.given(sumWeights(base, added)); !m.goal.affords(c.bound) {
				continue
			}
			if c.totals = m.zones.totals(m.scratch.join(withFloor, added.risk)); within(c.totals, m.goal.budget) {
				m.incoming = append(m.incoming, c)
			}
		}
		if len(m.incoming) > mergeBatch+len(m.kept) {
			m.sift()
		}
		if err := ctx.Err(); err != nil || m.full {
			return err
		}
	}
	m.sift()
	return nil
}

func sumWeights(a, b *column) [kinds]float64 {
	return [kinds]float64{a.weight[overall] + b.weight[overall], a.weight[writing] + b.weight[writing]}
}

// key is the unavailability by which combinations are ranked.
func (m *merger) key(c *combination) float64 {
	for kind, budget := range m.goal.budget {
		if !math.IsInf(budget, 1) {
			return c.totals[kind]
		}
	}
	return 0
}

// sift leaves in kept the undominated ones of kept and incoming, by rising cost.
func (m *merger) sift() {
	all := append(m.kept, m.incoming...)
	order := make([]*combination, len(all))
	for i := range all {
		order[i] = &all[i]
	}
	slices.SortFunc(order, func(a, b *combination) int {
		if a.cost != b.cost {
			return cmp.Compare(a.cost, b.cost)
		}
		return cmp.Compare(m.key(a), m.key(b))
	})
	var rivals front[*combination]
	tries := maxRivals
	if m.zones.len() == 1 {
		tries = 1
	}
	m.kept, m.incoming = nil, m.incoming[:0]
	for _, c := range order {
		m.scratch.join(c.base.risk, c.added.risk)
		if rivals.beaten(m.key(c), tries, func(rival *combination) bool { return m.beats(rival, c, m.scratch) }) {
			continue
		}
		if c.column == nil {
			c.column = &column{cost: c.cost, risk: slices.Clone(m.scratch), weight: sumWeights(c.base, c.added), option: c.added.option, rest: c.base}
		}
		rivals.add(c, m.key(c), func(rival *combination) bool { return m.beats(c, rival, rival.column.risk) })
		m.kept = append(m.kept, *c)
	}
	m.full = len(m.kept)*(len(m.scratch)+columnOverhead) > maxMergedValues
}

// beats reports whether rival meets the budgets with every completion with
// which c, whose risk is given, meets them.
//
// In each zone state a completion survives with a chance that is at most that
// of the floors, and at least what c's slack can pay for. The test takes the
// worse of the two for the rival, state by state.
func (m *merger) beats(rival, c *combination, cRisk risk) bool {
	for kind, budget := range m.goal.budget {
		if math.IsInf(budget, 1) {
			continue
		}
		if rival.totals[kind] > c.totals[kind] {
			return false
		}
		slack, excess := budget*(1+budgetTolerance)-c.totals[kind], 0.0
		theirs, floor := m.zones.of(rival.column.risk, kind), m.zones.of(m.floor, kind)
		for s, u := range m.zones.of(cRisk, kind) {
			stake := m.zones.chance[s] * (1 - floor[s])
			if theirs[s] < u {
				if stake*(1-u) <= slack {
					continue
				}
				stake -= slack / (1 - u)
			}
			excess += stake * (theirs[s] - u)
		}
		if excess > 0 {
			return false
		}
	}
	return true
}

// best returns the kept columns by rising cost: all, or about width of them.
// Half are those with the lowest bound. The rest are spread over all costs,
// since with zones a low bound may hide a design that cannot be finished cheaply.
func (m *merger) best(width int) []*column {
	limit, stride := math.Inf(1), 1
	if width > 0 && len(m.kept) > width {
		bounds := make([]float64, len(m.kept))
		for i := range m.kept {
			bounds[i] = m.kept[i].bound
		}
		slices.Sort(bounds)
		limit, stride = bounds[(width+1)/2], 2*len(m.kept)/width
	}
	var columns []*column
	for i, c := range m.kept {
		if c.bound < limit || (len(m.kept)-1-i)%stride == 0 {
			columns = append(columns, c.column)
		}
	}
	return columns
}
