package simulate

import "math"

// A copy that fires by the net's own chances most often turns back and ends, while others
// branch off it: their number varies much, though its mean hardly changes. So where no timer
// runs, a copy is steered instead. It takes one transition, in proportion to the mean number
// of runs that would follow it that way, and its mass is multiplied by the sum of those means.
// That is importance sampling, with one difference: a copy whose mass leaves a narrow window
// is split, or ended by chance, so no weight grows large.

const (
	// leastMass and mostMass are that window.
	leastMass = 0.5
	mostMass  = 2
	// steerStays is the mean number of stays that must fit in the time left. With
	// fewer, copies that branch off do more good than a run that seldom fires.
	steerStays = 2
)

// A turn is a transition that a steered copy may take.
type turn struct {
	transition int32
	importance float64 // after it
	sum        float64 // of the runs that follow this turn and those before it, times the total rate
}

// steers reports whether r is steered in a stay. That does not depend on what was drawn for it.
func (s *splitter) steers(r *run, next *stay) bool {
	return r.floor > 0 && next.level != nil && !s.learning && (next.level.immediate || !s.racing() && next.total*next.left >= steerStays)
}

// steer takes a copy through one firing, and reports whether it can go on.
func (s *splitter) steer(r *run, next *stay) bool {
	s.turns = s.turns[:0]
	sum := 0.0
	for _, b := range next.level.bins {
		for _, member := range b.members {
			t := member.transition
			rate, after := s.slots[t].rate, s.guide.ahead(t, 0)
			if after > r.importance {
				after = min(after, r.importance*(1+s.copies*s.pace(next)/rate))
				sum += rate * after / r.importance
			} else {
				// The floors of copies lie evenly between 1 and the importance.
				sum += rate * (after - 1) / (r.importance - 1)
			}
			s.turns = append(s.turns, turn{t, after, sum})
		}
	}
	r.mass *= sum / next.total
	if r.mass < leastMass {
		if uniform(&s.times) >= r.mass {
			return false
		}
		r.mass = 1
	}
	s.now.add(next.time)
	if r.mass > mostMass {
		parts := min(math.Floor(r.mass), s.copies)
		r.mass /= parts
		for range int(parts) - 1 {
			part := *r
			part.now = s.now
			part.pending = s.takeTurn(&part, sum)
			s.save(part)
		}
	}
	s.fire(s.takeTurn(r, sum))
	s.guide.here()
	return true
}

// takeTurn draws one of the turns, gives r the importance and a floor for it, and returns its transition.
func (s *splitter) takeTurn(r *run, sum float64) int32 {
	point, i := uniform(&s.choices)*sum, 0
	for i < len(s.turns)-1 && s.turns[i].sum <= point {
		i++
	}
	before, after := r.importance, s.turns[i].importance
	// On a step up, the runs that were there before keep floors below the old importance.
	floor := after * uniform(&s.times)
	if after <= before || floor < before {
		lower := min(before, after)
		floor = 1 + floor/lower*(lower-1)
	}
	r.importance, r.floor = after, floor
	return s.turns[i].transition
}
