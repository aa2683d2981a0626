package solve

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/availability/internal/regen"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// withRates adds the error of a space's rates to that of its solution. A
// probability rests on a product of some rates, so their error counts a few times.
func withRates(a chain.Accuracy, space *explore.Space) chain.Accuracy {
	const factors = 4
	a.Relative += factors * space.Relative
	return a
}

// compute finds the terms that are due.
func (j *job) compute() error {
	longRun := j.due(longRunKinds...)
	err := j.excuse(longRun, j.longRun())
	if err == nil {
		err = j.atTimes()
	}
	if err == nil {
		err = j.passages()
	}
	return err
}

// excuse deals with the error, if any, of computing some terms. If the job is
// lenient, a limit or a stop costs only those terms. Any other error is returned.
func (j *job) excuse(terms []*term, err error) error {
	stopped := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	if !j.lenient || !stopped && !errors.Is(err, petri.ErrLimit) {
		return err
	}
	if stopped {
		j.stopped = err
	}
	for _, t := range terms {
		t.due = false
		if !j.refining { // or else it keeps the value that it had
			t.failure = err
		}
	}
	return nil
}

// longRun finds the terms P, E and X, and the entry rates.
func (j *job) longRun() error {
	if len(j.due(longRunKinds...)) == 0 {
		return nil
	}
	limit, flows, err := j.limit()
	if err != nil {
		return err
	}
	j.warnOfClasses(limit)
	var exprs []petri.Expr
	var transitions []int
	for _, t := range j.due(mean) {
		exprs = append(exprs, t.arg)
	}
	for _, t := range j.due(throughput) {
		transitions = append(transitions, t.transition)
	}
	means, err := j.space.Means(limit, exprs, j.limits.Monitor)
	if err != nil {
		return err
	}
	rates, err := j.space.Throughputs(flows, transitions, j.limits.Monitor)
	if err != nil {
		return err
	}
	for _, rate := range rates {
		if j.process != nil { // the weights of flows add up to more than 1, so the highest rate of a state is no bound
			rate.Most = max(rate.Most, rate.Value)
		}
		means = append(means, rate)
	}
	for i, t := range append(j.due(mean), j.due(throughput)...) {
		t.setMean(means[i], limit.Accuracy)
	}
	for _, t := range j.due(entryRate) {
		t.set(j.space.Chain.Inflow(flows, j.space.Set(t.arg)))
	}
	return nil
}

func (t *term) setMean(m explore.Mean, a chain.Accuracy) {
	if m.Least == m.Most && t.kind == mean {
		t.set(m.Least, chain.Accuracy{})
		return
	}
	t.set(min(max(m.Value, m.Least), m.Most), a)
	t.rounding, t.floor = a.Relative*m.Size, a.Floor*max(m.Most, -m.Least)
	if m.Size == 0 && m.Least != m.Most {
		t.floor = max(t.floor, math.SmallestNonzeroFloat64)
	}
}

func (j *job) warnOfClasses(limit chain.Limit) {
	dead, example := j.space.Dead(limit, j.limits.Monitor)
	if dead == 1 {
		j.warnings.Add(warning.DeadMarking, "the net can reach a dead marking, %s, where it stays for ever", j.net.FormatMarking(example))
	} else if dead > 1 {
		j.warnings.Add(warning.DeadMarking, "the net can reach %d dead markings, such as %s, where it stays for ever", dead, j.net.FormatMarking(example))
	}
	if limit.Classes > 1 {
		j.warnings.Add(warning.ClosedClasses, "the chain has %d closed classes; long-run measures weight each by the chance of ending in it", limit.Classes)
	}
}

// passages finds the terms P_by and mtt, each on the chain that stops at its condition.
func (j *job) passages() error {
	for _, terms := range groups(j.due(passageKinds...), func(t *term) string { return t.shape }) {
		limits := j.limits
		limits.Target = terms[0].arg
		limits.MaxStates = min(limits.MaxStates, math.MaxInt-1) + 1 // the target is no marking
		space, process, err := j.build(limits)
		if err != nil {
			err = j.excuse(terms, err)
		} else {
			err = j.passage(space, process, terms)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (j *job) passage(space *explore.Space, process *regen.Process, terms []*term) error {
	if j.space == nil {
		j.states = max(j.states, countStates(space, process))
	}
	target := space.Target()
	setOf := func(t *term) []bool {
		set := slices.Repeat([]bool{t.kind == survival}, space.Len())
		if target >= 0 {
			set[target] = t.kind != survival
		}
		return set
	}
	type question struct {
		mean bool
		time float64
	}
	for _, terms := range groups(terms, func(t *term) question { return question{t.kind == meanTime, t.time} }) {
		var err error
		switch {
		case terms[0].kind == meanTime:
			err = j.meanTime(space, process, target, terms[0])
		case process != nil:
			err = j.excuse(terms, noTransients(process))
		default:
			err = j.transient(space, terms, setOf)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (j *job) meanTime(space *explore.Space, process *regen.Process, target int, t *term) error {
	classes := space.Chain.Classes()
	if target < 0 || len(classes.Closed()) > 1 {
		j.warnings.Add(warning.Infinite, "the condition %s may never hold, so its mtt is infinite", t.written.Format(j.net))
		t.value, t.due = math.Inf(1), false
		return nil
	}
	time, accuracy, err := j.absorption(space, process, classes)
	if err != nil {
		return j.excuse([]*term{t}, err)
	}
	t.set(time, withRates(accuracy, space))
	return nil
}
