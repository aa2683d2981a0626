package simulate

import (
	"math"

	"github.com/quorate/quorate/petri"
)

func (s *simulation) transientRound(e *experiment, round stream, tallies *[groups][]tally) (int64, error) {
	t := e.terms[0]
	var x sample
	cost, err := s.inGroups(nil, e.groupLimit(), func(m *machine, g int) {
		sum := 0.0
		for i := 0; i < e.replications && m.err == nil && !math.IsInf(sum, 1); i++ {
			m.restart(s.initial, round.sub(g).sub(i))
			sum += m.observe(t)
			if t.Op == petri.OpMTT {
				m.tallyChances(tallies[g], i)
			}
		}
		if x[g] = sum / float64(e.replications); math.IsInf(sum, 1) && m.err == nil {
			m.err = errNever
		}
	})
	switch err {
	case errNever:
		t.settle(math.Inf(1))
		return cost, nil
	case nil:
		t.estimate(x, 0)
	}
	return cost, err
}

// observe runs one replication of a P_at, P_by or mtt term and returns its value.
// That of an mtt is +Inf if the net dies first.
func (m *machine) observe(t *term) float64 {
	horizon := t.Time
	if t.Op == petri.OpMTT {
		horizon = math.Inf(1)
	}
	for now := 0.0; ; {
		if t.Op != petri.OpPAt && t.value(m.marking) != 0 {
			if t.Op == petri.OpMTT {
				return now
			}
			return 1
		}
		l, total := m.ready()
		if l != nil && !l.immediate {
			now += m.delays.ExpFloat64() / total
		}
		switch {
		case l != nil && now <= horizon:
			m.fire(l.draw(total, &m.choices))
		case t.Op == petri.OpMTT:
			return math.Inf(1)
		default:
			return t.value(m.marking)
		}
	}
}
