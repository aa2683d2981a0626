// Package simulate estimates the measures of a stochastic Petri net by firing it,
// for nets whose Markov chain is too large to solve.
//
// Every estimate comes from independent replications that start in the initial
// marking, so dead markings and several closed classes get their true weights.
// Those are split where an event is rare, and before a result is accepted, a
// directed search looks for regimes that no replication met.
// The result depends on the seed, and not on the number of cores.
package simulate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// The defaults of Options.
const (
	DefaultPrecision  = 0.01
	DefaultMaxFirings = 500_000_000
)

const (
	// overshoot makes a round somewhat larger than its predecessor suggests, since
	// one that just misses the precision calls for another.
	overshoot = 1.15
	// doubtGrowth is the growth asked for by a term in doubt.
	doubtGrowth = 4
	// unseenShare is the part of the budget after which an event that was never
	// seen is given up: the rest could not show it often enough.
	unseenShare = 0.03
	// runawayShare is the same for a mean that is still growing.
	runawayShare = 0.05
	// leastEffort, divided by the square of the precision, is the fewest firings in
	// a long-run round: a million by default, to give a second regime time to show.
	leastEffort = 100
)

// Options adjust Measures. The zero value is ready for use.
type Options struct {
	Seed uint64
	// Precision is the half-width to reach, as a share of each value: above 0 and
	// below 1, or 0 for DefaultPrecision.
	Precision float64
	// MaxFirings limits the work; 0 means DefaultMaxFirings. The long-run terms
	// together, and each other term, get equal shares of it.
	MaxFirings int64
	// Progress, if not nil, is given a short status five times a second.
	Progress func(status string)
}

// An Estimate is a measure with its 95% confidence interval. Low or High is
// infinite where the runs set no bound, and Value is NaN where they give no
// estimate, as for a mean that keeps growing.
type Estimate struct {
	Value, Low, High float64
	// Rare says that the measure rests on an event seen too seldom for the usual
	// interval, or never. Low and High are then cautious bounds.
	Rare bool
	// Split says that it comes from runs that were split, and not from plain ones.
	Split bool
	// Converged says that the interval is within the precision, with no sign that
	// longer runs would leave it.
	Converged bool
}

// A Result holds the estimates and says how far they can be trusted.
type Result struct {
	Estimates []Estimate // by measure
	Converged bool       // every estimate has
	// Firings is the work done. Starting a replication counts as a few firings.
	Firings  int64
	Warnings []string // one for each reason why estimates are rare or have not converged
	// WarningCodes has a stable code for each of Warnings.
	WarningCodes []string
}

// Measures simulates net on all cores until every measure is within the precision.
// If the budget runs out first, the result says so and the error is nil. If ctx
// ends first, the estimates so far are returned beside an error that wraps its own.
func Measures(ctx context.Context, net *petri.Net, measures []petri.Measure, o Options) (Result, error) {
	switch err := net.Validate(measures...); {
	case err != nil:
		return Result{}, err
	case net.Untimed:
		return Result{}, errors.New("the net has no timing: its rates are missing, so it can be inspected but not simulated")
	case !(o.Precision >= 0 && o.Precision < 1):
		return Result{}, fmt.Errorf("the precision is %v: write a share between 0 and 1, such as 0.01 for 1%%", o.Precision)
	case o.MaxFirings < 0:
		return Result{}, fmt.Errorf("the limit on firings is %d: write a positive number", o.MaxFirings)
	}
	o.Precision, o.MaxFirings = cmp.Or(o.Precision, DefaultPrecision), cmp.Or(o.MaxFirings, DefaultMaxFirings)
	s := &simulation{Options: o, program: compile(net), ctx: ctx, initial: state{marking: net.Initial()}, measures: measures}
	if o.Progress != nil {
		ticker := time.NewTicker(progressEvery)
		defer ticker.Stop()
		s.ticks = ticker.C
	}
	if err := s.plan(); err != nil {
		return Result{}, err
	}
	err := s.run()
	if err != nil && !errors.Is(err, ctx.Err()) {
		return Result{}, err
	}
	if err != nil {
		s.stop()
	}
	r := s.result()
	r.Converged = r.Converged && err == nil
	return r, err
}

type simulation struct {
	Options
	*program
	ctx         context.Context
	initial     state
	measures    []petri.Measure
	terms       [][]*term // by measure
	experiments []*experiment
	estimates   []Estimate
	cutShort    []bool // by measure: the context ended while work on it remained; nil if it did not end

	ticks <-chan time.Time // when to report progress; nil for never
	fired atomic.Int64     // for progress only
}

