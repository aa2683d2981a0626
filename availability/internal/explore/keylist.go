package explore

import (
	"iter"
	"sort"

	"github.com/quorate/quorate/availability/internal/work"
)

// A keyList has the key of each state. Sorted keys of one word mostly share their
// upper half with their neighbours, so a long list can keep that once for each run.
type keyList struct {
	words, len int
	whole      []uint64 // nil if the list is halved
	lower      []uint32
	runs       []keyRun // and one more, whose first is len
}

// A keyRun is consecutive keys with the same upper half.
type keyRun struct{ first, upper uint32 }

// leastHalvedKeys is the length from which the memory of a list is worth the time to halve it.
const leastHalvedKeys = 1 << 22

// halve splits the keys, if that saves much, and reports whether it did.
func (l *keyList) halve() bool {
	const leastMeanRun = 16
	if l.words != 1 {
		return false
	}
	var runs []keyRun
	for state, word := range l.whole {
		upper := uint32(word >> 32)
		if state > 0 && upper == runs[len(runs)-1].upper {
			continue
		}
		if len(runs) > l.len/leastMeanRun {
			return false
		}
		runs = append(runs, keyRun{uint32(state), upper})
	}
	lower := work.Array[uint32](l.len)
	for state, word := range l.whole {
		lower[state] = uint32(word)
	}
	l.whole, l.lower, l.runs = nil, lower, append(runs, keyRun{first: uint32(l.len)})
	return true
}

// runOf returns the index of the run that has a state.
func (l *keyList) runOf(state int) int {
	return sort.Search(len(l.runs), func(i int) bool { return int(l.runs[i].first) > state }) - 1
}

func (l *keyList) join(run, state int) uint64 {
	return uint64(l.runs[run].upper)<<32 | uint64(l.lower[state])
}

// at returns the key of a state.
func (l *keyList) at(state int) key {
	if l.lower == nil {
		return l.whole[state*l.words : (state+1)*l.words]
	}
	return key{l.join(l.runOf(state), state)}
}

// between yields the states lo to hi-1 with their keys. A key holds only until the next.
func (l *keyList) between(lo, hi int) iter.Seq2[int, key] {
	return func(yield func(int, key) bool) {
		var k key
		run := 0
		if l.lower != nil {
			k, run = work.Private[uint64](1), l.runOf(lo)
		}
		for state := lo; state < hi; state++ {
			if l.lower == nil {
				k = l.whole[state*l.words : (state+1)*l.words]
			} else {
				if int(l.runs[run+1].first) == state {
					run++
				}
				k[0] = l.join(run, state)
			}
			if !yield(state, k) {
				return
			}
		}
	}
}
