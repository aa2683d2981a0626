package chain

import (
	"math/bits"

	"github.com/quorate/quorate/availability/internal/work"
)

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
		parts[part] = l.peaks(lo, hi)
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
	l.seen, l.allowance = make([]uint64, work.Parts(len(x), 64)), mostPasses*len(x)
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

	seen      []uint64 // a bit for each state in the queue
	queue     []int32
	allowance int // states that the searches may still visit
}

func (l *landscape) busier(i, j int) bool {
	a, b := l.x[i]*l.exit[i], l.x[j]*l.exit[j]
	return a > b || a == b && i < j
}

// peaks lists those of the states lo to hi-1 that one arc is not enough to connect. A band starts at lo.
func (l *landscape) peaks(lo, hi int) (peaks []int32) {
	if l.bands == nil {
		for j := lo; j < hi; j++ {
			if l.x[j] >= judged && !l.belowNeighbour(j) {
				peaks = append(peaks, int32(j))
			}
		}
		return peaks
	}
	for first := lo; first < hi; first += bandSize {
		for lanes := l.peaksInBand(first); lanes != 0; lanes &= lanes - 1 {
			peaks = append(peaks, int32(first+bits.TrailingZeros8(lanes)))
		}
	}
	return peaks
}

// peaksInBand returns a bit for each peak in the band that starts at the given state.
func (l *landscape) peaksInBand(first int) (peaks uint8) {
	for lane, p := range l.x[first:min(first+bandSize, len(l.x))] {
		if p >= judged {
			peaks |= 1 << lane
		}
	}
	for _, d := range l.bands.into(first / bandSize) {
		for lanes := peaks & l.bands.lanesOf(d.rates); lanes != 0; lanes &= lanes - 1 {
			lane := bits.TrailingZeros8(lanes)
			if l.connects(int(d.source)+lane, first+lane, l.bands.rate(d.rates, lane)) {
				peaks &^= 1 << lane
			}
		}
		if peaks == 0 {
			break
		}
	}
	return peaks
}

// connects reports whether the arc from i to j is enough to connect j.
func (l *landscape) connects(i, j int, rate float64) bool {
	return l.busier(i, j) && l.x[i]*rate >= l.share*l.x[j]*l.exit[j]
}

// belowNeighbour reports whether one arc is enough to connect j.
func (l *landscape) belowNeighbour(j int) bool {
	for k := l.in.start[j]; k < l.in.start[j+1]; k++ {
		if l.connects(l.in.column(k), j, l.in.rate(k)) {
			return true
		}
	}
	return false
}

// climb searches backwards from a peak for a busier state.
func (l *landscape) climb(peak int32) bool {
	least := l.share * l.x[peak] * l.exit[peak]
	for _, i := range l.queue {
		l.seen[i/64] = 0
	}
	l.queue = l.queue[:0]
	l.enqueue(int(peak))
	for at := 0; at < len(l.queue) && l.allowance > 0; at++ {
		j := l.queue[at]
		l.allowance--
		for i, rate := range l.arcsInto(int(j)) {
			if l.x[i] < negligible || l.x[i]*rate < least || l.seen[i/64]>>(i%64)&1 != 0 {
				continue
			}
			if l.busier(i, int(peak)) {
				return true
			}
			l.enqueue(i)
		}
	}
	return false
}

func (l *landscape) enqueue(i int) {
	l.queue = append(l.queue, int32(i))
	l.seen[i/64] |= 1 << (i % 64)
}
