package solve

import (
	"math"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/petri"
)

// A fraction is the mean of top, over bottom.
//
// A difference such as 1 - E(up)/3 loses its digits when nearly all servers are
// nearly always up. As E(3 - up) / 3 it loses none, since the subtraction is
// then made in each marking, where it is exact.
type fraction struct {
	top    petri.Expr
	bottom float64
}

// A view is a way to take means: in the long run, at a time, or over the span up to it.
// Terms can be merged only if they have one view.
type view struct {
	op   petri.Op   // OpE, OpEAt or OpEOver
	time petri.Expr // zero in the long run
}

// viewOf returns the view of the first term in e that is a mean, and whether there is one.
func viewOf(e petri.Expr) (view, bool) {
	switch e.Op() {
	case petri.OpP, petri.OpE:
		return view{op: petri.OpE}, true
	case petri.OpPAt, petri.OpEAt:
		return view{petri.OpEAt, e.Args()[1]}, true
	case petri.OpEOver:
		return view{petri.OpEOver, e.Args()[1]}, true
	}
	for _, arg := range e.Args() {
		if v, ok := viewOf(arg); ok {
			return v, true
		}
	}
	return view{}, false
}

func (v view) equals(w view) bool {
	a, _ := v.time.Constant()
	b, _ := w.time.Constant()
	return v.op == w.op && a == b
}

// term returns the term that takes this view of an expression.
func (v view) term(arg petri.Expr) petri.Expr {
	if v.op == petri.OpE {
		return petri.Apply(v.op, arg)
	}
	return petri.Apply(v.op, arg, v.time)
}

// asOneTerm rewrites a sum of terms of one view as one term over a constant.
func asOneTerm(e petri.Expr) (petri.Expr, bool) {
	v, ok := viewOf(e)
	if !ok {
		return e, false
	}
	isIntegral := v.op == petri.OpEOver
	if f, ok := v.asFraction(e, isIntegral); ok {
		return petri.Apply(petri.OpDiv, v.term(f.top), petri.Const(f.bottom)), true
	}
	// A share of the span, such as 1 - E_over(up, t) / t.
	if span, _ := v.time.Constant(); isIntegral && span > 0 {
		if f, ok := v.asFraction(e, false); ok {
			return petri.Apply(petri.OpDiv, v.term(f.top), times(v.time, f.bottom)), true
		}
	}
	return e, false
}

// mostWhole keeps the products of whole constants exact.
const mostWhole = 1 << 24

// wholeConstant returns the value of e, if it is a small whole number.
func wholeConstant(e petri.Expr) (float64, bool) {
	v, ok := e.Constant()
	return v, ok && v == math.Trunc(v) && math.Abs(v) <= mostWhole
}

// wholeSpans returns how many times the span of an integral goes into e, if that is a small whole number.
func (v view) wholeSpans(e petri.Expr) (float64, bool) {
	if _, constant := e.Constant(); !constant || v.op != petri.OpEOver {
		return 0, false
	}
	return wholeConstant(petri.Apply(petri.OpDiv, e, v.time))
}

// asFraction rewrites a sum of whole multiples and whole parts of terms and whole numbers.
// If timesSpan is set, e is to be the fraction times the span of an integral.
func (v view) asFraction(e petri.Expr, timesSpan bool) (f fraction, ok bool) {
	switch op, args := e.Op(), e.Args(); op {
	case petri.OpConst:
		n, whole := wholeConstant(e)
		if timesSpan {
			n, whole = v.wholeSpans(e)
		}
		return fraction{petri.Const(n), 1}, whole
	case petri.OpP, petri.OpPAt:
		own, _ := viewOf(e)
		return fraction{indicator(args[0]), 1}, v.equals(own)
	case petri.OpE, petri.OpEAt, petri.OpEOver:
		own, _ := viewOf(e)
		return fraction{args[0], 1}, v.equals(own) && timesSpan == (op == petri.OpEOver)
	case petri.OpAdd, petri.OpSub:
		a, okA := v.asFraction(args[0], timesSpan)
		b, okB := v.asFraction(args[1], timesSpan)
		if okA && okB && math.Abs(a.bottom*b.bottom) <= mostWhole {
			return fraction{petri.Apply(op, times(a.top, b.bottom), times(b.top, a.bottom)), a.bottom * b.bottom}, true
		}
	case petri.OpMul:
		for i, arg := range args {
			if n, whole := wholeConstant(arg); whole {
				f, ok = v.asFraction(args[1-i], timesSpan)
				return fraction{times(f.top, n), f.bottom}, ok
			}
		}
	case petri.OpDiv:
		if n, whole := v.wholeSpans(args[1]); whole && n != 0 && !timesSpan {
			if f, ok = v.asFraction(args[0], true); ok {
				return fraction{f.top, f.bottom * n}, true
			}
		}
		if n, whole := wholeConstant(args[1]); whole && n != 0 {
			f, ok = v.asFraction(args[0], timesSpan)
			return fraction{f.top, f.bottom * n}, ok
		}
	}
	return fraction{}, false
}

func times(e petri.Expr, factor float64) petri.Expr {
	if factor == 1 {
		return e
	}
	return petri.Apply(petri.OpMul, petri.Const(factor), e)
}

// indicator returns 1 where a condition holds, and 0 elsewhere.
func indicator(condition petri.Expr) petri.Expr {
	if enabling.IsCondition(condition.Op()) {
		return condition
	}
	return petri.Apply(petri.OpNe, condition, petri.Const(0))
}
