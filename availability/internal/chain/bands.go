package chain

import (
	"math/bits"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

// bandSize is the number of consecutive states in a band: two vector registers, and one cache line.
const bandSize = 8

// bandRates has a rate for each state, or lane, of a band.
type bandRates = [bandSize]float64

// A diagonal is the arcs from the states source+k to the states first+k of a band,
// for some k below bandSize. Where it has no arc, source+k need not be a state.
type diagonal struct {
	source int32
	rates  quadPair
}

const diagonalBytes = 8

// bands is a sparse matrix of rates for chains whose arcs run side by side, as
// they do if like states have neighbouring numbers. A diagonal then holds three
// to five arcs in eight bytes, and a sweep handles it in two vector instructions.
type bands struct {
	states, arcs int
	start        []uint32   // band b is entered by the diagonals start[b] to start[b+1]-1
	diagonals    []diagonal // with a spare capacity of lookahead
	quadTable
	// awkward lists, in rising order, the bands whose states cannot be relaxed all
	// at once: one is entered from an earlier one, or a vector would pass an end of the chain.
	awkward []int32
}

// lookahead is how many diagonals ahead the assembly reads, to fetch their sources in time.
const lookahead = 48

func (b *bands) len() int { return len(b.start) - 1 }

func (b *bands) into(band int) []diagonal { return b.diagonals[b.start[band]:b.start[band+1]] }

// findAwkward fills in b.awkward.
func (b *bands) findAwkward() {
	parts := make([][]int32, work.Parts(b.len(), statesPerTask))
	work.Ranges(b.len(), statesPerTask, func(part, lo, hi int) {
		for band := lo; band < hi; band++ {
			if b.isAwkward(band) {
				parts[part] = append(parts[part], int32(band))
			}
		}
	})
	b.awkward = slices.Concat(parts...)
}

func (b *bands) isAwkward(band int) bool {
	first := band * bandSize
	for _, d := range b.into(band) {
		lag := uint(first - int(d.source))
		if !b.fits(d) || lag < bandSize && b.lanesOf(d.rates)>>lag != 0 {
			return true
		}
	}
	return first+bandSize > b.states
}

// fits reports whether all sources of d, with an arc or without, are states.
func (b *bands) fits(d diagonal) bool { return d.source >= 0 && int(d.source)+bandSize <= b.states }

// arcsInto yields the source and rate of each arc into state j, until yield returns false.
func (b *bands) arcsInto(j int, yield func(source int, rate float64) bool) {
	lane := j % bandSize
	for _, d := range b.into(j / bandSize) {
		if b.lanesOf(d.rates)>>lane&1 != 0 && !yield(int(d.source)+lane, b.rate(d.rates, lane)) {
			return
		}
	}
}

// rows returns the same matrix by rows.
func (b *bands) rows() rows {
	r := rows{start: work.Array[uint32](b.states + 1), entries: work.Array[uint32](b.arcs)}
	indices := b.shareRates(&r)
	if indices == nil {
		r.rates = work.Array[float64](b.arcs)
	}
	const bandsPerTask = statesPerTask / bandSize
	work.Ranges(b.len(), bandsPerTask, func(_, lo, hi int) {
		for band := lo; band < hi; band++ {
			counts := r.start[band*bandSize+1:]
			for _, d := range b.into(band) {
				for lanes := b.lanesOf(d.rates); lanes != 0; lanes &= lanes - 1 {
					counts[bits.TrailingZeros8(lanes)]++
				}
			}
		}
	})
	accumulate(r.start)
	work.Ranges(b.len(), bandsPerTask, func(_, lo, hi int) {
		for band := lo; band < hi; band++ {
			var cursor [bandSize]uint32
			copy(cursor[:], r.start[band*bandSize:])
			for _, d := range b.into(band) {
				var halves [2][quadSize]uint16
				if indices != nil {
					halves[0], halves[1] = indices[d.rates.low], indices[d.rates.high]
				}
				for lanes := b.lanesOf(d.rates); lanes != 0; lanes &= lanes - 1 {
					lane := bits.TrailingZeros8(lanes)
					at, source := cursor[lane], uint32(int(d.source)+lane)
					cursor[lane]++
					if indices == nil {
						r.entries[at], r.rates[at] = source, b.rate(d.rates, lane)
					} else {
						r.entries[at] = source<<r.shift | uint32(halves[lane/quadSize][lane%quadSize])
					}
				}
			}
		}
	})
	return r
}

// shareRates gives r a table of the rates of b, and returns where each lies in it.
// It returns nil if r must be wide.
func (b *bands) shareRates(r *rows) [][quadSize]uint16 {
	shift := rateBits(b.states)
	table, indices := newRateTable(), make([][quadSize]uint16, len(b.quads))
	for i := range b.quads {
		for lane, rate := range b.quads[i] {
			if rate == 0 {
				continue
			}
			index := table.add(rate)
			if shift == 0 || index >= 1<<shift {
				return nil
			}
			indices[i][lane] = uint16(index)
		}
	}
	r.rates, r.shift = table.rates, shift
	return indices
}
