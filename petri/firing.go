package petri

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Firing is a transition that may fire in some marking.
type Firing struct {
	Transition int
	// Rate is the rate of all busy servers together, or the weight if the
	// transition is immediate, or 1 over the mean of its Delay. It is positive.
	Rate float64
}

// Enabled returns the transitions that may fire in m, in the net's order. They
// are all immediate or all timed.
//
// Enabled and Fire state the semantics of a net in the plainest way; the
// solver and the simulator are tested against them. A guard is evaluated only
// where the constant arcs allow the firing, a marking-dependent multiplicity
// only where the guard holds, a rate or weight only where all these allow it,
// and none of them while a transition of higher priority is enabled.
func (n *Net) Enabled(m Marking) ([]Firing, error) {
	order := make([]int, len(n.Transitions))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, n.precedence)
	var firings []Firing
	for _, i := range order {
		if len(firings) > 0 && n.precedence(firings[0].Transition, i) < 0 {
			break
		}
		rate, err := n.rate(&n.Transitions[i], m)
		if err != nil {
			return nil, err
		}
		if rate > 0 {
			firings = append(firings, Firing{i, rate})
		}
	}
	return firings, nil
}

// precedence is negative if transition i, when enabled, excludes transition j.
func (n *Net) precedence(i, j int) int {
	a, b := &n.Transitions[i], &n.Transitions[j]
	return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(truth(b.Immediate()), truth(a.Immediate())))
}

// rate returns t's rate or weight in m, priorities aside; 0 if it is disabled.
func (n *Net) rate(t *Transition, m Marking) (float64, error) {
	degree, err := n.degree(t, m, true)
	if err != nil || degree == 0 || !t.Guard.IsZero() && t.Guard.Eval(m) == 0 {
		return 0, err
	}
	if degree, err = n.degree(t, m, false); err != nil || degree == 0 {
		return 0, err
	}
	what, rate := "weight", 1.0
	switch {
	case t.Delay != nil:
		what, rate = "rate", 1/t.Delay.Mean()
	case !t.Immediate():
		if t.Servers != InfiniteServers {
			degree = min(degree, max(t.Servers, 1))
		}
		what, rate = "rate", t.Rate.Eval(m)*float64(degree)
	case !t.Weight.IsZero():
		rate = t.Weight.Eval(m)
	}
	if !(rate >= 0) || math.IsInf(rate, 0) {
		return 0, fmt.Errorf("transition %s has %s %v in marking %s; it must be finite and not negative", t.Name, what, rate, n.FormatMarking(m))
	}
	return rate, nil
}

// degree returns t's enabling degree in m, judged by all its arcs or by the
// constant ones alone.
func (n *Net) degree(t *Transition, m Marking, constantOnly bool) (int, error) {
	degree := -1
	for i, a := range slices.Concat(t.In, t.Inhibit) {
		if constantOnly && a.Count.DependsOnMarking() {
			continue
		}
		count, err := n.count(t, a, m)
		if err != nil {
			return 0, err
		}
		inhibits, reached := i >= len(t.In), m[a.Place] >= count
		if inhibits == reached {
			return 0, nil
		}
		if !inhibits && count > 0 && (degree < 0 || m[a.Place]/count < degree) {
			degree = m[a.Place] / count
		}
	}
	return max(degree, 1), nil
}

func (n *Net) count(t *Transition, a Arc, m Marking) (int, error) {
	if a.Count.IsZero() {
		return 1, nil
	}
	v := a.Count.Eval(m)
	if !isTokenCount(v) {
		return 0, fmt.Errorf("transition %s has multiplicity %v for place %s in marking %s; it must be a whole number from 0 to %d",
			t.Name, v, n.Places[a.Place].Name, n.FormatMarking(m), MaxTokens)
	}
	return int(v), nil
}

func isTokenCount(v float64) bool { return v >= 0 && v <= MaxTokens && v == math.Trunc(v) }

// Fire returns the marking after the given transition, which must be enabled,
// has fired in m.
func (n *Net) Fire(m Marking, transition int) (Marking, error) {
	t, next := &n.Transitions[transition], slices.Clone(m)
	for i, a := range slices.Concat(t.In, t.Out) {
		count, err := n.count(t, a, m)
		switch {
		case err != nil:
			return nil, err
		case i < len(t.In) && count > next[a.Place]:
			return nil, fmt.Errorf("transition %s is not enabled in marking %s", t.Name, n.FormatMarking(m))
		case i < len(t.In):
			next[a.Place] -= count
		case count > MaxTokens-next[a.Place]:
			return nil, Limitf("transition %s overflows place %s (more than %d tokens) from marking %s",
				t.Name, n.Places[a.Place].Name, MaxTokens, n.FormatMarking(m))
		default:
			next[a.Place] += count
		}
	}
	return next, nil
}

// FormatMarking lists the marked places of m, as in {up: 2, down: 1}.
func (n *Net) FormatMarking(m Marking) string {
	var parts []string
	for p, tokens := range m {
		if tokens != 0 {
			parts = append(parts, fmt.Sprintf("%s: %d", n.Places[p].Name, tokens))
		}
	}
	return "{" + strings.Join(parts, ", ") + "}"
}
