package optimize

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/internal/lp"
)

// A limit is a semiflow, or a transition's servers, as a row of the program:
//
//	supply + Σ tokenWeight·tokens >= load·(demand + Σ runDemand/speed - Σ savedWeight·saved)
//
// The bound LP supplies each when a winner first violates it.
type limit struct {
	supply, demand         float64
	tokenWeight, runDemand []float64 // by resource
	savedWeight            []float64 // by speedup
	// speeds holds, for each racing resource, the only speed at which the row holds; otherwise 0.
	speeds []float64
}

func (w *workload) newLimit(b bounds.Limit, at setting) *limit {
	n := len(w.tiers)
	l := &limit{supply: b.Servers, tokenWeight: make([]float64, n), runDemand: make([]float64, n),
		speeds: make([]float64, n), savedWeight: make([]float64, len(w.speedups))}
	for _, p := range b.Places {
		if i := slices.IndexFunc(w.tiers, func(r resource) bool { return r.place == p.Index }); i >= 0 {
			l.tokenWeight[i] += p.Weight
		} else {
			l.supply += p.Weight * float64(w.net.Places[p.Index].Tokens)
		}
	}
	for _, t := range b.Demand {
		if i := w.runner(t.Index); i >= 0 {
			l.runDemand[i] += t.Weight * w.mean(t.Index)
		} else {
			l.demand += t.Weight * w.mean(t.Index)
		}
		if i := slices.IndexFunc(w.speedups, func(u speedup) bool { return u.transition == t.Index }); i >= 0 {
			l.savedWeight[i] += t.Weight
		}
	}
	for i, r := range w.tiers {
		if r.racing {
			l.speeds[i] = at.speed[i]
		}
	}
	return l
}

func (l *limit) equal(m *limit) bool {
	return l.supply == m.supply && l.demand == m.demand && slices.Equal(l.tokenWeight, m.tokenWeight) &&
		slices.Equal(l.runDemand, m.runDemand) && slices.Equal(l.savedWeight, m.savedWeight) && slices.Equal(l.speeds, m.speeds)
}

// scale returns the most that the load can ask of a limit. A row is divided by it.
func (w *workload) scale(l *limit, load float64) float64 {
	demand := l.demand
	for i, r := range w.tiers {
		if l.runDemand[i] > 0 {
			demand += l.runDemand[i] / r.slowest
		}
	}
	return load * demand
}

// share returns what resource i adds to the left side of the scaled row. A
// supply of 1 satisfies the row whatever the other tiers do.
func (l *limit) share(i int, o *option, load, scale float64) float64 {
	tokens, speed := position(o)
	if l.speeds[i] != 0 && speed != l.speeds[i] {
		return 1
	}
	return min(l.tokenWeight[i]*float64(tokens)/scale, 1) - load*l.runDemand[i]/speed/scale
}

// required returns the right side of the scaled row.
func (l *limit) required(load, scale float64) float64 { return (load*l.demand - l.supply) / scale }

// groupOf returns the index of the group of resource i.
func (w *workload) groupOf(groups []group, i int) int {
	return slices.IndexFunc(groups, func(g group) bool { return g.inNet && g.columns[0].option.tier.index == w.tiers[i].tier })
}

// dropStarved drops the columns that violate a known limit with all else at
// its best, and reports whether any design may be left.
func (w *workload) dropStarved(groups []group, load float64) bool {
	for _, l := range w.limits {
		scale := w.scale(l, load)
		if scale == 0 {
			continue
		}
		spare, best := 2*capacityTolerance-l.required(load, scale), make([]float64, len(w.tiers))
		for j, u := range w.speedups {
			spare += load * l.savedWeight[j] * u.unit * u.most(w.slowest(&u)) / scale
		}
		for i, r := range w.tiers {
			best[i] = math.Inf(-1)
			for _, c := range groups[r.tier].columns {
				best[i] = max(best[i], l.share(i, c.option, load, scale))
			}
			spare += best[i]
		}
		if spare < 0 {
			return false
		}
		for i, r := range w.tiers {
			groups[r.tier].columns = slices.DeleteFunc(groups[r.tier].columns, func(c *column) bool {
				return best[i]-l.share(i, c.option, load, scale) > spare
			})
		}
	}
	return true
}

// slowest returns the least speed that can apply before u.
func (w *workload) slowest(u *speedup) float64 {
	if u.resource < 0 {
		return 1
	}
	return w.tiers[u.resource].slowest
}

// addTo adds the speedups to a program, and every row that is known.
func (w *workload) addTo(p *program, g goal) {
	for _, u := range w.speedups {
		v := p.addVar(lp.Var{Name: "speedup_" + u.Name, Cost: u.price, Upper: u.most(w.slowest(&u)), Integer: u.whole})
		if u.resource >= 0 {
			most := p.terms(w.groupOf(p.groups, u.resource), func(c *column) float64 { return u.most(c.option.tier.speed(&c.option.choice)) })
			p.add("room_"+u.Name, append(most, lp.Term{Var: v, Coef: -1}), 0, math.Inf(1))
		}
	}
	for _, l := range w.limits {
		w.addLimit(p, l, g.load)
	}
	if g.verify {
		for _, e := range w.exclusions {
			w.addExclusion(p, e)
		}
	}
}

