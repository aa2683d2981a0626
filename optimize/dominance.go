package optimize

import (
	"cmp"
	"slices"
	"sort"
)

// maxRivals caps the options that each new one is compared with, from either
// end of a front. A dominated option that slips through costs time, not correctness.
const maxRivals = 96

// A front holds the items that are kept so far, by falling unavailability.
// Items arrive by rising cost, so any of them is cheap enough to beat a new one.
type front[T any] struct {
	items []T
	keys  []float64
}

// beaten reports whether a kept item that is at least as available beats the new one.
// It tries the given number from either end.
func (f *front[T]) beaten(unavailability float64, tries int, beats func(T) bool) bool {
	rivals := f.items[sort.Search(len(f.keys), func(i int) bool { return f.keys[i] <= unavailability }):]
	for i := range min((len(rivals)+1)/2, tries) {
		if beats(rivals[i]) || beats(rivals[len(rivals)-1-i]) {
			return true
		}
	}
	return false
}

// add puts an item in place of the neighbours that it outdoes. With one or two
// figures to an item, the front is then a staircase, and the nearest rival decides.
func (f *front[T]) add(item T, unavailability float64, outdoes func(T) bool) {
	end := sort.Search(len(f.keys), func(i int) bool { return f.keys[i] < unavailability })
	start := end
	for start > 0 && outdoes(f.items[start-1]) {
		start--
	}
	f.items, f.keys = slices.Replace(f.items, start, end, item), slices.Replace(f.keys, start, end, unavailability)
}

// covers reports whether o serves wherever other does, cost aside.
func (o *option) covers(other *option) bool {
	t := o.tier
	if o.tokens < other.tokens || len(t.Runs) > 0 && t.speed(&o.choice) != t.speed(&other.choice) {
		return false
	}
	return atMost(o.risk, other.risk)
}

func atMost[T cmp.Ordered](a, b []T) bool {
	for i, u := range a {
		if u > b[i] {
			return false
		}
	}
	return true
}

// undominated returns, by rising cost, the options of one tier that no other
// covers at the same cost or less. Of equals it keeps the one with the most
// capacity, and then the first.
func (s *search) undominated(options []*option) []*option {
	type ranked struct {
		*option
		order  int
		totals [kinds]float64
	}
	all := make([]ranked, len(options))
	for i, o := range options {
		all[i] = ranked{o, i, s.zones.totals(o.risk)}
	}
	slices.SortFunc(all, func(a, b ranked) int {
		if a.cost != b.cost {
			return cmp.Compare(a.cost, b.cost)
		}
		return cmp.Or(slices.Compare(a.totals[:], b.totals[:]),
			cmp.Compare(b.tokens, a.tokens), cmp.Compare(b.capacity, a.capacity), cmp.Compare(a.order, b.order))
	})
	var kept []*option
	var rivals front[*option]
	for _, o := range all {
		if !rivals.beaten(o.totals[overall], maxRivals, func(rival *option) bool { return rival.covers(o.option) }) {
			kept = append(kept, o.option)
			if len(rivals.items) < maxFront {
				rivals.add(o.option, o.totals[overall], o.covers)
			}
		}
	}
	return kept
}

// maxFront caps the rivals of a tier, since each is inserted in order.
const maxFront = 20_000
