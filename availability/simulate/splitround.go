package simulate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// largestShare is the most that one copy of a first run may add, with all its own copies,
	// as a share of the half-width. It then makes up about a third of the variance.
	largestShare = 0.3
	// longestShare is the most of a round's weighted time that one group may have.
	longestShare = 0.125
)

// A splitSample holds the sums over the replications of one group, as deviations from the usual values.
type splitSample struct {
	halves  [2][]float64
	largest []float64
	times   [2]float64 // of each half; for a term with a horizon, the number of replications
	pending []int
}

// splitRound runs a round of an experiment that has an aim.
func (s *simulation) splitRound(e *experiment, round stream, _ *[groups][]tally) (int64, error) {
	var samples [groups]splitSample
	var usages [groups][]usage
	cost, err := s.inGroups(nil, e.groupLimit(), func(m *machine, g int) {
		byTerm := func() []float64 { return make([]float64, len(e.terms)) }
		x := &samples[g]
		*x = splitSample{halves: [2][]float64{byTerm(), byTerm()}, largest: byTerm()}
		r := newSplitter(m, e.terms, e.aim.usual)
		r.guide = newPilot(e.aim, m)
		for i, t := range e.terms {
			if e.longRun && !math.IsNaN(t.mean) {
				r.centres[i] = t.usual() - e.aim.usual[i]
			}
		}
		for i := 0; i < e.replications && m.err == nil; i++ {
			r.restart(s.initial, round.sub(g).sub(i))
			if e.longRun {
				r.average(x, e, s.initial, round.sub(g).sub(i))
				continue
			}
			first := r.firstRun()
			r.follow(&first, math.MaxInt64)
			x.halves[0], x.times[0], x.largest = r.sums, float64(i+1), r.largest
		}
		usages[g] = m.usages()
	})
	if errors.Is(err, errNever) {
		for _, t := range e.terms {
			if t.endless() {
				t.settle(math.Inf(1))
			} else {
				t.distrust("an unlikely streak of firings leads to a deadlock, where the net will end", longer, math.Inf(-1), math.Inf(1))
			}
		}
		return cost, errSpent
	}
	if err == nil {
		s.judgeSplit(e, &samples)
		s.judgeTails(e, &usages, e.time)
	}
	return cost, err
}

// average adds one replication of a warm-up and two halves to x. For an mtt it averages
// the rate at which the condition is met by a net that then starts again.
func (s *splitter) average(x *splitSample, e *experiment, initial state, random stream) {
	again := func() {
		random = random.sub(1)
		s.restart(initial, random)
	}
	for range jitter(max(e.length/2, e.warmUp), random.sub(2)) {
		if s.passage != nil && s.passage.value(s.marking) != 0 {
			again()
		}
		l, total := s.ready()
		if l == nil {
			break
		}
		next, _ := s.nextBy(l, total, math.Inf(1))
		s.fire(next)
	}
	s.zeroMeter()
	clear(s.sums)
	clear(s.before)
	clear(s.largest)
	s.time = 0
	// The copies that would be under way at the start are left out, and those under way at the end make up for them.
	first := s.firstRun()
	first.importance = s.guide.here()
	var early []float64
	var earlyTime, middle float64
	for half := range 2 {
		early, earlyTime, middle = slices.Clone(s.sums), s.time, s.now.high
		for left := jitter(e.length, random.sub(3+half)); left > 0 && s.err == nil; {
			taken, alive := s.follow(&first, left)
			left -= taken
			if !alive && s.err == nil {
				again()
				first, middle = s.firstRun(), 0
			}
		}
	}
	for i, sum := range s.sums {
		x.halves[0][i] += early[i]
		x.halves[1][i] += sum - early[i]
		x.largest[i] = max(x.largest[i], s.largest[i])
	}
	x.times[0] += earlyTime
	x.times[1] += s.time - earlyTime
	for i := range s.timers {
		if t := &s.timers[i]; t.position >= 0 && t.begin.high < middle {
			x.pending = append(x.pending, int(t.transition))
		}
	}
}

// judgeSplit gives each term its interval, and doubts those that rest on too few copies or have not settled.
func (s *simulation) judgeSplit(e *experiment, samples *[groups]splitSample) {
	var pending []int
	var times [3]sample
	for g, x := range samples {
		pending = append(pending, x.pending...)
		times[0][g], times[1][g], times[2][g] = x.times[0]+x.times[1], x.times[0], x.times[1]
	}
	e.time = floats.Sum(times[0][:])
	for i, t := range e.terms {
		var sums [3]sample // the whole, and each half
		largest := 0.0
		for g, x := range samples {
			sums[0][g], sums[1][g], sums[2][g] = x.halves[0][i]+x.halves[1][i], x.halves[0][i], x.halves[1][i]
			largest = max(largest, x.largest[i])
		}
		_, varied := sums[0].mode()
		// Each value is offset plus slope times a mean deviation.
		offset, slope := e.aim.usual[i]*t.span(), 1.0
		for k := range sums {
			sums[k] = ratios(&sums[k], &times[k], varied >= leastVaried)
		}
		if t.endless() {
			rate := offset + sums[0].mean()
			if !(rate > 0) {
				t.forget("its condition is too rare to reach, or may never hold")
				continue
			}
			offset, slope = (2-offset/rate)/rate, -1/rate/rate
		}
		for k := range sums {
			floats.Scale(slope, sums[k][:])
			floats.AddConst(offset, sums[k][:])
		}
		t.estimate(sums[0], e.time)
		if t.rare {
			// The bounds for a rare event take every run to weigh the same, so those of the plain runs stand.
			t.distrust("even with splitting, what changes it was seen too rarely", longer, t.plainLow, t.plainHigh)
			continue
		}
		largest *= math.Abs(slope) * (1 - e.kept) / e.time
		if largest > largestShare*(t.high-t.low)/2 || slices.Max(times[0][:]) > longestShare*e.time {
			t.distrust("too much of it comes from a few of the split runs", longer, t.low-oftenTaken*largest, t.high+oftenTaken*largest)
		}
		if e.longRun {
			s.judgeHalves(e, t, sums[1], sums[2])
			t.remedy = longer // the scout found one closed class
		}
		if len(pending) > 0 {
			t.distrust("the runs were shorter than the delay of "+s.transitionNames(set(pending)), longer, math.Inf(-1), math.Inf(1))
		}
		if t.endless() {
			// The first runs may never start again, and the rate then leaves out the way from the start.
			t.widen(t.low, t.high+t.terrain.startup)
			t.widened = true
		}
	}
}

// ratios returns each group's sum over its time. If pooled, it returns values whose mean
// is all the sums over all the times, and whose spread gives that ratio's error. That has
// far less bias where a few copies bring much of the time.
func ratios(sums, times *sample, pooled bool) (x sample) {
	ratio := sums.mean() / times.mean()
	for g := range x {
		x[g] = sums[g] / times[g]
		if pooled {
			x[g] = ratio + (sums[g]-ratio*times[g])/times.mean()
		}
	}
	return x
}
