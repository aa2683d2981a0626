package solve

import (
	"context"

	"github.com/quorate/quorate/availability/internal/delay"
	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/petri"
)

// An Inspection describes the markings that a net can reach.
type Inspection struct {
	// States counts the tangible markings, or all of them if the net is untimed.
	States int
	// Vanishing counts the markings that an immediate transition leaves at once.
	Vanishing int
	// Arcs counts the firings between all these markings.
	Arcs int
	// Deadlocks counts the markings in which nothing can fire.
	Deadlocks int
	// Deadlock is a dead marking nearest to the initial one, or nil if there is none.
	Deadlock petri.Marking
	// Trace is a shortest sequence of transitions that leads to Deadlock.
	Trace []int
	// NeverFire lists the transitions that fire in no reachable marking.
	NeverFire []int
	// Bounds is the most tokens that each place ever holds.
	Bounds []int
}

// Inspect explores every marking of net, which may be untimed. Of the options
// it uses MaxStates and Progress. It lets a delay end at any time, so it may count
// markings that only the lengths of delays rule out.
func Inspect(ctx context.Context, net *petri.Net, o Options) (Inspection, error) {
	limits, err := o.limits(ctx)
	if err == nil {
		err = net.Validate()
	}
	if err != nil {
		return Inspection{}, err
	}
	// A marking that is only counted takes far less memory than one that is solved for.
	const markingsPerState = 4
	limits.MaxBytes *= markingsPerState
	c, err := explore.Count(delay.Exponential(net), limits, markingsPerState*DefaultMaxStates)
	if err != nil {
		return Inspection{}, err
	}
	r := Inspection{States: c.States, Vanishing: c.Vanishing, Arcs: c.Arcs, Deadlocks: c.Deadlocks, Deadlock: c.Deadlock, Trace: c.Trace, Bounds: c.Bounds}
	for t, fires := range c.Fires {
		if !fires {
			r.NeverFire = append(r.NeverFire, t)
		}
	}
	return r, nil
}
