package bounds

import (
	"encoding/binary"
	"slices"

	"github.com/quorate/quorate/petri"
)

// A share says that a column of the incidence matrix fires weight times as
// often as one unknown of the flow equations. The unknown of a transition that
// can never fire is -1.
type share struct {
	unknown int
	weight  float64
}

// equalConflicts gives one unknown to each group of transitions that are always
// enabled together and to the same degree, and so fire in the proportion of their
// constant weights or rates. It returns the share of each column, and the
// columns of each unknown. A transition with a delay is in no such group: how
// often it wins a race depends on the age of its clock.
func equalConflicts(net *petri.Net, c *incidence) (shares []share, groups [][]int) {
	shares = make([]share, len(c.owner))
	unknownOf := make(map[string]int, len(net.Transitions))
	var key []byte
	for column, owner := range c.owner {
		t := &net.Transitions[owner]
		if neverFires(t) {
			shares[column].unknown = -1
			continue
		}
		s := share{len(groups), 1}
		if weight, constant := intensity(t); constant && column == owner && t.Delay == nil {
			s.weight, key = weight, appendEnabling(key[:0], net, t)
			if unknown, known := unknownOf[string(key)]; known {
				s.unknown = unknown
			} else {
				unknownOf[string(key)] = s.unknown
			}
		}
		if s.unknown == len(groups) {
			groups = append(groups, nil)
		}
		shares[column], groups[s.unknown] = s, append(groups[s.unknown], column)
	}
	for _, group := range groups {
		if len(group) == 1 {
			shares[group[0]].weight = 1 // so that no ratio depends on its rate, even by rounding
		}
	}
	return shares, groups
}

// intensity returns the rate or the weight of t, or 1 over the mean of its delay, if that is constant.
func intensity(t *petri.Transition) (value float64, constant bool) {
	switch {
	case t.Delay != nil:
		return 1 / t.Delay.Mean(), true
	case !t.Immediate():
		return t.Rate.Constant()
	case t.Weight.IsZero():
		return 1, true
	}
	return t.Weight.Constant()
}

func neverFires(t *petri.Transition) bool {
	isZero := func(value float64, constant bool) bool { return constant && value == 0 }
	return isZero(intensity(t)) || isZero(t.Guard.Constant()) ||
		slices.ContainsFunc(t.Inhibit, func(a petri.Arc) bool { return isZero(a.Count.Constant()) })
}

// servers returns the most servers that a timed transition keeps busy, or
// petri.InfiniteServers.
func servers(t *petri.Transition) int {
	if t.Servers == 0 || !slices.ContainsFunc(t.In, mayTake) {
		return 1
	}
	return t.Servers
}

// mayTake reports whether an arc can ever carry a token.
func mayTake(a petri.Arc) bool {
	count, constant := multiplicity(a)
	return !constant || count > 0
}

// appendEnabling appends an encoding of all that decides when t is enabled, and
// to what degree.
func appendEnabling(key []byte, net *petri.Net, t *petri.Transition) []byte {
	number := func(n int) { key = binary.AppendVarint(key, int64(n)) }
	expression := func(e petri.Expr) {
		text := e.Format(net)
		number(-len(text))
		key = append(key, text...)
	}
	for _, arcs := range [][]petri.Arc{t.In, t.Inhibit} {
		arcs = slices.DeleteFunc(slices.Clone(arcs), func(a petri.Arc) bool { return !mayTake(a) })
		slices.SortFunc(arcs, func(a, b petri.Arc) int { return a.Place - b.Place })
		number(len(arcs))
		for _, a := range arcs {
			number(a.Place)
			if count, constant := multiplicity(a); constant {
				number(int(count))
			} else {
				expression(a.Count)
			}
		}
	}
	number(t.Priority)
	if t.Immediate() {
		number(0)
	} else {
		number(servers(t))
	}
	if t.Guard.DependsOnMarking() {
		expression(t.Guard)
	}
	return key
}
