package bounds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

// Options adjusts the computation of a bound. The zero value is ready to use.
type Options struct {
	// Solver is the LP back end: "builtin", "clp", or "" for the default.
	Solver string
}

// A Bound is an upper bound on the long-run throughput of a transition.
type Bound struct {
	// Throughput is +Inf if nothing limits it.
	Throughput float64
	// Bottleneck is the tightest limit. Of equal ones a semiflow comes before
	// the servers of a transition.
	Bottleneck Limit
	// Racing lists the transitions whose mean time changes the weights of a
	// Limit's Demand: those in a timed conflict, or every timed transition if
	// the bound is weakened.
	Racing []int
	// Weakened says why the bound had to allow for more behaviours than one set
	// of visit ratios and constant rates. It is "" if it did not.
	Weakened string
}

// Throughput returns an upper bound on how often the reference transition fires
// in the long run.
//
// Let v(t) be the visit ratio of t. By Little's law a place p holds on average
// at least X·w(p) tokens, where w(p) is the greatest Pre(p,t)·v(t)·mean(t) among
// the timed transitions t that take from it: the greatest, not the sum, because
// transitions that race wait on the same tokens at the same time. So
//
//	X ≤ y·m₀ / y·w               for every p-semiflow y, and
//	X ≤ servers / (v(t)·mean(t)) for every transition t with finite servers.
//
// The bound is the least of these, found without listing the semiflows.
//
// Where the structure does not fix v, as in a race against a delay, the bound is
// the greatest over all that it allows. A rate that depends on the marking counts
// as infinite, and a delay that can end sooner by starting again counts for less
// than its mean. Weakened says so. It is an error if such a bound is infinite, or
// if the structure does not let the reference fire for ever.
func Throughput(ctx context.Context, net *petri.Net, reference int, o Options) (Bound, error) {
	a, err := analyse(ctx, net, reference, o)
	if err != nil {
		return Bound{}, err
	}
	return a.bound(ctx, net.Initial())
}

// SemiflowLimits returns the limit that each minimal p-semiflow sets on its own,
// in the order of Semiflows and within the same limits. A visit ratio that the
// structure does not fix counts as 0.
func SemiflowLimits(ctx context.Context, net *petri.Net, reference int, o Options) ([]Limit, error) {
	a, err := analyse(ctx, net, reference, o)
	if err != nil {
		return nil, err
	}
	semiflows, err := a.cone.list(ctx)
	if err != nil {
		return nil, err
	}
	waiters, _ := a.waiters(a.flows.fixed)
	initial := net.Initial()
	limits := make([]Limit, len(semiflows))
	for i, y := range semiflows {
		limits[i] = a.limit(semiflowLoad(y, waiters), a.flows.fixed, initial)
	}
	return limits, nil
}

// An analysis holds what the bounds of a net have in common, whatever the
// numbers of tokens in its marked places.
type analysis struct {
	net       *petri.Net
	reference int
	solver    string
	incidence *incidence
	cone      *cone
	flows     flows
	means     []float64 // by transition; 0 unless it has a delay, or a rate that is a positive constant
	counted   []float64 // by transition: its countedShare
	// topPriority is the highest of a timed transition.
	topPriority int
}

func analyse(ctx context.Context, net *petri.Net, reference int, o Options) (*analysis, error) {
	solver, err := lp.Resolve(o.Solver)
	switch err = errors.Join(err, net.Validate()); {
	case err != nil:
		return nil, err
	case net.Untimed:
		return nil, errors.New("the net has no timing, so it has no throughput: give its transitions a mean or a rate")
	case reference < 0 || reference >= len(net.Transitions):
		return nil, fmt.Errorf("the reference is transition number %d, but the net has %d transitions", reference, len(net.Transitions))
	}
	a := &analysis{net: net, reference: reference, solver: solver, incidence: newIncidence(net), topPriority: topTimedPriority(net)}
	a.means, a.counted = make([]float64, len(net.Transitions)), make([]float64, len(net.Transitions))
	for t := range net.Transitions {
		rate, constant := intensity(&net.Transitions[t])
		if constant && rate > 0 && !net.Transitions[t].Immediate() {
			a.means[t] = 1 / rate
		}
		a.counted[t] = a.countedShare(t)
	}
	if a.cone, err = newCone(ctx, a.incidence, markedPlaces(net.Initial())); err != nil {
		return nil, err
	}
	return a, a.solveFlows(ctx)
}

