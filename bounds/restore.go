package bounds

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

const (
	// targetTolerance is how far below a target, relatively, a bound may be and
	// still meet it. Without it, rounding error could cost a whole server.
	targetTolerance = 1e-9

	// maxRestoreSteps limits the bottlenecks that Restore removes in turn.
	maxRestoreSteps = MaxSemiflows
)

// A Restoration is an initial marking that raises a bound.
type Restoration struct {
	Marking petri.Marking
	Bound   Bound // with that marking
	// Reached is false if no marking meets the target, because the transition
	// Bound.Bottleneck.Transition runs out of servers first. Marking then
	// raises the bound as far as it can go.
	Reached bool
}

// Restore returns the marking that raises the bound of a net to the target with
// the fewest tokens added to its marked places. The target is usually the bound
// of the same net without its faults.
//
// Where each semiflow has one marked place r, this is Algorithm 1 of Rodríguez,
// Júlvez and Merseguer: m(r) = max(m₀(r), ⌈target · y·w / y(r)⌉). In general it
// is an integer program with a row for each bottleneck met on the way.
func Restore(ctx context.Context, net *petri.Net, reference int, target float64, o Options) (Restoration, error) {
	a, err := analyse(ctx, net, reference, o)
	if err != nil {
		return Restoration{}, err
	}
	if !(target >= 0) {
		return Restoration{}, fmt.Errorf("the throughput to restore is %v: it must not be negative", target)
	}
	r := Restoration{Marking: net.Initial(), Reached: true}
	growing := markedPlaces(r.Marking)
	var ceiling Limit // the one that no token raises
	if l := a.limit(a.busiest(a.flows.fixed), a.flows.fixed, r.Marking); l.Throughput < target*(1-targetTolerance) {
		ceiling, target, r.Reached = l, l.Throughput, false
	}
	limits, err := a.closedLimitsBelow(ctx, target)
	if err != nil {
		return Restoration{}, err
	}
	for range maxRestoreSteps {
		if r.Bound, err = a.bound(ctx, r.Marking); err != nil {
			return Restoration{}, err
		}
		switch limit := r.Bound.Bottleneck; {
		case limit.Throughput >= target*(1-targetTolerance):
			if !r.Reached {
				r.Bound.Bottleneck = ceiling // a semiflow may tie with it
			}
			return r, nil
		case math.IsInf(target, 1):
			return Restoration{}, fmt.Errorf("no marking gives %s an infinite throughput", net.Transitions[reference].Name)
		case len(limit.Places) == 0:
			target, r.Reached = limit.Throughput, false
			ceiling = limit
		default:
			limits = append(limits, limit)
			if p := limit.resources(net)[0]; !growing[p] { // the semiflow has no marked place
				growing[p] = true
				if a.cone, err = newCone(ctx, a.incidence, growing); err != nil {
					return Restoration{}, err
				}
			}
		}
		if r.Marking, err = a.fewestTokens(ctx, limits, growing, target); err != nil {
			return Restoration{}, err
		}
	}
	return Restoration{}, petri.Limitf("the bound is not restored after removing %d bottlenecks", maxRestoreSteps)
}

// closedLimitsBelow returns the limits below the target that the cone shows at
// once: in a process net, one for each resource that is short. Starting from
// them saves finding each as a bottleneck in turn.
func (a *analysis) closedLimitsBelow(ctx context.Context, target float64) ([]Limit, error) {
	m := a.net.Initial()
	waiters, wait := a.waiters(a.flows.fixed)
	work, tokens, right := a.cone.evaluate(wait, asFloats(m))
	scratch := make([]int64, a.cone.size())
	var limits []Limit
	for _, index := range a.cone.closed {
		if tokens[index] == 0 || !(tokens[index] < target*work[index]) {
			continue
		}
		y, _, err := a.cone.expand([]term{{index, 1}}, right, scratch)
		if err != nil {
			return nil, err
		}
		if ctx.Err() != nil {
			return nil, interrupted(ctx)
		}
		limits = append(limits, a.limit(semiflowLoad(y, waiters), a.flows.fixed, m))
	}
	return limits, nil
}

// fewestTokens returns the least marking, above the initial one in the growing
// places only, at which every limit allows the target. It always uses the
// built-in solver, so that the choice among equal markings is the same.
func (a *analysis) fewestTokens(ctx context.Context, limits []Limit, growing []bool, target float64) (petri.Marking, error) {
	m := a.net.Initial()
	var p lp.Problem
	variable := make([]int, len(m))
	for place := range m {
		if growing[place] {
			variable[place] = len(p.Vars)
			p.Vars = append(p.Vars, lp.Var{Cost: 1, Upper: float64(petri.MaxTokens - m[place]), Integer: true})
		}
	}
	for _, l := range limits {
		needed := target * l.work(a.means)
		if l.Servers == 0 && !slices.ContainsFunc(l.Places, func(w Weighted) bool { return w.Weight != math.Round(w.Weight) }) {
			needed = math.Ceil(needed * (1 - targetTolerance/2))
		}
		row := lp.Row{Lower: needed - l.capacity(m), Upper: math.Inf(1)}
		for _, w := range l.Places {
			if growing[w.Index] {
				row.Terms = append(row.Terms, lp.Term{Var: variable[w.Index], Coef: w.Weight})
			}
		}
		p.Rows = append(p.Rows, row)
	}
	s, err := solveLP(ctx, &p, lp.Builtin)
	if err != nil {
		return nil, err
	}
	if s.Status != lp.Optimal {
		return nil, petri.Limitf("restoring the bound would take more than %d tokens in a place", petri.MaxTokens)
	}
	for place := range m {
		if growing[place] {
			m[place] += int(s.X[variable[place]])
		}
	}
	return m, nil
}
