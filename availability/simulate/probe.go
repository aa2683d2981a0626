package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// A stiff net can look settled for billions of firings, until a failure that has
// not happened yet changes everything. So before a result is accepted, each
// transition that had a chance to fire but seldom did is probed: the replication
// that offered the chance is replayed, the transition is made to fire, and what
// follows is compared with what follows without it.

const (
	// oftenInRun is the number of firings, in each replication where it could fire
	// after the warm-up, from which a transition's effect is in the sample.
	oftenInRun = 3
	// oftenInAll is the same for all replications together, for a transition that
	// can only fire early.
	oftenInAll = 30
	// mostProbeRuns caps the replications in each group of a probe.
	mostProbeRuns = 8
	// shortestProbe is the fewest firings that say anything about a transition.
	shortestProbe = 16
	// manyProbes is the number of probes that cost as much as a longer round.
	manyProbes = 16
)

// errNever stops a round when a run has died without meeting an mtt's condition.
var errNever = errors.New("the condition may never hold")

// A suspect is a transition that could fire, but seldom did.
type suspect struct {
	transition int
	fired      int64
	remedy     remedy
	from       state  // where a run that offered the chance began
	stream     stream // of that run
}

// suspects lists them from the last round. It also marks, in known, these and
// the transitions that fired often.
func (s *simulation) suspects(e *experiment, known []bool) []suspect {
	var found []suspect
	for t := range s.rules {
		var all tally
		x := suspect{transition: t, remedy: more, from: s.initial}
		for g := groups - 1; g >= 0; g-- {
			one := e.tallies[g][t]
			all.fired, all.firedLate, all.couldLate = all.fired+one.fired, all.firedLate+one.firedLate, all.couldLate+one.couldLate
			if one.witness > 0 {
				known[t], x.stream = true, e.roundStream.sub(g).sub(one.witness-1)
			}
		}
		often := all.fired >= oftenInAll
		if x.fired = all.fired; all.couldLate > 0 {
			often, x.remedy = all.firedLate >= oftenInRun*all.couldLate, longer
		}
		if known[t] && !often && !e.harmless[t] {
			found = append(found, x)
		}
	}
	return found
}

// probe tries the suspects of e's last round, and doubts the terms that they move.
func (s *simulation) probe(e *experiment) error {
	e.probed = true
	known := make([]bool, len(s.rules))
	queue := s.suspects(e, known)
	if len(queue) > manyProbes && e.longRun && !e.allDead && e.cost*manyProbes < e.budget-e.spent {
		s.doubtUntried(e, queue)
		return nil
	}
	for ; len(queue) > 0 && e.terms[0].experiment != nil; queue = queue[1:] {
		x := queue[0]
		try := s.probePassage
		if e.longRun {
			try = s.probeLongRun
		}
		before, after, err := s.replay(e, x)
		var further []suspect
		if err == nil {
			further, err = try(e, x, before, after, e.groupLimit()/int64(len(queue)+1))
		}
		if errors.Is(err, errSpent) {
			s.doubtUntried(e, queue)
			return nil
		} else if err != nil {
			return err
		}
		for _, y := range further {
			if !known[y.transition] {
				known[y.transition], queue = true, append(queue, y)
			}
		}
	}
	return nil
}

func (s *simulation) doubtUntried(e *experiment, untried []suspect) {
	var transitions []int
	for _, x := range untried {
		transitions = append(transitions, x.transition)
	}
	for _, t := range e.terms {
		t.distrust("these transitions fired too rarely to know their effect: "+s.transitionNames(transitions), untried[0].remedy, t.low, t.high)
	}
}

// replay returns the states before and after a forced firing of x.
func (s *simulation) replay(e *experiment, x suspect) (before, after state, err error) {
	m := newMachine(s.ctx, s.program)
	m.limit = e.budget - e.spent
	defer func() { e.spent += m.firings }()
	m.restart(x.from, x.stream)
	for {
		l, total := m.ready()
		switch {
		case l == nil:
			return before, after, cmp.Or(m.err, errSpent)
		case m.slots[x.transition].could:
			before = m.state()
			m.force(int32(x.transition))
			return before, m.state(), m.err
		}
		next, _ := m.nextBy(l, total, math.Inf(1))
		m.fire(next)
	}
}

