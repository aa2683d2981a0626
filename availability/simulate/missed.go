package simulate

import (
	"maps"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// A sample's spread says nothing of the steps that it did not take. A survey knows how
// often each should have been taken, and how much each would have changed the sum.

const (
	// oftenTaken is the mean number of times from which a step's effect is in the spread.
	oftenTaken = 10
	// missedShare is the part of a half-width that such steps may add before it is widened.
	missedShare = 0.2
	// lastingShare is the part of a run's time from which a step's effect outlasts too many runs.
	lastingShare = 0.1
	// surveyError is the factor by which a survey may understate that.
	surveyError = 10
)

// unchecked returns those of the terms wanted that are trusted, but not yet checked for
// unlikely streaks. The spread of a chance over a finite time already allows for them.
func (e *experiment) unchecked(wanted func(*term) bool) []*term {
	return slices.DeleteFunc(slices.Clone(e.terms), func(t *term) bool {
		return t.checked || t.doubt != "" || t.Op == petri.OpPAt || t.Op == petri.OpPBy || !wanted(t)
	})
}

// checkStreaks surveys the net for those of the terms that a few visits to its far parts
// would move. From then on, each round is judged by what it missed.
func (s *simulation) checkStreaks(e *experiment, scouted []*term) error {
	_, unseen := poissonBounds(0)
	var terms []*term
	for _, t := range scouted {
		if len(terms) == mostAimed {
			break
		}
		t.checked = true
		_, scale := e.sampleSize(t)
		excess := t.terrain.excess[t] * t.span()
		if t.endless() {
			excess = t.terrain.absence / t.mean
		}
		tolerance := max(missedShare*(t.high-t.low)/2, biasShare*biasShare*s.Precision*math.Abs(t.mean))
		if !t.rare && unseen*excess > tolerance*scale {
			terms = append(terms, t)
		}
	}
	if len(terms) == 0 {
		return nil
	}
	// A large net may be too much to survey. That is no reason for doubt if all ways home were steady.
	suspect := slices.ContainsFunc(terms, func(t *term) bool { return t.terrain.lingered || !t.longRun() && !t.endless() })
	limit := max(checkFirings, e.cost)
	if suspect {
		limit = math.MaxInt64
	}
	a, err := s.surveyFor(e, terms, forCheck, limit)
	if a != nil {
		maps.Copy(e.leaps, a.leaps(nil))
		if excess := excesses(terms); a.blind(excess, biasShare*s.Precision) {
			for i, t := range terms {
				e.leaps[t.name] = append(e.leaps[t.name], []leap{{change: excess[i], importance: 1, uncharted: true}})
			}
		}
		s.judgeMissed(e, terms)
	}
	if a != nil && !a.enough && suspect {
		e.stuck = true
		for _, t := range terms {
			t.distrust("an unlikely streak of firings would move it, and the limit on firings left no room to find how unlikely", longer, math.Inf(-1), math.Inf(1))
		}
	}
	return err
}

// A leap is a flow between two cells, or a cell itself for a term that counts only at its horizon.
type leap struct {
	rate       float64 // in the net's time; for a cell, its share of that time
	change     float64 // in what the term will gather; for a cell, the deviation of its value
	importance float64
	lasts      float64 // the time that it adds to the way home
	uncharted  bool    // its rate is not known, but the runs never took it
}

// leaps returns those of each term, by chart. Without an aim, their importance is 1.
func (a *atlas) leaps(by *aim) map[string][][]leap {
	all := map[string][][]leap{}
	for _, c := range a.charts {
		if len(c.visited) == 0 {
			continue
		}
		importances := make([]float64, len(c.visited))
		for i, at := range c.visited {
			importances[i] = 1
			if by != nil {
				importances[i] = by.importance(at.example, 0)
			}
		}
		if a.atEnd {
			var leaps []leap
			for i, at := range c.visited {
				if at.time > 0 {
					leaps = append(leaps, leap{rate: at.time / c.time, change: at.rewards[0] / at.time, importance: importances[i]})
				}
			}
			all[a.terms[0].name] = append(all[a.terms[0].name], leaps)
			continue
		}
		f := newFlows(c)
		times := f.gather(func(at *cell) float64 { return at.time })
		for term, t := range a.terms {
			// What counts is the deviation from the true mean. Plain runs that all stayed in one
			// regime have another mean, and the survey may have begun in either.
			means := []float64{0}
			for _, at := range c.visited {
				means[0] += at.rewards[term] / c.time
			}
			if by == nil {
				means = append(means, 0)
			}
			for _, mean := range means {
				gains := f.gather(func(at *cell) float64 { return at.rewards[term] - mean*at.time })
				all[t.name] = append(all[t.name], c.leaps(gains, times, importances))
			}
		}
	}
	return all
}

// leaps returns those between the visited cells, given what each cell gathers on the way home, and in what time.
func (c *chart) leaps(gains, times, importances []float64) []leap {
	var leaps []leap
	for i, at := range c.visited {
		for _, e := range at.edges {
			if j := e.to.index; e.to.example != nil {
				leaps = append(leaps, leap{
					rate: e.flux / c.time, change: gains[j] - gains[i], lasts: times[j] - times[i], importance: max(importances[i], importances[j]),
				})
			}
		}
	}
	return leaps
}

// judgeMissed widens the intervals of some terms of e by what the leaps that were seldom
// taken could add, and doubts those that this may take beyond the precision.
func (s *simulation) judgeMissed(e *experiment, terms []*term) {
	for _, t := range terms {
		half := (t.high - t.low) / 2
		if e.leaps[t.name] == nil || t.rare || !(half > 0 && half < math.Inf(1)) {
			continue
		}
		size, scale := e.sampleSize(t)
		worst, runTime := 0.0, math.Inf(1)
		if e.longRun && e.aim == nil {
			runTime = e.time / (groups * float64(e.replications))
		}
		for _, leaps := range e.leaps[t.name] {
			worst = max(worst, missed(leaps, size, half*scale, runTime))
		}
		if worst <= missedShare {
			continue
		}
		effect := worst * half
		allowed := s.Precision * math.Abs(t.mean)
		if surveyError*effect > allowed && (worst > 1 || half+effect > allowed) {
			effect *= surveyError
			t.distrust("it depends on unlikely streaks of firings that the runs met too seldom", longer, t.low-effect, t.high+effect)
			t.missed = true
			if t.endless() && effect > t.mean/2 { // it is the rate that moves by as much
				t.widen(t.low, math.Inf(1))
			}
		} else {
			t.widen(t.low-effect, t.high+effect)
			t.widened = true
		}
	}
}

// sampleSize returns what the rate of a leap is multiplied by to give the times that it
// was taken, and what t is multiplied by to give the sum that it changes.
func (e *experiment) sampleSize(t *term) (size, scale float64) {
	runs := groups * float64(e.replications) / (1 - e.kept)
	switch time := e.time / (1 - e.kept); {
	case t.longRun():
		return time, time
	case t.endless():
		return time, time / (t.mean * t.mean)
	case t.instant():
		return runs, runs
	}
	return runs * t.Time, runs
}

// missed returns the effect of the leaps that a sample takes too seldom, in half-widths of its sum.
// A leap larger than that counts by its mean, and a smaller one by its variance. One that lasts
// for much of a run is cut short by its end, however often it is taken.
func missed(leaps []leap, size, half, runTime float64) (effect float64) {
	for _, l := range leaps {
		taken := l.rate * size * l.importance
		if l.uncharted {
			_, taken = poissonBounds(0)
		}
		each := math.Abs(l.change) / l.importance / half
		if taken < oftenTaken {
			effect += taken * each * min(each, 1)
		} else if l.lasts > lastingShare*runTime {
			effect += taken * each * min(l.lasts/runTime, 1)
		}
	}
	return effect
}
