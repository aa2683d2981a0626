package simulate

import (
	"maps"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// Every term starts with plain runs. Splitting is tried on those that they serve badly,
// and takes over those that it serves better.

const (
	// plainFirings is the work that plain runs get before splitting is tried, or plainShare of a smaller budget.
	plainFirings = 500_000
	plainShare   = 0.01
	// slowFirings is the work, for the default precision, from which plain runs count as slow.
	slowFirings = 30_000_000
	// doubtShare is the part of the budget after which a doubt that plain runs have not cleared is a reason too.
	doubtShare = 0.04
	// surveyShare and trialShare are the most of a budget for a survey, and for trying its aim.
	surveyShare = 0.05
	trialShare  = 0.1
	// checkCells is the most cells of a chart of several places, in a survey that only checks plain runs.
	checkCells = 256
	// splitSlowdown is about how many plain firings take as long as one of splitting.
	splitSlowdown = 2
	// mostAimed is the most terms that one survey serves.
	mostAimed = 16
	// splitShare is the part of the remaining budget that splitting gets, if plain runs go on beside it.
	splitShare = 0.75
	// warmUpMemories is the warm-up of a split run, in the longest ways home that the scout saw.
	warmUpMemories = 2
	// firstSplitSize is the length of the first round's runs.
	firstSplitSize = 256
)

// usual returns the value around which t's argument varies, or for an X or an mtt the rate.
func (t *term) usual() float64 {
	value := t.mean
	if t.rare {
		value, _ = t.sample.mode()
	}
	switch {
	case math.IsNaN(value) || t.Op == petri.OpPBy || t.endless() && t.rare:
		return 0
	case t.endless():
		return 1 / value
	}
	return value / t.span()
}

// illServed returns the terms of e on which to try splitting now. Done says that e has nothing else to do.
func (s *simulation) illServed(e *experiment, done bool) []*term {
	early := float64(e.spent) < min(plainFirings, plainShare*float64(e.budget))
	if e.aim != nil || e.stuck || e.unsettled || early && !done && !e.slowStart {
		return nil
	}
	var found []*term
	for _, t := range e.terms {
		slow := t.excess > 1 && e.effort()*math.Pow(t.excess*s.Precision/DefaultPrecision, 2) > slowFirings
		if t.doubt != "" {
			slow = t.missed || float64(e.spent) > doubtShare*float64(e.budget)
		}
		if t.endless() && t.unsampled() || t.rare || slow {
			if !t.triedSplitting && len(found) < mostAimed && !(t.Op == petri.OpPBy && t.mean > 0.5) {
				found = append(found, t)
			}
		}
	}
	return found
}

// unchecked returns those of the terms wanted that are trusted, but not yet checked for
// unlikely streaks. The spread of a chance over a finite time already allows for them.
func (e *experiment) unchecked(wanted func(*term) bool) []*term {
	return slices.DeleteFunc(slices.Clone(e.terms), func(t *term) bool {
		return t.checked || t.doubt != "" || t.Op == petri.OpPAt || t.Op == petri.OpPBy || !wanted(t)
	})
}

// excesses returns the most that one visit to a far part may add to a survey's sum for each term.
func excesses(terms []*term) []float64 {
	excess := make([]float64, len(terms))
	for i, t := range terms {
		excess[i] = t.terrain.excess[t]
		switch {
		case t.passage():
			excess[i] = max(1, t.terrain.absence*t.usual())
		case !t.longRun():
			excess[i] *= t.Time
		}
	}
	return excess
}

// surveyFor surveys the net for some terms of e. It returns nil if the survey met a fault
// of the net, which is left for a real run to meet.
func (s *simulation) surveyFor(e *experiment, terms []*term, widest int) (*atlas, error) {
	a := s.newAtlas(terms, widest, e.stream.sub(-2).sub(e.rounds))
	excess := excesses(terms)
	limit := min(int64(surveyShare*float64(e.budget)), e.budget-e.spent)
	start := terms[0].terrain.home
	if t := terms[0]; t.endless() && !t.unsampled() {
		start = s.initial
	}
	v := survey{atlas: a, start: start, excess: excess, tolerance: s.Precision}
	enough, err := v.run(limit)
	a.enough = enough
	e.spent += a.firings
	if s.ctx.Err() != nil {
		return nil, err
	}
	if err != nil || !(a.time > 0) {
		return nil, nil
	}
	return a, nil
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
	a, err := s.surveyFor(e, terms, checkCells)
	if a != nil {
		maps.Copy(e.leaps, a.leaps(nil))
		s.judgeMissed(e, terms)
	}
	if a != nil && !a.enough {
		e.stuck = true
		for _, t := range terms {
			t.distrust("an unlikely streak of firings would move it, and the limit on firings left no room to find how unlikely", longer, math.Inf(-1), math.Inf(1))
		}
	}
	return err
}

// trySplitting moves those of the terms that it serves better to an experiment of their own.
func (s *simulation) trySplitting(e *experiment, terms []*term) error {
	for _, t := range terms {
		t.triedSplitting = true
	}
	if slices.ContainsFunc(terms, func(t *term) bool { return t.terrain == nil }) {
		if err := s.scout(e, e.terms, false); err != nil {
			return err
		}
	}
	// A term that is within the precision, and that the scout never saw vary, is most likely constant.
	terms = slices.DeleteFunc(terms, func(t *term) bool {
		return t.terrain == nil || t.terrain.forked || t.unseen && t.excess <= 1 && t.terrain.excess[t] == 0
	})
	if len(terms) == 0 {
		return nil
	}
	a, err := s.surveyFor(e, terms, mostCells)
	if a == nil {
		return err
	}
	if !a.enough || a.blind(excesses(terms), biasShare*s.Precision) {
		return nil
	}
	trial := s.newSplitting(e, a)
	if trial.aim == nil {
		return nil
	}
	trial.leaps = a.leaps(trial.aim)
	err = s.runTrial(trial)
	e.spent += trial.spent
	if s.ctx.Err() != nil {
		return err
	}
	if err == nil {
		s.adopt(e, trial, terms)
	}
	return nil
}

// newSplitting returns an experiment on copies of the atlas's terms.
func (s *simulation) newSplitting(e *experiment, a *atlas) *experiment {
	trial := &experiment{
		aim: a.aim(), stream: e.stream.sub(-3).sub(len(s.experiments)),
		longRun: math.IsInf(a.horizon, 1), replications: 1, length: max(firstSplitSize, s.firstLength(e.budget)),
		budget: min(int64(trialShare*float64(e.budget)), e.budget-e.spent),
	}
	if e.longRun {
		trial.warmUp = min(e.length/2, plainFirings/groups)
	}
	trial.weight = float64(trial.length)
	for _, t := range a.terms {
		trial.warmUp = max(trial.warmUp, warmUpMemories*t.terrain.memory)
		copied := *t
		copied.checked = true
		copied.experiment, copied.trend, copied.plainLow, copied.plainHigh = trial, trend{}, t.low, t.high
		copied.forget("no split run could be finished within the limit on firings")
		trial.terms = append(trial.terms, &copied)
	}
	return trial
}

// runTrial grows an experiment until nothing casts doubt on its terms, or its budget is spent.
func (s *simulation) runTrial(trial *experiment) error {
	for {
		if err := s.runRound(trial); err != nil {
			return err
		}
		// A term that stays rare is not waited for, since it may be constant.
		waiting := slices.ContainsFunc(trial.terms, func(t *term) bool { return t.doubt != "" && (!t.unseen || trial.spent < plainFirings) })
		if !waiting {
			return nil
		}
		trial.wantLonger, trial.wantMore = 0, 0
		trial.want(longer, doubtGrowth)
		if !trial.grow() {
			return nil
		}
	}
}

// adopt gives the trial those of the originals that it serves better than e does.
func (s *simulation) adopt(e, trial *experiment, originals []*term) {
	var adopted []*term
	aimed := *trial.aim
	aimed.usual = nil
	for i, t := range originals {
		tried := trial.terms[i]
		better := tried.doubt == "" && splitSlowdown*trial.effort()*tried.variance() < e.effort()*t.variance()
		if tried.certain || !math.IsNaN(tried.mean) && !tried.rare && (better || t.rare || t.unsampled() || t.doubt != "" && (t.missed || tried.doubt == "")) {
			*t = *tried
			adopted, aimed.usual = append(adopted, t), append(aimed.usual, trial.aim.usual[i])
		}
	}
	if len(adopted) == 0 {
		return
	}
	e.terms = slices.DeleteFunc(e.terms, func(t *term) bool { return slices.Contains(adopted, t) })
	given := e.budget - e.spent
	if len(e.terms) > 0 {
		given = int64(splitShare * float64(given))
	}
	e.spent -= trial.spent
	e.budget -= trial.spent + given
	trial.terms, trial.aim, trial.budget, trial.stuck = adopted, &aimed, trial.spent+given, trial.stuck && trial.cost == 0
	s.experiments = append(s.experiments, trial)
}

func (t *term) variance() float64 { return (t.high - t.low) * (t.high - t.low) }
