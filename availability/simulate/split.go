package simulate

import (
	"math"

	"github.com/quorate/quorate/petri"
)

// Splitting spends most firings where a rare event is near. Each marking has an importance
// I of 1 or more, and a run in it counts for 1/I of a run. Every run fires by the net's own
// chances. Wherever a transition would raise the importance from I to J, copies branch off
// that take it, at (J-I)/I times its own rate, so a failure that no run would ever draw is
// still taken all the time. Each copy has a floor, drawn evenly between I and J, and ends
// once its importance is no more than that. The first run has none, and never ends.
//
// The mean number of runs in a marking is then its importance times its probability,
// whatever the importances are: bad ones cost time, and bias nothing. A weight depends on
// where a run is, and does not build up along its way as a likelihood ratio does.

const (
	// mostCopies caps the mean number of copies by one transition in one stay. What is
	// short of the importance wanted is made up at the next.
	mostCopies = 32
	// batchCopies is the number of copies after which a run waits for them, and batchSteps the number of steps.
	batchCopies = 16
	batchSteps  = 256
	// mostWaiting is the number of waiting runs at which the importances are taken to be of no use.
	mostWaiting = 1 << 16
)

// A guide gives the importance of markings, and may learn from the runs.
type guide interface {
	// here returns the importance of the machine's marking, which has just changed.
	here() float64
	// ahead returns the importance after transition t, or any less than the present one
	// if it is. Flux is the weight that takes t, on average.
	ahead(t int32, flux float64) float64
	// await reports the flux of a fixed timer in a stay, and what an exponential's would be.
	await(t int32, flux, potential float64)
	// stay reports a stay in the present marking, with what it added to each term.
	stay(weight, time float64, rewards []float64)
	// end reports that a run ends here, at its horizon or its condition.
	end(weight float64)
	// stage returns the time until which the importances hold as they are.
	stage() float64
}

// A run is the first one or a copy. Its marking and timers are in the machine, or on the splitter's stacks.
type run struct {
	importance, floor float64
	mass              float64 // the number of such runs that it stands for
	now               clock
	pending           int32 // the transition with which a copy begins, or -1
}

// A splitter follows a run and all its copies on one machine.
type splitter struct {
	*machine
	guide    guide
	terms    []*term
	usual    []float64 // by term: the value from which deviations are summed
	passage  *term     // whose condition ends a run, or nil
	horizon  float64
	atEnd    bool    // the term counts only at the horizon
	learning bool    // the guide has a use for fluxes, and its importances change
	copies   float64 // the cap on them

	sums    []float64 // by term: the weighted deviations
	time    float64   // weighted too
	largest []float64 // by term: the most that one copy of the first run added, with all its own
	centres []float64 // by term: the mean deviation, as far as it is known, beyond which that counts

	waiting  []run
	markings []int
	clocks   []savedTimer
	granted  []float64 // by transition: the importance for which copies were made in this stay
	turns    []turn    // scratch
	owed     float64   // the copies still to make in this stay; a fraction is made by chance
	rewards  []float64 // scratch, by term
	before   []float64
}

func newSplitter(m *machine, terms []*term, usual []float64) *splitter {
	byTerm := func() []float64 { return make([]float64, len(terms)) }
	s := &splitter{
		machine: m, terms: terms, usual: usual, horizon: math.Inf(1), copies: mostCopies,
		sums: byTerm(), largest: byTerm(), centres: byTerm(), rewards: byTerm(), before: byTerm(), granted: make([]float64, len(m.rules)),
	}
	t := terms[0]
	if t.passage() {
		s.passage = t
	}
	if !t.longRun() && !t.endless() {
		s.horizon, s.atEnd = t.Time, t.instant()
	}
	m.watch(terms)
	return s
}

// firstRun returns the first run, in the machine's present state.
func (s *splitter) firstRun() run {
	s.guide.here()
	return run{importance: 1, mass: 1, pending: -1}
}

