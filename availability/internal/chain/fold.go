package chain

import (
	"math"
	"runtime"

	"github.com/quorate/quorate/availability/internal/work"
)

// A fold holds the arcs that leave some consecutive states, as diagonals.
type fold struct {
	first, states int
	low, high     int // the range of bands
	pieces        []piece
	offsets       []uint16 // by piece: see source
}

// A piece is a diagonal that knows its band.
type piece struct {
	band  uint32
	rates quadPair
}

// foldedStates is the most states in a fold, which its offsets can tell apart.
const foldedStates = math.MaxUint16 - bandSize

// source returns the source of piece i as a diagonal.
func (f *fold) source(i int) int { return f.first - bandSize + int(f.offsets[i]) }

// A folder is the scratch memory for making a fold.
type folder struct {
	pieces  []piece
	offsets []uint16
	rates   []bandRates // by piece
	// open remembers recent diagonals. To forget one costs only a second piece for it.
	open [1 << openBits]openPiece
}

// openBits leaves few collisions among the diagonals of some dozens of transitions.
const openBits = 10

type openPiece struct {
	name  uint64 // its band and offset; never 0
	index int
}

// gather sorts the arcs of s into diagonals.
func (f *folder) gather(s Sheet) {
	clear(f.open[:])
	clear(f.rates)
	count := 0
	for i := range s.len() {
		targets := s.Targets[s.Start[i]:s.Start[i+1]]
		if room := count + len(targets); room > cap(f.rates) {
			f.resize(count)
			f.resize(2 * room)
		}
		count = f.gatherFrom(uint32(i), targets, s.Rates[s.Start[i]:], count)
	}
	f.resize(count)
}

// resize sets the number of pieces. Beyond those in use, all rates are 0.
func (f *folder) resize(pieces int) {
	if pieces > cap(f.rates) {
		f.pieces = append(make([]piece, 0, pieces), f.pieces...)
		f.offsets = append(make([]uint16, 0, pieces), f.offsets...)
		f.rates = append(make([]bandRates, 0, pieces), f.rates...)
	}
	f.pieces, f.offsets, f.rates = f.pieces[:pieces], f.offsets[:pieces], f.rates[:pieces]
}

// gatherFrom adds the arcs from one state to the count pieces so far, and returns the new count.
// An arc writes its piece whether that is new or not, since a branch on that is hard to predict.
func (f *folder) gatherFrom(source uint32, targets []uint32, arcRates []float64, count int) int {
	rates := f.rates[:cap(f.rates)]
	pieces, offsets := f.pieces[:len(rates)], f.offsets[:len(rates)]
	arcRates = arcRates[:len(targets)]
	for k, target := range targets {
		band, lane := target/bandSize, target%bandSize
		offset := source + bandSize - lane
		name := uint64(band)<<16 | uint64(offset)
		open := &f.open[name*goldenRatio>>(64-openBits)]
		var isNew int
		if open.name != name {
			isNew = 1
		}
		index := open.index + (count-open.index)&-isNew
		count += isNew
		*open = openPiece{name, index}
		pieces[index].band, offsets[index] = band, uint16(offset)
		rates[index][lane] += arcRates[k]
	}
	return count
}

// sheet returns the arcs of f one by one. ratesOf gives the rates of a piece.
func (f *fold) sheet(ratesOf func(piece int) bandRates) Sheet {
	each := func(visit func(source int, target uint32, rate float64)) {
		for i, p := range f.pieces {
			for lane, rate := range ratesOf(i) {
				if rate != 0 {
					visit(f.source(i)+lane-f.first, p.band*bandSize+uint32(lane), rate)
				}
			}
		}
	}
	// The count of a state goes two places on, so that the place between can serve as its cursor.
	start := make([]uint32, f.states+2)
	each(func(source int, _ uint32, _ float64) { start[source+2]++ })
	accumulate(start)
	arcs := start[f.states+1]
	s := Sheet{First: f.first, Start: start[:f.states+1], Targets: make([]uint32, arcs), Rates: make([]float64, arcs)}
	each(func(source int, target uint32, rate float64) {
		at := start[source+1]
		s.Targets[at], s.Rates[at] = target, rate
		start[source+1]++
	})
	return s
}

// sum sets the exit rates of the states of f. It returns room, which it needs for scratch, for the next call.
func (f *fold) sum(exit []float64, t *quadTable, room []float64) []float64 {
	sums := append(room[:0], make([]float64, f.states+2*bandSize)...)
	for i, p := range f.pieces {
		sum, low, high := (*bandRates)(sums[f.offsets[i]:]), &t.quads[p.rates.low], &t.quads[p.rates.high]
		sum[0], sum[1], sum[2], sum[3] = sum[0]+low[0], sum[1]+low[1], sum[2]+low[2], sum[3]+low[3]
		sum[4], sum[5], sum[6], sum[7] = sum[4]+high[0], sum[5]+high[1], sum[6]+high[2], sum[7]+high[3]
	}
	copy(exit[f.first:f.first+f.states], sums[bandSize:])
	return sums
}

// newBanded returns the chain on n states whose arcs are in folds.
// It stops early, with a chain that is of no use, once cancelled returns an error.
func newBanded(n, arcs int, folds []*fold, t *quadTable, cancelled func() error) *Chain {
	b := &bands{states: n, arcs: arcs, quadTable: *t}
	c := &Chain{bands: b, exit: work.Array[float64](n)}
	const foldsPerTask = 16
	work.Ranges(len(folds), foldsPerTask, func(_, lo, hi int) {
		var room []float64
		for _, f := range folds[lo:hi] {
			room = f.sum(c.exit, t, room)
		}
	})
	// Each task owns a range of bands, and reads the folds that may enter it.
	count := work.Parts(n, bandSize)
	eachRange := func(do func(f *fold, lo, size uint32)) {
		work.Ranges(count, work.Parts(count, runtime.GOMAXPROCS(0)), func(_, lo, hi int) {
			for _, f := range folds {
				if f.high >= lo && f.low < hi && cancelled() == nil {
					do(f, uint32(lo), uint32(hi-lo))
				}
			}
		})
	}
	// The count of a band goes two places on, so that the place between can serve as its cursor.
	start := work.Array[uint32](count + 2)
	eachRange(func(f *fold, lo, size uint32) {
		counts := start[2:]
		for _, p := range f.pieces {
			if p.band-lo < size {
				counts[p.band]++
			}
		}
	})
	accumulate(start)
	total := int(start[count+1])
	b.start, b.diagonals = start[:count+1], work.Array[diagonal](total + lookahead)[:total]
	eachRange(func(f *fold, lo, size uint32) {
		cursor, diagonals := start[1:], b.diagonals
		for i, p := range f.pieces {
			if p.band-lo < size {
				diagonals[cursor[p.band]] = diagonal{int32(f.source(i)), p.rates}
				cursor[p.band]++
			}
		}
	})
	if cancelled() == nil {
		b.findAwkward()
	}
	return c
}
