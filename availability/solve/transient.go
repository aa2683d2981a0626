package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/availability/internal/work"
)

// A reward is the value of a term's expression in each state. The chain keeps the digits only
// of sums without signs, so it is scale × weight in some states, and minus that in others.
type reward struct {
	positive, negative []bool    // nil if there is no such state
	weights            []float64 // from 0 to 1; nil if they are all 1
	scale              float64
	least, most        float64
}

// rewardOfSet returns the reward that is 1 in a set of states, and 0 elsewhere.
func rewardOfSet(set []bool) reward {
	r := reward{scale: 1, least: 1}
	if slices.Contains(set, true) {
		r.positive, r.most = set, 1
	}
	if slices.Contains(set, false) {
		r.least = 0
	}
	return r
}

// rewardOfValues takes over a list of finite values.
func rewardOfValues(values []float64) reward {
	r := reward{weights: values, least: slices.Min(values), most: slices.Max(values)}
	r.scale = max(r.most, -r.least)
	if r.most > 0 {
		r.positive = make([]bool, len(values))
	}
	if r.least < 0 {
		r.negative = make([]bool, len(values))
	}
	for i, v := range values {
		if v > 0 {
			r.positive[i], r.weights[i] = true, v/r.scale
		} else if v < 0 {
			r.negative[i], r.weights[i] = true, -v/r.scale
		}
	}
	return r
}

// rewardOf evaluates the expression of a term. Every state has a chance at any time after 0, so each must give a number.
func (j *job) rewardOf(t *term) (reward, error) {
	if t.time == 0 && t.integral {
		return reward{}, nil
	}
	if enabling.IsCondition(t.arg.Op()) {
		return rewardOfSet(j.space.Set(t.arg)), nil
	}
	values, valueIn := make([]float64, j.space.Len()), t.arg.Compile()
	evaluate := func(state int) error {
		m := j.space.Marking(state)
		values[state] = valueIn(m)
		if math.Abs(values[state]) <= math.MaxFloat64 {
			return nil
		}
		name := "E_at"
		if t.integral {
			name = "E_over"
		}
		return fmt.Errorf("%s(%s, %g) has no value: the expression is %v in marking %s; leave such markings out with c ? a : b",
			name, t.written.Format(j.net), t.time, values[state], j.net.FormatMarking(m))
	}
	if t.time == 0 {
		for _, m := range j.space.Start {
			if err := evaluate(m.State); err != nil {
				return reward{}, err
			}
		}
		return rewardOfValues(values), nil
	}
	const markingsPerTask = 1 << 13
	errs := make([]error, work.Parts(len(values), markingsPerTask))
	work.Ranges(len(values), markingsPerTask, func(part, lo, hi int) {
		for state := lo; state < hi && errs[part] == nil; state++ {
			errs[part] = evaluate(state)
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return reward{}, err
	}
	return rewardOfValues(values), nil
}

// atTimes finds the terms P_at, E_at and E_over.
func (j *job) atTimes() error {
	due := j.due(atTime)
	if j.process != nil && len(due) > 0 {
		return j.excuse(due, noTransients(j.process))
	}
	for _, terms := range groups(due, func(t *term) float64 { return t.time }) {
		rewards := make([]reward, len(terms))
		for i, t := range terms {
			var err error
			rewards[i], err = j.rewardOf(t)
			if err != nil {
				return err
			}
		}
		if err := j.meanRewards(j.space, terms, rewards); err != nil {
			return err
		}
	}
	return nil
}

// transient sets terms of one time to the probability of their sets of states.
func (j *job) transient(space *explore.Space, terms []*term, setOf func(*term) []bool) error {
	rewards := make([]reward, len(terms))
	for i, t := range terms {
		rewards[i] = rewardOfSet(setOf(t))
	}
	return j.meanRewards(space, terms, rewards)
}

// meanRewards sets terms of one time to the mean of their rewards, or to its integral.
func (j *job) meanRewards(space *explore.Space, terms []*term, rewards []reward) error {
	var open []*term
	var readings []chain.Reading
	for i, r := range rewards {
		if r.least == r.most {
			terms[i].set(r.least, chain.Accuracy{})
			terms[i].integrate()
			continue
		}
		open = append(open, terms[i])
		for _, states := range [][]bool{r.positive, r.negative} {
			if states != nil {
				readings = append(readings, chain.Reading{States: states, Weights: r.weights, Averaged: terms[i].integral})
			}
		}
	}
	if len(open) == 0 {
		return nil
	}
	sums, accuracy, err := j.solver.Transient(space.Chain, space.Start, open[0].time, readings)
	if err != nil {
		return j.excuse(open, err)
	}
	for i, r := range rewards {
		if r.least == r.most {
			continue
		}
		var above, below float64
		if r.positive != nil {
			above, sums = sums[0], sums[1:]
		}
		if r.negative != nil {
			below, sums = sums[0], sums[1:]
		}
		terms[i].setReward(r, above, below, withRates(accuracy, space))
		terms[i].integrate()
	}
	return nil
}

// setReward sets t to the mean of a reward, from the readings of its positive and negative parts.
func (t *term) setReward(r reward, above, below float64, a chain.Accuracy) {
	if r.weights != nil {
		a.Relative += 2 * chain.Roundoff // from scaling, there and back
	}
	t.set(min(max((above-below)*r.scale, r.least), r.most), a)
	t.rounding = a.Relative * (above + below) * r.scale
	t.floor = a.Floor * r.scale
	if a.Floor > 0 {
		t.floor = max(t.floor, math.SmallestNonzeroFloat64)
	}
}

// integrate turns the mean over the span into the integral, if that is what t asks for.
func (t *term) integrate() {
	if !t.integral {
		return
	}
	exactlyZero := t.value == 0 && t.floor == 0
	t.value *= t.time
	t.rounding = t.rounding*t.time + chain.Roundoff*math.Abs(t.value)
	t.floor *= t.time
	if !exactlyZero {
		t.floor = max(t.floor, math.SmallestNonzeroFloat64)
	}
}