// plan gives each distinct term its experiment, unless its value is certain.
func (s *simulation) plan() error {
	enabled, err := s.net.Enabled(s.initial.marking)
	if err != nil {
		return err
	}
	var open []*term
	byName := map[string]*term{}
	s.terms = make([][]*term, len(s.measures))
	for i, measure := range s.measures {
		for _, source := range measure.Expr.Terms() {
			t := s.newTerm(source)
			if earlier := byName[t.name]; earlier != nil {
				s.terms[i] = append(s.terms[i], earlier)
				continue
			}
			byName[t.name], s.terms[i] = t, append(s.terms[i], t)
			if value, ok := s.certainValue(t, len(enabled) == 0); ok {
				t.settle(value)
			} else {
				open = append(open, t)
			}
		}
	}
	if err := s.settleClockwork(open); err != nil {
		return err
	}
	var longRun *experiment
	for _, t := range open {
		if t.certain {
			continue
		}
		t.experiment = longRun
		if !t.longRun() || longRun == nil {
			t.experiment = &experiment{longRun: t.longRun(), replications: 1, harmless: map[int]bool{}, leaps: map[string][][]leap{}}
			s.experiments = append(s.experiments, t.experiment)
		}
		t.experiment.terms = append(t.experiment.terms, t)
		if t.longRun() {
			longRun = t.experiment
		}
	}
	for i, e := range s.experiments {
		e.stream, e.budget = stream(s.Seed).sub(0).sub(i), s.MaxFirings/int64(len(s.experiments))
		e.length = s.firstLength(e.budget)
		e.weight = float64(e.length)
	}
	s.markTrials()
	return nil
}

// newTerm returns a term of which nothing is known yet.
func (s *simulation) newTerm(source petri.Term) *term {
	t := &term{Term: source, mean: math.NaN(), doubt: "no run could be finished within the limit on firings"}
	expr := petri.Apply(t.Op, t.Arg)
	switch t.Op {
	case petri.OpX:
		expr = petri.Throughput(t.Transition)
	case petri.OpPAt, petri.OpPBy, petri.OpEAt, petri.OpEOver:
		expr = petri.Apply(t.Op, t.Arg, petri.Const(t.Time))
	case petri.OpMTT:
		t.doubt = "its condition is too rare to reach in every run, or may never hold"
	}
	t.name = expr.Format(s.net)
	t.Arg = enabling.Bind(s.net, t.Arg)
	t.places = t.Arg.Places()
	t.low, t.high = t.bounds()
	if t.isMean() {
		t.value = t.Arg.Compile()
		return t
	}
	holds := t.Arg.CompileCondition()
	t.value = func(m petri.Marking) float64 {
		if holds(m) {
			return 1
		}
		return 0
	}
	return t
}

// certainValue returns t's value if the initial marking decides it.
func (s *simulation) certainValue(t *term, dead bool) (float64, bool) {
	if t.Op == petri.OpX {
		r := &s.rules[t.Transition]
		return 0, dead || r.rate == 0
	}
	value := t.value(s.initial.marking)
	fixed := dead || !slices.ContainsFunc(t.places, func(p int) bool { return s.places[p].changes })
	switch {
	case t.Op == petri.OpMTT && value != 0:
		return 0, true
	case t.Op == petri.OpMTT:
		return math.Inf(1), fixed
	case t.Op == petri.OpEOver && t.Time == 0:
		return 0, true
	}
	return value * t.span(), fixed || t.Op == petri.OpPBy && value != 0
}

// run gives the experiments turns until none has anything left to do.
func (s *simulation) run() error {
	for busy := true; busy; {
		busy = false
		s.assess()
		for _, e := range s.experiments {
			if len(e.terms) == 0 || e.terms[0].certain || e.postponed {
				continue
			}
			worked, err := s.takeTurn(e)
			e.idle, busy = !worked, busy || worked
			if err != nil {
				return err
			}
		}
		busy = busy || s.resumePostponed()
	}
	return nil
}

// takeTurn does the next thing that e needs, if there is any. It grows until its measures
// are precise or its budget is spent, and is then checked, which may give a reason to go on.
func (s *simulation) takeTurn(e *experiment) (worked bool, err error) {
	if terms := s.illServed(e, false); len(terms) > 0 {
		return true, s.trySplitting(e, terms)
	}
	unscouted := e.unchecked(func(t *term) bool { return t.terrain == nil })
	scouted := e.unchecked(func(t *term) bool { return t.terrain != nil })
	switch {
	case e.rounds == 0 && !e.stuck || e.grow():
		return true, s.runRound(e)
	case !e.probed && e.cost > 0:
		return true, s.probe(e)
	case len(unscouted) > 0:
		return true, s.scout(e, unscouted, true)
	case len(scouted) > 0:
		return true, s.checkStreaks(e, scouted)
	}
	if terms := s.illServed(e, true); len(terms) > 0 {
		return true, s.trySplitting(e, terms)
	}
	return false, nil
}

