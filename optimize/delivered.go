package optimize

import (
	"context"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize/internal/rating"
	"github.com/quorate/quorate/optimize/internal/search"
)

// warnOfBound lists the caveats of the workload's bound in a design.
func (pl *planner) warnOfBound(ctx context.Context, list *warning.List, p *search.Pick) {
	if pl.search.Workload == nil {
		return
	}
	b, err := pl.search.Workload.Bound(ctx, pl.search.Setting(p))
	if err != nil {
		return // the design was described with this bound, so it is known
	}
	if b.Weakened != "" {
		list.Add(warning.WeakBound, "the net's throughput is a weaker bound than usual: %s", b.Weakened)
	}
	if b.Throughput == 0 {
		list.Add(warning.StuckNet, "the net cannot run in this design: its bound is 0")
	}
}

// addDelivered sets what the design's net really delivers, and returns the warnings about it.
func (pl *planner) addDelivered(ctx context.Context, p *search.Pick, d *Design) warning.List {
	var list warning.List
	w, load := pl.search.Workload, pl.goal.Load
	if w == nil {
		return nil
	}
	if pl.options.SkipDelivered && !pl.goal.Verify {
		if load > 0 {
			list.Add(warning.BoundOnly, "the net's throughput is an upper bound, and what the design delivers was not checked")
		}
		return list
	}
	delivered, err := w.Deliver(ctx, pl.search.Setting(p))
	if err != nil {
		list.Add(warning.BoundOnly, "the net's throughput is an upper bound, and what the design delivers could not be found: %s", describeStop(err))
		return list
	}
	capacity := math.Inf(1)
	for _, o := range p.Options {
		capacity = min(capacity, o.Capacity)
	}
	d.Delivered = &Delivered{min(delivered.Throughput, capacity), delivered.Simulated, min(delivered.Low, capacity), min(delivered.High, capacity)}
	const advice = "set verify = true under [targets] to search on for a design that delivers it"
	switch {
	case pl.goal.Verify:
		return pl.verificationWarnings()
	case !rating.Carries(delivered.High, load):
		list.Add(warning.DeliversLess, "the bound meets the target, but the design delivers only %s of the %s it needs; %s", pl.rate(delivered.Throughput), pl.rate(load), advice)
	case !rating.Carries(delivered.Low, load):
		list.Add(warning.DeliversLess, "the design delivers %s to %s by simulation, and may fall short of the %s it needs; %s", pl.rate(delivered.Low), pl.rate(delivered.High), pl.rate(load), advice)
	}
	return list
}

// verificationWarnings lists what the verdicts of a verified search rest on.
func (pl *planner) verificationWarnings() warning.List {
	var list warning.List
	w := pl.search.Workload
	if w.Simulated {
		list.Add(warning.VerifiedBySimulation, "the verification rests on 95%% intervals of a simulation, since the net is too large to solve, or its delays overlap")
	}
	if len(w.Undecided) > 0 {
		list.Add(warning.Undecided, "a design of cost %.10g was passed over, because its simulated throughput was too close to the target to tell", slices.Min(w.Undecided))
	}
	if w.Monotone {
		list.Add(warning.MoreNeverHurts, "some designs were ruled out on the assumption that more tokens and shorter times never lower the throughput")
	}
	return list
}
