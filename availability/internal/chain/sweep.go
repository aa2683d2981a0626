package chain

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/quorate/quorate/availability/internal/work"
)

const (
	// leastProbability keeps an iterate positive, and clear of slow subnormal arithmetic.
	leastProbability = 1e-295
	// negligible is the probability below which an iteration does not watch a state.
	negligible = 1e-275
)

// relativeChange is close to log(after/before), and about 0 for negligible numbers.
func relativeChange(before, after float64) float32 {
	return float32(2 * (after - before) / (after + before + negligible))
}

// A sweeper runs Gauss-Seidel sweeps on two cores, with the result of sweeps on one.
//
// The states are cut into chunks, and the order of a sweep takes a chunk from
// each half, or lane, in turn. Arcs seldom reach that far, so the lanes can mostly
// run at once; a chunk waits only for earlier ones that it shares an arc with.
type sweeper struct {
	chain     *Chain
	chunkBits int
	laneSize  int // in chunks
	// needs has, for each chunk, how many chunks of the other lane must be done
	// before it, counted from the start of the same sweep.
	needs []int
}

const (
	mostChunks     = 256
	leastChunkBits = 10
	// leastLane is the number of states from which a second core pays.
	leastLane = 1 << 13
)

func newSweeper(c *Chain) *sweeper {
	s := &sweeper{chain: c, chunkBits: max(leastChunkBits, bits.Len(uint(c.Len()/mostChunks)))}
	if c.Len() < 2*leastLane {
		return s
	}
	s.laneSize = work.Parts(c.Len(), 2<<s.chunkBits)
	reads := make([][mostChunks]bool, 2*s.laneSize)
	work.Ranges(c.Len(), 1<<s.chunkBits, func(chunk, lo, hi int) {
		c.markSources(&reads[chunk], uint(s.chunkBits), lo, hi)
	})
	s.needs = make([]int, len(reads))
	for chunk := range s.needs {
		lane, step := chunk/s.laneSize, chunk%s.laneSize
		need := step + lane // all that come earlier in the order
		for ; need > step+lane-s.laneSize; need-- {
			other := (1-lane)*s.laneSize + (need-1+s.laneSize)%s.laneSize
			if reads[chunk][other] || reads[other][chunk] {
				break
			}
		}
		s.needs[chunk] = need
	}
	return s
}

// markSources marks the chunks that relaxing the states lo to hi-1 reads.
func (c *Chain) markSources(read *[mostChunks]bool, chunkBits uint, lo, hi int) {
	if b := c.bands; b != nil {
		for _, d := range b.diagonals[b.start[lo/bandSize]:b.start[work.Parts(hi, bandSize)]] {
			read[uint8(max(d.source, 0)>>(chunkBits&31))] = true
			read[uint8((d.source+bandSize-1)>>(chunkBits&31))] = true
		}
		return
	}
	shift := (c.in.shift + chunkBits) & 63
	for _, e := range c.in.entries[c.in.start[lo]:c.in.start[hi]] {
		read[uint8(uint64(e)>>shift)] = true
	}
}

// relax balances the states first to end-1, one after the other: x(j) = Σ x(i) rate(i, j) / exit(j).
// It notes their relative changes. On bands it also returns the largest, and change may be nil.
func (c *Chain) relax(x []float64, change []float32, first, end int) (most float32) {
	b := c.bands
	if b == nil {
		relaxRows(c, x, change, first, end)
		return 0
	}
	next, _ := slices.BinarySearch(b.awkward, int32(first/bandSize))
	for first < end {
		// The plain bands end at the next awkward one.
		stop := end - end%bandSize
		if next < len(b.awkward) {
			stop = min(stop, int(b.awkward[next])*bandSize)
		}
		if first%bandSize == 0 && first < stop {
			most = max(most, relaxBands(c, x, change, first, stop))
			first = stop
			continue
		}
		band := first / bandSize
		stop = min(end, (band+1)*bandSize)
		most = max(most, relaxInBand(c, x, change, first, stop))
		first = stop
		if next < len(b.awkward) && int(b.awkward[next]) == band {
			next++
		}
	}
	return most
}

func (s *sweeper) prepare([]float64, []jump) error { return nil }

// steps runs a sweep for each vector of changes. It stops early if the monitor is cancelled.
func (s *sweeper) steps(x []float64, changes history, monitor *work.Monitor) (unrecorded float64, err error) {
	if s.laneSize == 0 {
		for _, change := range changes {
			if most := s.chain.relax(x, change, 0, len(x)); change == nil {
				unrecorded += float64(most)
			}
		}
		return unrecorded, nil
	}
	var done [2]work.Counter
	most := make([][2]float32, len(changes)) // by sweep and lane
	lane := func(lane int) {
		defer done[lane].Set(math.MaxInt)
		for sweep := 0; sweep < len(changes) && monitor.Err() == nil; sweep++ {
			for step := range s.laneSize {
				chunk, before := lane*s.laneSize+step, sweep*s.laneSize
				first, end := min(len(x), chunk<<s.chunkBits), min(len(x), (chunk+1)<<s.chunkBits)
				done[1-lane].Await(before + s.needs[chunk])
				most[sweep][lane] = max(most[sweep][lane], s.chain.relax(x, changes[sweep], first, end))
				done[lane].Set(before + step + 1)
			}
		}
	}
	var second sync.WaitGroup
	second.Go(func() { lane(1) })
	lane(0)
	second.Wait()
	for sweep, change := range changes {
		if change == nil {
			unrecorded += float64(max(most[sweep][0], most[sweep][1]))
		}
	}
	return unrecorded, monitor.Err()
}
