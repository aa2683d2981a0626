package simulate

import (
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/petri"
)

const (
	// goalMargin is how far past a threshold a walk tries to go, since at the threshold
	// itself the net is as likely to slip back.
	goalMargin = 16
	// shortfallWeight makes meeting a threshold count for more than any margin past another.
	shortfallWeight = 64
	// openSteps is the number of steps towards a goal that has no end, such as a fuller place.
	openSteps = 1000
	// mostForDeadlock is the most transitions for which deadlock is a goal. Its distance reads them all.
	mostForDeadlock = 256
)

// A goal is a direction in which the net may behave otherwise.
type goal struct {
	distance func(petri.Marking) float64 // to be made small
	reads    []int                       // places
	// holds is the condition to reach, or nil if the goal has no end.
	holds func(petri.Marking) bool
	then  int // the transition to fire once it holds, or -1
}

// goals lists the directions within the given part of the net: first each condition that
// a term, guard or rate tests, both ways, then each rate and each place, up and down.
func (p *program) goals(terms []*term, part part) []goal {
	var goals []goal
	seen := map[string]bool{}
	reach := func(e petri.Expr, fire int) {
		for _, c := range alternatives(e, true) {
			if name := c.Format(p.net); c.DependsOnMarking() && (fire >= 0 || !seen[name]) {
				seen[name] = true
				goals = append(goals, goal{distance(c, true), c.Places(), c.CompileCondition(), fire})
			}
		}
	}
	push := func(e petri.Expr, least, most float64) {
		if name := "~" + e.Format(p.net); e.DependsOnMarking() && !seen[name] {
			seen[name] = true
			value := e.Compile()
			goals = append(goals,
				goal{func(m petri.Marking) float64 { return -min(value(m), most) }, e.Places(), nil, -1},
				goal{func(m petri.Marking) float64 { return max(value(m), least) }, e.Places(), nil, -1})
		}
	}
	var numbers []petri.Expr
	for _, t := range terms {
		numbers = append(numbers, t.Arg)
	}
	for _, t := range part.transitions {
		numbers = append(numbers, expressions(&p.net.Transitions[t])...)
	}
	for _, e := range numbers {
		for _, c := range conditions(e) {
			reach(c, -1)
			reach(petri.Apply(petri.OpNot, c), -1)
		}
	}
	if len(p.rules) <= mostForDeadlock {
		dead := enabling.Bind(p.net, petri.Apply(petri.OpDeadlock))
		goals = append(goals, goal{distance(dead, true), dead.Places(), nil, -1})
	}
	for _, t := range part.transitions {
		reach(enabling.Enabled(&p.net.Transitions[t]), t)
	}
	for _, e := range numbers {
		if !enabling.IsCondition(e.Op()) {
			push(e, math.Inf(-1), math.Inf(1))
		}
	}
	for _, place := range part.places {
		push(petri.Tokens(place), 0, float64(p.places[place].enough)+goalMargin)
	}
	return goals
}

// expressions returns those of t that depend on the marking.
func expressions(t *petri.Transition) []petri.Expr {
	all := []petri.Expr{t.Guard, speed(t)}
	for _, a := range slices.Concat(t.In, t.Out, t.Inhibit) {
		all = append(all, a.Count)
	}
	return slices.DeleteFunc(all, func(e petri.Expr) bool { return !e.DependsOnMarking() })
}

func isComparison(e petri.Expr) bool { return e.Op() >= petri.OpEq && e.Op() <= petri.OpGe }

// conditions returns the outermost conditions within e.
func conditions(e petri.Expr) []petri.Expr {
	if enabling.IsCondition(e.Op()) {
		return []petri.Expr{e}
	}
	var all []petri.Expr
	for _, arg := range e.Args() {
		all = append(all, conditions(arg)...)
	}
	return all
}

// alternatives returns conditions of which any one gives e the truth wanted.
func alternatives(e petri.Expr, want bool) []petri.Expr {
	switch op := e.Op(); {
	case op == petri.OpNot:
		return alternatives(e.Args()[0], !want)
	case op == petri.OpOr && want, op == petri.OpAnd && !want:
		return append(alternatives(e.Args()[0], want), alternatives(e.Args()[1], want)...)
	case want:
		return []petri.Expr{e}
	}
	return []petri.Expr{petri.Apply(petri.OpNot, e)}
}

// distance returns how far a marking is from giving e the truth wanted, by a margin.
func distance(e petri.Expr, want bool) func(petri.Marking) float64 {
	op, args := e.Op(), e.Args()
	switch {
	case op == petri.OpNot:
		return distance(args[0], !want)
	case op == petri.OpAnd || op == petri.OpOr:
		a, b := distance(args[0], want), distance(args[1], want)
		if (op == petri.OpAnd) == want {
			return func(m petri.Marking) float64 { return a(m) + b(m) }
		}
		return func(m petri.Marking) float64 { return min(a(m), b(m)) }
	case !isComparison(e):
		op, args = petri.OpNe, []petri.Expr{e, petri.Const(0)}
	}
	holds, left, right := e.CompileCondition(), args[0].Compile(), args[1].Compile()
	ordered := op != petri.OpEq && op != petri.OpNe
	return func(m petri.Marking) float64 {
		gap := math.Abs(left(m) - right(m))
		switch {
		case holds(m) != want:
			return goalMargin + shortfallWeight*(1+gap)
		case ordered:
			return max(goalMargin-gap, 0)
		}
		return 0
	}
}
