package chain

import (
	"math"
	"math/bits"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

// rows is a sparse matrix of rates. Where there are few distinct rates an entry
// takes four bytes: the column, shifted left, above an index into rates.
// Otherwise the matrix is wide: entries are plain columns, each with its own rate.
type rows struct {
	start   []uint32 // row i has the entries start[i] to start[i+1]-1
	entries []uint32
	rates   []float64
	shift   uint // 0 if wide
}

// maxRateBits keeps a table of rates within the processor's near caches.
const maxRateBits = 14

func (r *rows) len() int { return len(r.start) - 1 }

func (r *rows) column(k uint32) int { return int(r.entries[k] >> (r.shift & 31)) }

func (r *rows) rate(k uint32) float64 {
	if r.shift != 0 {
		k = r.entries[k] & (1<<(r.shift&31) - 1)
	}
	return r.rates[k]
}

// dot returns the product of row i and x.
func (r *rows) dot(i int, x []float64) (sum float64) {
	lo, hi := r.start[i], r.start[i+1]
	if shift, rates := r.shift&31, r.rates; shift != 0 {
		for _, e := range r.entries[lo:hi] {
			sum += x[e>>shift] * rates[e&(1<<shift-1)]
		}
		return sum
	}
	for k, rate := range r.rates[lo:hi] {
		sum += x[r.entries[int(lo)+k]] * rate
	}
	return sum
}

// rateBits returns the bits that an entry can spare beside a column below n.
func rateBits(n int) uint { return uint(min(maxRateBits, 32-bits.Len(uint(n)))) }

// A Block holds the arcs that leave some consecutive states.
type Block struct {
	rows
	first     int // state
	low, high int // the range of targets
}

// packedArcs is the size from which a block is worth a table of rates.
const packedArcs = 4096

// NewBlock copies the arcs that leave the states from first on, which are given as in a Sheet.
func NewBlock(first int, start, targets []uint32, rates []float64) *Block {
	return newBlock(Sheet{first, start, targets, rates}, make([]uint32, len(start)), work.Array[uint32](len(targets)))
}

// newBlock copies s. It is given the room for the starts and the entries.
func newBlock(s Sheet, start, entries []uint32) *Block {
	b := &Block{first: s.First, rows: rows{start: start, entries: entries}}
	copy(start, s.Start)
	copy(entries, s.Targets)
	low, high := uint32(math.MaxUint32), uint32(0)
	for _, target := range s.Targets {
		low, high = min(low, target), max(high, target)
	}
	b.low, b.high = int(min(low, high)), int(high)
	if len(entries) < packedArcs || !b.pack(s.Rates) {
		copy(entries, s.Targets)
		b.rates = slices.Clone(s.Rates)
	}
	return b
}

// sheet returns the arcs of b one by one.
func (b *Block) sheet() Sheet {
	s := Sheet{b.first, b.start, make([]uint32, len(b.entries)), make([]float64, len(b.entries))}
	for k := range uint32(len(b.entries)) {
		s.Targets[k], s.Rates[k] = uint32(b.column(k)), b.rate(k)
	}
	return s
}

// pack moves the rates into a table, if the entries have room for its indices.
func (b *Block) pack(rates []float64) bool {
	shift := rateBits(b.high)
	table := newRateTable()
	for k, rate := range rates {
		index := table.find(rate)
		if index < 0 {
			if index = table.add(rate); index >= 1<<shift {
				return false
			}
		}
		b.entries[k] = b.entries[k]<<(shift&31) | uint32(index)
	}
	b.rates, b.shift = table.rates, shift
	return shift > 0
}

// A rateTable numbers distinct rates in the order of their first use.
type rateTable struct {
	rates []float64
	slots []rateSlot // open addressing
}

type rateSlot struct {
	rate  float64 // 0 if the slot is free
	index int
}

// rateSlots is the least number of slots for each rate: so many that a first probe nearly always hits.
const rateSlots = 8

// goldenRatio is 2⁶⁴ over that number. A product with it mixes all bits into the highest.
const goldenRatio = 0x9e3779b97f4a7c15

func newRateTable() *rateTable { return &rateTable{slots: make([]rateSlot, 32*rateSlots)} }

func (t *rateTable) home(rate float64) int {
	return int(math.Float64bits(rate)*goldenRatio>>40) & (len(t.slots) - 1)
}

// find returns the index of rate if it lies in its home slot, or else -1.
func (t *rateTable) find(rate float64) int {
	if slot := &t.slots[t.home(rate)]; slot.rate == rate {
		return slot.index
	}
	return -1
}

// add returns the index of rate, giving it one if it is new.
func (t *rateTable) add(rate float64) int {
	at := t.home(rate)
	for ; t.slots[at].rate != 0; at = (at + 1) & (len(t.slots) - 1) {
		if t.slots[at].rate == rate {
			return t.slots[at].index
		}
	}
	t.slots[at] = rateSlot{rate, len(t.rates)}
	t.rates = append(t.rates, rate)
	if old := t.rates; len(old)*rateSlots > len(t.slots) {
		t.rates, t.slots = nil, make([]rateSlot, 4*len(t.slots))
		for _, rate := range old {
			t.add(rate)
		}
	}
	return len(t.rates) - 1
}
