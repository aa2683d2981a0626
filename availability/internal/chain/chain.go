// Package chain solves continuous-time Markov chains: their long-run and
// transient distributions, and the time that they spend in transient states.
//
// Small probabilities keep their relative accuracy throughout, and every result
// comes with an estimate of its error.
package chain

import (
	"iter"
	"math"
	"runtime"
	"sync"

	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// MaxArcs is the most arcs that a chain can hold.
const MaxArcs = math.MaxInt32

// A Chain is a continuous-time Markov chain, stored by the arcs that enter each
// state, which is the order in which its balance equations read them.
//
// A large chain may start with bands in place of rows. Those are enough for the
// sweeps and their checks. Every other exported function calls unfold before it reads in.
type Chain struct {
	in       rows      // row j holds the source and rate of each arc into j
	exit     []float64 // the total rate out of each state
	bands    *bands    // the same arcs as in, or nil
	unfolded sync.Once
}

// unfold gives c its rows, if it has only bands.
func (c *Chain) unfold() {
	if c.bands != nil {
		c.unfolded.Do(func() { c.in = c.bands.rows() })
	}
}

// roomToUnfold returns an error if the process has too little memory to solve c by rows.
func (c *Chain) roomToUnfold() error {
	if c.bands == nil {
		return nil
	}
	perState, perArc := 80.0, 4.0 // bytes
	if work.MappingsCapped() {
		perState, perArc = 112, 12
	}
	limit := work.MemoryLimit()
	if perState*float64(c.Len())+perArc*float64(c.Arcs())+diagonalBytes*float64(len(c.bands.diagonals)) <= limit {
		return nil
	}
	return work.MemoryError{Err: petri.Limitf("this measure needs more than the %.0f MB that this process may use, on a chain of %d states; allow it more memory, or simulate the net", limit/(1<<20), c.Len())}
}

// arcsInto yields the source and rate of each arc into state j. It needs no rows.
func (c *Chain) arcsInto(j int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) { c.yieldArcs(j, yield) }
}

func (c *Chain) yieldArcs(j int, yield func(int, float64) bool) {
	if c.bands != nil {
		c.bands.arcsInto(j, yield)
		return
	}
	for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
		if !yield(c.in.column(k), c.in.rate(k)) {
			return
		}
	}
}

// A Mass is the probability of one state. A slice of them is a distribution.
type Mass struct {
	State       int
	Probability float64
}

// statesPerTask is the least work that is worth a goroutine.
const statesPerTask = 1 << 14

// New returns the chain on n states whose arcs are in blocks, in the order of
// their states. A state that no block covers is absorbing.
func New(n int, blocks []*Block) *Chain {
	return newFromBlocks(n, blocks, func() error { return nil })
}

// newFromBlocks is New. It stops early, with a chain that is of no use, once cancelled returns an error.
func newFromBlocks(n int, blocks []*Block, cancelled func() error) *Chain {
	c := &Chain{exit: work.Array[float64](n)}
	arcs := 0
	for _, b := range blocks {
		arcs += len(b.entries)
	}
	c.in.entries = work.Array[uint32](arcs)
	indices := c.in.shareRates(n, blocks)
	if indices == nil {
		c.in.rates = work.Array[float64](arcs)
	}
	// Each task owns a range of targets. The count of row j goes to start[j+2],
	// so that start[j+1] can serve as its cursor and end up as the next row's start.
	start := work.Array[uint32](n + 2)
	size := max(statesPerTask, work.Parts(n, runtime.GOMAXPROCS(0)))
	work.Ranges(n, size, func(_, lo, hi int) {
		for _, b := range blocks {
			if cancelled() != nil {
				return
			}
			b.count(start[2:], lo, hi)
		}
	})
	accumulate(start)
	work.Ranges(n, size, func(_, lo, hi int) {
		for i, b := range blocks {
			if cancelled() != nil {
				return
			}
			if b.first >= lo && b.first < hi {
				b.sum(c.exit)
			}
			if indices != nil && b.shift != 0 {
				b.scatterPacked(&c.in, indices[i], start[1:], lo, hi)
			} else if indices != nil {
				b.scatter(&c.in, indices[i], start[1:], lo, hi)
			} else {
				b.scatter(&c.in, nil, start[1:], lo, hi)
			}
		}
	})
	c.in.start = start[:n+1]
	return c
}

// accumulate replaces each count by the sum of those up to it.
func accumulate(counts []uint32) {
	sum := uint32(0)
	for i, count := range counts {
		sum += count
		counts[i] = sum
	}
}

