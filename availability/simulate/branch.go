package simulate

import (
	"math"

	"github.com/quorate/quorate/petri"
)

// A stay is the time until a run's next step.
type stay struct {
	level *level  // that may fire; nil in a dead marking
	total float64 // of its rates or weights
	time  float64
	// exposure times a transition's rate or weight is the mean number of its firings.
	exposure float64
	left     float64 // until the end of the guide's stage
	cut      bool    // it lasts until then, and nothing fires
	timer    *timer  // that ends it, if any
	// leader is the fixed timer that fires unless an exponential transition does first, if any.
	leader *timer
}

// nextStay draws the stay in the present marking. Without a horizon or a running timer, its mean will do.
func (s *splitter) nextStay(l *level, total, until float64) stay {
	next := stay{level: l, total: total, left: (clock{high: until}).since(s.now)}
	if math.IsInf(until, 1) {
		next.left = until
	}
	switch {
	case l == nil:
		next.time = math.Inf(1)
	case l.immediate:
		next.exposure = 1 / total
		return next
	case s.racing():
		var at clock
		at, next.timer = s.nextEvent(total)
		next.time = at.since(s.now)
		if first := s.first(); first.law.Law == petri.Fixed && first.end.since(s.now) <= next.left+s.tieWidth(first) {
			next.leader = s.leader()
		}
	case math.IsInf(until, 1):
		next.time = 1 / total
	default:
		next.time = s.delays.ExpFloat64() / total
	}
	if next.time > next.left+s.tieWidth(next.timer) {
		next.time, next.timer, next.cut = max(next.left, 0), nil, true
	}
	next.exposure = next.time
	return next
}

// expected returns a number whose mean is the chance that transition t ends a stay.
func (s *splitter) expected(t int32, next *stay) float64 {
	r := &s.rules[t]
	if next.level != &s.levels[r.level] {
		return 0
	}
	if r.timer < 0 {
		return s.slots[t].rate * next.exposure
	}
	switch timer := &s.timers[r.timer]; {
	case timer == next.leader:
		return math.Exp(-next.total * timer.end.since(s.now))
	case timer.position < 0 || timer.law.Law == petri.Fixed:
		return 0
	default:
		return timer.law.endings(s.now.since(timer.begin), next.time)
	}
}

// pace returns about 1 over the mean of a stay's exposure. It does not depend on what was drawn.
func (s *splitter) pace(next *stay) float64 {
	if next.level.immediate {
		return next.total
	}
	return max(next.total+s.timerRate(), 1/next.left)
}

// branch makes the copies that take each transition during a stay.
func (s *splitter) branch(r *run, next *stay) {
	l := next.level
	pace := s.pace(next)
	s.owed = -uniform(&s.times)
	for _, b := range l.bins {
		for _, member := range b.members {
			t := member.transition
			rate := s.slots[t].rate
			raised := s.guide.ahead(t, rate*next.exposure/r.importance)
			if raised <= r.importance {
				s.granted[t] = r.importance
				continue
			}
			for range s.grant(r, t, raised, rate/pace, rate*next.exposure) {
				s.saveCopy(r, s.granted[t], s.after(next.time*uniform(&s.times)), t)
			}
		}
	}
	if !l.immediate {
		for _, t := range s.bounded {
			s.branchTimer(r, next, t, pace)
		}
		for _, t := range s.open {
			s.branchTimer(r, next, t, pace)
		}
	}
}

func (s *splitter) branchTimer(r *run, next *stay, timer *timer, pace float64) {
	t := timer.transition
	s.granted[t] = r.importance
	if !s.learning && s.guide.ahead(t, 0) <= r.importance {
		return
	}
	expected := s.expected(t, next)
	raised := s.guide.ahead(t, expected/r.importance)
	if timer.law.Law == petri.Fixed {
		s.guide.await(t, expected/r.importance, next.time/timer.law.Time/r.importance)
	}
	if raised <= r.importance || timer.law.Law == petri.Fixed && timer != next.leader {
		return
	}
	if timer == next.leader {
		for range s.grant(r, t, raised, expected, expected) {
			s.saveCopy(r, s.granted[t], s.now, t)
		}
		return
	}
	age := s.now.since(timer.begin)
	for range s.grant(r, t, raised, min(timer.law.endings(age, 1/pace), 1), expected) {
		s.saveCopy(r, s.granted[t], s.after(timer.law.ending(age, next.time, uniform(&s.times))), t)
	}
}

// grant sets the importance after transition t, which has about the given chance to end
// such a stay, and returns the number of copies that take it.
func (s *splitter) grant(r *run, t int32, wanted, chance, expected float64) (copies int) {
	s.granted[t] = min(wanted, r.importance*(1+s.copies/chance))
	s.owed += expected * (s.granted[t]/r.importance - 1)
	copies = int(min(math.Ceil(s.owed), mostWaiting))
	s.owed -= float64(copies)
	return copies
}

func (s *splitter) after(time float64) clock {
	at := s.now
	at.add(time)
	return at
}

// timerRate returns the sum of the rates that the running timers would have if they were exponential.
func (s *schedule) timerRate() (sum float64) {
	for _, t := range s.bounded {
		sum += 1 / t.law.Mean()
	}
	for _, t := range s.open {
		sum += 1 / t.law.Mean()
	}
	return sum
}
