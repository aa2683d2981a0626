// Package interval bounds the value of an expression from bounds on its leaves.
package interval

import (
	"math"

	"github.com/quorate/quorate/petri"
)

// An Interval is the numbers from Low to High.
type Interval struct{ Low, High float64 }

var (
	unknown = Interval{math.Inf(-1), math.Inf(1)} // and it alone may also be NaN
	maybe   = Interval{0, 1}
)

// Point returns the interval that holds only v.
func Point(v float64) Interval { return Interval{v, v} }

// True reports whether a condition with these bounds is sure to hold.
func (a Interval) True() bool { return a.Low > 0 || a.High < 0 }

// False reports whether a condition with these bounds is sure not to hold.
func (a Interval) False() bool { return a.Low == 0 && a.High == 0 }

// hull returns the least interval that holds the values.
func hull(values ...float64) Interval {
	a := Point(values[0])
	for _, v := range values {
		if math.IsNaN(v) {
			return unknown
		}
		a = Interval{min(a.Low, v), max(a.High, v)}
	}
	return a
}

func truth(sure, impossible bool) Interval {
	switch {
	case sure:
		return Point(1)
	case impossible:
		return Point(0)
	}
	return maybe
}

// Eval bounds e. It offers every part of e to known first, which must answer
// for the places and terms, and may answer for anything else.
func Eval(e petri.Expr, known func(petri.Expr) (Interval, bool)) Interval {
	if v, ok := e.Constant(); ok {
		return hull(v)
	}
	if a, ok := known(e); ok {
		return a
	}
	args := e.Args()
	a := Eval(args[0], known)
	switch {
	case len(args) == 1:
		return unary(e.Op(), a)
	case len(args) == 2:
		return Binary(e.Op(), a, Eval(args[1], known))
	case a.True():
		return Eval(args[1], known)
	case a.False():
		return Eval(args[2], known)
	}
	b, c := Eval(args[1], known), Eval(args[2], known)
	return hull(b.Low, b.High, c.Low, c.High)
}

var rising = map[petri.Op]func(float64) float64{
	petri.OpFloor: math.Floor, petri.OpCeil: math.Ceil, petri.OpExp: math.Exp, petri.OpLog: math.Log, petri.OpSqrt: math.Sqrt,
}

func unary(op petri.Op, a Interval) Interval {
	if a == unknown && op != petri.OpNot {
		return unknown
	}
	switch op {
	case petri.OpNeg:
		return Interval{-a.High, -a.Low}
	case petri.OpNot:
		return truth(a.False(), a.True())
	case petri.OpAbs:
		return Interval{max(0, a.Low, -a.High), max(-a.Low, a.High)}
	}
	if f := rising[op]; f != nil {
		return hull(f(a.Low), f(a.High))
	}
	return unknown
}

// Binary bounds an operation of two operands.
func Binary(op petri.Op, a, b Interval) Interval {
	switch {
	case a != unknown && b != unknown, op == petri.OpAnd, op == petri.OpOr:
	case op >= petri.OpEq && op <= petri.OpGe:
		return maybe
	default:
		return unknown
	}
	switch op {
	case petri.OpAdd:
		return hull(a.Low+b.Low, a.High+b.High)
	case petri.OpSub:
		return hull(a.Low-b.High, a.High-b.Low)
	case petri.OpMul:
		return hull(a.Low*b.Low, a.Low*b.High, a.High*b.Low, a.High*b.High)
	case petri.OpDiv:
		if b.True() || b.False() && a.True() {
			return hull(a.Low/b.Low, a.Low/b.High, a.High/b.Low, a.High/b.High)
		}
	case petri.OpPow:
		return power(a, b)
	case petri.OpMin:
		return Interval{min(a.Low, b.Low), min(a.High, b.High)}
	case petri.OpMax:
		return Interval{max(a.Low, b.Low), max(a.High, b.High)}
	case petri.OpAnd:
		return truth(a.True() && b.True(), a.False() || b.False())
	case petri.OpOr:
		return truth(a.True() || b.True(), a.False() && b.False())
	case petri.OpLt:
		return truth(a.High < b.Low, a.Low >= b.High)
	case petri.OpLe:
		return truth(a.High <= b.Low, a.Low > b.High)
	case petri.OpGt:
		return Binary(petri.OpLt, b, a)
	case petri.OpGe:
		return Binary(petri.OpLe, b, a)
	case petri.OpEq:
		return truth(a == b && a.Low == a.High, a.High < b.Low || b.High < a.Low)
	case petri.OpNe:
		return unary(petri.OpNot, Binary(petri.OpEq, a, b))
	}
	return unknown
}

// power has its extremes at the corners, or where the base is 0.
func power(a, b Interval) Interval {
	corners := hull(math.Pow(a.Low, b.Low), math.Pow(a.Low, b.High), math.Pow(a.High, b.Low), math.Pow(a.High, b.High))
	switch {
	case a.Low >= 0, a.High < 0 && b.Low == b.High:
		return corners
	case b.Low == b.High && b.Low > 0:
		return hull(corners.Low, corners.High, 0)
	}
	return unknown
}
