package optimize

import (
	"math"
	"slices"
)

const (
	// rowCapacity is the right side of an availability row, whose weights are
	// scaled by the budget. The excess over 1 keeps rounding from cutting off a
	// design that meets the target.
	rowCapacity = 1 + 1e-9
	// deadLoss caps -log(availability) in a zone state that a design may give up,
	// where it can be infinite.
	deadLoss = 3
	// maxNarrowings caps the passes in which each removal may allow others.
	maxNarrowings = 4
)

// A column is a binary variable of the integer program: an option of one tier,
// or after merging, one option for each of several tiers.
type column struct {
	cost   float64
	risk   risk
	weight [kinds]float64 // in the availability rows
	option *option
	rest   *column // the options of the other tiers that are merged in
}

// A group holds the columns of which a design takes one, by rising cost.
type group struct {
	columns []*column
	inNet   bool // its tier changes the workload's net, so it is never merged
	floor   risk // the least risk of any column, state by state
}

func newGroup(options []*option, inNet bool) group {
	g, columns := group{columns: make([]*column, len(options)), inNet: inNet}, make([]column, len(options))
	for i, o := range options {
		columns[i] = column{cost: o.cost, risk: o.risk, option: o}
		g.columns[i] = &columns[i]
	}
	return g
}

// A reduction is a set of groups that holds every design that meets a goal
// within its cutoff, or one as good.
type reduction struct {
	*search
	goal       goal
	groups     []group
	completion completion
	// lower is proven: no design is cheaper. It is +Inf if there is none within the cutoff.
	lower float64
}

// reduce drops the columns that cannot be part of a design within the goal's cutoff.
func (s *search) reduce(groups []group, g goal) *reduction {
	r := &reduction{search: s, goal: g, groups: slices.Clone(groups), lower: math.Inf(1)}
	for i := range r.groups {
		r.groups[i].columns = slices.Clone(r.groups[i].columns)
	}
	for pass := 1; ; pass++ {
		before := r.size()
		if !r.nonEmpty() || !r.workload.dropStarved(r.groups, g.load) || !r.dropUnavailable() {
			return r
		}
		r.weigh()
		if !r.dropDear() {
			return r
		}
		if pass == maxNarrowings || r.size()*10 >= before*9 {
			r.lower = r.completion.include(func(int) bool { return true }).given([kinds]float64{})
			return r
		}
	}
}

func (r *reduction) size() (columns int) {
	for _, g := range r.groups {
		columns += len(g.columns)
	}
	return columns
}

func (r *reduction) nonEmpty() bool {
	return !slices.ContainsFunc(r.groups, func(g group) bool { return len(g.columns) == 0 })
}

// floorsFrom returns, for each i, the joint floor of groups[i:].
func (s *search) floorsFrom(groups []group) []risk {
	joint := make([]risk, len(groups)+1)
	joint[len(groups)] = s.newRisk()
	for i := len(groups) - 1; i >= 0; i-- {
		joint[i] = s.newRisk().join(groups[i].floor, joint[i+1])
	}
	return joint
}

func (g *group) setFloor() {
	g.floor = slices.Clone(g.columns[0].risk)
	for _, c := range g.columns[1:] {
		for i, u := range c.risk {
			g.floor[i] = min(g.floor[i], u)
		}
	}
}

// dropUnavailable drops the columns that miss a budget with every other group
// at its floor, and reports whether each group has one left.
func (r *reduction) dropUnavailable() bool {
	for i := range r.groups {
		r.groups[i].setFloor()
	}
	after, before, others, all := r.floorsFrom(r.groups), r.newRisk(), r.newRisk(), r.newRisk()
	for i := range r.groups {
		g := &r.groups[i]
		others.join(before, after[i+1])
		g.columns = slices.DeleteFunc(g.columns, func(c *column) bool {
			return !within(r.zones.totals(all.join(c.risk, others)), r.goal.budget)
		})
		before.join(before, g.floor)
	}
	return r.nonEmpty()
}

// dropDear drops the columns that exceed the cutoff even in the linear
// relaxation, and reports whether each group has one left.
func (r *reduction) dropDear() bool {
	r.completion = newCompletion(r.groups, [kinds]bool{r.goal.budget[overall] < 1, r.goal.budget[writing] < 1})
	for i := range r.groups {
		others := r.completion.include(func(g int) bool { return g != i })
		r.groups[i].columns = slices.DeleteFunc(r.groups[i].columns, func(c *column) bool {
			return !r.goal.affords(c.cost + others.given(c.weight))
		})
	}
	return r.nonEmpty()
}

// weigh sets the columns' weights in the availability rows.
//
// In zone state s, let L be the sum over tiers of -log(availability), counted
// from the groups' floors. The state then adds chance·survival·(1 - exp(-L)) to
// the floors' unavailability. That is concave in L, so the chord from 0 to the
// largest L that a design can have lies below it. The chords make one linear row
// that every design within the budget satisfies. Without zones the chord ends
// at the budget itself, and the row is exact: it is the sum of -log A.
func (r *reduction) weigh() {
	floor := r.floorsFrom(r.groups)[0]
	totals := r.zones.totals(floor)
	losses := make([]float64, 0, r.size())
	for _, g := range r.groups {
		for _, c := range g.columns {
			c.weight = [kinds]float64{}
		}
	}
	for i := range floor {
		kind, state := i/r.zones.len(), i%r.zones.len()
		slack := r.goal.budget[kind]*(1+2*budgetTolerance) - totals[kind]
		stake := r.zones.chance[state] * (1 - floor[i]) / slack
		if !(stake > 0) || math.IsInf(stake, 0) {
			continue
		}
		limit, most := math.Inf(1), float64(deadLoss)
		if stake > 1 {
			limit = -math.Log1p(-1 / stake)
			most = limit
		}
		var reach float64
		if losses, reach = r.losses(losses[:0], i, most); reach > 0 {
			reach = min(reach, limit)
			r.addWeights(kind, losses, stake*(-math.Expm1(-reach)/reach))
		}
	}
}

// losses appends each column's -log(availability) above its group's floor, in
// entry i of its risk and up to most. It also returns the largest possible sum.
func (r *reduction) losses(losses []float64, i int, most float64) ([]float64, float64) {
	reach := 0.0
	for _, g := range r.groups {
		largest := 0.0
		for _, c := range g.columns {
			loss := min(math.Log1p((c.risk[i]-g.floor[i])/(1-c.risk[i])), most)
			losses, largest = append(losses, loss), max(largest, loss)
		}
		reach += largest
	}
	return losses, reach
}

func (r *reduction) addWeights(kind int, losses []float64, slope float64) {
	for _, g := range r.groups {
		for _, c := range g.columns {
			c.weight[kind] += slope * losses[0]
			losses = losses[1:]
		}
	}
}
