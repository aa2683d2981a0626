package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// Much of the mean of a heavy-tailed delay lies in draws too rare for a sample to
// hold, and the spread of the sample does not show it. But the law is known, and so
// is the time that the missing draws would add.

const (
	// tailDraws is the number of longest draws that a sample is not trusted to hold.
	tailDraws = 3
	// tailLived is the share of its longest draw for which a timer must have run. If it
	// was always forgotten sooner, as by a timeout, longer draws would change nothing.
	tailLived = 0.25
	// tailBias is the part of the precision that the missing draws may take. It is more
	// than biasShare, since on average the sample does hold them.
	tailBias = 0.5
	// tailOverlaps is the number of long delays that a rare event is taken to need at once.
	tailOverlaps = 3
)

// A usage is what one timer has done in some runs.
type usage struct {
	draws        int64
	longestDraw  float64
	longestAge   float64
	atLongestAge []float64 // the values of the gauges then
}

func (u *usage) drew(delay float64) {
	u.draws++
	u.longestDraw = max(u.longestDraw, delay)
}

// noteAge records how long t has run, if it has a heavy tail.
func (m *machine) noteAge(t *timer) {
	age := m.now.since(t.begin)
	if age <= t.use.longestAge || !t.law.heavy() {
		return
	}
	t.use.longestAge = age
	t.use.atLongestAge = t.use.atLongestAge[:0]
	for i := range m.gauges {
		t.use.atLongestAge = append(t.use.atLongestAge, m.gauges[i].value)
	}
}

// noteAges does so for the timers that are running when a run ends.
func (m *machine) noteAges() {
	for _, t := range m.open {
		m.noteAge(t)
	}
}

// usages returns the usage of each timer since the machine began its group.
func (m *machine) usages() []usage {
	all := make([]usage, len(m.timers))
	for i := range all {
		all[i] = m.timers[i].use
		all[i].atLongestAge = slices.Clone(all[i].atLongestAge)
	}
	return all
}

// judgeTails doubts the terms of e that the missing draws could move. The runs
// lasted the given time together.
func (s *simulation) judgeTails(e *experiment, usages *[groups][]usage, time float64) {
	for i := range s.laws {
		l := &s.laws[i]
		var all usage
		for g := range usages {
			u := usages[g][i]
			all.draws, all.longestDraw = all.draws+u.draws, max(all.longestDraw, u.longestDraw)
			if u.longestAge > all.longestAge {
				all.longestAge, all.atLongestAge = u.longestAge, u.atLongestAge
			}
		}
		if !l.heavy() || all.longestAge <= tailLived*all.longestDraw {
			continue
		}
		draws := float64(all.draws)
		share := l.tailShare(min(tailDraws*(1-e.kept)/draws, 0.5))
		// The time of the missing draws, as a share of the time seen.
		missing := draws * l.Time * share / time
		reason := fmt.Sprintf("the delay of %s has a heavy tail, and too few of its longest draws were seen", s.net.Transitions[l.transition].Name)
		for j, t := range e.terms {
			effect := missing * t.mean
			switch {
			case t.instant() || t.Op == petri.OpPBy:
				continue
			case t.Op == petri.OpEOver || e.aim != nil:
				// All of the term may come from these delays, as far as they fit before its horizon.
				effect = share * t.mean
				if t.Op == petri.OpEOver {
					effect = max(share-l.tailShare(math.Exp(-l.hazard(t.Time))), 0) * t.mean
				}
				if e.aim != nil {
					effect *= tailOverlaps
				}
			case t.Op == petri.OpP || t.Op == petri.OpE:
				// An average would spend that time at the value that it had in the longest delay.
				effect = missing * (all.atLongestAge[j] - t.mean)
			}
			if effect = math.Abs(effect); effect > tailBias*s.Precision*math.Abs(t.mean) {
				t.distrust(reason, longer, t.low-effect, t.high+effect)
			}
		}
	}
}
