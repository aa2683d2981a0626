package simulate

import (
	"fmt"
	"math"

	"github.com/quorate/quorate/petri"
)

func (s *simulation) transientRound(e *experiment, round stream, tallies *[groups][]tally) (int64, error) {
	t := e.terms[0]
	var x sample
	var usages [groups][]usage
	cost, err := s.inGroups(nil, e.groupLimit(), func(m *machine, g int) {
		sum := 0.0
		for i := 0; i < e.replications && m.err == nil && !math.IsInf(sum, 1); i++ {
			m.restart(s.initial, round.sub(g).sub(i))
			sum += m.observe(t)
			if t.endless() {
				m.tallyChances(tallies[g], i)
			}
			m.noteAges()
		}
		x[g], usages[g] = sum/float64(e.replications), m.usages()
		if t.endless() && math.IsInf(sum, 1) && m.err == nil {
			m.err = errNever
		}
	})
	switch err {
	case errNever:
		t.settle(math.Inf(1))
		return cost, nil
	case nil:
		t.estimate(x, 0)
		e.time = t.mean * groups * float64(e.replications)
		s.judgeTails(e, &usages, e.time)
	}
	return cost, err
}

// observe runs one replication of a term that is not long-run, and returns its value.
// That of an mtt is +Inf if the net dies first.
func (m *machine) observe(t *term) float64 {
	horizon := t.Time
	if t.endless() {
		horizon = math.Inf(1)
	}
	// The integral is summed only when the value changes, so that runs in which it
	// never does agree to the last bit.
	var g gauge
	for {
		if t.passage() && t.value(m.marking) != 0 {
			if t.endless() {
				return m.now.since(clock{})
			}
			return 1
		}
		l, total := m.ready()
		if t.Op == petri.OpEOver && (l == nil || !l.immediate) {
			g.set(m.finiteValue(t), m.now)
		}
		if l != nil {
			if next, ok := m.nextBy(l, total, horizon); ok {
				m.fire(next)
				continue
			}
		}
		switch t.Op {
		case petri.OpMTT:
			return math.Inf(1)
		case petri.OpEOver:
			return g.integral(clock{high: horizon})
		}
		return m.finiteValue(t)
	}
}

// nextBy moves on to the next firing and returns its transition, unless that comes
// after the horizon. One that comes at the horizon itself, but for rounding, takes place.
func (m *machine) nextBy(l *level, total, horizon float64) (transition int32, ok bool) {
	switch {
	case l.immediate:
		return m.choose(l, total), true
	case m.racing():
		at, t := m.nextEvent(total)
		if at.since(clock{high: horizon}) > m.tieWidth(t) {
			return 0, false
		}
		return m.race(l, total), true
	}
	m.chanced = true
	wait := m.delays.ExpFloat64() / total
	if m.now.high+wait > horizon {
		return 0, false
	}
	m.now.add(wait)
	return l.draw(total, &m.choices), true
}

// choose draws one of the immediate transitions of l.
func (m *machine) choose(l *level, total float64) int32 {
	m.chanced = m.chanced || l.enabled > 1
	return l.draw(total, &m.choices)
}

// finiteValue returns the value of t's argument in the present marking, and stops the machine if it has none.
func (m *machine) finiteValue(t *term) float64 {
	value := t.value(m.marking)
	if !(math.Abs(value) <= math.MaxFloat64) {
		m.failMean(t, value)
	}
	return value
}

func (m *machine) failMean(t *term, value float64) {
	if m.err == nil {
		m.err = fmt.Errorf("%s has no mean: its expression is %v in marking %s", t.name, value, m.net.FormatMarking(m.marking))
	}
}
