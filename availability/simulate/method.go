package simulate

import (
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
	// checkFirings is the most for a survey that the scout gave no strong reason for.
	checkFirings = 1_500_000
	// trialWidth is the width of an interval, as a share of its value, that is fit to be compared.
	trialWidth = 0.5
	// leastCopying is how many times as long as a plain replication a split one should take.
	leastCopying = 3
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
		// Splitting seeks a condition, and cannot help where what is rare is to escape it.
		likely := t.Op == petri.OpPBy && t.mean > 0.5
		if (t.endless() && t.unsampled() || t.rare || slow) && !likely && !t.triedSplitting && len(found) < mostAimed {
			found = append(found, t)
		}
	}
	return found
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

// surveyFor surveys the net for some terms of e. It returns nil if the survey met a mistake
// in the net, which is left for a real run to meet.
func (s *simulation) surveyFor(e *experiment, terms []*term, d detail, limit int64) (*atlas, error) {
	a := s.newAtlas(terms, d, e.stream.sub(-2).sub(e.rounds))
	excess := excesses(terms)
	limit = min(limit, int64(surveyShare*float64(e.budget)), e.budget-e.spent)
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
	// A term that not even the scout saw vary is most likely constant. Unless it is 0,
	// plain runs can bring it within the precision.
	constant := func(t *term) bool { return t.unseen && t.terrain.excess[t] == 0 }
	terms = slices.DeleteFunc(terms, func(t *term) bool {
		return t.terrain == nil || t.terrain.forked || constant(t) && t.mean != 0
	})
	if len(terms) == 0 {
		return nil
	}
	limit := int64(checkFirings)
	if slices.ContainsFunc(terms, func(t *term) bool { return !constant(t) }) {
		limit = math.MaxInt64
	}
	a, err := s.surveyFor(e, terms, forAim, limit)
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
	err = s.runTrial(trial, e, a)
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

// runTrial grows an experiment until it can be compared with the plain one, or its budget is spent.
func (s *simulation) runTrial(trial, plain *experiment, a *atlas) error {
	for {
		if err := s.runRound(trial); err != nil {
			return err
		}
		// A term that stays rare is not waited for, since it may be constant.
		waiting := slices.ContainsFunc(trial.terms, func(t *term) bool {
			rough := t.doubt != "" || t.high-t.low > trialWidth*math.Abs(t.mean)
			return rough && (!t.unseen || trial.spent < plainFirings)
		})
		if !waiting {
			return nil
		}
		trial.wantLonger, trial.wantMore = 0, 0
		trial.want(longer, doubtGrowth)
		// A survey takes no account of the time that is left, so its aim may give a short mission few copies.
		few := !trial.longRun && trial.cost*int64(plain.replications) < plain.cost*int64(trial.replications)*leastCopying
		if !trial.grow() {
			return nil
		}
		if few && trial.kept == 0 {
			trial.aim.raise(doubtGrowth)
			trial.leaps = a.leaps(trial.aim)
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
		if tried.beats(t) {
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

// beats reports whether split runs serve a term better than the plain ones do.
func (t *term) beats(plain *term) bool {
	switch {
	case t.certain:
		return true
	case math.IsNaN(t.mean) || t.rare:
		return false
	case t.doubt != "": // more split runs may clear it, where plain ones have no hope
		return plain.unsampled() || plain.missed || plain.rare && plain.usual() == 0
	}
	return plain.rare || plain.doubt != "" || splitSlowdown*t.price() < plain.price()
}

// price is in proportion to the firings that a given width of t's interval takes.
func (t *term) price() float64 { return t.experiment.effort() * (t.high - t.low) * (t.high - t.low) }
