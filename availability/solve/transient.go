package solve

import (
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/explore"
)

// atTimes finds the terms P_at.
func (j *job) atTimes() error {
	for _, terms := range groups(j.due(atTime), func(t *term) float64 { return t.time }) {
		if err := j.transient(j.space, terms, func(t *term) []bool { return j.space.Set(t.arg) }); err != nil {
			return err
		}
	}
	return nil
}

// transient sets terms of one time to the probability of their sets of states.
func (j *job) transient(space *explore.Space, terms []*term, setOf func(*term) []bool) error {
	var open []*term
	var sets [][]bool
	for _, t := range terms {
		switch set := setOf(t); {
		case !slices.Contains(set, true):
			t.set(0, chain.Accuracy{})
		case !slices.Contains(set, false):
			t.set(1, chain.Accuracy{})
		default:
			open, sets = append(open, t), append(sets, set)
		}
	}
	if len(open) == 0 {
		return nil
	}
	p, accuracy, err := j.solver.Transient(space.Chain, space.Start, open[0].time, sets)
	if err != nil {
		return j.excuse(open, err)
	}
	for i := range p {
		open[i].set(min(p[i], 1), withRates(accuracy, space))
	}
	return nil
}
