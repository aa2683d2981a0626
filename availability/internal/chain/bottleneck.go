package chain

import "github.com/quorate/quorate/availability/internal/work"

// judged is the probability from which a state must be well connected: far enough
// above negligible that the states which lead to it are watched.
const judged = 1e-250

// hasBottleneck looks for a part of the chain that is nearly cut off from the
// rest, under the distribution x. Mass moves into such a part so slowly that an
// iteration can seem to have converged.
//
// A state's flow is x × exit, and an arc's is x × rate. There is no bottleneck
// if every state but the busiest can be reached from a busier one by arcs that
// each carry at least the given share of its own flow.
func (c *Chain) hasBottleneck(x []float64, share float64) bool {
	l := &landscape{Chain: c, x: x, share: share}
	parts := make([][]int32, work.Parts(len(x), statesPerTask))
	work.Ranges(len(x), statesPerTask, func(part, lo, hi int) {
		for j := lo; j < hi; j++ {
			if x[j] >= judged && !l.belowNeighbour(j) {
				parts[part] = append(parts[part], int32(j))
			}
		}
	})
	busiest := -1
	for _, peaks := range parts {
		for _, j := range peaks {
			if busiest < 0 || l.busier(int(j), busiest) {
				busiest = int(j)
			}
		}
	}
	const mostPasses = 64 // a search that takes longer counts as failed
	l.seenBy, l.allowance = make([]int32, len(x)), mostPasses*len(x)
	for _, peaks := range parts {
		for _, j := range peaks {
			if int(j) != busiest && !l.climb(j) {
				return true
			}
		}
	}
	return false
}

// A landscape is the flows of a chain.
type landscape struct {
	*Chain
	x     []float64
	share float64

	seenBy    []int32 // the last peak, plus 1, whose search met each state
	queue     []int32
	allowance int // states that the searches may still visit
}

func (l *landscape) busier(i, j int) bool {
	a, b := l.x[i]*l.exit[i], l.x[j]*l.exit[j]
	return a > b || a == b && i < j
}

// belowNeighbour reports whether one arc is enough to connect j.
func (l *landscape) belowNeighbour(j int) bool {
	least := l.share * l.x[j] * l.exit[j]
	for k := l.in.start[j]; k < l.in.start[j+1]; k++ {
		if i := l.in.column(k); l.busier(i, j) && l.x[i]*l.in.rate(k) >= least {
			return true
		}
	}
	return false
}

// climb searches backwards from a peak for a busier state.
func (l *landscape) climb(peak int32) bool {
	least := l.share * l.x[peak] * l.exit[peak]
	l.queue, l.seenBy[peak] = append(l.queue[:0], peak), peak+1
	for at := 0; at < len(l.queue) && l.allowance > 0; at++ {
		j := l.queue[at]
		l.allowance--
		for k := l.in.start[j]; k < l.in.start[j+1]; k++ {
			i := l.in.column(k)
			if l.x[i] < negligible || l.x[i]*l.in.rate(k) < least || l.seenBy[i] == peak+1 {
				continue
			}
			if l.busier(i, int(peak)) {
				return true
			}
			l.queue, l.seenBy[i] = append(l.queue, int32(i)), peak+1
		}
	}
	return false
}