// probeLongRun averages the terms over short runs: in even groups from the
// marking after x has fired, in odd groups from the one before. It returns the
// transitions that had a chance in the former.
func (s *simulation) probeLongRun(e *experiment, x suspect, before, after state, limit int64) ([]suspect, error) {
	runs := min(e.replications, mostProbeRuns)
	length := min(e.length, limit/int64(runs)-s.restartCost())
	if length < min(shortestProbe, e.length) {
		return nil, errSpent
	}
	base, values := e.roundStream.sub(groups+x.transition), make([]sample, len(e.terms))
	ends := make([]sample, len(s.places))
	var tallies [groups][]tally
	cost, err := s.inGroups(e.terms, e.groupLimit(), func(m *machine, g int) {
		areas := make([]float64, len(e.terms))
		tallies[g] = make([]tally, len(s.rules))
		for run := range runs {
			m.restart([]state{after, before}[g%2], base.sub(g).sub(run))
			alive := m.run(jitter(length, base.sub(g).sub(run)))
			for p, tokens := range m.marking {
				ends[p][g] += float64(tokens)
			}
			time := m.integrals(areas)
			for i := range areas {
				if alive && time > 0 {
					values[i][g] += areas[i] / time / float64(runs)
				} else {
					values[i][g] += m.gauges[i].value / float64(runs)
				}
			}
			m.tallyChances(tallies[g], run)
		}
	})
	if e.spent += cost; err != nil {
		return nil, err
	}
	further, harmless := missedChances(&tallies, 2, x, after, base), s.compareProbe(e, x, values)
	if x.remedy == longer && slices.ContainsFunc(ends, func(tokens sample) bool { return differ(&tokens, len(ends)) }) {
		// The net had not recovered, so the probe has not seen the whole effect.
		for _, t := range e.terms {
			t.distrust(s.rarely(x), longer, t.low, t.high)
		}
		harmless = false
	}
	e.harmless[x.transition] = harmless && len(further) == 0
	return further, nil
}

// missedChances returns the transitions that had a chance, but never fired, in
// every step-th group of x's probe.
func missedChances(tallies *[groups][]tally, step int, x suspect, after state, base stream) []suspect {
	var missed []suspect
	for t := range tallies[0] {
		y, fired, could := suspect{transition: t, remedy: x.remedy, from: after}, false, false
		for g := 0; g < groups; g += step {
			one := tallies[g][t]
			if fired = fired || one.fired > 0; one.witness > 0 {
				could, y.stream = true, base.sub(g).sub(one.witness-1)
			}
		}
		if could && !fired {
			missed = append(missed, y)
		}
	}
	return missed
}

// arms splits a probe's sample into the runs with and without the forced firing.
func arms(x *sample) (forced, control []float64) {
	for g := 0; g < groups; g += 2 {
		forced, control = append(forced, x[g]), append(control, x[g+1])
	}
	return forced, control
}

// differ is Welch's test on the arms of x, as one of so many tests.
func differ(x *sample, tests int) bool {
	forced, control := arms(x)
	a, varianceA := stat.MeanVariance(forced, nil)
	b, varianceB := stat.MeanVariance(control, nil)
	return a != b && math.Abs(a-b) > student(len(control)-1, falseAlarms/float64(tests))*math.Sqrt((varianceA+varianceB)/float64(len(control)))
}

// compareProbe doubts the terms that x moves, and reports whether there are none.
func (s *simulation) compareProbe(e *experiment, x suspect, values []sample) (harmless bool) {
	const half = groups / 2
	harmless = true
	threshold := student(half-1, falseAlarms/float64(len(e.terms)))
	for i, t := range e.terms {
		forced, control := arms(&values[i])
		usual, spread := stat.MeanStdDev(control, nil)
		moved := stat.Mean(forced, nil)
		effect := moved - usual
		if x.remedy == more { // its chance in a replication is known to be small
			effect *= min(1, chanceBound(x.fired, groups*e.replications)/biasShare)
		}
		if math.Abs(moved-usual) > threshold*spread*math.Sqrt(2.0/half) && math.Abs(effect) > s.Precision*math.Abs(t.mean) {
			harmless = false
			t.distrust(s.rarely(x), x.remedy, min(t.low+effect, usual+effect), max(t.high+effect, usual+effect))
		}
	}
	return harmless
}

// probePassage finds the mean time to an mtt's condition after x has fired. It
// returns the transitions that had a chance on the way, but never fired.
func (s *simulation) probePassage(e *experiment, x suspect, _, after state, limit int64) ([]suspect, error) {
	t, base := e.terms[0], e.roundStream.sub(groups+x.transition)
	var times sample
	var tallies [groups][]tally
	cost, err := s.inGroups(nil, limit, func(m *machine, g int) {
		m.restart(after, base.sub(g).sub(0))
		if times[g] = m.observe(t); math.IsInf(times[g], 1) && m.err == nil {
			m.err = errNever
		}
		tallies[g] = make([]tally, len(s.rules))
		m.tallyChances(tallies[g], 0)
	})
	e.spent += cost
	switch effect := times.mean() * chanceBound(x.fired, groups*e.replications); {
	case err == errNever:
		t.settle(math.Inf(1))
	case err == errSpent:
		t.distrust(s.rarely(x)+", after which the condition may never hold", more, t.low, math.Inf(1))
		e.stuck = true
	case err != nil:
		return nil, err
	case effect > s.Precision*t.mean:
		t.distrust(s.rarely(x), more, t.low, t.high+effect)
	default:
		return missedChances(&tallies, 1, x, after, base), nil
	}
	return nil, nil
}

func (s *simulation) rarely(x suspect) string {
	return fmt.Sprintf("it depends on transition %s, which fired too rarely (%d in all runs)", s.net.Transitions[x.transition].Name, x.fired)
}
