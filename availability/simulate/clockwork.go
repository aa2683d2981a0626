package simulate

import (
	"errors"
	"math"
	"slices"
)

// A net whose delays are all fixed may leave nothing to chance. It then repeats
// itself, and one period gives its measures exactly.

// clockworkShare is the part of the budget that the search for a period may take.
const clockworkShare = 1.0 / groups

// settleClockwork settles the terms that are decided before anything is left to chance.
func (s *simulation) settleClockwork(terms []*term) error {
	if len(s.laws) == 0 {
		return nil
	}
	var averages []*term
	for _, t := range terms {
		if t.longRun() {
			averages = append(averages, t)
			continue
		}
		m := s.clockworkMachine(nil)
		if t.endless() && m.findPeriod(t) {
			t.settle(math.Inf(1))
			continue
		}
		m = s.clockworkMachine(nil)
		value := m.observe(t)
		if m.err == nil && !m.chanced {
			t.settle(value)
		} else if err := s.endClockwork(m); err != nil {
			return err
		}
	}
	m := s.clockworkMachine(averages)
	if len(averages) == 0 || !m.findPeriod(nil) {
		return s.endClockwork(m)
	}
	values := make([]float64, len(averages))
	period := m.integrals(values)
	for i, t := range averages {
		if g := &m.gauges[i]; period == 0 || g.steady() {
			t.settle(g.value)
		} else {
			t.settle(values[i] / period)
		}
	}
	return nil
}

// clockworkMachine returns a machine that stops soon after chance first plays a part.
func (s *simulation) clockworkMachine(terms []*term) *machine {
	m := newMachine(s.ctx, s.program)
	m.watch(terms)
	m.limit = int64(clockworkShare * float64(s.MaxFirings))
	m.abandoned = func() bool { return m.chanced }
	m.restart(s.initial, stream(s.Seed))
	return m
}

// endClockwork returns the error that stopped m, if it is one of the net. Any other
// is left for the runs to meet.
func (s *simulation) endClockwork(m *machine) error {
	if m.chanced || errors.Is(m.err, errSpent) || s.ctx.Err() != nil {
		return nil
	}
	return m.err
}

// findPeriod fires until the net dies or a state recurs, by Brent's method, and leaves
// the meter with one period in it. It fails if chance plays a part first, or if the
// condition of the passage holds, which may be nil.
func (m *machine) findPeriod(passage *term) bool {
	var saved state
	for steps, power := 0, 0; ; {
		if passage != nil && passage.value(m.marking) != 0 {
			return false
		}
		l, total := m.ready()
		switch {
		case m.err != nil || m.chanced || l != nil && !l.immediate && !m.racing():
			return false
		case l == nil:
			m.zeroMeter()
			m.readGauges()
			return m.err == nil
		case l.immediate:
			m.fire(m.choose(l, total))
			continue
		}
		m.readGauges()
		if steps > 0 && m.isIn(saved) {
			return m.err == nil
		}
		if steps >= power {
			saved, steps, power = m.state(), 0, 2*power+1
			m.zeroMeter()
			m.readGauges()
			for t := range m.slots {
				m.slots[t].fired = 0
			}
		}
		steps++
		m.fire(m.race(l, total))
	}
}

// isIn reports whether the machine is in state s, but for the rounding of fixed delays.
func (m *machine) isIn(s state) bool {
	if !slices.Equal(m.marking, s.marking) {
		return false
	}
	shortest := math.Inf(1)
	for _, r := range s.timers {
		shortest = min(shortest, m.tieWidth(&m.timers[r.index]))
	}
	for _, r := range s.timers {
		if math.Abs(m.timers[r.index].end.from(m.now).since(r.end)) > shortest {
			return false
		}
	}
	return true
}
