package simulate

import (
	"math"
	"slices"
)

const (
	// depthStep raises the cap on importance from one stage of a survey to the next.
	depthStep = 16
	// greatestDepth keeps weights, and their products with times, within a float.
	greatestDepth = 1e200
	// A stage has stageSteps for each value of the widest feature that has room for more, and at least leastStage.
	stageSteps = 24
	leastStage = 1500
	// leastMargin will do in place of a detail's margin, if the firings run out first.
	leastMargin = 1
)

// A survey fills an atlas.
type survey struct {
	*atlas
	start     state
	excess    []float64 // by term: the most that one visit adds
	tolerance float64
	first     run
	alive     bool // the first run
}

// run goes deeper by stages, until no visit could move a term by the tolerance. It then
// takes as many steps again, at that depth. It uses at most so many firings, and reports
// whether they were enough.
func (v *survey) run(firings int64) (enough bool, err error) {
	v.limit = firings
	v.take(leastStage)
	v.settleHomes()
	for v.err == nil && v.firings < firings*2/3 && !enough {
		widest := 0
		for _, c := range v.charts {
			if !v.full(c) {
				widest = max(widest, len(c.visited))
			}
		}
		v.faint = false
		v.take(int64(max(leastStage, stageSteps*widest)))
		capped, unvisited := v.frontier()
		enough = v.err == nil && (v.deep(v.detail.margin) && v.reached() || !capped && !unvisited || v.depth >= greatestDepth)
		if capped && !enough && !v.deep(v.detail.margin) {
			v.depth *= depthStep
		}
	}
	enough = enough || v.deep(leastMargin*depthStep)
	v.take(v.taken)
	v.balance()
	if v.err == errSpent {
		return enough, nil
	}
	return enough, v.err
}

// take goes on for so many steps of all runs.
func (v *survey) take(steps int64) {
	for end := v.taken + steps; v.taken < end && v.err == nil; {
		if !v.alive {
			v.random = v.random.sub(0)
			v.restart(v.start, v.random)
			v.first = v.firstRun()
			v.begin()
		}
		_, v.alive = v.follow(&v.first, 1+v.draws.Int64N(2*batchCopies))
		if v.alive {
			v.noteCommon()
		}
	}
}

// deep reports whether a visit as rare as the cap on importance is too rare to move any term, by a margin.
func (v *survey) deep(margin float64) bool {
	for i := range v.terms {
		if !(margin*v.excess[i]*v.steps < v.depth*v.tolerance*v.scale(i)) {
			return false
		}
	}
	return true
}

// scale returns the size of a term's sum, as far as it is known. For a chance near 1, that is the size of the rest.
func (v *survey) scale(term int) float64 {
	if v.terms[term].rare {
		return v.activity(term)
	}
	return max(v.activity(term), math.Abs(v.usual[term])*v.time)
}

// reached reports whether the runs have been in every cell that the cap leaves them a
// good chance to reach. The charts of several places may have too many for that.
func (v *survey) reached() bool {
	return !slices.ContainsFunc(v.charts, func(c *chart) bool {
		for _, at := range c.cells {
			if !c.joint && at.example == nil && v.detail.margin*v.wanted(c, at) < v.depth && at.inflow > 0 {
				return true
			}
		}
		return false
	})
}

// frontier reports whether the cap on importance holds back some cell, and whether one is still to be visited.
func (v *survey) frontier() (capped, unvisited bool) {
	capped = v.faint
	for _, c := range v.charts {
		for _, at := range c.cells {
			capped = capped || v.wanted(c, at) > v.depth
			unvisited = unvisited || at.example == nil && at.inflow > 0 && !c.joint
		}
	}
	return capped, unvisited
}
