package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/prose"
)

// regimeMargin is the error allowed for in the average of one run in another regime.
const regimeMargin = 0.1

// report doubts the terms that a run which did not come home can move, and gives up the experiment.
func (c *scout) report(end fate) {
	c.forked = true
	if end == stayedAway && !c.final {
		for _, t := range c.terms {
			t.terrain = nil
		}
		return
	}
	c.e.stuck = true
	if c.avoid != nil && end == died {
		c.avoid.settle(math.Inf(1))
		return
	}
	unusual := slices.DeleteFunc(slices.Clone(c.part.places), func(p int) bool { return c.isUsual(c.marking, []int{p}) })
	reason := "an unlikely streak of firings leads to " + c.describe(end, unusual)
	if c.avoid != nil {
		c.avoid.doubt = ""
		c.avoid.distrust(reason+", so the condition may never hold", more, c.avoid.low, math.Inf(1))
		return
	}
	time := c.integrals(c.areas)
	for i, t := range c.terms {
		behind := c.partBehindTerms([]*term{t}).places
		if end == stayedAway && len(unusual) > 0 && !slices.ContainsFunc(unusual, func(p int) bool { return slices.Contains(behind, p) }) {
			t.terrain = nil // for a scout of its own
			continue
		}
		there := c.gauges[i].value
		if end == stayedAway && time > 0 {
			there = c.areas[i] / time
		}
		// The truth is a mixture of the two, and one run knows the second only roughly.
		margin := regimeMargin * max(math.Abs(there), math.Abs(there-t.usual()))
		t.doubt = ""
		t.distrust(reason, longer, there-margin, there+margin)
	}
}

// describe says where a run ended up, by the places that are outside their usual range.
func (c *scout) describe(end fate, unusual []int) string {
	var tokens []string
	for _, p := range unusual {
		tokens = append(tokens, fmt.Sprintf("%s = %d", c.net.Places[p].Name, c.marking[p]))
	}
	where := "marking " + c.net.FormatMarking(c.marking)
	if len(tokens) > 0 {
		where = prose.And(tokens, mostNames)
	}
	switch {
	case end == died:
		return fmt.Sprintf("a deadlock (%s), where the net will end", where)
	case c.err != nil:
		return "an error: " + c.err.Error()
	}
	return fmt.Sprintf("another regime (%s), which a run did not leave in %s firings", where, human.Count(int(c.patience)))
}
