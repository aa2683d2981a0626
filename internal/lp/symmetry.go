package lp

import (
	"encoding/binary"
	"math"
	"slices"
)

// findTwins groups the sets that could swap places: member by member they have
// the same costs, and the same coefficients in every row but their own. It
// returns for each set its whole group, or nil if it is alone.
func findTwins(m *model, sets []span) [][]span {
	// Only sets that agree on a few numbers are worth comparing in full.
	type outline struct {
		size              int
		cheapest, dearest float64
	}
	similar := map[outline][]int{}
	for k, set := range sets {
		o := outline{set.end - set.first, m.cost[set.first], m.cost[set.end-1]}
		similar[o] = append(similar[o], k)
	}
	twins := make([][]span, len(sets))
	for _, candidates := range similar {
		if len(candidates) == 1 {
			continue
		}
		groups, keys := map[string][]span{}, make([]string, len(candidates))
		for i, k := range candidates {
			keys[i] = encodeSet(m, sets[k])
			groups[keys[i]] = append(groups[keys[i]], sets[k])
		}
		for i, k := range candidates {
			if len(groups[keys[i]]) > 1 {
				twins[k] = groups[keys[i]]
			}
		}
	}
	return twins
}

func encodeSet(m *model, set span) string {
	var key []byte
	for j := set.first; j < set.end; j++ {
		others := m.cols.at(j)[1:] // the first entry is in the row of the set
		key = binary.AppendUvarint(binary.LittleEndian.AppendUint64(key, math.Float64bits(m.cost[j])), uint64(len(others)))
		for _, e := range others {
			key = binary.AppendUvarint(binary.LittleEndian.AppendUint64(key, math.Float64bits(e.value)), uint64(e.index))
		}
	}
	return string(key)
}

// orbit returns how far from set k its twins lie that are still open to the
// same members.
//
// It serves orbital branching (Ostrowski, Linderoth, Rossi and Smriglio): if
// any of these sets takes a dear member, it may as well be set k. So the branch
// that denies set k the dear members denies them to all.
func (t *tree) orbit(k int) (shifts []int) {
	set := t.reduced.sets[k]
	for _, twin := range t.twins[k] {
		if twin != set && slices.Equal(t.lp.upper[set.first:set.end], t.lp.upper[twin.first:twin.end]) &&
			slices.Equal(t.lp.lower[set.first:set.end], t.lp.lower[twin.first:twin.end]) {
			shifts = append(shifts, twin.first-set.first)
		}
	}
	return shifts
}
