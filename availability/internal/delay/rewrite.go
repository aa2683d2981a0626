// Package delay rewrites a net with delays as one without, which can be explored.
//
// An Erlang delay becomes a place that counts its stages, and the result is exact.
// Any other becomes a clock that starts, runs and ends by transitions of rate 1.
// Those rates mean nothing: package regen puts the delay's law in their place.
package delay

import (
	"slices"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/petri"
)

// A Net is a rewritten net. The places and transitions of the original keep their numbers.
type Net struct {
	*petri.Net
	original *petri.Net
	clocks   []clock
	// top is a priority above that of every transition of the original.
	top int
}

// A clock stands for a delay that is not Erlang.
type clock struct {
	transition int
	running    int // a place, marked while the clock runs
	ended      int // a place, marked between its end and the firing
}

// Each priority of the original is spread over these, so that a clock starts after
// the immediate transitions have fired, and before any time passes.
const (
	timedLevel = iota
	startLevel
	immediateLevel
	levels
)

// Rewrite returns a net without delays for a valid one. If that has none, it is not copied.
func Rewrite(original *petri.Net) *Net {
	n := &Net{Net: original, original: original}
	if !slices.ContainsFunc(original.Transitions, func(t petri.Transition) bool { return t.Delay != nil }) {
		return n
	}
	n.Net = Exponential(original)
	n.spreadPriorities()
	for i, t := range original.Transitions {
		switch d := t.Delay; {
		case d == nil, isExponential(*d):
		case NeedsClock(*d):
			n.addClock(i)
		default:
			n.addStages(i, int(d.Shape))
		}
	}
	n.haltOnOverlap()
	return n
}

// Exponential returns a copy of net in which each delay is exponential, with the same mean.
// It can reach every marking that net can, and also those that only timing rules out.
func Exponential(net *petri.Net) *petri.Net {
	net = net.Clone()
	for i := range net.Transitions {
		if t := &net.Transitions[i]; t.Delay != nil {
			t.Rate, t.Delay = petri.Const(1/t.Delay.Mean()), nil
		}
	}
	return net
}

// NeedsClock reports whether no Markov chain can hold d: it is not made of exponential stages, and it ends.
func NeedsClock(d petri.Delay) bool { return d.Law != petri.Erlang && !isExponential(d) }

func isExponential(d petri.Delay) bool {
	return 1/d.Mean() == 0 || d.Shape == 1 && (d.Law == petri.Erlang || d.Law == petri.Weibull)
}

func (n *Net) spreadPriorities() {
	var priorities []int
	for _, t := range n.Transitions {
		priorities = append(priorities, t.Priority)
	}
	slices.Sort(priorities)
	priorities = slices.Compact(priorities)
	for i := range n.Transitions {
		t := &n.Transitions[i]
		rank, _ := slices.BinarySearch(priorities, t.Priority)
		t.Priority = levels*rank + timedLevel
		if t.Immediate() {
			t.Priority = levels*rank + immediateLevel
		}
	}
	n.top = levels * len(priorities)
}

// addStages makes a transition the last of its stages, and adds one for all the others.
func (n *Net) addStages(transition, stages int) {
	t := &n.Transitions[transition]
	passed := n.addPlace("stage of " + t.Name)
	allButLast := petri.Arc{Place: passed, Count: petri.Const(float64(stages - 1))}
	t.Rate = petri.Const(float64(stages) / n.original.Transitions[transition].Delay.Mean())
	t.In = append(t.In, allButLast)
	n.Transitions = append(n.Transitions, petri.Transition{
		Name: "a stage of " + t.Name, Rate: t.Rate, Priority: t.Priority,
		Guard: enabling.Enabled(&n.original.Transitions[transition]), Inhibit: []petri.Arc{allButLast}, Out: []petri.Arc{{Place: passed}},
	})
	n.addForgetting(transition, passed)
}

// addClock lets a transition fire only at the end of a clock, and then before anything else.
func (n *Net) addClock(transition int) {
	t := &n.Transitions[transition]
	c := clock{transition, n.addPlace("clock of " + t.Name), n.addPlace("end of " + t.Name)}
	running, ended := petri.Arc{Place: c.running}, petri.Arc{Place: c.ended}
	start := petri.Transition{
		Name: "the start of " + t.Name, Rate: petri.Const(1), Priority: t.Priority + startLevel,
		Guard: enabling.Running(n.original, transition), Inhibit: []petri.Arc{running, ended}, Out: []petri.Arc{running},
	}
	end := petri.Transition{
		Name: "the end of " + t.Name, Rate: petri.Const(1), Priority: t.Priority,
		In: []petri.Arc{running}, Out: []petri.Arc{ended},
	}
	t.Rate, t.Priority, t.In = petri.Const(1), n.top, append(t.In, ended)
	n.Transitions = append(n.Transitions, start, end)
	n.addForgetting(transition, c.running)
	n.clocks = append(n.clocks, c)
}

// addForgetting empties a place as soon as a transition's clock stops, before any other firing.
func (n *Net) addForgetting(transition, place int) {
	tokens := petri.Tokens(place)
	stopped := petri.Apply(petri.OpNot, enabling.Running(n.original, transition))
	// Each has a priority of its own, or else they would fire in every order.
	n.Transitions = append(n.Transitions, petri.Transition{
		Name: "the reset of " + n.Transitions[transition].Name, Priority: n.top + len(n.Transitions),
		Guard: petri.Apply(petri.OpAnd, tokens, stopped), In: []petri.Arc{{Place: place, Count: tokens}},
	})
}

// haltOnOverlap ends the exploration wherever two clocks run, since nothing beyond could be solved.
func (n *Net) haltOnOverlap() {
	if len(n.clocks) > 1 {
		n.Transitions = append(n.Transitions, petri.Transition{Name: "an overlap", Rate: petri.Const(1), Priority: n.top, Guard: n.overlap()})
	}
}

// overlap returns the condition that several clocks run.
func (n *Net) overlap() petri.Expr {
	running := petri.Const(0)
	for _, c := range n.clocks {
		running = petri.Apply(petri.OpAdd, running, petri.Tokens(c.running))
	}
	return petri.Apply(petri.OpGt, running, petri.Const(1))
}

func (n *Net) addPlace(name string) int {
	n.Places = append(n.Places, petri.Place{Name: name})
	return len(n.Places) - 1
}
