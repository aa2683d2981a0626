package solve

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/availability/internal/interval"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// underflowLimit is the size below which a value that cannot be told from 0 is given as 0, with a warning.
const underflowLimit = 1e-250

var (
	errExtreme   = petri.Limitf("the net's rates or times are too extreme for floating-point numbers")
	errUnderflow = petri.Limitf("the value rests on probabilities too small for floating-point numbers")
	errUndecided = petri.Limitf("the value turns on the sign or size of a difference that is lost in the accuracy of its terms; ask for the terms")
)

// An answer is what the terms make of one formula.
type answer struct {
	value    float64
	relative float64 // its estimated error
	// margin is the absolute error of a value that is short of promisedError, and 0 for any other.
	margin float64
	// failure says why there is no value.
	failure error
	// refinable says that more accurate terms might give a better answer.
	refinable bool
	remark    warning.Warning // if its code is set
}

// evaluate answers a formula. The error of its value follows from those of its
// terms by interval arithmetic. It returns an error only for bad input.
func (j *job) evaluate(f formula) (answer, error) {
	terms := j.termsIn(f)
	var values []float64
	underflow := false
	for _, t := range terms {
		if t.failure != nil {
			return answer{failure: t.failure}, nil
		}
		if math.IsNaN(t.value) || math.IsInf(t.rounding, 0) {
			return answer{failure: errExtreme}, nil
		}
		values = append(values, t.value)
		underflow = underflow || t.floor > promisedError*math.Abs(t.value)
	}
	value := f.expr.Combine(values)
	bounds := j.bounds(f.expr)
	off := distance(value, bounds)
	size := distance(0, bounds)
	switch {
	case bounds == interval.Point(value) && math.IsInf(value, 0):
		return answer{value: value, remark: f.remark(warning.Infinite, "is infinite")}, nil
	case bounds == interval.Point(value):
		return answer{value: value}, nil
	case math.IsNaN(value) && !underflow && !anyPart(f.expr, j.cancels):
		return answer{}, fmt.Errorf("measure %s has no value: it is 0/0 or the like, with terms that come to %v", f.name, values)
	case !math.IsInf(value, 0) && off <= promisedError*math.Abs(value):
		return answer{value: value, relative: off / math.Abs(value)}, nil
	case size < underflowLimit:
		text := fmt.Sprintf("is below %.0e, too small for floating-point numbers, and is given as 0", 2*size)
		return answer{remark: f.remark(warning.Underflow, text)}, nil
	case underflow && !j.roundingDominates(f.expr, value):
		return answer{failure: errUnderflow}, nil
	}
	return j.shortAnswer(f, value, bounds), nil
}

// shortAnswer answers a formula whose error is above the promised one. If its
// terms are accurate and the formula merely magnifies their errors, as a small
// difference does, the value is as good as floating point allows, and it stands.
func (j *job) shortAnswer(f formula, value float64, bounds interval.Interval) answer {
	off := distance(value, bounds)
	a := answer{value: value, relative: 1, refinable: true}
	if off < math.Abs(value) {
		a.relative = off / math.Abs(value)
	}
	switch {
	case math.IsNaN(off), math.IsInf(off, 0), anyPart(f.expr, j.jumps):
		a.failure = errUndecided
	case slices.ContainsFunc(j.termsIn(f), func(t *term) bool { return t.relative > promisedError }):
		a.failure = inaccurate(value, off)
	case off < math.Abs(value):
		a.margin = off
		a.remark = f.remark(warning.FewDigits, "has fewer than nine digits, since it magnifies the rounding of its terms, as a small difference does; its error stands beside it")
	case !bounds.True():
		a.value = 0
		a.margin = distance(0, bounds)
		a.remark = f.remark(warning.Cancels, "cannot be told from 0, since its terms cancel; it is given as 0, with a bound on its size beside it")
	default:
		a.failure = inaccurate(value, off)
	}
	return a
}

func inaccurate(value, off float64) error {
	return petri.Limitf("the value is %.6g ± %.1g, short of the relative accuracy of %g", value, off, promisedError)
}

func (f formula) remark(code warning.Code, text string) warning.Warning {
	return warning.Warning{Code: code, Text: "measure " + f.name + " " + text}
}

// distance returns how far a number within bounds can be from v.
func distance(v float64, bounds interval.Interval) float64 {
	return max(v-bounds.Low, bounds.High-v)
}

// bounds returns the values that a part of a formula may have.
func (j *job) bounds(e petri.Expr) interval.Interval {
	return j.boundsWithin(e, func(t *term) float64 { return t.rounding + t.floor })
}

func (j *job) boundsWithin(e petri.Expr, errorOf func(*term) float64) interval.Interval {
	return interval.Eval(e, func(e petri.Expr) (interval.Interval, bool) {
		if e.Op() != petri.OpX {
			return interval.Interval{}, false
		}
		t := j.terms[e.Index()]
		return interval.Interval{Low: t.value - errorOf(t), High: t.value + errorOf(t)}, true
	})
}

// roundingDominates reports whether e's error is finite, and at least half of it would remain without underflow.
func (j *job) roundingDominates(e petri.Expr, value float64) bool {
	all := distance(value, j.bounds(e))
	rounding := distance(value, j.boundsWithin(e, func(t *term) float64 { return t.rounding }))
	return !math.IsInf(all, 0) && 2*rounding >= all
}

// cancels reports whether e is a finite sum or difference whose sign is not known.
func (j *job) cancels(e petri.Expr) bool {
	if e.Op() != petri.OpAdd && e.Op() != petri.OpSub {
		return false
	}
	b := j.bounds(e)
	return !b.True() && !b.False() && !math.IsInf(b.High-b.Low, 0)
}

// jumps reports whether e is a comparison, a rounding or a choice that may go
// either way. Its error would be the whole jump, and "0 within 1" is no answer.
func (j *job) jumps(e petri.Expr) bool {
	switch op := e.Op(); {
	case op == petri.OpIf:
		condition := j.bounds(e.Args()[0])
		return !condition.True() && !condition.False()
	case enabling.IsCondition(op), op == petri.OpFloor, op == petri.OpCeil:
		b := j.bounds(e)
		return b.Low != b.High
	}
	return false
}

// anyPart reports whether e, or an expression inside it, passes a test.
func anyPart(e petri.Expr, test func(petri.Expr) bool) bool {
	return test(e) || slices.ContainsFunc(e.Args(), func(arg petri.Expr) bool { return anyPart(arg, test) })
}
