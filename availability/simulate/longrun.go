package simulate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/quorate/quorate/petri"
)

const (
	// falseAlarms is the chance that a round of a settled net is taken to drift.
	falseAlarms = 0.01
	// clearDrift is a number of standard errors that chance reaches once in a
	// million times.
	clearDrift = 6
	// biasShare is the part of the precision that a systematic error may take.
	biasShare = 0.2
	// lastingCorrelation, between the halves of replications, shows differences
	// that longer runs would not average out, as between closed classes.
	lastingCorrelation = 0.6
)

// firstLength returns the length of the first round: enough for every transition
// to fire a few times, if the budget allows.
func (s *simulation) firstLength(budget int64) int64 {
	return max(min(64+8*int64(len(s.rules)), budget/(8*groups)), 2)
}

// A longRunSample holds the sums over the replications of one group. Each
// replication is a warm-up and two measured halves, each twice as long as it.
type longRunSample struct {
	whole      []float64    // time averages, by term
	halves     [2][]float64 // the same for each half
	moves      [2][]float64 // by place: the change of its tokens in each half
	final      []float64    // by place: its tokens at the end
	time       float64
	measured   float64 // the part of that time after the warm-up
	usages     []usage // by timer
	pending    []int   // transitions whose timers ran through a half of some run, and were still running at its end
	dead, late int     // replications that died, and those that did so after the warm-up
}

func (s *simulation) longRunRound(e *experiment, round stream, tallies *[groups][]tally) (int64, error) {
	var samples [groups]longRunSample
	cost, err := s.inGroups(e.terms, e.groupLimit(), func(m *machine, g int) {
		byTerm := func() []float64 { return make([]float64, len(e.terms)) }
		byPlace := func() []float64 { return make([]float64, len(s.places)) }
		samples[g] = longRunSample{whole: byTerm(), halves: [2][]float64{byTerm(), byTerm()}, moves: [2][]float64{byPlace(), byPlace()}, final: byPlace()}
		r := longRunner{m, &samples[g], tallies[g], [2][]float64{byTerm(), byTerm()}, [3]petri.Marking{}}
		for i := 0; i < e.replications && m.err == nil; i++ {
			r.replicate(s.initial, round.sub(g), i, e.length)
		}
		samples[g].usages = m.usages()
	})
	if err == nil {
		s.judgeLongRun(e, &samples)
	}
	return cost, err
}

type longRunner struct {
	*machine
	sums     *longRunSample
	tallies  []tally
	areas    [2][]float64     // scratch: the integrals at the end of each half
	markings [3]petri.Marking // scratch: after the warm-up and each half
}

// jitter returns about length, so that the phases of a periodic net even out.
func jitter(length int64, s stream) int64 {
	return length - int64(uint64(s)%uint64(length/4+1))
}

func (r *longRunner) replicate(initial state, group stream, index int, length int64) {
	s := group.sub(index)
	r.restart(initial, s)
	alive := r.run(jitter(length/2, s.sub(2)))
	r.tallyChances(r.tallies, index)
	r.sums.time += r.now.high
	r.markings[0] = append(r.markings[0][:0], r.marking...)
	var times [2]float64
	if alive {
		r.forgetChances()
		r.zeroMeter()
		for half := 0; half < 2 && alive; half++ {
			alive = r.run(jitter(length, s.sub(3+half)))
			times[half] = r.integrals(r.areas[half])
			r.markings[half+1] = append(r.markings[half+1][:0], r.marking...)
		}
		r.sums.time += r.now.high
		if alive {
			r.addLiving(times)
			r.sums.measured += times[1]
			r.addPending(times[0])
		} else {
			r.sums.late++
		}
		r.tallyChances(r.tallies, index)
		r.noteAges()
	}
	if !alive {
		r.sums.dead++
		for i := range r.gauges {
			value := r.gauges[i].value
			r.add(i, value, value, value)
		}
	}
}

func (r *longRunner) add(term int, whole, first, second float64) {
	r.sums.whole[term] += whole
	r.sums.halves[0][term] += first
	r.sums.halves[1][term] += second
}

func (r *longRunner) addLiving(times [2]float64) {
	for i := range r.gauges {
		if g := &r.gauges[i]; g.steady() {
			r.add(i, g.value, g.value, g.value) // to the last bit, so that equal samples are seen as such
		} else {
			first, whole := r.areas[0][i], r.areas[1][i]
			r.add(i, whole/times[1], first/times[0], (whole-first)/(times[1]-times[0]))
		}
	}
	for p, tokens := range r.marking {
		r.sums.moves[0][p] += float64(r.markings[1][p] - r.markings[0][p])
		r.sums.moves[1][p] += float64(tokens - r.markings[1][p])
		r.sums.final[p] += float64(tokens)
	}
	for t := range r.slots {
		if s := &r.slots[t]; s.could {
			r.tallies[t].couldLate++
			r.tallies[t].firedLate += s.fired
		}
	}
}

// addPending notes the timers that have run since the given time, and that no probe
// can force, since others must end first.
func (r *longRunner) addPending(since float64) {
	for _, t := range r.bounded {
		if t.begin.high < since && !r.slots[t.transition].could {
			r.sums.pending = append(r.sums.pending, int(t.transition))
		}
	}
}

