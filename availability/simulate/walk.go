package simulate

import (
	"math"
	"slices"
)

const (
	// leastPatience, plus patiencePerTransition for each transition that can matter, is
	// the number of steps without progress after which a walk ends.
	leastPatience         = 48
	patiencePerTransition = 3
	mostPatience          = 600
	// retreats is how often a walk goes back to its best state within its patience.
	retreats = 4
	// mostWaypoints is the most states that a walk keeps, evenly spread along its way.
	mostWaypoints = 4
	// mostAwaited is the most firings of other timers that a walk waits through for one to end.
	mostAwaited = 100_000
	// choicesPerFiring is the number of transitions that a walk weighs in the time of a firing.
	choicesPerFiring = 4
)

// A walk fires whatever leads towards a goal, however unlikely that is. All that it does
// has some chance to happen.
type walk struct {
	*machine
	goal
	remoteness []int // by transition, from the goal's places
	avoid      *term // an mtt, whose condition ends a run; or nil
	random     stream
	options    []int32 // scratch
}

// A trail is what a walk found.
type trail struct {
	waypoints []state // the farthest last
	length    int     // the steps that led nearer
	reached   bool    // the goal's condition held
	dead      bool    // the last waypoint is a dead marking
}

// from walks from a state until it makes no more progress, or the machine's limit is reached.
func (w *walk) from(start state, behind part) trail {
	w.remoteness = behind.remoteness
	patience := min(leastPatience+patiencePerTransition*len(behind.transitions), mostPatience)
	var found trail
	best, previous := start, start
	w.resume(start)
	least := w.distance(w.marking)
	records, stride := 0, 1
	for idle := 1; idle <= patience && (w.holds == nil && records < openSteps || w.holds != nil && least > 0); idle++ {
		l, _ := w.ready()
		avoided := w.avoid != nil && w.avoid.value(w.marking) != 0
		if w.halted() {
			break
		}
		if l == nil && w.err == nil && !avoided {
			return trail{waypoints: []state{w.state()}, dead: true}
		}
		if d := w.distance(w.marking); d < least && l != nil && !avoided {
			least, idle, records = d, 1, records+1
			best, previous = w.state(), best
			if records%stride == 0 {
				found.waypoints = append(found.waypoints, best)
			}
			if len(found.waypoints) == mostWaypoints {
				found.waypoints, stride = []state{found.waypoints[1], found.waypoints[3]}, 2*stride
			}
			if w.holds != nil && least == 0 {
				break
			}
		}
		// An illegal rate is a wall here: it is an error only if a real run meets it.
		if l == nil || avoided || idle%(patience/retreats) == 0 {
			// The best state may be bound to slip back, so the one before it gets tries too.
			w.resume([]state{best, previous}[w.draws.IntN(2)])
			continue
		}
		w.compel(w.pick(l))
	}
	if records%stride != 0 {
		found.waypoints = append(found.waypoints, best)
	}
	found.length = records
	found.reached = w.holds != nil && w.holds(best.marking)
	if found.reached && w.then >= 0 && !w.halted() {
		w.resume(best)
		if w.finish(int32(w.then)) {
			found.waypoints = append(found.waypoints, w.state())
		}
	}
	return found
}

// finish fires t, which is enabled, and reports whether it could. If other timers
// must end before its own, it lets them, and nothing else that takes time.
func (w *walk) finish(t int32) bool {
	var begun clock
	if i := w.rules[t].timer; i >= 0 {
		begun = w.timers[i].begin
	}
	for range mostAwaited {
		l, _ := w.ready()
		switch {
		case l == nil || w.avoid != nil && w.avoid.value(w.marking) != 0:
			return false
		case slices.Contains(w.possible(l), t):
			w.compel(t)
			return w.err == nil
		case w.rules[t].timer < 0 || !w.timers[w.rules[t].timer].awaits(begun):
			return false
		case l.immediate:
			w.compel(w.pick(l))
		default:
			w.compel(w.bounded[0].transition)
		}
	}
	return false
}

// awaits reports whether t is still running since it began at the given time.
func (t *timer) awaits(begun clock) bool { return t.position >= 0 && t.begin == begun }

// halted reports whether the machine has stopped for a reason other than a mistake in the net.
func (m *machine) halted() bool { return m.err == errSpent || m.ctx.Err() != nil }

func (w *walk) resume(s state) {
	w.random, w.err = w.random.sub(0), nil
	w.restart(s, w.random)
}

// compel fires t. Some time passes first, so that timers which start in turn do not tie.
func (w *walk) compel(t int32) {
	if !w.top().immediate {
		w.pause(0)
	}
	w.force(t)
}

// possible returns the transitions that have some chance to fire next.
func (w *walk) possible(l *level) []int32 {
	w.options = w.options[:0]
	if !l.immediate {
		if len(w.bounded) > 0 {
			w.options = append(w.options, w.bounded[0].transition)
			if w.bounded[0].end == w.now {
				return w.options
			}
		}
		for _, t := range w.open {
			w.options = append(w.options, t.transition)
		}
	}
	for _, b := range l.bins {
		for _, member := range b.members {
			w.options = append(w.options, member.transition)
		}
	}
	return w.options
}

// pick returns a transition that leads nearer to the goal, or else one that leads no
// farther, or else any. Among equals, those that are less remote from it are likelier.
func (w *walk) pick(l *level) int32 {
	options := w.possible(l)
	w.firings += int64(len(options) / choicesPerFiring)
	here := w.distance(w.marking)
	chosen, bestRank, sum := options[0], -1, 0.0
	for _, t := range options {
		rank := 1
		if w.remoteness[t] == 1 {
			effect := w.effect(t)
			w.shift(effect, 1)
			if d := w.distance(w.marking); d < here {
				rank = 2
			} else if d != here {
				rank = 0
			}
			w.shift(effect, -1)
		}
		if rank < bestRank {
			continue
		}
		if rank > bestRank {
			bestRank, sum = rank, 0
		}
		weight := math.SmallestNonzeroFloat32
		if r := float64(w.remoteness[t]); r > 0 {
			weight = 1 / (r * r)
		}
		sum += weight
		if w.draws.Float64()*sum < weight {
			chosen = t
		}
	}
	return chosen
}
