package simulate

import (
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// The best importance of a marking is in proportion to what a run from it will add to the
// terms. Each chart of a survey gives a guess at that, and the largest guess is taken.

const (
	// ordinary is how many times its average a term must gather, on the way home from a
	// cell, before the cell counts as important. Less may be the survey's noise.
	ordinary = 3
	// copyWork is the number of steps that the copies of the costliest chart should take for each of the first run.
	copyWork = 4
	// leastUnit is the fewest steps of the first run that an importance of 1 may stand for.
	leastUnit = 0.25
	// leastImportance is the least for which a cell is kept.
	leastImportance = 1.5
	// mostStages is the most halvings of the time to the horizon at which importances change.
	mostStages = 48
	// memoBits is the logarithm of the number of markings whose importance a machine remembers.
	memoBits = 13
)

// An aim is a fixed importance for every marking.
type aim struct {
	views []view
	usual []float64 // by term
	// For a term that counts only at its horizon: the times at which importances change.
	stages  []float64
	horizon float64
}

type view struct {
	feature
	worths map[uint64]worth
}

type worth struct {
	importance float64
	lag        float64 // the mean time from a visit to what it adds
}

// aim turns what the survey has found into importances. It returns nil if no marking is important.
func (a *atlas) aim() *aim {
	activity := make([]float64, len(a.terms))
	for i := range activity {
		activity[i] = a.activity(i)
	}
	all := make([][]worth, len(a.charts))
	work := 0.0
	for i, c := range a.charts {
		all[i] = a.worths(c, activity)
		sum := 0.0
		for j, at := range c.visited {
			sum += at.steps / c.steps * all[i][j].importance
		}
		work = max(work, sum)
	}
	unit := max(work/copyWork, leastUnit, a.commonWorth(all))
	found := &aim{usual: a.usual, horizon: a.horizon}
	shortest := a.horizon
	for i, c := range a.charts {
		v := view{c.feature, map[uint64]worth{}}
		for j, w := range all[i] {
			w.importance /= unit
			if found.timely(w, 0) >= leastImportance {
				v.worths[c.visited[j].key], shortest = w, min(shortest, w.lag)
			}
		}
		if len(v.worths) > 0 {
			found.views = append(found.views, v)
		}
	}
	if len(found.views) == 0 {
		return nil
	}
	for left := a.horizon / 2; a.atEnd && left > shortest/2 && len(found.stages) < mostStages; left /= 2 {
		found.stages = append(found.stages, a.horizon-left)
	}
	return found
}

// raise multiplies all importances.
func (a *aim) raise(factor float64) {
	for _, v := range a.views {
		for key, w := range v.worths {
			w.importance *= factor
			v.worths[key] = w
		}
	}
}

// commonWorth returns the median importance of the first run's markings. Copies would
// seldom end if that came to more than 1.
func (a *atlas) commonWorth(worths [][]worth) float64 {
	if len(a.common) == 0 {
		return 0
	}
	importances := make([]float64, len(a.common))
	for i, m := range a.common {
		for j, c := range a.charts {
			if at := c.cells[c.key(m)]; at != nil && at.example != nil {
				importances[i] = max(importances[i], worths[j][at.index].importance)
			}
		}
	}
	slices.Sort(importances)
	return importances[len(importances)/2]
}

// worths returns, for each visited cell, the number of ordinary steps that add as much to
// some term as one visit does.
func (a *atlas) worths(c *chart, activity []float64) []worth {
	worths := make([]worth, len(c.visited))
	if len(worths) == 0 {
		return nil
	}
	f := newFlows(c)
	steps := f.gather(func(at *cell) float64 { return at.steps })
	for term, scale := range activity {
		if scale == 0 {
			continue
		}
		gains := f.gather(func(at *cell) float64 { return math.Abs(at.rewards[term]) / scale })
		var lags []float64
		if a.atEnd {
			lags = f.gather(func(at *cell) float64 { return at.time * gains[at.index] })
		}
		for i, gain := range gains {
			if importance := a.steps*gain - ordinary*steps[i]; importance > worths[i].importance {
				worths[i].importance = importance
				if a.atEnd {
					worths[i].lag = min(lags[i]/gain, a.horizon)
				}
			}
		}
	}
	return worths
}

// timely returns an importance with so much time left. If only the horizon counts, a visit
// matters only within about its lag of it. The mean over all times stays the same.
func (a *aim) timely(w worth, left float64) float64 {
	if w.lag == 0 {
		return w.importance
	}
	x := 1 + left/(2*w.lag)
	return w.importance * a.horizon / w.lag / (x * x * x)
}

func (a *aim) importance(m petri.Marking, left float64) float64 {
	most := 1.0
	for i := range a.views {
		v := &a.views[i]
		if w, ok := v.worths[v.key(m)]; ok {
			most = max(most, a.timely(w, left))
		}
	}
	return most
}

// A pilot is the guide of one machine by an aim. It remembers importances by a hash of
// the places that they depend on.
type pilot struct {
	*aim
	machine *machine
	codes   []uint64 // by place; 0 if no view reads it
	memo    []remembered
	hash    uint64
	current int // the stage
}

type remembered struct {
	hash       uint64
	importance float64
}

func newPilot(a *aim, m *machine) *pilot {
	p := &pilot{aim: a, machine: m, codes: make([]uint64, len(m.places)), memo: make([]remembered, 1<<memoBits)}
	for _, v := range a.views {
		for _, place := range v.places {
			p.codes[place] = placeCode(place)
		}
	}
	return p
}

func (p *pilot) here() float64 {
	now := p.machine.now.high
	for p.current > 0 && now < p.stages[p.current-1] {
		p.current--
	}
	for p.current < len(p.stages) && now >= p.stages[p.current] {
		p.current++
	}
	p.hash = uint64(p.current) * placeCode(-2)
	for place, tokens := range p.machine.marking {
		p.hash += p.codes[place] * uint64(tokens)
	}
	return p.after(nil)
}

func (p *pilot) ahead(t int32, _ float64) float64 { return p.after(p.machine.effect(t)) }

func (p *pilot) after(effect []arc) float64 {
	hash := p.hash
	for _, c := range effect {
		hash += p.codes[c.place] * uint64(c.count)
	}
	r := &p.memo[hash>>(64-memoBits)]
	if r.hash != hash || r.importance == 0 {
		left := 0.0
		if p.current < len(p.stages) {
			left = p.horizon - p.stages[p.current]
		}
		p.machine.shift(effect, 1)
		*r = remembered{hash, p.importance(p.machine.marking, left)}
		p.machine.shift(effect, -1)
	}
	return r.importance
}

func (p *pilot) stage() float64 {
	if p.current < len(p.stages) {
		return p.stages[p.current]
	}
	return math.Inf(1)
}

func (p *pilot) await(int32, float64, float64)    {}
func (p *pilot) stay(float64, float64, []float64) {}
func (p *pilot) end(float64)                      {}
