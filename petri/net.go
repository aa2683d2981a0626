// Package petri describes generalised stochastic Petri nets: places,
// transitions, markings, and the expressions that guard, time and measure them.
//
// Times and rates are plain numbers in one unit of the caller's choice.
package petri

import (
	"math"
	"slices"
)

const (
	// MaxTokens is the most tokens that a place may hold.
	MaxTokens = math.MaxInt32
	// InfiniteServers, as a transition's Servers, serves every enabling at once.
	InfiniteServers = -1
)

// A Marking is the number of tokens in each place, in the order of Net.Places.
type Marking []int

// A Net is a generalised stochastic Petri net with its initial marking.
// No function of this module changes a net that it is given.
type Net struct {
	Places      []Place
	Transitions []Transition
	// Untimed marks a net whose source gives no timing at all. It has markings
	// and semiflows, but no measures.
	Untimed bool
}

// A Place holds tokens.
type Place struct {
	Name   string
	Tokens int // in the initial marking
}

// An Arc joins a transition to a place.
type Arc struct {
	Place int // index into Net.Places
	// Count is the multiplicity, taken in the marking before the firing.
	// The zero Expr means 1.
	Count Expr
}

// A Transition moves tokens. It is enabled when each input place holds the
// arc's count, each inhibiting place holds fewer than the arc's count, the
// guard holds, and its rate or weight is not 0.
//
// Of the enabled transitions only those of the highest priority may fire, and
// among these the immediate ones exclude the timed ones.
type Transition struct {
	Name string
	// A place appears at most once in each list.
	In, Out, Inhibit []Arc
	// Rate is that of one server's exponential delay. With neither a Rate nor a
	// Delay, the transition is immediate.
	Rate Expr
	// Delay, in place of a Rate, is a fixed or drawn time. It has one server.
	Delay *Delay
	// Weight is an immediate transition's share among those that may fire.
	// The zero Expr means 1.
	Weight Expr
	// Guard is a condition on the marking. The zero Expr always holds.
	Guard Expr
	// Servers caps the enabling degree that multiplies Rate: a positive number,
	// InfiniteServers, or 0 for 1. The enabling degree is the number of times
	// that the input places could pay for the firing, and 1 if it takes nothing.
	Servers  int
	Priority int
}

// Immediate reports whether t fires in no time.
func (t *Transition) Immediate() bool { return t.Rate.IsZero() && t.Delay == nil }

// Initial returns the initial marking.
func (n *Net) Initial() Marking {
	m := make(Marking, len(n.Places))
	for i, p := range n.Places {
		m[i] = p.Tokens
	}
	return m
}

// PlaceIndex returns the index of the named place, or -1.
func (n *Net) PlaceIndex(name string) int {
	return slices.IndexFunc(n.Places, func(p Place) bool { return p.Name == name })
}

// TransitionIndex returns the index of the named transition, or -1.
func (n *Net) TransitionIndex(name string) int {
	for i := range n.Transitions {
		if n.Transitions[i].Name == name {
			return i
		}
	}
	return -1
}

// Clone returns a copy that can be changed without touching n.
func (n *Net) Clone() *Net {
	c := &Net{Places: slices.Clone(n.Places), Transitions: slices.Clone(n.Transitions), Untimed: n.Untimed}
	for i := range c.Transitions {
		t := &c.Transitions[i]
		t.In, t.Out, t.Inhibit = slices.Clone(t.In), slices.Clone(t.Out), slices.Clone(t.Inhibit)
		if t.Delay != nil {
			t.Delay = new(*t.Delay)
		}
	}
	return c
}
