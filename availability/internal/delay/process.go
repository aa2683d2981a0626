package delay

import (
	"errors"
	"slices"

	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/availability/internal/regen"
	"github.com/quorate/quorate/petri"
)

// ErrOverlap matches the error for a space in which two clocks run at once.
var ErrOverlap = errors.New("two delays overlap")

// Process returns the process behind a space of n. It is nil if no clock runs in
// that space, whose chain is then exact as it stands.
func (n *Net) Process(space *explore.Space) (*regen.Process, error) {
	if len(n.clocks) == 0 {
		return nil, nil
	}
	if state := slices.Index(space.Set(n.overlap()), true); state >= 0 {
		return nil, n.overlapError(space.Marking(state))
	}
	var clocks []regen.Clock
	for _, c := range n.clocks {
		t := &n.original.Transitions[c.transition]
		running := statesWith(space, c.running)
		if len(running) > 0 {
			clocks = append(clocks, regen.Clock{Name: t.Name, Delay: *t.Delay, Running: running, Ended: statesWith(space, c.ended)})
		}
	}
	if len(clocks) == 0 {
		return nil, nil
	}
	return regen.New(space.Chain, space.Start, clocks), nil
}

// statesWith lists the states in which a place is marked.
func statesWith(space *explore.Space, place int) (states []int) {
	for state, marked := range space.Set(petri.Tokens(place)) {
		if marked {
			states = append(states, state)
		}
	}
	return states
}

func (n *Net) overlapError(m petri.Marking) error {
	var names []string
	for _, c := range n.clocks {
		if m[c.running] > 0 {
			names = append(names, n.Transitions[c.transition].Name)
		}
	}
	return petri.Limitf("%w: those of transitions %s and %s both run in marking %s, and only one that is not Erlang can be solved at a time; "+
		"simulate the net, or give one of them an Erlang delay", ErrOverlap, names[0], names[1], n.original.FormatMarking(m[:len(n.original.Places)]))
}
