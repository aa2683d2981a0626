package prism

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// A tangibleChain is a net with immediate transitions, written marking by marking.
//
// A P_by or an mtt also counts markings that are left at once, which the chain no
// longer has. So each of their conditions gets a further copy of the chain that
// stops where it holds. All copies share one state variable, and none leads to
// another. Each may start in several states, which the properties weight.
type tangibleChain struct {
	*file
	monitor *work.Monitor
	state   string // the variable
	parts   []*part
	byGoal  map[string]*part // by the text of a condition; "" for the whole chain
}

// A part is one copy of the chain.
type part struct {
	*explore.Space
	condition string
	first     int // the state variable's value in its state 0
	target    int // the state that stands for the condition, or -1
}

func writeChain(ctx context.Context, f *file, measures []petri.Measure, maxStates int) (model, error) {
	c := &tangibleChain{file: f, monitor: work.NewMonitor(ctx, nil), state: f.identifier("marking"), byGoal: map[string]*part{}}
	conditions := []petri.Expr{{}}
	for _, m := range measures {
		for _, t := range m.Expr.Terms() {
			if t.Op == petri.OpPBy || t.Op == petri.OpMTT {
				conditions = append(conditions, t.Arg)
			}
		}
	}
	states := 0
	for _, condition := range conditions {
		text := condition.Format(f.net)
		if c.byGoal[text] != nil {
			continue
		}
		space, err := explore.Explore(f.net, explore.Options{Monitor: c.monitor, MaxStates: maxStates, Target: condition})
		if err != nil {
			return nil, fmt.Errorf("a net with immediate transitions or Erlang delays goes to PRISM marking by marking: %w", err)
		}
		p := &part{Space: space, condition: text, first: states, target: space.Target()}
		c.parts, c.byGoal[text], states = append(c.parts, p), p, states+space.Len()
	}
	f.bounds = c.mostTokens()
	f.printf("module %s\n", f.identifier("net"))
	c.writeStart(states)
	for _, p := range c.parts {
		if err := c.writePart(p); err != nil {
			return nil, err
		}
	}
	f.printf("endmodule\n")
	return c, nil
}

// marking is empty in the target, which stands for many markings.
func (c *tangibleChain) marking(p *part, state int) petri.Marking {
	if state == p.target {
		return make(petri.Marking, len(c.places))
	}
	return p.Marking(state)
}

func (c *tangibleChain) mostTokens() []int {
	bounds := make([]int, len(c.places))
	for _, p := range c.parts {
		for state := range p.Len() {
			for place, tokens := range c.marking(p, state) {
				bounds[place] = max(bounds[place], tokens)
			}
		}
	}
	return bounds
}

// writeStart declares the variables. If there are several starts, an extra state
// leads to them all: PRISM would search every valuation for those of an init block.
func (c *tangibleChain) writeStart(states int) {
	if whole := c.parts[0]; len(c.parts) == 1 && len(whole.Start) == 1 {
		c.printf("  %s : [0..%d] init %d;\n", c.state, states, whole.Start[0].State)
		c.declarePlaces(c.marking(whole, whole.Start[0].State))
		return
	}
	empty := make(petri.Marking, len(c.places))
	c.printf("  %s : [0..%d] init %[2]d;\n", c.state, states)
	c.declarePlaces(empty)
	c.printf("\n  // Not a marking: this only makes every start reachable. The properties pick and weight their own.\n")
	var moves []string
	for _, p := range c.parts {
		for _, mass := range p.Start {
			moves = append(moves, c.move(empty, p, mass.State, mass.Probability))
		}
	}
	c.printf("  [] %s=%d -> %s;\n", c.state, states, strings.Join(moves, " + "))
}

// move returns the rate and the update of an arc from a marking to a state of p.
func (c *tangibleChain) move(from petri.Marking, p *part, to int, rate float64) string {
	text := fmt.Sprintf("%s : (%s'=%d)", literal(rate), c.state, p.first+to)
	for place, tokens := range c.marking(p, to) {
		if tokens != from[place] {
			text += fmt.Sprintf("&(%s'=%d)", c.places[place], tokens)
		}
	}
	return text
}

func (c *tangibleChain) writePart(p *part) error {
	type arc struct {
		to   int
		rate float64
	}
	leaving := make([][]arc, p.Len())
	p.Chain.EachArc(func(from, to int, rate float64) { leaving[from] = append(leaving[from], arc{to, rate}) })
	if p.condition == "" {
		c.printf("\n  // The tangible markings\n")
	} else {
		c.printf("\n  // The same until %s\n", comment(p.condition))
	}
	for from, arcs := range leaving {
		if err := c.monitor.Err(); err != nil {
			return err
		}
		before, moves := c.marking(p, from), make([]string, len(arcs))
		for i, a := range arcs {
			moves[i] = c.move(before, p, a.to, a.rate)
		}
		c.printf("  [] %s=%d -> %s;\n", c.state, p.first+from, cmp.Or(strings.Join(moves, " + "), "1 : true"))
	}
	return nil
}

func (c *tangibleChain) firings(transition int) (string, error) {
	rates, err := c.parts[0].FiringRates(transition, c.monitor)
	var items strings.Builder
	for state, rate := range rates {
		if rate > 0 {
			fmt.Fprintf(&items, "  %s=%d : %s;\n", c.state, state, literal(rate))
		}
	}
	if items.Len() == 0 {
		return "  true : 0;\n", err
	}
	return items.String(), err
}

func (c *tangibleChain) goal(condition petri.Expr) string {
	p := c.byGoal[condition.Format(c.net)]
	if p.target < 0 {
		return "false"
	}
	return fmt.Sprintf("(%s=%d)", c.state, p.first+p.target)
}

func (c *tangibleChain) atStart(query string, condition petri.Expr) string {
	p := c.byGoal[condition.Format(c.net)]
	if len(p.Start) == 1 {
		return fmt.Sprintf("filter(state, %s, %s=%d)", query, c.state, p.first+p.Start[0].State)
	}
	var weights, starts []string
	for _, mass := range p.Start {
		start := fmt.Sprintf("%s=%d", c.state, p.first+mass.State)
		weights, starts = append(weights, fmt.Sprintf("(%s?%s:0)", start, literal(mass.Probability))), append(starts, start)
	}
	return fmt.Sprintf("filter(sum, (%s)*%s, %s)", strings.Join(weights, "+"), query, strings.Join(starts, "|"))
}
