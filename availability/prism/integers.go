package prism

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/petri"
)

// A net's expressions are computed in doubles. PRISM computes in 32-bit integers
// wherever all operands are integers, and stops if one overflows. This file keeps
// it from doing so.

// isInteger reports whether PRISM gives e, as a translator writes it, the type int.
// It may also say so of a floor or ceil that is written in doubles.
func isInteger(e petri.Expr) bool {
	switch op := e.Op(); op {
	case petri.OpTokens, petri.OpFloor, petri.OpCeil:
		return true
	case petri.OpNeg, petri.OpAbs, petri.OpMin, petri.OpMax:
		return allIntegers(e.Args())
	case petri.OpIf:
		return allIntegers(e.Args()[1:])
	default:
		return enabling.IsCondition(op)
	}
}

func allIntegers(list []petri.Expr) bool {
	return !slices.ContainsFunc(list, func(e petri.Expr) bool { return !isInteger(e) })
}

// asDouble, before the first operand of a sum or product, makes all of it a double.
const asDouble = "1.0*"

// magnitude returns a bound on the absolute value of e in any marking, or +Inf.
func (t *translator) magnitude(e petri.Expr) float64 {
	op, args := e.Op(), e.Args()
	switch op {
	case petri.OpConst:
		v, _ := e.Constant()
		return math.Abs(v)
	case petri.OpTokens:
		if t.bounds == nil {
			return petri.MaxTokens
		}
		return float64(t.bounds[e.Index()])
	case petri.OpNeg, petri.OpAbs, petri.OpE:
		return t.magnitude(args[0])
	case petri.OpFloor, petri.OpCeil:
		return math.Ceil(t.magnitude(args[0]))
	case petri.OpSqrt:
		return math.Sqrt(t.magnitude(args[0]))
	case petri.OpAdd, petri.OpSub:
		return t.magnitude(args[0]) + t.magnitude(args[1])
	case petri.OpMul:
		return t.magnitude(args[0]) * t.magnitude(args[1])
	case petri.OpDiv:
		if args[1].Op() == petri.OpConst {
			return t.magnitude(args[0]) / t.magnitude(args[1])
		}
	case petri.OpMin, petri.OpMax:
		return max(t.magnitude(args[0]), t.magnitude(args[1]))
	case petri.OpIf:
		return max(t.magnitude(args[1]), t.magnitude(args[2]))
	}
	if enabling.IsCondition(op) {
		return 1
	}
	return math.Inf(1)
}

// roundingShift is so large that the doubles around it are the integers. Adding
// it and taking it away again rounds any number of less than 2^51 to the nearest.
const roundingShift = 3 << 51

// rounded writes a floor or a ceil. PRISM's own give an int, so a value that may
// be too large for one is rounded to the nearest double that is whole, and moved
// by 1 if that was the wrong way.
func (t *translator) rounded(e petri.Expr) string {
	name, correction := "floor", "-(%[1]s>%[2]s?1:0)"
	if e.Op() == petri.OpCeil {
		name, correction = "ceil", "+(%[1]s<%[2]s?1:0)"
	}
	value := t.number(e.Args()[0])
	if t.magnitude(e) <= math.MaxInt32 {
		return name + "(" + value + ")"
	}
	nearest := fmt.Sprintf("((%s+%s)-%[2]s)", value, literal(roundingShift))
	return fmt.Sprintf("(%[1]s"+correction+")", nearest, value)
}