// assess updates the estimates, and tells the experiments what they lack.
func (s *simulation) assess() {
	for _, e := range s.experiments {
		e.wantLonger, e.wantMore = 0, 0
		for _, t := range e.terms {
			t.excess = 0
		}
	}
	s.estimates = make([]Estimate, len(s.measures))
	for i, terms := range s.terms {
		estimate := combine(s.measures[i].Expr, terms)
		excess := estimate.relativeWidth() / s.Precision
		estimate.Converged = excess <= 1 && !slices.ContainsFunc(terms, func(t *term) bool { return t.doubt != "" })
		s.estimates[i] = estimate
		for _, t := range terms {
			t.excess = max(t.excess, excess)
			switch e := t.experiment; {
			case e == nil || estimate.Converged:
			case t.unseen && t.mean == 0 && float64(e.spent) > unseenShare*float64(e.budget):
			case math.IsNaN(t.mean) && float64(e.spent) > runawayShare*float64(e.budget):
			case t.unseen && t.mean == 0:
				e.want(t.remedy, doubtGrowth)
			case t.doubt != "":
				noise := studentQuantile / (s.Precision * t.sample.score())
				e.want(t.remedy, max(doubtGrowth, min(noise*noise, mostGrowth)))
			case excess > 1 && estimate.Rare:
				e.want(t.remedy, min(max(excess, doubtGrowth), mostGrowth))
			case excess > 1:
				e.want(t.remedy, overshoot*excess*excess)
			}
		}
	}
	for _, e := range s.experiments {
		if least := leastEffort / (s.Precision * s.Precision); (e.longRun || e.aim != nil) && e.wantMore == 0 && !e.allDead && e.cost > 0 && e.effort() < least {
			e.want(longer, costMargin*least/e.effort())
		}
	}
}

func (s *simulation) status() string {
	within := 0
	for _, e := range s.estimates {
		if e.Converged {
			within++
		}
	}
	return fmt.Sprintf("simulating: %d million firings, %d of %d measures within %s%%", s.fired.Load()/1e6, within, len(s.estimates), human.Number(100*s.Precision, 3))
}

func (s *simulation) result() Result {
	r := Result{Estimates: s.estimates, Converged: true}
	for _, e := range s.experiments {
		r.Firings += e.spent
	}
	var reasons, warnings warning.List
	names := map[warning.Warning][]string{}
	for i, e := range s.estimates {
		r.Converged = r.Converged && e.Converged
		if reason := s.caveat(i); reason.Text != "" {
			if names[reason] == nil {
				reasons = append(reasons, reason)
			}
			names[reason] = append(names[reason], s.measures[i].Name)
		}
	}
	for _, reason := range reasons {
		warnings.Add(reason.Code, "%s: %s", prose.And(names[reason], mostNames), reason.Text)
	}
	if slices.ContainsFunc(s.experiments, func(e *experiment) bool { return e.allDead }) {
		warnings.Add(warning.DeadMarking, "every run ended in a dead marking, so the long-run measures are those of a net that has stopped")
	}
	r.Warnings, r.WarningCodes = warnings.Texts(), warnings.Codes()
	return r
}

// caveat says what the reader of a measure's estimate must know, if anything.
func (s *simulation) caveat(measure int) warning.Warning {
	e, terms := s.estimates[measure], s.terms[measure]
	cutShort := s.cutShort != nil && s.cutShort[measure]
	if cutShort && slices.ContainsFunc(terms, (*term).unsampled) {
		return warning.Warning{Code: warning.Stopped, Text: "stopped before there was an estimate"}
	}
	for _, t := range terms {
		if t.doubt != "" {
			return warning.Warning{Code: warning.Unreliable, Text: "not reliable: " + t.doubt}
		}
	}
	switch {
	case slices.ContainsFunc(terms, func(t *term) bool { return t.unseen }):
		return warning.Warning{Code: warning.NeverVaried, Text: "never seen to vary, so what would change it is rare or impossible; the interval is a cautious bound"}
	case e.Rare:
		return warning.Warning{Code: warning.RareEvent, Text: "rests on an event that was seen too rarely for the usual interval; this one is a cautious bound"}
	case cutShort:
		return warning.Warning{Code: warning.Stopped, Text: "stopped early, so the checks for a short warm-up and for rare transitions are not finished, and the interval may be too narrow"}
	case !e.Converged:
		return warning.Warning{Code: warning.NotConverged, Text: fmt.Sprintf("not within %s%% when the limit on firings was reached", human.Number(100*s.Precision, 3))}
	}
	return warning.Warning{}
}
