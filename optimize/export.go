package optimize

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/lp"
	"github.com/quorate/quorate/petri"
)

// WriteLP writes the integer program of p in CPLEX LP format, with a binary for
// every undominated option. Its optimum is the cost of the plan.
//
// It plans first, because a search is what finds the throughput rows that
// matter, solves the nets that can win, and places servers on their cost curves.
func WriteLP(ctx context.Context, w io.Writer, p *Problem, o Options) error {
	s, g, err := newSearch(ctx, p, o)
	if err != nil {
		return err
	}
	out, err := s.cheapest(ctx, g)
	if err != nil {
		return err
	}
	groups, err := s.realGroups(ctx, g, out.best)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(groups, func(g group) bool { return len(g.columns) == 0 }); i >= 0 {
		none := &lp.Problem{Vars: []lp.Var{{Name: "none"}}, Rows: []lp.Row{{Name: "one_of_" + s.tiers[i].Name, Terms: []lp.Term{{Coef: 1}}, Lower: 1, Upper: 1}}}
		return lp.Write(w, none, "No option of this tier meets the targets, so the program is infeasible.")
	}
	program := s.newProgram(groups, g)
	for i, group := range groups {
		program.Rows[i].Name = "one_of_" + s.tiers[i].Name
		for j, c := range group.columns {
			program.Vars[program.first[i]+j].Name = c.option.name()
		}
	}
	for kind, budget := range g.budget {
		if budget > 0 && budget < 1 {
			s.addExactRows(program, kind, budget)
		}
	}
	s.addConflicts(program, g.budget)
	return lp.Write(w, &program.Problem,
		"Cheapest deployment: a binary for each option of a tier, named",
		"tier_server_scheme_n(count)_k(needed)_r(read quorum), then shards, witnesses or arbiters.",
		"Availability rows are scaled by their budget, and throughput rows by their demand.",
		"Only nets that could win are solved and listed; a cost curve is fixed at the planned server.")
}

// realGroups returns each tier's undominated options that are not stand-ins and
// meet the budgets on their own.
func (s *search) realGroups(ctx context.Context, g goal, planned *pick) ([]group, error) {
	var groups []group
	for i, t := range s.tiers {
		// The search stops at options whose risk is negligible. The program goes on
		// to all that are more available, unless they are too many.
		whole := g
		whole.negligible = everyRisk
		m, err := s.menu(ctx, t, whole)
		if errors.Is(err, petri.ErrLimit) {
			m, err = s.menu(ctx, t, g)
		}
		if err != nil {
			return nil, err
		}
		options, l := slices.Concat(m.settled, s.withKnownNets(m.modelled)), s.lister(t, g.load)
		for _, frame := range m.curves {
			if planned != nil && planned.options[i].server == frame.server {
				frame.q = planned.options[i].q
			}
			options = append(options, l.options(frame)...)
		}
		options = slices.DeleteFunc(options, func(o *option) bool { return o.unsolved || !within(s.zones.totals(o.risk), g.budget) })
		groups = append(groups, newGroup(s.undominated(options), t.inNet()))
	}
	return groups, nil
}

func (o *option) name() string {
	name := o.tier.Name
	if server := o.tier.Servers[o.server].Name; server != "" {
		name += "_" + server
	}
	name += fmt.Sprintf("_%s_n%d_k%d_r%d", o.scheme, o.count, o.needed, o.read)
	if o.shards > 1 {
		name += fmt.Sprint("_shards", o.shards)
	}
	if o.arbiters > 0 {
		name += fmt.Sprint("_arbiters", o.arbiters)
	}
	if o.scheme == SchemeVoting {
		name += fmt.Sprintf("_witnesses%d_%s_%s", o.witnesses, o.rule, o.prefer)
	}
	return name
}

// addExactRows adds rows that hold exactly when a design keeps one budget.
//
// Without zones that is the row of -log A. With zones, a variable down[t] for
// each zone state is the unavailability of tiers 0 to t in that state, in units
// of the most that the budget allows it. An option with risk u makes it
//
//	down[t] = down[t-1] + u/unit - u·down[t-1]
//
// and the product is linear in overlap[option] <= min(option, down[t-1]).
func (s *search) addExactRows(p *program, kind int, budget float64) {
	var total []lp.Term
	if s.zones.len() == 1 {
		for g := range p.groups {
			total = append(total, p.terms(g, func(c *column) float64 { return math.Log1p(-c.risk[kind]) / math.Log1p(-budget) })...)
		}
		p.add(kindNames[kind], total, math.Inf(-1), 1)
		return
	}
	for state, chance := range s.zones.chance {
		entry, before := kind*s.zones.len()+state, -1
		unit := min(budget/chance, 1)
		for g := range p.groups {
			name := fmt.Sprintf("%s_state%d_%s", kindNames[kind], state, s.tiers[g].Name)
			down := p.addVar(lp.Var{Name: "down_" + name, Upper: math.Inf(1)})
			terms := append(p.terms(g, func(c *column) float64 { return noticeable(c.risk[entry] / unit) }), lp.Term{Var: down, Coef: -1})
			if before >= 0 {
				terms = append(append(terms, lp.Term{Var: before, Coef: 1}), p.overlaps(g, entry, before, name)...)
			}
			p.add(name, terms, math.Inf(-1), 0)
			before = down
		}
		total = append(total, lp.Term{Var: before, Coef: unit * chance / budget})
	}
	p.add(kindNames[kind], total, math.Inf(-1), 1)
}

// addConflicts adds rows for each option that takes nearly a whole budget, as
// a 99% server does of a 99% target. They forbid it beside the options that tip
// it over, which a solver's tolerance would let through.
func (s *search) addConflicts(p *program, budget [kinds]float64) {
	const nearly = 1 - 1e-4
	all := s.newRisk()
	for g, group := range p.groups {
		for i, c := range group.columns {
			if within(s.zones.totals(c.risk), [kinds]float64{budget[overall] * nearly, budget[writing] * nearly}) {
				continue
			}
			for other := range p.groups {
				tipping := p.members(other, func(d *column) bool { return other != g && !within(s.zones.totals(all.join(c.risk, d.risk)), budget) })
				if len(tipping) > 0 {
					p.add("conflict", append(tipping, lp.Term{Var: p.first[g] + i, Coef: 1}), math.Inf(-1), 1)
				}
			}
		}
	}
}

// noticeable drops a coefficient that is below the tolerance of common solvers,
// where it would only upset their scaling.
func noticeable(coefficient float64) float64 {
	if coefficient < 1e-7 {
		return 0
	}
	return coefficient
}

// overlaps returns terms for -u·down, where u is the risk of the group's chosen column.
func (p *program) overlaps(group, entry, down int, name string) []lp.Term {
	terms := p.terms(group, func(c *column) float64 { return -noticeable(c.risk[entry]) })
	sum := []lp.Term{{Var: down, Coef: -1}}
	for i, term := range terms {
		overlap := p.addVar(lp.Var{Name: fmt.Sprint("overlap_", name, "_", i), Upper: 1})
		p.add("overlap", []lp.Term{{Var: overlap, Coef: 1}, {Var: term.Var, Coef: -1}}, math.Inf(-1), 0)
		terms[i].Var, sum = overlap, append(sum, lp.Term{Var: overlap, Coef: 1})
	}
	p.add("overlaps_"+name, sum, math.Inf(-1), 0)
	return terms
}
