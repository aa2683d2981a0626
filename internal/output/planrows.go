package output

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// mostParts is the number of tiers that one row of a table of plans describes.
const mostParts = 4

// A contrast says in what the designs of a table differ, so that its rows need not repeat the rest.
// The designs are of one file, so a part has the same position in each. The zero value leaves nothing out.
type contrast struct {
	// parts holds the positions of the tiers and speedups that differ, and rules those of the tiers whose quorums do.
	parts, rules map[int]bool
}

func contrastOf(plans ...*Plan) contrast {
	c := contrast{parts: map[int]bool{}, rules: map[int]bool{}}
	var first *Design
	var firstParts Named[string]
	for _, p := range plans {
		if p.Design == nil {
			continue
		}
		parts := p.parts(contrast{}, 0)
		if first == nil {
			first, firstParts = p.Design, parts
		}
		for i, part := range parts {
			if i >= len(firstParts) || part != firstParts[i] {
				c.parts[i] = true
			}
		}
		for i, t := range p.Tiers {
			if i >= len(first.Tiers) || t.Value.rule() != first.Tiers[i].Value.rule() {
				c.rules[i] = true
			}
		}
	}
	return c
}

// none reports whether the designs are all alike. They are then described in full.
func (c contrast) none() bool { return len(c.parts) == 0 }

// parts describes each tier and each speedup of a design in a few words.
func (d *Design) parts(c contrast, clock human.Clock) Named[string] {
	var parts Named[string]
	for i, t := range d.Tiers {
		parts.Add(t.Name, t.Value.brief(c.none() || c.rules[i]))
	}
	for _, s := range d.Speedups {
		parts.Add(s.Name, "saves "+clock.Time(float64(s.Value), planDigits))
	}
	return parts
}

// brief describes the parts of a plan's design that differ from others, and says if it is not proven.
func (p *Plan) brief(c contrast, clock human.Clock) string {
	var texts []string
	parts := p.parts(c, clock)
	for i, part := range parts {
		if c.none() || c.parts[i] {
			texts = append(texts, prose.When(len(parts) > 1, part.Name+": ")+part.Value)
		}
	}
	if rest := len(texts) - mostParts; rest > 1 {
		texts = append(texts[:mostParts], human.Count(rest)+" more")
	}
	if p.Status == optimize.Feasible {
		texts = slices.Insert(texts, 0, strings.ToUpper(p.proof()))
	}
	return strings.Join(texts, "; ")
}

// obstacle stands in a table of plans in place of the figures of one that is infeasible.
func (p *Plan) obstacle() string {
	if len(p.Conflicting) > 0 {
		return "targets conflict: " + p.Reason
	}
	return "infeasible: " + p.Reason
}

// planMoney returns a writer for the costs of plans that have one currency.
func planMoney(plans []*Plan) func(float64) string {
	var pricing Pricing
	for _, p := range plans {
		if p.Design != nil {
			pricing = p.Pricing
		}
	}
	return pricing.writer(costsOf(plans)...)
}

func costsOf(plans []*Plan) []float64 {
	var costs []float64
	for _, p := range plans {
		if p.Design != nil {
			costs = append(costs, p.cost())
		}
	}
	return costs
}

func allProven(plans []*Plan) bool {
	return !slices.ContainsFunc(plans, func(p *Plan) bool { return p.Status == optimize.Feasible })
}
