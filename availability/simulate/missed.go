package simulate

import "math"

// A sample's spread says nothing of the steps that it did not take. A survey knows how
// often each should have been taken, and how much each would have changed the sum.

const (
	// oftenTaken is the mean number of times from which a step's effect is in the spread.
	oftenTaken = 10
	// missedShare is the part of a half-width that such steps may add before it is widened.
	missedShare = 0.2
)

// A leap is a flow between two cells, or a cell itself for a term that counts only at its horizon.
type leap struct {
	rate       float64 // in the net's time; for a cell, its share of that time
	change     float64 // in what the term will gather; for a cell, the deviation of its value
	importance float64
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
					leaps = append(leaps, leap{at.time / c.time, at.rewards[0] / at.time, importances[i]})
				}
			}
			all[a.terms[0].name] = append(all[a.terms[0].name], leaps)
			continue
		}
		f := newFlows(c)
		for term, t := range a.terms {
			// What counts is the deviation from what the sample shows, which for plain runs is the usual value.
			mean := 0.0
			if by != nil {
				for _, at := range c.visited {
					mean += at.rewards[term] / c.time
				}
			}
			gains := f.gather(func(at *cell) float64 { return at.rewards[term] - mean*at.time })
			var leaps []leap
			for i, at := range c.visited {
				for _, e := range at.edges {
					if j := e.to.index; e.to.example != nil {
						leaps = append(leaps, leap{e.flux / c.time, gains[j] - gains[i], max(importances[i], importances[j])})
					}
				}
			}
			all[t.name] = append(all[t.name], leaps)
		}
	}
	return all
}

// judgeMissed widens the intervals of some terms of e by what the leaps that were seldom
// taken could add, and doubts those that this takes beyond the precision.
func (s *simulation) judgeMissed(e *experiment, terms []*term) {
	for _, t := range terms {
		half := (t.high - t.low) / 2
		if e.leaps[t.name] == nil || t.rare || !(half > 0 && half < math.Inf(1)) {
			continue
		}
		size, scale := e.sampleSize(t)
		worst := 0.0
		for _, leaps := range e.leaps[t.name] {
			worst = max(worst, missed(leaps, size, half*scale))
		}
		if worst <= missedShare {
			continue
		}
		effect := worst * half
		if effect > biasShare*s.Precision*math.Abs(t.mean) && half+effect > s.Precision*math.Abs(t.mean) {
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
// A leap larger than that counts by its mean, and a smaller one by its variance.
func missed(leaps []leap, size, half float64) (effect float64) {
	for _, l := range leaps {
		if taken := l.rate * size * l.importance; taken < oftenTaken {
			each := math.Abs(l.change) / l.importance / half
			effect += taken * each * min(each, 1)
		}
	}
	return effect
}
