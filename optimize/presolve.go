package optimize

import (
	"math"
	"slices"
)

const (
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
	loosest    chord
	gaps       float64 // of all chords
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
		if !r.weigh() || !r.dropDear() {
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
	if math.IsInf(r.goal.cutoff, 1) {
		return true
	}
	for i := range r.groups {
		others := r.completion.include(func(g int) bool { return g != i })
		r.groups[i].columns = slices.DeleteFunc(r.groups[i].columns, func(c *column) bool {
			return !r.goal.affords(c.cost + others.given(c.weight))
		})
	}
	return r.nonEmpty()
}
