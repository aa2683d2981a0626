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
	lightest, cheapest []float64 // by group
	segments           []segment
}

// newHulls takes groups whose columns are sorted by rising cost.
func newHulls(groups []group, kind int) hulls {
	var h hulls
	for g := range groups {
		var corners []*column
		for _, c := range groups[g].columns {
			if len(corners) > 0 && c.weight[kind] >= corners[len(corners)-1].weight[kind] {
				continue
			}
			for n := len(corners); n > 1 && !convex(corners[n-2], corners[n-1], c, kind); n-- {
				corners = corners[:n-1]
			}
			corners = append(corners, c)
		}
		for i, c := range corners[1:] {
			h.segments = append(h.segments, segment{g, corners[i].weight[kind] - c.weight[kind], c.cost - corners[i].cost})
		}
		h.cheapest = append(h.cheapest, corners[0].cost)
		h.lightest = append(h.lightest, corners[len(corners)-1].weight[kind])
	}
	slices.SortFunc(h.segments, func(a, b segment) int { return cmp.Compare(b.saving/b.weight, a.saving/a.weight) })
	return h
}

// convex reports whether b, in cost between a and c, lies below the line that joins them.
func convex(a, b, c *column, kind int) bool {
	return (b.cost-a.cost)*(b.weight[kind]-c.weight[kind]) < (c.cost-b.cost)*(a.weight[kind]-b.weight[kind])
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

// A completion bounds from below what some groups add to the cost of a partial design.
type completion [kinds]floorCost

// given returns the bound when the other groups have taken the given weights.
func (c *completion) given(weight [kinds]float64) float64 {
	return max(c[overall].at(rowCapacity-weight[overall]), c[writing].at(rowCapacity-weight[writing]))
}
