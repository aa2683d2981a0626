package explore

import (
	"math/bits"

	"github.com/quorate/quorate/availability/internal/work"
)

// leastSortedLevel is the size from which a level is worth sorting.
const leastSortedLevel = 1 << 12

// sortLevels orders the states of each wide level of the search by the first
// word of their keys, and returns the new number of each. It uses up the table.
//
// A transition adds a constant to a key. In this order its arcs therefore run
// side by side, and neighbouring states have like arcs, which makes a sweep a
// third faster. A state still comes after its parent.
func (t *table) sortLevels() (rank []uint32) {
	levels := []int{0}
	for state, parent := range t.parents {
		if int(parent) >= levels[len(levels)-1] && int(parent) < state {
			levels = append(levels, state)
		}
	}
	levels, rank = append(levels, t.len()), t.parents
	const halves = 2 // each takes every other level, with one sorter
	work.Each(halves, func(half int) {
		var s levelSorter
		for level := half; level < len(levels)-1; level += halves {
			lo, hi := levels[level], levels[level+1]
			for state := lo; state < hi; state++ {
				rank[state] = uint32(state)
			}
			if hi-lo >= leastSortedLevel {
				s.sort(t.keys[lo*t.words:hi*t.words], t.words, rank[lo:hi])
			}
		}
	})
	return rank
}

// A levelSorter holds the scratch memory of a radix sort.
type levelSorter struct {
	records, spare []sortRecord
	keys           []uint64
}

type sortRecord struct {
	word  uint64
	index uint32
}

// sort sorts keys, and turns the consecutive numbers in rank into the new ones.
func (s *levelSorter) sort(keys []uint64, words int, rank []uint32) {
	const digitBits = 10
	if n := len(rank); n > cap(s.records) {
		s.records, s.spare = make([]sortRecord, 2*n), make([]sortRecord, 2*n)
	}
	records, spare, used := s.records[:len(rank)], s.spare[:len(rank)], uint64(0)
	for i := range records {
		records[i] = sortRecord{keys[i*words], uint32(i)}
		used |= keys[i*words]
	}
	for shift := 0; shift < bits.Len64(used); shift += digitBits {
		var next [1 << digitBits]int
		for _, r := range records {
			next[r.word>>(shift&63)%(1<<digitBits)]++
		}
		for digit, at := 0, 0; digit < len(next); digit++ {
			next[digit], at = at, at+next[digit]
		}
		for _, r := range records {
			digit := r.word >> (shift & 63) % (1 << digitBits)
			spare[next[digit]] = r
			next[digit]++
		}
		records, spare = spare, records
	}
	first := rank[0]
	s.keys = append(s.keys[:0], keys...)
	for at, r := range records {
		rank[r.index] = first + uint32(at)
		appendKey(keys[:at*words], s.keys[int(r.index)*words:][:words])
	}
}
