package regen

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/quorate/quorate/availability/internal/work"
)

const (
	// fewestSteps is the first length of a series, and growth what it is multiplied by when it proves too short.
	fewestSteps, growth = 1 << 11, 8
	// mostSteps keeps the rounding errors of a walk near 1e-10.
	mostSteps = 1 << 20
	// workPerStep is about what it costs to find a smooth law's weights, for each step, in arcs visited.
	workPerStep = 1000
)

// A runner follows runs of the clocks, within a budget of work.
type runner struct {
	monitor *work.Monitor
	stages  map[stagesKey][]stage
	// spent and allowed are in arcs visited, which take a nanosecond or two each.
	spent, allowed float64
	// relative is the largest error of a run so far.
	relative float64
}

type stagesKey struct {
	clock *Clock
	rate  float64
	steps int
}

func newRunner(monitor *work.Monitor, allowed float64) *runner {
	return &runner{monitor: monitor, stages: map[stagesKey][]stage{}, allowed: allowed}
}

// spend counts work, and returns errOverBudget once all work comes to more than limit or is allowed.
func (r *runner) spend(work, limit float64) error {
	r.spent += work
	if r.spent > min(limit, r.allowed) {
		return errOverBudget
	}
	return r.monitor.Err()
}

// fromEntries returns the visits of a run from each entry of a group. It walks for as
// long as that looks cheaper than squaring, and while the visits will fit into room.
func (r *runner) fromEntries(g *group, room int) ([][]visit, error) {
	squaring := squaringCost(g)
	runs, err := r.walkFromEntries(g, min(squaring, r.allowed-r.spent), room)
	if !errors.Is(err, errOverBudget) || squaring > r.allowed-r.spent || len(g.entries)*len(g.states) > room {
		return runs, err
	}
	runs, relative, err := square(g, func(work float64) error { return r.spend(work, math.Inf(1)) })
	r.note(g, relative)
	return runs, err
}

// walkFromEntries gives up as soon as the runs so far have taken more than their share of the work or of the room.
func (r *runner) walkFromEntries(g *group, allowed float64, room int) ([][]visit, error) {
	// The runs so far may exceed their share by so many average ones, and by this factor.
	const grace, slack = 4, 1.25
	entries, before := float64(len(g.entries)), r.spent
	if entries*g.rate*g.clock.Delay.Mean() > allowed {
		return nil, errOverBudget
	}
	runs, visits, share := make([][]visit, len(g.entries)), 0, 0.0
	w := newWalk(g, func(work float64) error { return r.spend(work, before+share*allowed) })
	// Neighbouring entries are alike, so only a shuffled order makes the first runs a fair sample.
	for done, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(runs)) {
		share = min(1, slack*float64(done+grace)/entries)
		var err error
		runs[i], err = r.run(w, func() { w.put(g.entries[i], 1) })
		if err != nil {
			return nil, err
		}
		visits += len(runs[i])
		if float64(visits) > share*float64(room) {
			return nil, errOverBudget
		}
		if err := r.monitor.Tick("delay of %s: run %d of %d", g.clock.Name, done+1, len(runs)); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

// run follows a walk through its delay from where begin puts it, with ever longer series until it settles.
func (r *runner) run(w *walk, begin func()) ([]visit, error) {
	for w.steps = max(w.steps, fewestSteps); w.steps <= mostSteps; w.steps *= growth {
		stages, err := r.stagesFor(w)
		if errors.Is(err, errShortSeries) {
			continue
		}
		if err != nil {
			return nil, err
		}
		w.clear()
		begin()
		visits, err := w.run(stages)
		if !errors.Is(err, errShortSeries) {
			r.note(w.group, w.relative)
			return visits, err
		}
	}
	return nil, errOverBudget
}

func (r *runner) stagesFor(w *walk) ([]stage, error) {
	key := stagesKey{w.clock, w.rate, w.steps}
	if stages, ok := r.stages[key]; ok {
		return stages, nil
	}
	// The shortest series serves many small groups, so it is not held against the first of them.
	if w.steps > fewestSteps && isSmooth(w.clock.Delay) {
		if err := w.spend(workPerStep * float64(w.steps)); err != nil {
			return nil, err
		}
	}
	stages, err := stagesOf(w.clock.Delay, w.rate, w.steps, r.monitor.Err)
	if err == nil {
		r.stages[key] = stages
	}
	return stages, err
}

// note records the error of a run in a group, but for that of the quadrature.
func (r *runner) note(g *group, relative float64) {
	if isSmooth(g.clock.Delay) {
		relative += quadratureError
	}
	r.relative = max(r.relative, relative)
}
