package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/quorate/quorate/availability/simulate"
	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

const (
	// smallChain is the most states that are solved for a delivered throughput:
	// about a second's work.
	smallChain = 150_000
	// singleTries is the number of designs that are ruled out one by one.
	// After that, a design that fails rules out all smaller ones as well.
	singleTries = 40
)

// The efforts of a simulation. A verification goes on to the next while the
// load lies within the interval.
const (
	roughEffort = iota
	usualEffort // about a second's work
	closeEffort
)

var efforts = [...]simulate.Options{
	roughEffort: {Precision: 0.025, MaxFirings: 10_000_000},
	usualEffort: {Precision: 0.01, MaxFirings: 30_000_000},
	closeEffort: {Precision: 0.0025, MaxFirings: 120_000_000},
}

// A verifier holds what is known about the throughput that settings deliver.
type verifier struct {
	delivered map[string]delivery // by setting
	tooLarge  [][]int             // tokens with which the chain could not be solved
	tries     int                 // failures that are ruled out one by one
	// simulated and monotone record what a verified plan rests on.
	simulated, monotone bool
	// undecided holds the costs of the designs that were too close to tell.
	undecided []float64
	// ceiling is what the largest setting delivers, if that is not enough.
	ceiling *Delivered
}

// A delivery is what a setting delivers, and the effort that found it.
type delivery struct {
	Delivered
	effort int
}

// deliver returns the net's real throughput in a setting: exact if its chain is
// small, and otherwise simulated with at least the given effort.
func (w *workload) deliver(ctx context.Context, at setting, effort int) (Delivered, error) {
	d, known := w.delivered[at.key()]
	if known && (!d.Simulated || d.effort >= effort) {
		return d.Delivered, nil
	}
	var err error
	net, opts := w.apply(at), w.search.opts
	measures := []petri.Measure{{Name: "throughput", Expr: petri.Throughput(w.reference)}}
	// More tokens than in a chain that was too large make a larger one.
	d.Simulated = slices.ContainsFunc(w.tooLarge, func(tokens []int) bool { return atMost(tokens, at.tokens) })
	if !d.Simulated {
		var exact solve.Result
		exact, err = solve.Measures(ctx, net, measures, solve.Options{MaxStates: cmp.Or(opts.MaxStates, smallChain), Progress: opts.Progress})
		if d.Simulated = errors.Is(err, petri.ErrLimit); d.Simulated {
			w.tooLarge = append(w.tooLarge, slices.Clone(at.tokens))
		} else if err == nil {
			d.Throughput, d.Low, d.High = exact.Values[0], exact.Values[0], exact.Values[0]
		}
	}
	if d.Simulated {
		o := efforts[effort]
		o.Seed, o.Progress, d.effort = opts.Seed, opts.Progress, effort
		d.Delivered, err = simulated(ctx, net, measures, o)
	}
	if err == nil {
		w.delivered[at.key()] = d
	}
	return d.Delivered, err
}

func simulated(ctx context.Context, net *petri.Net, measures []petri.Measure, o simulate.Options) (Delivered, error) {
	result, err := simulate.Measures(ctx, net, measures, o)
	if err != nil {
		return Delivered{}, err
	}
	e := result.Estimates[0]
	if math.IsNaN(e.Value + e.Low + e.High) {
		return Delivered{}, petri.Limitf("the net is too large to solve, and its simulation gave no estimate")
	}
	return Delivered{Throughput: e.Value, Simulated: true, Low: e.Low, High: e.High}, nil
}

// delivers reports whether a setting is shown to carry the problem's load: by
// the whole of its interval, if it is simulated. Unless it looks closely, it
// reports whether the setting may.
func (w *workload) delivers(ctx context.Context, at setting, closely bool) (bool, Delivered, error) {
	load := w.search.capacity()
	d, err := w.deliver(ctx, at, roughEffort)
	open := func() bool { return err == nil && !carries(d.Low, load) && carries(d.High, load) }
	if closely && err == nil && carries(d.High, load) {
		if d, err = w.deliver(ctx, at, usualEffort); open() {
			d, err = w.deliver(ctx, at, closeEffort)
		}
	}
	w.simulated = w.simulated || d.Simulated
	if open() && !closely {
		return true, d, nil // not ruled out
	}
	return carries(d.Low, load), d, err
}

