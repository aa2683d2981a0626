// Package solve computes the measures of a stochastic Petri net from its Markov chain.
//
// It picks its own methods, and each value has a relative error of 1e-9 or
// less, however small it is. Where that cannot be reached the result is an
// error that matches [petri.ErrLimit], unless [Options].Partial asks for what there is.
//
// Every measure can be solved with Erlang delays. Of any other [petri.Delay] only one may
// run at a time, and then there are only the long-run measures and mtt.
package solve

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/delay"
	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/availability/internal/regen"
	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// DefaultMaxStates is the limit on states when Options sets none. A net of that
// size with ten arcs to a state takes 1 to 2 GB.
const DefaultMaxStates = 16_000_000

const (
	// defaultMaxBytes goes with DefaultMaxStates, for nets with very many places or arcs.
	defaultMaxBytes = 6 << 30
	// promisedError is the most relative error that a value may have.
	promisedError = 1e-9
	// firstTolerance leaves room for a ratio of two terms.
	firstTolerance = 4e-10
	// leastTolerance is about as close as an iteration can get.
	leastTolerance = 1e-13
)

// Options adjust Measures and Inspect. The zero value is ready for use.
type Options struct {
	// MaxStates limits the number of tangible markings. If it is 0, the limit is
	// DefaultMaxStates, or fewer if those would take more than 6 GB.
	MaxStates int
	// Cache, if not nil, keeps state spaces for later calls.
	Cache *Cache
	// Entries lists the conditions for Result.Entries.
	Entries []petri.Expr
	// Progress, if not nil, is given a short status some ten times a second at most.
	Progress func(status string)
	// Partial lets measures fall short one by one, as Result.Shortfalls then tells.
	// A small difference of accurate terms is given with the digits that it has, and
	// no error. If a limit or the context's end leaves only some measures without a
	// value, the others are returned beside the error.
	Partial bool
}

func (o Options) limits(ctx context.Context) (explore.Options, error) {
	limits := explore.Options{Monitor: work.NewMonitor(ctx, o.Progress), MaxStates: o.MaxStates}
	if o.MaxStates < 0 {
		return limits, fmt.Errorf("the limit on states is %d; it must be positive, or 0 for the default", o.MaxStates)
	}
	if o.MaxStates == 0 {
		limits.MaxStates, limits.MaxBytes = DefaultMaxStates, defaultMaxBytes
	}
	return limits, limits.Monitor.Err()
}

// A Result holds the measures of a net and says how they were found.
type Result struct {
	// States counts the tangible markings, each once for every stage of an Erlang delay that it can be in.
	States int
	// Values has one value for each measure. The mtt of a condition that may never hold is +Inf.
	Values []float64
	// Entries has, for each of Options.Entries, the long-run rate of moves from a
	// tangible marking where the condition is false to one where it is true.
	Entries []float64
	// Method names the numerical methods that were used.
	Method string
	// Error is the largest estimated relative error of a value.
	Error float64
	// Warnings tell of dead markings, several closed classes, and values that are infinite or underflow.
	Warnings []string
	// WarningCodes has a stable code for each of Warnings.
	WarningCodes []string
	// Shortfalls has an entry for each measure if Options.Partial is set, and is nil otherwise.
	Shortfalls []Shortfall
}

// A Shortfall says how a value misses the relative error of 1e-9. It is zero for one that does not.
type Shortfall struct {
	// Margin is the estimated absolute error. A value that cannot be told from 0 is
	// 0, and counts in Result.Error with a relative error of 1.
	Margin float64
	// Failure says why the value is NaN.
	Failure error
}

