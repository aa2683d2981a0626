package simulate

import (
	"errors"
	"slices"

	"github.com/quorate/quorate/petri"
)

// A simulation may be stopped at any time, and then gives the estimates of the
// rounds that have ended. The experiments take turns, round by round, so that all
// have some. But the first round of a rare mtt, or of a P_at far ahead, can take
// its whole budget. Such a round is tried briefly, and else put off to the end.

// trialFirings is what a group may use in a first round that is on trial. A
// replication that takes more is too slow to reach a precision of 1% within the default budget.
const trialFirings = 1 << 15

// markTrials puts on trial the transient experiments that can be postponed without
// changing any result: those that share no measure with another experiment. An mtt is
// always on trial, since one that is slow may be better served by splitting.
func (s *simulation) markTrials() {
	for _, e := range s.experiments {
		e.onTrial = !e.longRun && len(s.experiments) > 1 && e.budget/groups > trialFirings
	}
	for _, terms := range s.terms {
		var involved []*experiment
		for _, t := range terms {
			if t.experiment != nil && !slices.Contains(involved, t.experiment) {
				involved = append(involved, t.experiment)
			}
		}
		for _, e := range involved {
			e.onTrial = e.onTrial && len(involved) == 1
		}
	}
	for _, e := range s.experiments {
		e.onTrial = e.onTrial || e.terms[0].endless()
	}
}

// endTrial takes the error of a round, and reports whether that round is
// postponed. It then counts as not run, and will draw the same numbers again.
func (e *experiment) endTrial(err error) bool {
	// A limit on immediate firings may also be due to the trial's own.
	e.postponed = e.onTrial && (errors.Is(err, errSpent) || errors.Is(err, petri.ErrLimit))
	e.onTrial, e.slowStart = false, e.postponed && e.terms[0].endless()
	if e.postponed {
		e.rounds--
	}
	return e.postponed
}

// resumePostponed reports whether any experiment was postponed, and lets those go on.
func (s *simulation) resumePostponed() bool {
	resumed := false
	for _, e := range s.experiments {
		resumed = resumed || e.postponed
		e.postponed = false
	}
	return resumed
}

// stop makes the estimates final after the context has ended. However narrow its
// interval is, a measure has not converged while an experiment behind it has work left.
func (s *simulation) stop() {
	s.assess()
	s.cutShort = make([]bool, len(s.measures))
	for i, terms := range s.terms {
		s.cutShort[i] = slices.ContainsFunc(terms, func(t *term) bool { return t.experiment != nil && !t.experiment.idle })
		s.estimates[i].Converged = s.estimates[i].Converged && !s.cutShort[i]
	}
}

// unsampled reports whether no round has given t a value, and it is not certain either.
func (t *term) unsampled() bool { return t.experiment != nil && t.experiment.cost == 0 }
