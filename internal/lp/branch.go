package lp

import (
	"math"
	"slices"
)

// leastGain keeps the product of two expected gains informative when one is zero.
const leastGain = 1e-9

// A branch confines a span of variables to [lower, upper]. It either rules out
// the cheap or the dear members of a set, or bounds one integer variable.
type branch struct {
	span
	lower, upper float64
	shifts       []int // it does the same to the spans this far away

	subject  int     // the set or variable, as an index of tree.history
	side     int     // 0 towards lower values and cheaper members, 1 the other way
	distance float64 // how far the parent's relaxation is from this side
}

// apply narrows the bounds, and reports whether they leave any room.
func (b *branch) apply(lower, upper []float64) bool {
	return b.applyAt(0, lower, upper) &&
		!slices.ContainsFunc(b.shifts, func(shift int) bool { return !b.applyAt(shift, lower, upper) })
}

func (b *branch) applyAt(shift int, lower, upper []float64) bool {
	for j := b.first + shift; j < b.end+shift; j++ {
		if b.lower > upper[j] || b.upper < lower[j] {
			return false
		}
		if b.lower > lower[j] {
			lower[j] = b.lower
		}
		if b.upper < upper[j] {
			upper[j] = b.upper
		}
	}
	return true
}

// A pseudocost records, for each side, how much past branches raised the bound
// per unit of distance.
type pseudocost struct{ sum, count [2]float64 }

func (t *tree) learn(b branch, gain float64) {
	if b.distance > integerTolerance {
		t.history[b.subject].sum[b.side] += max(gain, 0) / t.model.costUnit / b.distance
		t.history[b.subject].count[b.side]++
	}
}

// expectedGain guesses how much a branch will raise the bound. It is hopeful
// about a side never tried, so that each is tried early.
func (t *tree) expectedGain(b branch) float64 {
	rate := float64(largestCost)
	if h := t.history[b.subject]; h.count[b.side] > 0 {
		rate = h.sum[b.side] / h.count[b.side]
	}
	return max(rate*b.distance, leastGain)
}

// chooseBranch returns the two sides of the most promising split, the one to
// dive into first, and the largest distance of any split from its nearer side.
// That is 0 if the relaxation is whole.
func (t *tree) chooseBranch() (first, second branch, distance float64) {
	best := math.Inf(-1)
	consider := func(down, up branch) {
		nearer := min(down.distance, up.distance)
		if nearer <= 0 {
			return
		}
		distance = max(distance, nearer)
		score := t.expectedGain(down) * t.expectedGain(up)
		if nearer <= integerTolerance {
			score = nearer - 1 // only if there is nothing better
		}
		if score > best {
			best, first, second = score, up, down
			// Spending more tends to keep the rows, so it comes first until a
			// solution is known.
			if t.search.best != nil && down.distance < up.distance {
				first, second = down, up
			}
		}
	}
	for _, j := range t.lp.basic {
		if j < t.model.n && t.reduced.Vars[j].Integer {
			if x := t.value(j); math.Abs(x-math.Round(x)) > roundingNoise {
				consider(t.split(j))
			}
		}
	}
	return first, second, distance
}

// value returns variable j of the relaxation, within its bounds.
func (t *tree) value(j int) float64 {
	return min(max(t.lp.x[j], t.lp.lower[j]), t.lp.upper[j])
}

// split returns the two branches that cut off the value of variable j.
func (t *tree) split(j int) (down, up branch) {
	if j < t.reduced.members {
		// The first entry of a member's column is in the row of its set.
		return t.splitSet(t.model.cols.at(j)[0].index)
	}
	x, one, subject := t.value(j), span{j, j + 1}, len(t.reduced.sets)+j-t.reduced.members
	floor := math.Floor(x)
	return branch{one, math.Inf(-1), floor, nil, subject, 0, x - floor},
		branch{one, floor + 1, math.Inf(1), nil, subject, 1, floor + 1 - x}
}

// splitSet divides a set at the relaxation's mean member.
func (t *tree) splitSet(k int) (down, up branch) {
	set := t.reduced.sets[k]
	first, last, mean, total := -1, -1, 0.0, 0.0
	for j := set.first; j < set.end; j++ {
		if t.lp.x[j] > 0 && t.lp.upper[j] > 0 {
			if last = j; first < 0 {
				first = j
			}
			mean, total = mean+float64(j)*t.lp.x[j], total+t.lp.x[j]
		}
	}
	if first == last {
		return branch{}, branch{}
	}
	cut := min(max(int(mean/total), first), last-1) + 1
	cheap, dear := 0.0, 0.0
	for j := first; j <= last; j++ {
		if j < cut {
			cheap += t.value(j)
		} else {
			dear += t.value(j)
		}
	}
	return branch{span{cut, set.end}, 0, 0, t.orbit(k), k, 0, dear}, branch{span{set.first, cut}, 0, 0, nil, k, 1, cheap}
}
