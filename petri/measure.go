package petri

import (
	"errors"
	"fmt"
	"math"
)

// A Measure is a named figure of a net: an expression over terms, such as
// X(repair) * 8760 or P(up < 2).
type Measure struct {
	Name string
	Expr Expr
}

// A Term is a part of a measure that takes a solver or a simulator to compute.
// For OpPBy and OpMTT, a marking that is left at once counts as well.
type Term struct {
	Op         Op      // OpP, OpE, OpX, OpPAt, OpPBy, OpMTT, OpEAt or OpEOver
	Arg        Expr    // the condition, or the expression of an OpE, OpEAt or OpEOver
	Transition int     // of an OpX
	Time       float64 // of an OpPAt, OpPBy, OpEAt or OpEOver
}

// Terms returns the terms of a measure, from left to right.
func (e Expr) Terms() []Term {
	var terms []Term
	e.eachTerm(func(n *node) {
		t := Term{Op: n.op, Transition: n.index}
		if len(n.args) > 0 {
			t.Arg = n.args[0]
		}
		if len(n.args) > 1 {
			t.Time, _ = n.args[1].Constant()
		}
		terms = append(terms, t)
	})
	return terms
}

// Combine returns the value of a measure, given one value for each of its Terms.
func (e Expr) Combine(values []float64) float64 {
	byTerm := make(map[*node]float64, len(values))
	e.eachTerm(func(n *node) {
		byTerm[n] = math.NaN()
		if len(values) > 0 {
			byTerm[n], values = values[0], values[1:]
		}
	})
	return e.eval(func(n *node) float64 { return byTerm[n] })
}

// eachTerm visits the outermost terms, each once.
func (e Expr) eachTerm(visit func(*node)) {
	seen := map[*node]bool{}
	e.walk(func(e Expr) bool {
		if e.Op().isTerm() && !seen[e.n] {
			seen[e.n] = true
			visit(e.n)
		}
		return !e.Op().isTerm()
	})
}

// checkMeasure says why e is not a measure.
func checkMeasure(e Expr) (err error) {
	if e.IsZero() {
		return errors.New("the measure is empty")
	}
	if e.DependsOnMarking() && len(e.Places()) == 0 {
		return errors.New("deadlock is a condition: write P(deadlock), P_by(deadlock, t) or mtt(deadlock)")
	}
	if e.DependsOnMarking() {
		return errors.New("a place has no single value over time: write E(place) for its mean, or P(condition)")
	}
	e.eachTerm(func(n *node) {
		if len(n.args) > 0 && n.args[0].n.hasTerms {
			err = fmt.Errorf("%s takes an expression on the marking, not another measure", functionNames[n.op])
		}
		if len(n.args) > 1 {
			if t, ok := n.args[1].Constant(); !ok || !(t >= 0) || math.IsInf(t, 0) {
				err = fmt.Errorf("the time of %s must be a finite constant, 0 or more", functionNames[n.op])
			} else if wrong := n.args[1].Expect(Time); wrong != nil {
				err = fmt.Errorf("in %s: %w", functionNames[n.op], wrong)
			}
		}
	})
	return err
}
