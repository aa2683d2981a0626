// Package enabling writes the rules of firing of a net as conditions on its marking.
package enabling

import (
	"slices"

	"github.com/quorate/quorate/petri"
)

// Enabled returns the condition that a transition is enabled, priorities aside.
func Enabled(t *petri.Transition) petri.Expr {
	var tests []petri.Expr
	for _, a := range t.In {
		tests = append(tests, petri.Apply(petri.OpGe, petri.Tokens(a.Place), Count(a)))
	}
	for _, a := range t.Inhibit {
		tests = append(tests, petri.Apply(petri.OpLt, petri.Tokens(a.Place), Count(a)))
	}
	intensity := t.Rate
	if t.Delay != nil {
		intensity = petri.Const(1 / t.Delay.Mean())
	} else if t.Immediate() {
		intensity = t.Weight
	}
	for _, e := range []petri.Expr{t.Guard, intensity} {
		v, constant := e.Constant()
		if constant && v == 0 {
			return petri.Const(0)
		}
		if !constant && !e.IsZero() {
			tests = append(tests, petri.Apply(petri.OpNe, e, petri.Const(0)))
		}
	}
	return join(petri.OpAnd, tests)
}

// Count returns the multiplicity of an arc.
func Count(a petri.Arc) petri.Expr {
	if a.Count.IsZero() {
		return petri.Const(1)
	}
	return a.Count
}

// Running returns the condition that the clock of a transition with a delay runs:
// it is enabled, and no timed transition of higher priority is.
func Running(net *petri.Net, transition int) petri.Expr {
	t := &net.Transitions[transition]
	tests := []petri.Expr{Enabled(t)}
	for i := range net.Transitions {
		if rival := &net.Transitions[i]; !rival.Immediate() && rival.Priority > t.Priority {
			tests = append(tests, petri.Apply(petri.OpNot, Enabled(rival)))
		}
	}
	return join(petri.OpAnd, tests)
}

// Bind returns e, an expression on the marking, with deadlock spelt out for net.
func Bind(net *petri.Net, e petri.Expr) petri.Expr {
	if !usesDeadlock(e) {
		return e
	}
	enabled := make([]petri.Expr, len(net.Transitions))
	for i := range net.Transitions {
		enabled[i] = Enabled(&net.Transitions[i])
	}
	return replace(e, petri.Apply(petri.OpNot, join(petri.OpOr, enabled)))
}

// usesDeadlock reports whether deadlock stands anywhere in e.
func usesDeadlock(e petri.Expr) bool {
	return e.Op() == petri.OpDeadlock || slices.ContainsFunc(e.Args(), usesDeadlock)
}

func replace(e, deadlock petri.Expr) petri.Expr {
	if e.Op() == petri.OpDeadlock {
		return deadlock
	}
	if len(e.Args()) == 0 {
		return e
	}
	args := make([]petri.Expr, len(e.Args()))
	for i, arg := range e.Args() {
		args[i] = replace(arg, deadlock)
	}
	return petri.Apply(e.Op(), args...)
}

// join returns the conjunction or the disjunction of conditions, as a tree of
// logarithmic depth, since a net may have many thousands of transitions.
func join(op petri.Op, conditions []petri.Expr) petri.Expr {
	switch half := len(conditions) / 2; {
	case half > 0:
		return petri.Apply(op, join(op, conditions[:half]), join(op, conditions[half:]))
	case len(conditions) == 1:
		return conditions[0]
	case op == petri.OpAnd:
		return petri.Const(1)
	}
	return petri.Const(0)
}

// IsCondition reports whether an operation gives only 0 and 1.
func IsCondition(op petri.Op) bool {
	return op >= petri.OpEq && op <= petri.OpOr || op == petri.OpNot
}
