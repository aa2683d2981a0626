package simulate

import (
	"container/heap"

	"github.com/quorate/quorate/petri"
)

// placesPerFiring is the number of places that can be compared in the time of a firing.
const placesPerFiring = 128

type savedTimer struct {
	running    bool
	begin, end clock
}

// saveCopy puts aside a copy of r that has the given importance, from a time on.
func (s *splitter) saveCopy(r *run, importance float64, at clock, pending int32) {
	floor := r.importance + (importance-r.importance)*uniform(&s.times)
	s.save(run{importance, floor, r.mass, at, pending})
}

// save puts aside a run with the machine's marking and timers.
func (s *splitter) save(r run) {
	if len(s.waiting) >= mostWaiting && s.err == nil {
		s.err = errSpent
	}
	s.waiting, s.markings = append(s.waiting, r), append(s.markings, s.marking...)
	for i := range s.timers {
		t := &s.timers[i]
		s.clocks = append(s.clocks, savedTimer{t.position >= 0, t.begin, t.end})
	}
}

// restore puts a waiting run on the machine.
func (s *splitter) restore(index int) run {
	r := s.waiting[index]
	s.firings += 1 + int64(len(s.marking)/placesPerFiring)
	s.changed = s.changed[:0]
	for p, tokens := range s.markings[index*len(s.marking):][:len(s.marking)] {
		if tokens != s.marking[p] {
			s.changed = append(s.changed, arc{p, tokens - s.marking[p]})
			s.marking[p] = tokens
		}
	}
	s.propagate(s.changed)
	s.now = r.now
	if len(s.timers) > 0 {
		s.restoreTimers(s.clocks[index*len(s.timers):])
	}
	if r.pending >= 0 {
		if i := s.rules[r.pending].timer; i >= 0 && s.timers[i].law.Law == petri.Fixed {
			s.expire(s.first())
		}
		s.fire(r.pending)
	}
	s.guide.here()
	return r
}

func (s *splitter) restoreTimers(saved []savedTimer) {
	s.bounded, s.open, s.switched = s.bounded[:0], s.open[:0], s.switched[:0]
	s.timedLevel, s.hasRival = s.topTimedLevel(), false
	for i := range s.timers {
		t := &s.timers[i]
		t.position, t.begin, t.end = -1, saved[i].begin, saved[i].end
		if saved[i].running {
			heap.Push(s.agendaOf(t), t)
		}
	}
}
