package chain

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

// A hierarchy is the multilevel method of Horton and Leutenegger. Sweeps settle
// the shares of states that are closely tied; a smaller chain on groups of such
// states then moves mass between the groups, and is solved in the same way.
// Its rates are sums of products, so rare arcs lose nothing.
type hierarchy struct {
	*Solver
	levels  []*level
	plan    *plan // for the last level
	before  []float64
	scratch history // one step long
}

// A level is one chain of a hierarchy, with its map onto the next.
type level struct {
	chain   *Chain
	sweeper *sweeper
	x       []float64 // nil on the first level
	visits  int       // to the next level, in each cycle

	grouping
	share []float64 // of each state in its group
	// sums has a place for the arcs within each group, which are of no interest
	// but spare the inner loop a branch, and then the rates of the next chain.
	sums  []float64
	sumOf []uint32 // by arc
}

const (
	// coarsestStates is a size at which elimination costs nothing much.
	coarsestStates = 64
	// regroupTravel is the change of the iterate after which its groups may be stale.
	regroupTravel = 0.3
	// regroupPace is the fall of the residual in a round that shows the groups to be good.
	regroupPace = 0.1
	// damping is the share of the last sweep of a cycle that is undone. Sweeps
	// alone can send mass round and round, and a cycle could then rest on a wrong answer.
	damping = 0.25
	// mostLevels is reached only by a chain whose states will not group.
	mostLevels = 64
)

func (h *hierarchy) prepare(x []float64, rounds []jump) (err error) {
	if n := len(rounds); n > 1 && rounds[n-1].travel < regroupTravel && rounds[n-1].residual < regroupPace*rounds[n-2].residual {
		return nil
	}
	h.levels = h.levels[:1]
	allowance := float64(h.levels[0].chain.Arcs()) // for all visits to one level together
	for l := h.levels[0]; l.chain.Len() > coarsestStates; l = h.levels[len(h.levels)-1] {
		if len(h.levels) == mostLevels {
			return errSlow
		}
		next := l.coarsen(x)
		l.restrict(x, next)
		x, h.levels = next.x, append(h.levels, next)
		if err := h.sweep(next, x); err != nil {
			return err
		}
		// Two visits make up for the roughness of a group, where they are affordable.
		const decay, overhead = 0.9, 200
		if l.visits, allowance = 1, allowance*decay; 2*float64(next.chain.Arcs()+overhead) <= allowance {
			l.visits, allowance = 2, allowance/2
		}
	}
	h.plan, err = h.Solver.plan(h.levels[len(h.levels)-1].chain, largestBudget)
	return err
}

func (h *hierarchy) steps(x []float64, changes history, monitor *work.Monitor) (float64, error) {
	normalise(x)
	for _, change := range changes {
		h.before = append(h.before[:0], x...)
		if err := cmp.Or(h.cycle(0, x), monitor.Err()); err != nil {
			return 0, err
		}
		normalise(x)
		for i, p := range x {
			change[i] = relativeChange(h.before[i], p)
		}
	}
	return 0, nil
}

func (h *hierarchy) sweep(l *level, x []float64) error {
	_, err := l.sweeper.steps(x, h.scratch, h.Monitor)
	return err
}

func (h *hierarchy) cycle(depth int, x []float64) error {
	l := h.levels[depth]
	if depth == len(h.levels)-1 {
		f, err := h.factor(l.chain, h.plan, 0)
		if err == nil {
			copy(x, f.substitute(0))
		}
		return err
	}
	next := h.levels[depth+1]
	if err := h.sweep(l, x); err != nil {
		return err
	}
	l.restrict(x, next)
	for range l.visits {
		if err := h.cycle(depth+1, next.x); err != nil {
			return err
		}
	}
	l.prolong(x, next, 0)
	err := h.sweep(l, x)
	l.prolong(x, next, 1-damping)
	return err
}

// prolong spreads the mass of each group over its states, and mixes that with the given share of x.
func (l *level) prolong(x []float64, next *level, kept float64) {
	work.Ranges(len(x), statesPerTask, func(_, lo, hi int) {
		x, share, mass := x[lo:hi], l.share[lo:hi], next.x
		for i, group := range l.group[lo:hi] {
			x[i] = kept*x[i] + (1-kept)*share[i]*mass[group] + leastProbability
		}
	})
}

// coarsen groups the states of l, and returns the next level, without its rates.
func (l *level) coarsen(x []float64) *level {
	fine := &l.chain.in
	l.grouping = l.chain.groupStates(x)
	groups := len(l.firstMember) - 1
	if l.share == nil {
		l.sumOf, l.share = work.Array[uint32](l.chain.Arcs()), work.Array[float64](len(x))
	}
	coarse := rows{start: make([]uint32, 1, groups+1), entries: work.Array[uint32](l.chain.Arcs())[:0]}
	arcFrom := slices.Repeat([]int32{none}, groups) // the latest arc from each group
	for g := range int32(groups) {
		for _, j := range l.membersOf(int(g)) {
			for k := fine.start[j]; k < fine.start[j+1]; k++ {
				source := l.group[fine.column(k)]
				if source == g {
					l.sumOf[k] = uint32(g)
					continue
				}
				if arcFrom[source] < int32(coarse.start[g]) {
					arcFrom[source], coarse.entries = int32(len(coarse.entries)), append(coarse.entries, uint32(source))
				}
				l.sumOf[k] = uint32(groups) + uint32(arcFrom[source])
			}
		}
		coarse.start = append(coarse.start, uint32(len(coarse.entries)))
	}
	l.sums = work.Array[float64](groups + len(coarse.entries))
	coarse.rates = l.sums[groups:]
	c := &Chain{in: coarse, exit: make([]float64, groups)}
	return &level{chain: c, sweeper: newSweeper(c), x: make([]float64, groups)}
}

// restrict sets the rates and the iterate of the next level from x.
func (l *level) restrict(x []float64, next *level) {
	const groupsPerTask = statesPerTask / 4
	work.Ranges(len(next.x), groupsPerTask, func(_, lo, hi int) {
		for g := lo; g < hi; g++ {
			total := 0.0
			for _, i := range l.membersOf(g) {
				total += x[i]
			}
			for _, i := range l.membersOf(g) {
				l.share[i] = x[i] / total
			}
			next.x[g] = total
		}
	})
	coarse := &next.chain.in
	work.Ranges(len(next.x), groupsPerTask, func(_, lo, hi int) {
		for k := coarse.start[lo]; k < coarse.start[hi]; k++ {
			coarse.rates[k] = lostToUnderflow
		}
		l.addRates(l.members[l.firstMember[lo]:l.firstMember[hi]])
	})
	exit := next.chain.exit
	clear(exit)
	for k, source := range coarse.entries {
		exit[source] += coarse.rates[k]
	}
}

// addRates adds the arcs into some states to their sums.
func (l *level) addRates(states []int32) {
	start, entries, rates, shift := l.chain.in.start, l.chain.in.entries, l.chain.in.rates, l.chain.in.shift&31
	sums, share, mask := l.sums, l.share, uint32(1)<<shift-1
	for _, j := range states {
		lo, hi := start[j], start[j+1]
		row, sumOf := entries[lo:hi], l.sumOf[lo:hi]
		if shift != 0 {
			for k, e := range row {
				sums[sumOf[k]] += share[e>>shift] * rates[e&mask]
			}
			continue
		}
		for k, rate := range rates[lo:hi] {
			sums[sumOf[k]] += share[row[k]] * rate
		}
	}
}