// shareRates gives r one table for the rates of all blocks, and returns where
// each block's rates lie in it. It returns nil if r must be wide.
func (r *rows) shareRates(n int, blocks []*Block) [][]uint32 {
	shift := rateBits(n)
	if len(r.entries) < packedArcs || shift == 0 {
		return nil
	}
	table, indices := newRateTable(), make([][]uint32, len(blocks))
	for i, b := range blocks {
		indices[i] = make([]uint32, len(b.rates))
		for k, rate := range b.rates {
			if indices[i][k] = uint32(table.add(rate)); indices[i][k] >= 1<<shift {
				return nil
			}
		}
	}
	r.rates, r.shift = table.rates, shift
	return indices
}

func (b *Block) misses(lo, hi int) bool { return b.high < lo || b.low >= hi }

func (b *Block) count(arcs []uint32, lo, hi int) {
	if b.misses(lo, hi) {
		return
	}
	arcs, shift := arcs[lo:hi], b.shift&31
	for _, e := range b.entries {
		if j := uint(e>>shift) - uint(lo); j < uint(len(arcs)) {
			arcs[j]++
		}
	}
}

func (b *Block) sum(exit []float64) {
	for i := range b.len() {
		sum := 0.0
		for k := b.start[i]; k < b.start[i+1]; k++ {
			sum += b.rate(k)
		}
		exit[b.first+i] = sum
	}
}

// scatter copies the arcs into the states lo to hi-1 to their rows.
func (b *Block) scatter(in *rows, indices, cursor []uint32, lo, hi int) {
	if b.misses(lo, hi) {
		return
	}
	for i := range b.len() {
		for k := b.start[i]; k < b.start[i+1]; k++ {
			j := b.column(k)
			if j < lo || j >= hi {
				continue
			}
			at := cursor[j]
			cursor[j]++
			in.entries[at] = uint32(b.first+i) << in.shift
			if in.shift == 0 {
				in.rates[at] = b.rate(k)
			} else {
				in.entries[at] |= indices[k]
			}
		}
	}
}

// scatterPacked is scatter where both b and in have a table of rates.
func (b *Block) scatterPacked(in *rows, indices, cursor []uint32, lo, hi int) {
	if b.misses(lo, hi) {
		return
	}
	cursor, entries, shift := cursor[lo:hi], in.entries, b.shift&31
	mask := uint32(1)<<shift - 1
	for i := range b.len() {
		source := uint32(b.first+i) << in.shift
		for _, e := range b.entries[b.start[i]:b.start[i+1]] {
			if j := uint(e>>shift) - uint(lo); j < uint(len(cursor)) {
				at := &cursor[j]
				entries[*at] = source | indices[e&mask]
				*at++
			}
		}
	}
}

// Len returns the number of states.
func (c *Chain) Len() int { return len(c.exit) }

// Arcs returns the number of arcs.
func (c *Chain) Arcs() int {
	if c.bands != nil {
		return c.bands.arcs
	}
	return len(c.in.entries)
}

// restrict returns the chain on the given states, with the arcs among them.
// position gives the index of a state in that list, or -1.
//
// If entry is not nil the chain regenerates: it gains a new first state, which
// enters states[i] at rate entry[i] and is entered from it at rate leak[i].
func (c *Chain) restrict(states []int32, position func(state int) int, entry, leak []float64) *Chain {
	arcs, extra := 0, 0
	for i, j := range states {
		arcs += int(c.in.start[j+1] - c.in.start[j])
		if entry != nil && (entry[i] > 0 || leak[i] > 0) {
			arcs, extra = arcs+2, 1
		}
	}
	sub := &Chain{exit: make([]float64, len(states)+extra)}
	sub.in = rows{start: make([]uint32, 1, sub.Len()+1), entries: work.Array[uint32](arcs)[:0], rates: work.Array[float64](arcs)[:0]}
	add := func(source int, rate float64) {
		if source >= 0 && rate > 0 {
			sub.in.entries, sub.in.rates = append(sub.in.entries, uint32(source)), append(sub.in.rates, rate)
			sub.exit[source] += rate
		}
	}
	endRow := func() { sub.in.start = append(sub.in.start, uint32(len(sub.in.entries))) }
	if extra > 0 {
		for i, rate := range leak {
			add(i+1, rate)
		}
		endRow()
	}
	for i, j := range states {
		if extra > 0 {
			add(0, entry[i])
		}
		for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
			if source := position(c.in.column(k)); source >= 0 {
				add(source+extra, c.in.rate(k))
			}
		}
		endRow()
	}
	return sub
}
