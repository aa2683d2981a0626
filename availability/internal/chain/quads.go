package chain

import (
	"math"
	"math/bits"
)

// A quad is the rates of half a diagonal: one vector register. A rate is 0 where there is no arc.
type quad = [quadSize]float64

const quadSize = bandSize / 2

// A quadPair stands for the rates of a diagonal, by the indices of its halves in a quadTable.
type quadPair struct{ low, high uint16 }

// mostQuads is what a quadPair can tell apart. Most nets need some hundreds or
// thousands, which stay in the processor's near caches.
const mostQuads = math.MaxUint16

// A quadTable numbers distinct quads.
type quadTable struct {
	quads []quad
	lanes []uint8  // by quad: bit k is set if rate k is not 0
	slots []uint16 // open addressing: an index plus 1, or 0
}

// quadSlots is the least number of slots for each quad: so many that a first probe nearly always hits.
const quadSlots = 16

// lanesOf returns a bit for each arc of a diagonal.
func (t *quadTable) lanesOf(p quadPair) uint8 { return t.lanes[p.low] | t.lanes[p.high]<<quadSize }

// rate returns the rate of a diagonal into the state at the given lane of its band.
func (t *quadTable) rate(p quadPair, lane int) float64 {
	if lane < quadSize {
		return t.quads[p.low][lane]
	}
	return t.quads[p.high][lane-quadSize]
}

// ratesOf returns all rates of a diagonal.
func (t *quadTable) ratesOf(p quadPair) (rates bandRates) {
	copy(rates[:quadSize], t.quads[p.low][:])
	copy(rates[quadSize:], t.quads[p.high][:])
	return rates
}

// pair returns the pair for the rates of a diagonal, or false if the table is too full.
func (t *quadTable) pair(rates *bandRates) (p quadPair, ok bool) {
	low, high := t.number((*quad)(rates[:quadSize])), t.number((*quad)(rates[quadSize:]))
	return quadPair{uint16(low), uint16(high)}, low|high >= 0
}

// number returns the index of q, giving it one if it is new, or -1 if there is none left.
func (t *quadTable) number(q *quad) int {
	if len(t.quads)*quadSlots >= len(t.slots) {
		t.grow()
	}
	a, b, c, d := math.Float64bits(q[0]), math.Float64bits(q[1]), math.Float64bits(q[2]), math.Float64bits(q[3])
	high, low := bits.Mul64(a+bits.RotateLeft64(b, 15)+bits.RotateLeft64(c, 30)+bits.RotateLeft64(d, 45), goldenRatio)
	mask := uint64(len(t.slots) - 1)
	at := (high ^ low>>32) & mask
	for ; t.slots[at] != 0; at = (at + 1) & mask {
		index := int(t.slots[at]) - 1
		known := &t.quads[index]
		if (a^math.Float64bits(known[0]))|(b^math.Float64bits(known[1]))|(c^math.Float64bits(known[2]))|(d^math.Float64bits(known[3])) == 0 {
			return index
		}
	}
	return t.add(q, at)
}

// add puts a new quad in a free slot.
func (t *quadTable) add(q *quad, slot uint64) int {
	if len(t.quads) == mostQuads {
		return -1
	}
	var lanes uint8
	for lane, rate := range q {
		if rate != 0 {
			lanes |= 1 << lane
		}
	}
	t.quads, t.lanes = append(t.quads, *q), append(t.lanes, lanes)
	t.slots[slot] = uint16(len(t.quads))
	return len(t.quads) - 1
}

func (t *quadTable) grow() {
	const firstSlots = 1 << 13
	old := t.quads
	t.slots = make([]uint16, max(firstSlots, 2*len(t.slots)))
	t.quads, t.lanes = make([]quad, 0, len(t.slots)/quadSlots), t.lanes[:0]
	for i := range old {
		t.number(&old[i])
	}
}
