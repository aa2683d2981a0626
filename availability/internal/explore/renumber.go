package explore

import (
	"math/bits"
	"slices"
)

const (
	// leastSortedLevel is the size from which a level is worth sorting.
	leastSortedLevel = 1 << 8
	// leastSortedStates leaves a small net in the order of the search.
	leastSortedStates = 1 << 13
)

// A renumbering gives state first+i the number rank[i]. The zero value changes nothing.
type renumbering struct {
	first uint32
	rank  []uint32
}

func (r renumbering) apply(states []uint32) {
	if r.rank == nil {
		return
	}
	last := uint32(len(r.rank) - 1)
	for i, state := range states {
		// The rank is read in any case, so that the choice needs no branch.
		at := state - r.first
		if moved := r.rank[min(at, last)]; at <= last {
			state = moved
		}
		states[i] = state
	}
}

// A levelSorter orders the newest states of a table by their keys, with a radix sort.
//
// A transition adds a constant to a key. In this order its arcs therefore run
// side by side, which lets the chain be stored in bands. A state still comes after its parent.
type levelSorter struct {
	records, spare []sortRecord
	keys           []uint64
	rank, lastRank []uint32
}

type sortRecord struct {
	word          uint64
	index, parent uint32
}

// digitBits keeps the counts of a pass, and the places that it writes to, in the nearest cache.
const digitBits = 8

// sort orders the states of t from first on. Its result holds until the call after the next.
func (s *levelSorter) sort(t *table, first int) renumbering {
	n, words := t.len()-first, t.words
	keys, parents := t.keys[first*words:], t.parents[first:]
	s.records, s.spare = resized(s.records, n), resized(s.spare, n)
	for i := range s.records {
		s.records[i] = sortRecord{index: uint32(i), parent: parents[i]}
	}
	for word := range words {
		var varying uint64
		for i, r := range s.records {
			s.records[i].word = keys[int(r.index)*words+word]
			varying |= s.records[i].word ^ keys[word]
		}
		for varying != 0 {
			shift := uint(bits.TrailingZeros64(varying))
			s.pass(shift)
			varying &^= (1<<digitBits - 1) << shift
		}
	}
	s.rank, s.lastRank = resized(s.lastRank, n), s.rank
	for at, r := range s.records {
		s.rank[r.index], parents[at] = uint32(first+at), r.parent
	}
	t.renumber(first, s.rank)
	if words == 1 {
		for at, r := range s.records {
			keys[at] = r.word
		}
		return renumbering{uint32(first), s.rank}
	}
	s.keys = append(s.keys[:0], keys...)
	for at, r := range s.records {
		copy(keys[at*words:], s.keys[int(r.index)*words:][:words])
	}
	return renumbering{uint32(first), s.rank}
}

// pass orders the records by one digit, and keeps the order of those that share it.
func (s *levelSorter) pass(shift uint) {
	var next [1 << digitBits]uint32
	records, spare := s.records, s.spare
	for i := range records {
		next[records[i].word>>(shift&63)%(1<<digitBits)]++
	}
	at := uint32(0)
	for digit, count := range next {
		next[digit], at = at, at+count
	}
	for _, r := range records {
		digit := r.word >> (shift & 63) % (1 << digitBits)
		spare[next[digit]] = r
		next[digit]++
	}
	s.records, s.spare = spare, records
}

// resized returns v with a length of n, and with any contents.
func resized[T any](v []T, n int) []T { return slices.Grow(v[:0], n)[:n] }
