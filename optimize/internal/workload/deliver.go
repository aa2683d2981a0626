package workload

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/availability/simulate"
	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// smallChain is the most states that are solved for a delivered throughput:
// about a second's work.
const smallChain = 150_000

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

// Delivered is the throughput that the net really reaches.
type Delivered struct {
	Throughput float64
	Simulated  bool
	Low, High  float64 // the 95% interval if simulated, otherwise Throughput
}

// A delivery is what a setting delivers, and the effort that found it.
type delivery struct {
	Delivered
	effort int
}

// Deliver returns the net's real throughput in a setting: exact if its chain is
// small and its delays do not overlap, and otherwise simulated.
func (w *Workload) Deliver(ctx context.Context, at Setting) (Delivered, error) {
	return w.deliver(ctx, at, usualEffort)
}

// ShareDeliveries lets w use and add to what is known of another workload of the same net.
func (w *Workload) ShareDeliveries(other *Workload) { w.delivered = other.delivered }

// MostDelivered returns the most that any setting was found to deliver.
func (w *Workload) MostDelivered() float64 {
	most := 0.0
	for _, d := range w.delivered {
		most = max(most, d.Throughput)
	}
	return most
}

func (w *Workload) deliver(ctx context.Context, at Setting, effort int) (Delivered, error) {
	known, found := w.delivered[at.key()]
	if found && (!known.Simulated || known.effort >= effort) {
		return known.Delivered, nil
	}
	net := w.apply(at)
	measures := []petri.Measure{{Name: "throughput", Expr: petri.Throughput(w.reference)}}
	d, err := w.solved(ctx, net, measures, at)
	if errors.Is(err, petri.ErrLimit) {
		o := efforts[effort]
		o.Seed, o.Progress = w.config.Seed, w.config.Progress
		d, err = simulated(ctx, net, measures, o)
	}
	if err == nil {
		w.delivered[at.key()] = delivery{d, effort}
	}
	return d, err
}

// solved returns the exact throughput, or petri.ErrLimit.
func (w *Workload) solved(ctx context.Context, net *petri.Net, measures []petri.Measure, at Setting) (Delivered, error) {
	// More tokens than in a chain that was too large make a larger one.
	if slices.ContainsFunc(w.tooLarge, at.hasTokensOf) {
		return Delivered{}, petri.ErrLimit
	}
	exact, err := solve.Measures(ctx, net, measures, solve.Options{MaxStates: w.maxStates(), Progress: w.config.Progress})
	if errors.Is(err, petri.ErrLimit) {
		w.tooLarge = append(w.tooLarge, at.clone())
	}
	if err != nil {
		return Delivered{}, err
	}
	return Delivered{Throughput: exact.Values[0], Low: exact.Values[0], High: exact.Values[0]}, nil
}

// hasTokensOf reports whether s has at least the tokens of other in every place.
func (s Setting) hasTokensOf(other Setting) bool {
	return slices.EqualFunc(s.Positions, other.Positions, func(a, b Position) bool { return a.Tokens >= b.Tokens })
}

func simulated(ctx context.Context, net *petri.Net, measures []petri.Measure, o simulate.Options) (Delivered, error) {
	result, err := simulate.Measures(ctx, net, measures, o)
	if err != nil {
		return Delivered{}, err
	}
	e := result.Estimates[0]
	if math.IsNaN(e.Value + e.Low + e.High) {
		return Delivered{}, petri.Limitf("the net cannot be solved, and its simulation gave no estimate")
	}
	return Delivered{Throughput: e.Value, Simulated: true, Low: e.Low, High: e.High}, nil
}