// Measures solves net. It is safe to call from several goroutines, and its
// result does not depend on the number of cores.
func Measures(ctx context.Context, net *petri.Net, measures []petri.Measure, o Options) (Result, error) {
	limits, err := o.limits(ctx)
	if err == nil {
		err = validate(net, measures, o.Entries)
	}
	if err != nil {
		return Result{}, err
	}
	j := &job{net: net, rewritten: delay.Rewrite(net), limits: limits, cache: o.Cache, lenient: o.Partial, solver: chain.Solver{Monitor: limits.Monitor, Tolerance: firstTolerance}}
	j.list(measures, o.Entries)
	if err := j.explore(); err != nil {
		return Result{}, err
	}
	answers, err := j.solve()
	if err == nil && j.wantsRefining(answers) {
		answers, err = j.refine(answers)
	}
	if err != nil {
		return Result{}, err
	}
	if j.stopped != nil && !o.Partial {
		return Result{}, j.stopped
	}
	return j.result(answers, o.Partial)
}

func validate(net *petri.Net, measures []petri.Measure, entries []petri.Expr) error {
	if net.Untimed {
		return errors.New("the net has no timing, so it has no measures: its rates are missing; give each timed transition a rate or a mean, or inspect the net")
	}
	all := slices.Clone(measures)
	for i, condition := range entries {
		all = append(all, petri.Measure{Name: entryName(i), Expr: petri.Apply(petri.OpP, condition)})
	}
	return net.Validate(all...)
}

func entryName(i int) string { return fmt.Sprintf("entry rate %d", i+1) }

// A job is one call of Measures.
type job struct {
	net       *petri.Net
	rewritten *delay.Net // the same without delays, which is what is explored
	limits    explore.Options
	cache     *Cache
	solver    chain.Solver

	formulas []formula // the measures, and then the entry rates
	measures int
	terms    []*term
	known    map[termKey]int // the index of each term

	space    *explore.Space // nil if the net is unbounded, or its delays overlap
	process  *regen.Process // nil unless a clock runs in space
	states   int
	warnings warning.List

	lenient  bool  // a term that meets a limit or a stop does not end the job
	refining bool  // the terms that are due have values already
	stopped  error // of the context, if it has cut some term short
}

// explore builds the whole state space. The terms that stop at a condition can do
// without it, if the net is unbounded or its delays overlap only beyond that.
func (j *job) explore() (err error) {
	j.space, j.process, err = j.build(j.limits)
	if err == nil {
		j.states = countStates(j.space, j.process)
		return nil
	}
	unbounded := errors.Is(err, explore.ErrUnbounded)
	if !unbounded && !errors.Is(err, delay.ErrOverlap) || len(j.due(passageKinds...)) == 0 {
		return err
	}
	if unbounded {
		j.warnings.Add(warning.Unbounded, "the net is unbounded; only the markings before each measure's condition holds were explored and counted")
	}
	others := append(j.due(longRunKinds...), j.due(atTime)...)
	if len(others) == 0 {
		return nil
	}
	return j.excuse(others, err)
}

// solve computes the terms that are due, and answers every formula.
func (j *job) solve() ([]answer, error) {
	if err := j.compute(); err != nil {
		return nil, err
	}
	answers := make([]answer, len(j.formulas))
	for i, f := range j.formulas {
		var err error
		answers[i], err = j.evaluate(f)
		if err != nil {
			return nil, err
		}
	}
	return answers, nil
}

func (j *job) wantsRefining(answers []answer) bool {
	return j.stopped == nil && j.solver.Iterated() && slices.ContainsFunc(answers, func(a answer) bool { return a.refinable })
}

// refine solves again for terms that partly cancel, and so need more digits than
// an iteration gave them. A term that cannot get more keeps those that it has.
func (j *job) refine(answers []answer) ([]answer, error) {
	// leastTightening makes a second solution worth its time.
	const leastTightening = 10
	worst := 0.0
	for i, a := range answers {
		if !a.refinable {
			continue
		}
		worst = max(worst, a.relative)
		for _, t := range j.termsIn(j.formulas[i]) {
			t.due = true
		}
	}
	j.solver.Tolerance = max(leastTolerance, firstTolerance/max(leastTightening, worst/firstTolerance))
	j.lenient, j.refining = true, true
	return j.solve()
}