// follow takes r so many steps on, and its copies to their ends. It returns the steps
// that r took, and whether it can go on.
func (s *splitter) follow(r *run, steps int64) (taken int64, alive bool) {
	isFirst := r.floor == 0
	mark := len(s.waiting)
	for alive = true; alive && taken < steps && s.err == nil; {
		for end := min(taken+batchSteps, steps); alive && taken < end && len(s.waiting) < mark+batchCopies; taken++ {
			alive = s.advance(r)
		}
		if isFirst {
			s.noteLargest()
		}
		last := len(s.waiting)
		if last == mark {
			continue
		}
		if alive {
			s.save(run{now: s.now, pending: -1})
		}
		for i := mark; i < last && s.err == nil; i++ {
			copied := s.restore(i)
			s.follow(&copied, math.MaxInt64)
			if isFirst {
				s.noteLargest()
			}
		}
		if alive && s.err == nil {
			s.restore(last)
		}
		s.waiting, s.markings, s.clocks = s.waiting[:mark], s.markings[:mark*len(s.marking)], s.clocks[:mark*len(s.timers)]
	}
	return taken, alive && s.err == nil
}

func (s *splitter) noteLargest() {
	for i, sum := range s.sums {
		sum -= s.centres[i] * s.time
		s.largest[i], s.before[i] = max(s.largest[i], math.Abs(sum-s.before[i])), sum
	}
}

// advance takes r one step on, and reports whether it can go on.
func (s *splitter) advance(r *run) bool {
	weight := r.mass / r.importance
	if s.passage != nil && s.passage.value(s.marking) != 0 {
		s.rewards[0] = 1
		s.sums[0] += weight
		s.guide.stay(weight, 0, s.rewards)
		s.guide.end(weight)
		return false
	}
	l, total := s.ready()
	if l == nil && s.err == nil && math.IsInf(s.horizon, 1) {
		s.err = errNever
	}
	if len(s.stale) > 0 && s.err == nil && s.passage == nil && (l == nil || !l.immediate) {
		s.readGauges()
	}
	if s.err != nil {
		return false
	}
	until := min(s.guide.stage(), s.horizon)
	next := s.nextStay(l, total, until)
	s.collect(weight, &next)
	steered := s.steers(r, &next)
	if steered && !next.cut {
		return s.steer(r, &next)
	}
	if !steered && l != nil {
		s.branch(r, &next)
	}
	var t int32
	switch {
	case next.cut && until == s.horizon:
		if s.atEnd {
			s.sums[0] += weight * (s.gauges[0].value - s.usual[0])
		}
		s.guide.end(weight)
		return false
	case next.cut:
		return s.beginStage(r, until)
	case next.timer != nil:
		t = s.expire(next.timer)
	default:
		t = l.draw(total, &s.choices)
		s.now.add(next.time)
	}
	s.fire(t)
	r.importance = max(min(s.guide.here(), s.granted[t]), 1)
	return r.importance > r.floor
}

// beginStage moves r on to a time at which the importances change, and reports whether it can go on.
func (s *splitter) beginStage(r *run, at float64) bool {
	s.now = clock{high: at}
	s.firings++
	raised := max(min(s.guide.here(), r.importance*(1+s.copies)), 1)
	for copies := raised/r.importance - 1 - uniform(&s.times); copies > 0; copies-- {
		s.saveCopy(r, raised, s.now, -1)
	}
	r.importance = raised
	return r.importance > r.floor
}

// collect adds a stay to the sums.
func (s *splitter) collect(weight float64, next *stay) {
	for i, t := range s.terms {
		reward := s.gauges[i].value * next.time
		if t.Op == petri.OpX {
			reward = s.expected(int32(t.Transition), next)
		}
		s.rewards[i] = reward - s.usual[i]*next.time
		if !s.atEnd {
			s.sums[i] += weight * s.rewards[i]
		}
	}
	s.time += weight * next.time
	s.guide.stay(weight, next.time, s.rewards)
}
