package stiff

import "slices"

// The group of a state that has none.
const (
	ungrouped = -1 // sweeps alone settle it
	undecided = -2
)

const (
	// strongShare is the share of a state's largest inflow from which another is strong too.
	strongShare = 0.3
	// lightShare is the share of its source's flow below which a state is too light to
	// act back on it. Any number of such states may hang on a group.
	lightShare = 0.1
	// fullGroup is the most states in a group, light ones aside.
	fullGroup = 4
	// leastValue keeps a rough solution positive, and clear of slow subnormal arithmetic.
	leastValue = 1e-300
)

// coarsen makes the next level from a rough solution y for a positive b, and gives it
// its own y and b. It reports whether one is needed.
func (l *level) coarsen(y, b []float64) bool {
	if l.direct != nil {
		return false
	}
	for j := range y {
		y[j] = max(y[j], leastValue)
	}
	groups := l.formGroups(y, b)
	if groups == 0 || groups == l.len() {
		return false
	}
	mass, arrivals, leak := make([]float64, groups), make([]float64, groups), make([]float64, groups)
	// The members of a group are a list: its first, and then the follower of each.
	first, follower := slices.Repeat([]int32{ungrouped}, groups), make([]int32, len(y))
	for j, g := range slices.Backward(l.group) {
		if g != ungrouped {
			mass[g] += y[j]
			first[g], follower[j] = int32(j), first[g]
		}
	}
	l.share = make([]float64, len(y))
	for j, g := range l.group {
		if g != ungrouped {
			l.share[j] = y[j] / mass[g]
			arrivals[g] += b[j]
			leak[g] += l.share[j] * l.leak[j]
		}
	}
	for j, g := range l.group {
		for k := l.start[j]; g == ungrouped && k < l.start[j+1]; k++ {
			if i := l.source[k]; l.group[i] != ungrouped {
				leak[l.group[i]] += l.share[i] * l.rate[k]
			}
		}
	}
	coarse := newMatrix(groups, len(l.source)/l.len()*groups)
	arcFrom := slices.Repeat([]int32{-1}, groups) // the latest arc from each group
	for g := range int32(groups) {
		for j := first[g]; j != ungrouped; j = follower[j] {
			for k := l.start[j]; k < l.start[j+1]; k++ {
				i := l.source[k]
				switch from := l.group[i]; {
				case from == g:
				case from == ungrouped:
					arrivals[g] += y[i] * l.rate[k]
				case arcFrom[from] >= coarse.start[g]:
					coarse.rate[arcFrom[from]] += l.share[i] * l.rate[k]
				default:
					arcFrom[from] = int32(len(coarse.source))
					coarse.add(from, l.share[i]*l.rate[k])
				}
			}
		}
		coarse.endRow()
	}
	l.next, l.visits = newLevel(coarse, leak), 1
	l.next.y, l.next.b = mass, arrivals
	return true
}

// formGroups ties each state to one of its strong sources, and returns the number of groups.
// A part of the chain with a fast cycle so joins no other until it has become a single state.
func (l *level) formGroups(y, b []float64) int {
	l.group = slices.Repeat([]int32{undecided}, len(y))
	for j := range y {
		// Errors die out in a state if most of its flow leaks, or comes from outside.
		if l.leak[j] >= l.exit[j] || 2*b[j]*l.stay[j] >= y[j] {
			l.group[j] = ungrouped
		}
	}
	var sizes []int // light states aside
	for j := range int32(len(y)) {
		if l.group[j] != undecided {
			continue
		}
		source := l.bestSource(j, y, sizes)
		if l.group[source] == undecided {
			l.group[source], sizes = int32(len(sizes)), append(sizes, 1)
		}
		l.group[j] = l.group[source]
		if source != j && !l.isLight(j, source, y) {
			sizes[l.group[j]]++
		}
	}
	return len(sizes)
}

func (l *level) isLight(j, source int32, y []float64) bool {
	return y[j]*l.stay[source] < lightShare*y[source]*l.stay[j]
}

// bestSource returns the state whose group j should join, or j if there is none.
func (l *level) bestSource(j int32, y []float64, sizes []int) int32 {
	largest := 0.0
	for k := l.start[j]; k < l.start[j+1]; k++ {
		if flow := y[l.source[k]] * l.rate[k]; flow > largest {
			largest = flow
		}
	}
	best, bestScore := j, 0.0
	for k := l.start[j]; k < l.start[j+1]; k++ {
		i := l.source[k]
		score, g := y[i]*l.rate[k], l.group[i]
		if score < strongShare*largest || g == ungrouped {
			continue
		}
		if g != undecided && !l.isLight(j, i, y) {
			if sizes[g] >= fullGroup {
				continue
			}
			score /= float64(sizes[g])
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}
