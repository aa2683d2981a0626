package explore

import (
	"math"

	"github.com/quorate/quorate/petri"
)

// A Census describes all markings that a net can reach, vanishing ones too.
type Census struct {
	States, Vanishing, Arcs, Deadlocks int
	// Deadlock is a dead marking that the fewest firings lead to, and Trace is those.
	Deadlock petri.Marking
	Trace    []int
	Fires    []bool // by transition
	Bounds   []int  // by place
}

// Count takes the census of a valid net. Options.MaxStates limits the tangible
// markings, and all markings to that or to mostMarkings, whichever is more.
func Count(net *petri.Net, o Options, mostMarkings int) (Census, error) {
	c := Census{Fires: make([]bool, len(net.Transitions)), Bounds: make([]int, len(net.Places))}
	s, dead := newSearch(net, o, everyMarking), math.MaxInt
	s.spared = func() int { return min(c.Vanishing+s.table.len()-s.visited, max(0, mostMarkings-o.MaxStates)) }
	s.visit = func(b *batch) {
		for _, cause := range b.causes {
			c.Fires[s.rules[cause.rule].transition] = true
		}
		for i, end := range b.start[1:] {
			if first := b.start[i]; first == end {
				c.Deadlocks, dead = c.Deadlocks+1, min(dead, b.first+i)
			} else if !net.Untimed && s.rules[b.causes[first].rule].immediate {
				c.Vanishing++
			}
			for place, f := range s.fields {
				c.Bounds[place] = max(c.Bounds[place], f.get(s.table.key(b.first+i)))
			}
		}
	}
	if err := s.run(); err != nil {
		return Census{}, err
	}
	c.States, c.Arcs = s.table.len()-c.Vanishing, s.arcs
	if c.Deadlocks > 0 {
		path := s.table.ancestry(s.layout, dead, math.MaxInt)
		c.Deadlock = path[len(path)-1]
		for i := range len(path) - 1 {
			c.Trace = append(c.Trace, link(net, path[i], path[i+1])[0].transition)
		}
	}
	return c, nil
}
