package solve

import (
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/petri"
)

// A kind is what a term asks of the chain.
type kind int

const (
	mean       kind = iota // P and E
	throughput             // X
	entryRate
	atTime   // P_at, E_at and E_over
	byTime   // P_by
	survival // 1 - P_by, which is found without the subtraction
	meanTime // mtt
)

var (
	longRunKinds = []kind{mean, throughput, entryRate}
	passageKinds = []kind{byTime, survival, meanTime}
)

// A term is one figure that the chain gives.
type term struct {
	termKey
	arg     petri.Expr
	written petri.Expr // arg, before deadlock was spelt out

	// Its value is off by at most rounding + floor. The floor stands for underflow.
	value, rounding, floor float64
	relative               float64 // the error of the probabilities or times that it sums

	due     bool  // it is to be computed, or computed again
	failure error // why it has no value
}

// A termKey is equal for terms that are sure to have one value.
type termKey struct {
	kind       kind
	shape      string // of arg
	transition int
	time       float64
	integral   bool // of an E_over
}

func (t *term) set(value float64, a chain.Accuracy) {
	t.value, t.rounding, t.floor = value, a.Relative*math.Abs(value), a.Floor
	t.relative, t.due = a.Relative, false
}

// A formula is a measure in which X(i) stands for the job's term i.
type formula struct {
	name string
	expr petri.Expr
}

func (j *job) list(measures []petri.Measure, entries []petri.Expr) {
	j.measures, j.known = len(measures), map[termKey]int{}
	for _, m := range measures {
		j.formulas = append(j.formulas, formula{m.Name, j.rewrite(m.Expr)})
	}
	for i, condition := range entries {
		j.formulas = append(j.formulas, formula{entryName(i), j.ask(entryRate, petri.Term{Arg: condition})})
	}
}

// rewrite replaces each term of e by its stand-in.
func (j *job) rewrite(e petri.Expr) petri.Expr {
	args := e.Args()
	switch e.Op() {
	case petri.OpConst:
		return e
	case petri.OpP:
		return j.ask(mean, petri.Term{Arg: indicator(args[0])})
	case petri.OpE:
		return j.ask(mean, e.Terms()[0])
	case petri.OpX:
		return j.ask(throughput, e.Terms()[0])
	case petri.OpPAt:
		t := e.Terms()[0]
		t.Arg = indicator(t.Arg)
		return j.ask(atTime, t)
	case petri.OpEAt, petri.OpEOver:
		return j.ask(atTime, e.Terms()[0])
	case petri.OpPBy:
		return j.ask(byTime, e.Terms()[0])
	case petri.OpMTT:
		return j.ask(meanTime, e.Terms()[0])
	case petri.OpSub:
		if v, ok := args[0].Constant(); ok && v == 1 && args[1].Op() == petri.OpPBy {
			return j.ask(survival, args[1].Terms()[0])
		}
		if merged, ok := asOneTerm(e); ok {
			return j.rewrite(merged)
		}
	}
	rewritten := make([]petri.Expr, len(args))
	for i, arg := range args {
		rewritten[i] = j.rewrite(arg)
	}
	return petri.Apply(e.Op(), rewritten...)
}

// ask lists a term, unless it is listed, and returns its stand-in.
func (j *job) ask(k kind, t petri.Term) petri.Expr {
	key := termKey{kind: k, shape: explore.ExprShape(t.Arg), transition: t.Transition, time: t.Time, integral: t.Op == petri.OpEOver}
	if _, ok := j.known[key]; !ok {
		j.known[key], j.terms = len(j.terms), append(j.terms, &term{termKey: key, arg: enabling.Bind(j.net, t.Arg), written: t.Arg, due: true})
	}
	return petri.Throughput(j.known[key])
}

// termsIn returns the terms that f's stand-ins stand for.
func (j *job) termsIn(f formula) (terms []*term) {
	for _, standIn := range f.expr.Terms() {
		terms = append(terms, j.terms[standIn.Transition])
	}
	return terms
}

// due returns the terms of some kinds that are to be computed.
func (j *job) due(kinds ...kind) (terms []*term) {
	for _, t := range j.terms {
		if t.due && slices.Contains(kinds, t.kind) {
			terms = append(terms, t)
		}
	}
	return terms
}

// groups splits terms by some key, in the order of first appearance.
func groups[K comparable](terms []*term, keyOf func(*term) K) (groups [][]*term) {
	index := map[K]int{}
	for _, t := range terms {
		if _, ok := index[keyOf(t)]; !ok {
			index[keyOf(t)], groups = len(groups), append(groups, nil)
		}
		groups[index[keyOf(t)]] = append(groups[index[keyOf(t)]], t)
	}
	return groups
}
