package optimize

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A segment is one edge of the lower convex hull of a group's (weight, cost)
// points: taking on weight more saves saving.
type segment struct {
	group          int
	weight, saving float64
}

// A hulls holds every group's hull for one availability row. Relaxed to a
// linear program, the row is filled greedily, best saving per weight first.
type hulls struct {
	blend              float64   // the row is this share of the writes' row, and the rest of the overall one
	lightest, cheapest []float64 // by group
	segments           []segment
}

func (h *hulls) weigh(weight [kinds]float64) float64 {
	return (1-h.blend)*weight[overall] + h.blend*weight[writing]
}

// A corner is a point of a hull.
type corner struct{ weight, cost float64 }

// newHulls takes groups whose columns are sorted by rising cost.
func newHulls(groups []group, blend float64) hulls {
	h := hulls{blend: blend}
	var corners []corner
	for g := range groups {
		corners = corners[:0]
		for _, column := range groups[g].columns {
			c := corner{h.weigh(column.weight), column.cost}
			if len(corners) > 0 && c.weight >= corners[len(corners)-1].weight {
				continue
			}
			for n := len(corners); n > 1 && !convex(corners[n-2], corners[n-1], c); n-- {
				corners = corners[:n-1]
			}
			corners = append(corners, c)
		}
		for i, c := range corners[1:] {
			h.segments = append(h.segments, segment{g, corners[i].weight - c.weight, c.cost - corners[i].cost})
		}
		h.cheapest = append(h.cheapest, corners[0].cost)
		h.lightest = append(h.lightest, corners[len(corners)-1].weight)
	}
	slices.SortFunc(h.segments, func(a, b segment) int { return cmp.Compare(b.saving/b.weight, a.saving/a.weight) })
	return h
}

// convex reports whether b, in cost between a and c, lies below the line that joins them.
func convex(a, b, c corner) bool {
	return (b.cost-a.cost)*(b.weight-c.weight) < (c.cost-b.cost)*(a.weight-b.weight)
}

// A floorCost is the least cost of some groups as a function of the room left
// in the row: piecewise linear through (weight[i], cost[i]).
type floorCost struct{ weight, cost []float64 }

// set makes f the function for the groups that are included. Weights are summed
// from the light end and costs from the cheap end, so nothing cancels.
func (f *floorCost) set(h *hulls, included func(group int) bool) {
	f.weight, f.cost = append(f.weight[:0], 0), f.cost[:0]
	cheapest := 0.0
	for g := range h.cheapest {
		if included(g) {
			f.weight[0] += h.lightest[g]
			cheapest += h.cheapest[g]
		}
	}
	for _, s := range h.segments {
		if included(s.group) {
			f.weight, f.cost = append(f.weight, f.weight[len(f.weight)-1]+s.weight), append(f.cost, s.saving)
		}
	}
	f.cost = append(f.cost, cheapest)
	for i := len(f.cost) - 2; i >= 0; i-- {
		f.cost[i] += f.cost[i+1]
	}
}

func (f *floorCost) at(room float64) float64 {
	i := sort.SearchFloat64s(f.weight, room)
	switch {
	case i == len(f.weight):
		return f.cost[i-1]
	case i == 0:
		return math.Inf(1)
	}
	return f.cost[i] + (f.cost[i-1]-f.cost[i])*(f.weight[i]-room)/(f.weight[i]-f.weight[i-1])
}

// A completion bounds from below what some groups add to the cost of a partial
// design, by each of a few blends of the two availability rows.
type completion struct {
	hulls  []hulls
	floors []floorCost
}

// newCompletion prepares a bound for each row that has weights and, if both do,
// for the blend of them that gives the highest.
func newCompletion(groups []group, active [kinds]bool) completion {
	var c completion
	for kind, isActive := range active {
		if isActive || kind == overall && !active[writing] {
			c.hulls = append(c.hulls, newHulls(groups, float64(kind)))
		}
	}
	if len(c.hulls) == kinds {
		c.hulls = append(c.hulls, bestBlend(groups))
	}
	c.floors = make([]floorCost, len(c.hulls))
	return c
}

// bestBlend searches the blends by golden sections; the bound has one peak among them.
func bestBlend(groups []group) hulls {
	const steps = 12 // narrows the blend to a third of a percent
	var f floorCost
	bound := func(blend float64) (hulls, float64) {
		h := newHulls(groups, blend)
		f.set(&h, func(int) bool { return true })
		return h, f.at(rowCapacity)
	}
	near, far := 0.0, 1.0
	best, highest := bound(1 / math.Phi)
	for range steps {
		// The best blend so far lies 0.618 of the way from near to far, and the trial 0.382.
		trial := far + (near-far)/math.Phi
		if h, b := bound(trial); b > highest {
			best, highest, far = h, b, best.blend
		} else {
			near, far = far, trial
		}
	}
	return best
}

// include makes c the bound for some groups.
func (c *completion) include(included func(group int) bool) *completion {
	for i := range c.floors {
		c.floors[i].set(&c.hulls[i], included)
	}
	return c
}

// given returns the bound when the other groups have taken the given weights.
func (c *completion) given(weight [kinds]float64) (bound float64) {
	for i := range c.floors {
		bound = max(bound, c.floors[i].at(rowCapacity-c.hulls[i].weigh(weight)))
	}
	return bound
}

// cheapest returns the bound when there is room for anything.
func (c *completion) cheapest() float64 { return c.floors[0].at(math.Inf(1)) }