func (a *analysis) bound(ctx context.Context, m petri.Marking) (Bound, error) {
	tightest, err := a.tightest(ctx, a.flows.fixed, m)
	if err != nil {
		return Bound{}, err
	}
	limit := a.limit(tightest, a.flows.fixed, m)
	if a.flows.loose >= 0 && limit.Throughput > 0 {
		if limit, err = a.tighten(ctx, limit, m); err != nil {
			return Bound{}, err
		}
	}
	b := Bound{Throughput: limit.Throughput, Bottleneck: limit, Weakened: a.weakness()}
	if b.Weakened != "" && math.IsInf(b.Throughput, 1) {
		return Bound{}, fmt.Errorf("the structure of the net gives no bound on the throughput of %s: %s", a.net.Transitions[a.reference].Name, b.Weakened)
	}
	for t := range a.net.Transitions {
		s := a.flows.shares[t]
		if !a.net.Transitions[t].Immediate() && (b.Weakened != "" || s.unknown >= 0 && len(a.flows.groups[s.unknown]) > 1) {
			b.Racing = append(b.Racing, t)
		}
	}
	return b, nil
}

// A load is a Limit before the visit ratios are put in: the weights of its
// Demand are per firing of each transition. Its Throughput is not set.
type load Limit

// waiters returns for each place the timed transition that holds its tokens the
// longest, with the tokens that it takes times its countedShare (0 if there is
// none), and that time.
func (a *analysis) waiters(visits []float64) (waiters []Weighted, wait []float64) {
	waiters, wait = make([]Weighted, len(a.net.Places)), make([]float64, len(a.net.Places))
	for t, mean := range a.means {
		for _, arc := range a.net.Transitions[t].In {
			count, constant := multiplicity(arc)
			if mean == 0 || !constant {
				continue
			}
			p, tokens := arc.Place, float64(count)*a.counted[t]
			if w := tokens * visits[t] * mean; w > wait[p]*(1+tieTolerance) || waiters[p].Weight == 0 {
				waiters[p], wait[p] = Weighted{t, tokens}, w
			}
		}
	}
	return waiters, wait
}

func semiflowLoad(y Semiflow, waiters []Weighted) load {
	l := load{Transition: -1, Places: make([]Weighted, len(y.Places))}
	for i, p := range y.Places {
		l.Places[i] = Weighted{p, float64(y.Weights[i])}
		if w := waiters[p]; w.Weight > 0 {
			l.Demand = append(l.Demand, Weighted{w.Index, w.Weight * float64(y.Weights[i])})
		}
	}
	l.Demand = gather(l.Demand)
	return l
}

// gather sorts terms by index and adds up those that share one, in place.
func gather(terms []Weighted) []Weighted {
	slices.SortStableFunc(terms, func(a, b Weighted) int { return cmp.Compare(a.Index, b.Index) })
	sums := terms[:0]
	for _, t := range terms {
		if last := len(sums) - 1; last >= 0 && sums[last].Index == t.Index {
			sums[last].Weight += t.Weight
		} else {
			sums = append(sums, t)
		}
	}
	return sums
}

// limit puts visit ratios into a load.
func (a *analysis) limit(l load, visits []float64, m petri.Marking) Limit {
	limit := noLimit()
	limit.Places, limit.Servers, limit.Transition = l.Places, l.Servers, l.Transition
	for _, d := range l.Demand {
		if visits[d.Index] > 0 {
			limit.Demand = append(limit.Demand, Weighted{d.Index, d.Weight * visits[d.Index]})
		}
	}
	if work := limit.work(a.means); work > 0 {
		limit.Throughput = limit.capacity(m) / work
	}
	return limit
}

// tightest returns the load that limits the throughput most, for given visit ratios.
func (a *analysis) tightest(ctx context.Context, visits []float64, m petri.Marking) (load, error) {
	waiters, wait := a.waiters(visits)
	if p := slices.Index(wait, math.Inf(1)); p >= 0 {
		return load{}, petri.Limitf("tokens wait in %s for more than 1e308 time units", a.net.Places[p].Name)
	}
	y, err := a.cone.heaviest(ctx, wait, asFloats(m), a.solver)
	if err != nil {
		return load{}, err
	}
	semiflow, busiest := semiflowLoad(y, waiters), a.busiest(visits)
	if a.limit(busiest, visits, m).Throughput < a.limit(semiflow, visits, m).Throughput*(1-tieTolerance) {
		return busiest, nil
	}
	return semiflow, nil
}

// busiest returns the load of the transition that runs out of servers first, or
// an empty one if none can.
func (a *analysis) busiest(visits []float64) load {
	best, least := load{Transition: -1}, math.Inf(1)
	for t, mean := range a.means {
		count := float64(servers(&a.net.Transitions[t]))
		if work := visits[t] * mean * a.counted[t]; work > 0 && count != petri.InfiniteServers && count/work < least*(1-tieTolerance) {
			best, least = load{Demand: []Weighted{{t, a.counted[t]}}, Servers: count, Transition: t}, count/work
		}
	}
	return best
}

func asFloats(m petri.Marking) []float64 {
	tokens := make([]float64, len(m))
	for p := range m {
		tokens[p] = float64(m[p])
	}
	return tokens
}