func (w *workload) addLimit(p *program, l *limit, load float64) {
	scale := w.scale(l, load)
	if scale == 0 {
		return
	}
	var terms []lp.Term
	for i := range w.tiers {
		terms = append(terms, p.terms(w.groupOf(p.groups, i), func(c *column) float64 { return l.share(i, c.option, load, scale) })...)
	}
	tolerance := capacityTolerance
	for j, u := range w.speedups {
		if l.savedWeight[j] > 0 {
			terms = append(terms, lp.Term{Var: p.speedups + j, Coef: load * l.savedWeight[j] * u.unit / scale})
			if !u.whole {
				tolerance = 0 // any amount can be bought, so buy the whole of what is needed
			}
		}
	}
	// A limit that is loose by more than the whole scale binds nowhere.
	if required := l.required(load, scale); required > -1 {
		p.add(fmt.Sprint("throughput_", len(p.Rows)), terms, required-tolerance, math.Inf(1))
	}
}

// check reports whether the net's bound under a winner carries the load, and
// otherwise adds a row against it. It may raise the winner's any-amount speedups
// by what a solver's tolerance left out.
func (w *workload) check(ctx context.Context, p *program, winner *pick, load float64) (bool, error) {
	if load == 0 {
		return true, nil
	}
	at := w.setting(winner.options, winner.saved)
	for range len(w.limits) + 1 {
		b, err := w.bound(ctx, at)
		if err != nil || carries(b.Throughput, load) {
			return err == nil, err
		}
		l := w.newLimit(b.Bottleneck, at)
		if !slices.ContainsFunc(w.limits, l.equal) {
			w.limits = append(w.limits, l)
			w.addLimit(p, l, load)
			return false, nil
		}
		if !w.topUp(l, at, load) {
			break
		}
	}
	// The row is there, and only tolerance let the winner through.
	w.addExclusion(p, exclusion{at, true})
	return false, nil
}

// topUp buys what a setting lacks of a limit from its any-amount speedups, and
// reports whether it could buy anything.
func (w *workload) topUp(l *limit, at setting, load float64) (bought bool) {
	lacking := l.demand - l.supply/load
	for i := range w.tiers {
		lacking += l.runDemand[i]/at.speed[i] - l.tokenWeight[i]*float64(at.tokens[i])/load
	}
	for j, saved := range at.saved {
		lacking -= l.savedWeight[j] * saved
	}
	for j, u := range w.speedups {
		if u.whole || l.savedWeight[j] == 0 {
			continue
		}
		if more := min(lacking/l.savedWeight[j], u.unit*u.most(u.speedIn(at))-at.saved[j]); more > 0 {
			at.saved[j] += more
			lacking, bought = lacking-more*l.savedWeight[j], true
		}
	}
	return bought
}

// An exclusion is a setting that fails, and if below is set, so do all with no
// more tokens, speed and saved time. It covers any amount of a speedup that is
// not sold in steps.
type exclusion struct {
	setting
	below bool
}

// addExclusion adds a row which asks that a design differ from e somewhere.
func (w *workload) addExclusion(p *program, e exclusion) {
	var differs []lp.Term
	for i, r := range w.tiers {
		differs = append(differs, p.members(w.groupOf(p.groups, i), func(c *column) bool {
			tokens, speed := position(c.option)
			if e.below {
				return tokens > e.tokens[i] || speed > e.speed[i] || r.racing && speed != e.speed[i]
			}
			return tokens != e.tokens[i] || speed != e.speed[i]
		})...)
	}
	for j, u := range w.speedups {
		v, steps := p.speedups+j, math.Round(e.saved[j]/u.unit)
		most := p.Vars[v].Upper
		if u.whole && steps < most {
			more := p.addVar(lp.Var{Name: "more_" + u.Name, Upper: 1, Integer: true})
			p.add("more", []lp.Term{{Var: v, Coef: 1}, {Var: more, Coef: -(steps + 1)}}, 0, math.Inf(1))
			differs = append(differs, lp.Term{Var: more, Coef: 1})
		}
		if u.whole && steps > 0 && !e.below {
			less := p.addVar(lp.Var{Name: "less_" + u.Name, Upper: 1, Integer: true})
			p.add("less", []lp.Term{{Var: v, Coef: 1}, {Var: less, Coef: most - steps + 1}}, math.Inf(-1), most)
			differs = append(differs, lp.Term{Var: less, Coef: 1})
		}
	}
	p.add("delivers", differs, 1, math.Inf(1))
}
