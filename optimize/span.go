package optimize

import (
	"iter"
	"slices"
	"sort"
)

// defaultMaxCount is the most servers in a shard of a tier that gives no count.
const defaultMaxCount = 25

// A span is a Choice with its defaults filled in, as a rising sequence.
type span struct {
	list      []int
	first, to int // without a list: first <= value < to
}

func (c Choice) span(smallest, defaultMax int) span {
	if c.List != nil {
		return span{list: slices.Compact(slices.Sorted(slices.Values(c.List)))}
	}
	first, last := max(c.Min, smallest), c.Max
	if last == 0 {
		last = max(defaultMax, first)
	}
	return span{first: first, to: max(last+1, first)}
}

func (s span) len() int { return len(s.list) + s.to - s.first }

func (s span) at(i int) int {
	if s.list != nil {
		return s.list[i]
	}
	return s.first + i
}

func (s span) last() int { return s.at(s.len() - 1) }

// upTo returns how many of the values are at most limit.
func (s span) upTo(limit int) int {
	if s.list != nil {
		return sort.SearchInts(s.list, limit+1)
	}
	return max(min(limit+1, s.to)-s.first, 0)
}

func (s span) values() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range s.len() {
			if !yield(s.at(i)) {
				return
			}
		}
	}
}

// orDefault returns list, or the one default value if it is empty.
func orDefault[T any](list []T, value T) []T {
	if len(list) == 0 {
		return []T{value}
	}
	return list
}
