package explore

import (
	"math/bits"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

// A table numbers keys in the order of their arrival, by open addressing.
//
// A slot is 0, or holds a state's number plus 1 in its low bits and more of its
// hash in the rest, so that a probe seldom reads a key in vain.
type table struct {
	words   int
	keys    []uint64
	parents []uint32 // the state from which each was first reached; itself if none
	slots   []uint32
	warmth  uint32 // see warm
}

const (
	firstSlots = 256
	// quickGrowth is the size up to which a table grows fourfold, and not twofold.
	quickGrowth = 1 << 22
)

func newTable(words int) *table {
	t := &table{words: words}
	t.resize(firstSlots)
	return t
}

func (t *table) len() int { return len(t.parents) }

func (t *table) key(state int) key { return t.keys[state*t.words : (state+1)*t.words] }

// goldenRatio is 2⁶⁴ over that number. A product with it mixes all bits into the highest.
const goldenRatio = 0x9e3779b97f4a7c15

func hashWord(seed, word uint64) uint64 {
	high, low := bits.Mul64(seed^word^0x2d358dccaa6c78a5, goldenRatio)
	return (high ^ low) * 0xd6e8feb86659fd93
}

func hashKey(k key) uint32 {
	var h uint64
	for _, word := range k {
		h = hashWord(h, word)
	}
	return uint32(h >> 32)
}

// hashKeys fills hashes with those of as many consecutive keys.
func hashKeys(hashes []uint32, keys []uint64, words int) {
	if words == 1 {
		for i, word := range keys[:len(hashes)] {
			hashes[i] = uint32(hashWord(0, word) >> 32)
		}
		return
	}
	for i := range hashes {
		hashes[i] = hashKey(keys[i*words : (i+1)*words])
	}
}

// number returns the number of k, whose hash is h, and adds k if it is new.
func (t *table) number(k key, h uint32, parent int) int {
	mask := uint32(len(t.slots) - 1)
	at := h & mask
	for ; t.slots[at] != 0; at = (at + 1) & mask {
		if state := t.slots[at] ^ h&^mask; state <= mask && slices.Equal(t.key(int(state-1)), k) {
			return int(state - 1)
		}
	}
	t.keys, t.parents = append(t.keys, k...), append(t.parents, uint32(parent))
	t.slots[at] = h&^mask | uint32(t.len())
	t.reserve(1)
	return t.len() - 1
}

// numberWords is number for many keys of one word each, of which key i has the parent
// firstParent+i. The table must have room for them.
func (t *table) numberWords(keys []uint64, hashes, states []uint32, firstParent int) {
	slots, known := t.slots, t.keys[:cap(t.keys)]
	mask := uint32(len(slots) - 1)
	for i, k := range keys {
		tag := hashes[i] &^ mask
		for at := hashes[i] & mask; ; at = (at + 1) & mask {
			slot := slots[at]
			if slot == 0 {
				states[i] = uint32(t.len())
				t.keys, t.parents = append(t.keys, k), append(t.parents, uint32(firstParent+i))
				slots[at] = tag | uint32(t.len())
				break
			}
			if state := slot ^ tag; state <= mask && known[state-1] == k {
				states[i] = state - 1
				break
			}
		}
	}
}

// warm has the slots of some hashes fetched, while other work goes on.
func (t *table) warm(hashes []uint32) { t.warmth = work.Prefetch(t.slots, hashes) }

// reserve keeps the table at most half full after n more keys.
func (t *table) reserve(n int) {
	for 2*(t.len()+n) > len(t.slots) {
		if len(t.slots)*t.words < quickGrowth {
			t.resize(4 * len(t.slots))
		} else {
			t.resize(2 * len(t.slots))
		}
	}
}

// resize drops each old array before it makes the next new one, which halves the peak.
func (t *table) resize(slots int) {
	oldSlots := len(t.slots)
	t.slots = nil
	work.Dropped(4 * oldSlots)
	t.keys = append(work.Array[uint64](slots / 2 * t.words)[:0], t.keys...)
	t.parents = append(work.Array[uint32](slots / 2)[:0], t.parents...)
	work.Dropped((8*t.words + 4) * t.len())
	t.slots = work.Array[uint32](slots)
	mask := uint32(slots - 1)
	t.eachWarmed(0, func(first int, hashes []uint32) {
		for i, h := range hashes {
			at := h & mask
			for t.slots[at] != 0 {
				at = (at + 1) & mask
			}
			t.slots[at] = h&^mask | uint32(first+i+1)
		}
	})
}

// eachWarmed passes do the hashes of the states from first on, some at a time, with their slots in the cache.
func (t *table) eachWarmed(first int, do func(first int, hashes []uint32)) {
	room := make([]uint32, min(warmKeys, t.len()-first))
	for ; first < t.len(); first += warmKeys {
		hashes := room[:min(warmKeys, t.len()-first)]
		hashKeys(hashes, t.keys[first*t.words:], t.words)
		t.warm(hashes)
		do(first, hashes)
	}
}

// renumber gives state first+i the number rank[i] in the slots. The caller then moves the keys.
//
// A search may take a slot that has just been given its number for the one that it wants.
// The two then share their tag and a run of full slots, so that either serves for either state.
func (t *table) renumber(first int, rank []uint32) {
	slots, mask := t.slots, uint32(len(t.slots)-1)
	t.eachWarmed(first, func(state int, hashes []uint32) {
		for i, h := range hashes {
			at := h & mask
			for slots[at] != h&^mask|uint32(state+i+1) {
				at = (at + 1) & mask
			}
			slots[at] = h&^mask | (rank[state+i-first] + 1)
		}
	})
}

// warmKeys is the number of slots warmed at a time: few enough to stay in the nearest cache.
const warmKeys = 128

// repack changes the layout of the keys.
func (t *table) repack(from, to *layout) {
	keys := work.Array[uint64](t.len() * to.words)
	moves := from.movesTo(to)
	work.Ranges(t.len(), statesPerTask, func(_, lo, hi int) {
		for state := lo; state < hi; state++ {
			old, k := t.key(state), keys[state*to.words:(state+1)*to.words]
			k[0] = old[0] & targetBit
			for _, m := range moves {
				k[m.to.word] |= uint64(m.from.get(old)) << m.to.shift
			}
		}
	})
	t.words, t.keys = to.words, keys
	t.resize(len(t.slots))
}

// ancestry returns the markings on the way to a state, oldest first, but no more than the last so many.
func (t *table) ancestry(l *layout, state, most int) (path [][]int) {
	for len(path) < most {
		path = append(path, l.marking(t.key(state)))
		if int(t.parents[state]) >= state {
			break
		}
		state = int(t.parents[state])
	}
	slices.Reverse(path)
	return path
}
