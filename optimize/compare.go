package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/quorate/quorate/availability/voting"
	"github.com/quorate/quorate/petri"
)

// maxAlternatives caps the rows of a comparison.
const maxAlternatives = 10_000

// Compare returns the cheapest plan under each choice of one aspect, in the
// problem's order. The default aspect is ByScheme.
//
// The choice is forced on the named tier, or if tier is "", on every tier that
// offers it; the others stay free. A replicated tier (majority, quorum or rowa)
// offers both majority and quorum, and a voting tier that lists one rule or
// preference offers them all. With an error, Compare also returns the rows that are done.
func Compare(ctx context.Context, p *Problem, tier string, by Aspect, o Options) ([]Alternative, error) {
	shared, _, err := newSearch(ctx, p, o)
	if err != nil {
		return nil, err
	}
	offers, choices, err := offersOf(p, tier, cmp.Or(by, ByScheme))
	if err != nil {
		return nil, err
	}
	var rows []Alternative
	for i, choice := range choices {
		shared.progress("comparing %s (%d of %d)", choice, i+1, len(choices))
		forced := *p
		forced.Tiers = slices.Clone(p.Tiers)
		for t := range forced.Tiers {
			if slices.Contains(offers[t], choice) {
				force(&forced.Tiers[t], cmp.Or(by, ByScheme), choice)
			}
		}
		var result Result
		if result, err = shared.planVariant(ctx, &forced); err != nil {
			break
		}
		rows = append(rows, Alternative{Choice: choice, Result: result})
		if err = ctx.Err(); err != nil {
			break
		}
	}
	setExtras(rows)
	return rows, err
}

// planVariant plans a problem that differs from s's in its choices alone, and shares the nets that are solved.
func (s *search) planVariant(ctx context.Context, p *Problem) (Result, error) {
	variant, g, err := prepare(ctx, p, s.opts)
	if err != nil {
		return Result{}, err
	}
	variant.nets, variant.workload.delivered = s.nets, s.workload.delivered
	return variant.plan(ctx, g)
}

func setExtras(rows []Alternative) {
	cheapest := math.Inf(1)
	for _, r := range rows {
		if r.Design != nil {
			cheapest = min(cheapest, r.Design.Cost)
		}
	}
	for i, r := range rows {
		if r.Design != nil {
			rows[i].Extra, _ = petri.Apply(petri.OpSub, petri.Const(r.Design.Cost), petri.Const(cheapest)).Constant()
		}
	}
}

// offersOf returns the choices that each tier takes part with, and all of them in order.
func offersOf(p *Problem, only string, by Aspect) (offers [][]string, choices []string, err error) {
	if !slices.Contains([]Aspect{ByScheme, ByCount, ByServer, ByVoting, ByPrefer}, by) {
		return nil, nil, fmt.Errorf("cannot compare by %q: write scheme, count, server, voting or prefer", by)
	}
	var names []string
	seen := map[string]bool{}
	for i := range p.Tiers {
		offered := offer(newTier(p, i), by)
		if name := p.Tiers[i].Name; only != "" && name != only || only == "" && len(offered) < 2 {
			offered = nil
		}
		offers, names = append(offers, offered), append(names, p.Tiers[i].Name)
		for _, choice := range offered {
			if !seen[choice] {
				seen[choice], choices = true, append(choices, choice)
			}
		}
	}
	switch {
	case only != "" && !slices.Contains(names, only):
		return nil, nil, fmt.Errorf("there is no tier %q, only %s", only, inWords(names))
	case len(choices) == 0:
		return nil, nil, fmt.Errorf("no tier has a choice of %s to compare: list several, or compare by something else", by)
	case len(choices) > maxAlternatives:
		return nil, nil, petri.Limitf("%d choices are more than the limit of %d for a comparison", len(choices), maxAlternatives)
	}
	return offers, choices, nil
}

// offer returns a tier's choices in one aspect.
func offer(t *tier, by Aspect) (choices []string) {
	switch schemes := orDefault(t.Schemes, SchemePool); {
	case by == ByScheme:
		if slices.ContainsFunc(schemes, func(s Scheme) bool { return s == SchemeMajority || s == SchemeQuorum || s == SchemeROWA }) {
			return words(schemes, SchemeQuorum, SchemeMajority)
		}
		return words(schemes)
	case by == ByCount:
		counts := t.Count.List
		if counts == nil {
			counts = slices.Collect(t.count.values())
		}
		for _, n := range counts {
			choices = append(choices, strconv.Itoa(n))
		}
	case by == ByServer:
		for _, s := range t.Servers {
			choices = append(choices, cmp.Or(s.Name, t.Name))
		}
	case !slices.Contains(schemes, SchemeVoting):
	case by == ByVoting:
		return words(t.Rules, RuleStatic, RuleAdaptive)
	case len(t.Prefer) > 1:
		return words(t.Prefer)
	default:
		return words(t.Prefer, voting.PreferCopies, voting.PreferWitnesses, voting.PreferCurrent)
	}
	return choices
}

// words returns the listed keywords and then the extra ones, each once.
func words[T ~string](listed []T, extra ...T) (all []string) {
	for _, word := range slices.Concat(listed, extra) {
		if !slices.Contains(all, string(word)) {
			all = append(all, string(word))
		}
	}
	return all
}

// force leaves a tier one choice in an aspect.
func force(t *Tier, by Aspect, choice string) {
	switch by {
	case ByScheme:
		t.Schemes = []Scheme{Scheme(choice)}
	case ByCount:
		n, _ := strconv.Atoi(choice)
		t.Count = Choice{List: []int{n}}
	case ByServer:
		t.Servers = slices.DeleteFunc(slices.Clone(t.Servers), func(s Server) bool { return cmp.Or(s.Name, t.Name) != choice })
	case ByVoting:
		t.Schemes, t.Rules = []Scheme{SchemeVoting}, []Rule{Rule(choice)}
	case ByPrefer:
		t.Schemes, t.Prefer = []Scheme{SchemeVoting}, []voting.Preference{voting.Preference(choice)}
	}
}