// verify reports whether a winner delivers the load, and otherwise excludes it.
func (w *workload) verify(ctx context.Context, winner *pick, menus []*menu) (bool, error) {
	w.search.progress("checking what a design of cost %.6g delivers", winner.cost)
	at := w.setting(winner.options, winner.saved)
	ok, d, err := w.delivers(ctx, at, true)
	if ok || err != nil {
		return ok, err
	}
	if carries(d.High, w.search.capacity()) {
		w.undecided = append(w.undecided, winner.cost)
	}
	finelySold := slices.ContainsFunc(w.speedups, func(u speedup) bool { return u.Step == 0 })
	if len(w.exclusions) < w.tries && !finelySold {
		w.exclusions = append(w.exclusions, exclusion{at, false})
		return false, nil
	}
	w.monotone = true
	at, err = w.lift(ctx, at.clone(), menus)
	if err == nil {
		w.exclusions = append(w.exclusions, exclusion{at, true})
	}
	return false, err
}

// A ladder is the values above the present one that one part of a setting can take.
type ladder struct {
	rungs int
	climb func(s setting, rung int) // rung 0 is the lowest of them
}

// lift raises a setting that fails, part by part, as far as it still fails.
// This assumes that more tokens and shorter times never lower the throughput.
func (w *workload) lift(ctx context.Context, at setting, menus []*menu) (setting, error) {
	ladders := w.ladders(at, menus)
	top := at.clone()
	for _, l := range ladders {
		l.climb(top, l.rungs-1)
	}
	if ok, d, err := w.delivers(ctx, top, false); !ok || err != nil {
		w.ceiling = &d
		return top, err
	}
	var err error
	for _, l := range ladders {
		passes := func(rung int) bool {
			ok, trial := true, at.clone()
			if l.climb(trial, rung); err == nil {
				ok, _, err = w.delivers(ctx, trial, false)
			}
			return ok || err != nil
		}
		// The first rung that passes is usually near, and small nets are the quick ones.
		low, high := 0, 0
		for high < l.rungs && !passes(high) {
			low, high = high+1, 4*high+2
		}
		if first := low + sort.Search(min(high, l.rungs)-low, func(i int) bool { return passes(low + i) }); first > 0 {
			l.climb(at, first-1)
		}
	}
	return at, err
}

func (w *workload) ladders(at setting, menus []*menu) (ladders []ladder) {
	for i, r := range w.tiers {
		var tokens []int
		var speeds []float64
		for _, o := range w.search.allOptions(r.tier, menus[r.tier]) {
			t, s := position(o)
			if t > at.tokens[i] {
				tokens = append(tokens, t)
			}
			if s > at.speed[i] && !r.racing {
				speeds = append(speeds, s)
			}
		}
		tokens, speeds = slices.Compact(slices.Sorted(slices.Values(tokens))), slices.Compact(slices.Sorted(slices.Values(speeds)))
		ladders = append(ladders,
			ladder{len(tokens), func(s setting, rung int) { s.tokens[i] = tokens[rung] }},
			ladder{len(speeds), func(s setting, rung int) { s.speed[i] = speeds[rung] }})
	}
	for j, u := range w.speedups {
		bought := math.Round(at.saved[j] / u.unit)
		ladders = append(ladders, ladder{int(u.most(w.slowest(&u)) - bought), func(s setting, rung int) {
			s.saved[j] = (bought + float64(rung+1)) * u.unit
		}})
	}
	return slices.DeleteFunc(ladders, func(l ladder) bool { return l.rungs <= 0 })
}

// allOptions returns a menu's options, with its cost curves at their cheapest.
func (s *search) allOptions(tier int, m *menu) []*option {
	options, l := slices.Concat(m.settled, m.modelled), s.lister(s.tiers[tier], 0)
	for _, frame := range m.curves {
		options = append(options, l.options(frame)...)
	}
	return options
}
