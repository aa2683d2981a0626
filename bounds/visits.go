package bounds

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/quorate/quorate/petri"
)

// VisitRatios returns how often each transition fires, in the long run, per
// firing of the reference. They solve C·v = 0, with the transitions of an equal
// conflict in the proportion of their weights or rates.
//
// It is an error, which names the cause, if the structure of the net does not
// fix them all.
func VisitRatios(ctx context.Context, net *petri.Net, reference int, o Options) ([]float64, error) {
	a, err := analyse(ctx, net, reference, o)
	if err != nil {
		return nil, err
	}
	if a.flows.loose >= 0 {
		return nil, fmt.Errorf("the visit ratios are not fixed: %s", a.whyLoose())
	}
	return a.flows.fixed, nil
}

// An affine is constant + Σ terms[i].Weight · z[terms[i].Index], where z holds
// the unknowns that the flow equations leave free.
type affine struct {
	constant float64
	terms    []Weighted
}

// flows holds what is true of the long-run firing rates, per firing of the
// reference, from every initial marking. It is linear, so it also holds for an
// average over several closed classes of markings.
type flows struct {
	shares   []share
	groups   [][]int
	balanced []bool // by place: it is bounded, so that inflow equals outflow

	ratios     []affine  // by transition
	fixed      []float64 // by transition: the ratio if it is constant, or else 0
	loose      int       // the first transition whose ratio is not constant, or -1
	conditions []affine  // each is at least 0
}

// solveFlows sets a.flows.
func (a *analysis) solveFlows(ctx context.Context) error {
	f := &a.flows
	f.shares, f.groups = equalConflicts(a.net, a.incidence)
	reference := f.shares[a.reference]
	if reference.unknown < 0 {
		return a.errDies("its rate, weight, guard or inhibitor disables it")
	}
	var err error
	if f.balanced, err = a.cone.covered(ctx, a.solver); err != nil {
		return err
	}
	equations, surpluses := make([]form, len(f.balanced)), make([]form, len(f.balanced))
	for p, row := range a.incidence.rows {
		inflow := f.netInflow(row)
		// No place can lose tokens for ever, bounded or not.
		if f.balanced[p] = f.balanced[p] || a.inhibitsItsInflow(p) || !inflow.hasSign(1); f.balanced[p] {
			equations[p] = inflow
		} else {
			surpluses[p] = inflow
		}
	}
	s := newSystem(equations, len(f.groups), reference.unknown)
	if err := s.eliminate(ctx); err != nil {
		return err
	}
	if s.zeroedBy >= 0 {
		return a.errUnbalanced(s.zeroedBy)
	}
	return a.readSolution(s.solution(), surpluses)
}

// netInflow returns a row of the incidence matrix in terms of the unknowns.
func (f *flows) netInflow(row []term) form {
	var inflow form
	for _, t := range row {
		if s := f.shares[t.index]; s.unknown >= 0 {
			inflow = inflow.add(s.unknown, product(newReal().SetInt64(t.value), big.NewFloat(s.weight)))
		}
	}
	return inflow
}

// inhibitsItsInflow reports whether a place is bounded because it inhibits every
// transition that adds to it.
func (a *analysis) inhibitsItsInflow(place int) bool {
	return !slices.ContainsFunc(a.incidence.rows[place], func(t term) bool {
		return t.value > 0 && (t.index >= len(a.net.Transitions) ||
			!slices.ContainsFunc(a.net.Transitions[t.index].Inhibit, func(arc petri.Arc) bool {
				return arc.Place == place && !arc.Count.DependsOnMarking()
			}))
	})
}

// readSolution turns the solved equations into ratios and conditions.
func (a *analysis) readSolution(solution, surpluses []form) error {
	f := &a.flows
	f.ratios, f.fixed, f.loose = make([]affine, len(a.net.Transitions)), make([]float64, len(a.net.Transitions)), -1
	for t := range f.ratios {
		if s := f.shares[t]; s.unknown >= 0 {
			f.ratios[t] = a.perReference(solution[s.unknown], s.weight)
		}
		switch r := f.ratios[t]; {
		case math.IsInf(r.constant, 0):
			return petri.Limitf("%s fires more than 1e308 times for each firing of the reference", a.net.Transitions[t].Name)
		case len(r.terms) == 0:
			f.fixed[t] = r.constant
		case f.loose < 0:
			f.loose = t
		}
	}
	for unknown, rate := range solution {
		if !a.require(rate) {
			name := a.net.Transitions[a.incidence.owner[f.groups[unknown][0]]].Name
			return a.errDies("the flow of tokens would balance only if " + name + " fired backwards")
		}
	}
	for p, surplus := range surpluses {
		var sum form
		for _, c := range surplus {
			for _, d := range solution[c.unknown] {
				sum = sum.add(d.unknown, product(c.value, d.value))
			}
		}
		if !a.require(sum) {
			return a.errUnbalanced(p)
		}
	}
	return nil
}

// require notes that a form cannot be negative, and reports whether the
// reference can then still fire.
func (a *analysis) require(f form) bool {
	if !f.hasSign(-1) {
		return true
	}
	condition := a.perReference(f, 1)
	a.flows.conditions = append(a.flows.conditions, condition)
	return condition.constant >= 0 || f.hasSign(1)
}

// perReference returns weight·f, divided by the rate of the reference.
func (a *analysis) perReference(f form, weight float64) affine {
	reference := a.flows.shares[a.reference]
	var result affine
	for _, c := range f {
		value := product(c.value, big.NewFloat(weight))
		if c.unknown == reference.unknown {
			result.constant, _ = value.Quo(value, big.NewFloat(reference.weight)).Float64()
		} else {
			rounded, _ := value.Float64()
			result.terms = append(result.terms, Weighted{c.unknown, rounded})
		}
	}
	return result
}
