package petri

import (
	"math"
	"math/big"
	"slices"
)

// An Op is the operation at the root of an expression.
type Op int

// The operations. A condition is 1 where it holds and 0 elsewhere, and any
// value but 0 counts as true.
const (
	OpNone   Op = iota // of the zero Expr
	OpConst            // see Expr.Constant
	OpTokens           // in place Expr.Index
	OpNeg
	OpNot
	OpFloor
	OpCeil
	OpAbs
	OpExp
	OpLog // natural
	OpSqrt
	OpAdd
	OpSub
	OpMul
	OpDiv // real division
	OpPow
	OpMin // of two
	OpMax // of two
	OpEq
	OpNe
	OpLt
	OpLe
	OpGt
	OpGe
	OpAnd
	OpOr
	OpIf  // condition, then, else
	OpP   // long-run probability of a condition
	OpE   // long-run mean of an expression
	OpX   // long-run firing rate of transition Expr.Index
	OpPAt // probability of a condition at a time
	OpPBy // probability that a condition has held by a time
	OpMTT // mean time until a condition first holds
	// OpEAt is the mean of an expression at a time.
	OpEAt
	// OpEOver is the mean of the integral of an expression from 0 to a time.
	OpEOver
	// OpDeadlock is the condition, within a measure, that nothing can fire. It has no
	// operands, and only a net gives it a value: Eval and Compile give NaN.
	OpDeadlock
)

// arity returns how many arguments Apply takes with op, or -1.
func (op Op) arity() int {
	switch {
	case op >= OpNeg && op <= OpSqrt, op == OpP, op == OpE, op == OpMTT:
		return 1
	case op >= OpAdd && op <= OpOr, op == OpPAt, op == OpPBy, op == OpEAt, op == OpEOver:
		return 2
	case op == OpDeadlock:
		return 0
	case op == OpIf:
		return 3
	}
	return -1
}

func (op Op) isTerm() bool       { return op >= OpP && op <= OpEOver }
func (op Op) isComparison() bool { return op >= OpEq && op <= OpGe }

// An Expr is an immutable expression on a marking, or a measure. The zero Expr
// stands for "not given".
//
// Constant parts are folded in exact decimal arithmetic, so 1 - 0.999999999999
// is 1e-12 to the last digit.
type Expr struct{ n *node }

type node struct {
	op        Op
	args      []Expr
	value     float64
	exact     *big.Rat // a constant's value, if the shortest decimal of value may not be it
	index     int
	size      int // nodes in the tree, shared ones counted each time
	unit      unit
	notes     *notes // nil if there are none
	hasTokens bool   // outside any term
	hasTerms  bool
}

// Const returns the constant v, read as the shortest decimal that rounds to it.
func Const(v float64) Expr { return Expr{&node{op: OpConst, value: v, size: 1}} }

// Tokens returns the number of tokens in a place.
func Tokens(place int) Expr {
	return Expr{&node{op: OpTokens, index: place, size: 1, hasTokens: true}}
}

// Throughput returns the measure X(transition).
func Throughput(transition int) Expr {
	return Expr{&node{op: OpX, index: transition, size: 1, hasTerms: true, unit: unit{power: -1}}}
}

// Apply returns op applied to args, folded as far as it is constant. With the
// wrong number of arguments, or a zero one, the result is the constant NaN.
func Apply(op Op, args ...Expr) Expr {
	if op.arity() != len(args) || slices.ContainsFunc(args, Expr.IsZero) {
		return Const(math.NaN())
	}
	if op == OpDeadlock {
		return Expr{&node{op: op, size: 1, hasTokens: true}}
	}
	if e, ok := simplify(op, args); ok {
		return e
	}
	n := &node{op: op, size: 1, unit: unitOf(op, args), hasTerms: op.isTerm()}
	for _, a := range args {
		n.size = min(n.size+a.n.size, math.MaxInt32/4)
		n.hasTokens = n.hasTokens || a.n.hasTokens && !op.isTerm()
		n.hasTerms = n.hasTerms || a.n.hasTerms
	}
	if n.hasTokens || n.hasTerms {
		n.args = slices.Clone(args)
		return Expr{n}.withNotes(notesOf(op, args))
	}
	return fold(op, args).withUnit(n.unit).withNotes(notesOf(op, args))
}

// simplify settles a choice whose condition is constant, and takes a
// subtraction from 1 inside a probability, where it loses no digits.
func simplify(op Op, args []Expr) (Expr, bool) {
	first, constant := args[0].Constant()
	switch {
	case !constant:
	case op == OpIf && first != 0:
		return args[1], true
	case op == OpIf:
		return args[2], true
	case op == OpAnd && first == 0, op == OpOr && first != 0:
		return Const(truth(first != 0)), true
	case op == OpSub && args[0].isOne():
		switch b := args[1].n; {
		case b.op == OpP || b.op == OpPAt:
			return Apply(b.op, append([]Expr{Apply(OpNot, b.args[0])}, b.args[1:]...)...), true
		case b.op == OpSub && b.args[0].isOne():
			return b.args[1], true
		}
	}
	return Expr{}, false
}

// Complement returns 1 - e, without cancellation if e is a constant, P or P_at.
func (e Expr) Complement() Expr { return Apply(OpSub, Const(1), e) }

// IsZero reports whether e is the zero Expr, which is not the constant 0.
func (e Expr) IsZero() bool { return e.n == nil }

// Op returns the operation at the root of e.
func (e Expr) Op() Op {
	if e.n == nil {
		return OpNone
	}
	return e.n.op
}

// Args returns the operands of the root. The caller must not change the slice.
func (e Expr) Args() []Expr {
	if e.n == nil {
		return nil
	}
	return e.n.args
}

// Index returns the place of an OpTokens or the transition of an OpX.
func (e Expr) Index() int {
	if e.n == nil {
		return 0
	}
	return e.n.index
}

// Constant returns e's value, if it is a constant. The zero Expr is not.
func (e Expr) Constant() (float64, bool) {
	if e.Op() != OpConst {
		return 0, false
	}
	return e.n.value, true
}

// DependsOnMarking reports whether e reads a place, other than within a measure.
func (e Expr) DependsOnMarking() bool { return e.n != nil && e.n.hasTokens }

// Places returns the places that e reads, in rising order.
func (e Expr) Places() []int {
	var places []int
	e.walk(func(e Expr) bool {
		if e.Op() == OpTokens {
			places = append(places, e.Index())
		}
		return true
	})
	slices.Sort(places)
	return slices.Compact(places)
}

func (e Expr) usesDeadlock() (found bool) {
	e.walk(func(e Expr) bool {
		found = found || e.Op() == OpDeadlock
		return !found
	})
	return found
}

// walk visits e, and its operands wherever visit returns true.
func (e Expr) walk(visit func(Expr) bool) {
	if e.n != nil && visit(e) {
		for _, a := range e.n.args {
			a.walk(visit)
		}
	}
}