// judgeLongRun gives each term its interval, and doubts those that have not settled.
func (s *simulation) judgeLongRun(e *experiment, samples *[groups]longRunSample) {
	column := func(of func(*longRunSample) float64) (x sample) {
		for g := range x {
			x[g] = of(&samples[g]) / float64(e.replications)
		}
		return x
	}
	time, dead, late := 0.0, 0, 0
	var pending []int
	var usages [groups][]usage
	e.time = 0
	for g := range samples {
		e.time += samples[g].measured
		pending, usages[g] = append(pending, samples[g].pending...), samples[g].usages
		time, dead, late = time+samples[g].time, dead+samples[g].dead, late+samples[g].late
	}
	pending = set(pending)
	e.unsettled = dead > 0 || len(pending) > 0
	e.allDead = dead == groups*e.replications
	for i, t := range e.terms {
		t.estimate(column(func(x *longRunSample) float64 { return x.whole[i] }), time)
		s.judgeHalves(e, t,
			column(func(x *longRunSample) float64 { return x.halves[0][i] }),
			column(func(x *longRunSample) float64 { return x.halves[1][i] }))
		if late > 0 && !e.allDead {
			t.distrust("some runs were still reaching a dead marking when the others ended", longer, math.Inf(-1), math.Inf(1))
		}
		if len(pending) > 0 {
			t.distrust("the runs were shorter than the delay of "+s.transitionNames(pending), longer, math.Inf(-1), math.Inf(1))
		}
	}
	if dead == 0 {
		s.judgeTails(e, &usages, time)
	}
	living := float64(groups*e.replications-dead) / float64(groups*e.replications)
	for p := range s.places {
		first := column(func(x *longRunSample) float64 { return x.moves[0][p] })
		second := column(func(x *longRunSample) float64 { return x.moves[1][p] })
		final := column(func(x *longRunSample) float64 { return x.final[p] })
		s.judgePlace(e, p, first.score(), second.score(), final.mean()/living)
	}
}

// A trend follows a term from round to round.
type trend struct {
	length      int64
	mean, error float64
	streak      int // successive lengthenings that clearly raised it; negative if they lowered it
}

func (tr *trend) follow(length int64, x *sample) {
	if tr.length > 0 && length > tr.length {
		switch score := (x.mean() - tr.mean) / math.Hypot(x.standardError(), tr.error); {
		case score > studentQuantile:
			tr.streak = max(tr.streak, 0) + 1
		case score < -studentQuantile:
			tr.streak = min(tr.streak, 0) - 1
		default:
			tr.streak = 0
		}
	}
	tr.length, tr.mean, tr.error = length, x.mean(), x.standardError()
}

// judgeHalves compares the two halves of the replications. A difference between
// them is drift. A difference between their mean and the whole estimates the bias
// of dividing by a random time.
func (s *simulation) judgeHalves(e *experiment, t *term, first, second sample) {
	t.trend.follow(e.length, &t.sample)
	if stat.Correlation(first[:], second[:], nil) > lastingCorrelation || t.unseen && t.mean != 0 {
		t.remedy = more
	}
	var drift, bias sample
	floats.SubTo(drift[:], second[:], first[:])
	for g := range bias {
		bias[g] = (first[g]+second[g])/2 - t.sample[g]
	}
	tolerance := biasShare * s.Precision * math.Abs(t.mean)
	change, score := drift.mean(), math.Abs(drift.score())
	steady := float64(t.trend.streak)*math.Copysign(1, change) >= 2 && score > 1 && t.high-t.low > 2*s.Precision*math.Abs(t.mean)
	switch threshold := student(groups-1, falseAlarms/float64(len(e.terms))); {
	case math.Abs(change) > tolerance && (score > clearDrift || steady):
		t.runsAway(change > 0)
	case math.Abs(change) > tolerance && score > threshold:
		t.distrust("it had not settled when the runs ended", longer, t.low+2*min(change, 0), t.high+2*max(change, 0))
	case math.Abs(bias.mean()) > tolerance && math.Abs(bias.score()) > threshold && !t.rare:
		t.distrust("the runs were too short to average it", longer, t.low-2*math.Abs(bias.mean()), t.high+2*math.Abs(bias.mean()))
	}
}

// runsAway opens t's interval on the side to which it is moving. A mean that may
// be moving without limit gets no value.
func (t *term) runsAway(rising bool) {
	if rising {
		t.distrust("it was still rising when the runs ended, and may have no limit", longer, t.low, math.Inf(1))
	} else {
		t.distrust("it was still falling when the runs ended", longer, math.Inf(-1), t.high)
	}
	if t.Op == petri.OpE && math.IsInf(t.high-t.low, 0) {
		t.mean = math.NaN()
	}
}

// judgePlace looks for a place that fills or drains throughout the runs. The net
// will behave otherwise once it is empty, or full enough to change some rate.
func (s *simulation) judgePlace(e *experiment, p int, firstScore, secondScore, final float64) {
	filling := min(firstScore, secondScore) > clearDrift
	if !filling && !(max(firstScore, secondScore) < -clearDrift) {
		return
	}
	reason := fmt.Sprintf("place %s was still draining when the runs ended", s.net.Places[p].Name)
	if filling {
		reason = fmt.Sprintf("place %s was still filling when the runs ended: the net may be unbounded, and a mean of that place may have no limit", s.net.Places[p].Name)
	}
	for _, t := range e.terms {
		reads := slices.Contains(t.places, p)
		if filling && !reads && final >= float64(s.places[p].enough) {
			continue
		}
		e.unsettled = true
		if reads {
			t.doubt = ""
		}
		if filling && reads && t.Op == petri.OpE && t.Arg.Op() == petri.OpTokens {
			t.distrust(reason, longer, t.low, math.Inf(1))
		} else {
			t.distrust(reason, longer, math.Inf(-1), math.Inf(1))
		}
		if reads && t.Op == petri.OpE {
			t.mean = math.NaN()
		}
	}
}
