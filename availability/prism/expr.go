package prism

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/petri"
)

// literal writes a constant as a double, since PRISM's integers overflow at 2^31.
func literal(v float64) string {
	switch {
	case math.IsNaN(v):
		return "(0/0)"
	case v < 0:
		return "(-" + literal(-v) + ")"
	case math.IsInf(v, 1):
		return "(1/0)"
	}
	text := strconv.FormatFloat(math.Abs(v), 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

// A translator writes expressions for PRISM, which keeps numbers and truths apart.
type translator struct {
	places []string
	bounds []int                   // the most tokens in each place; nil if unknown
	term   func(petri.Expr) string // writes a term of a measure
	err    error
}

// maxExprBytes stops the text of nested abs, floor and ceil, each of which may
// repeat its argument, from growing without bound.
const maxExprBytes = 16 << 20

var (
	numberForms = map[petri.Op]string{
		petri.OpNeg: "(-%s)", petri.OpAbs: "max(%s,-%[1]s)",
		petri.OpExp: "pow(" + literal(math.E) + ",%s)", petri.OpLog: "log(%s," + literal(math.E) + ")", petri.OpSqrt: "pow(%s,0.5)",
		petri.OpDiv: "(%s/%s)", petri.OpPow: "pow(" + asDouble + "%s,%s)", petri.OpMin: "min(%s,%s)", petri.OpMax: "max(%s,%s)",
	}
	// arithmeticForms are those that would overflow in integers.
	arithmeticForms = map[petri.Op]string{petri.OpAdd: "%s+%s", petri.OpSub: "%s-%s", petri.OpMul: "%s*%s"}
	comparisonForms = map[petri.Op]string{
		petri.OpEq: "(%s=%s)", petri.OpNe: "(%s!=%s)", petri.OpLt: "(%s<%s)", petri.OpLe: "(%s<=%s)", petri.OpGt: "(%s>%s)", petri.OpGe: "(%s>=%s)",
	}
	logicForms = map[petri.Op]string{petri.OpNot: "(!%s)", petri.OpAnd: "(%s&%s)", petri.OpOr: "(%s|%s)"}
)

func fill(form string, args []petri.Expr, write func(petri.Expr) string) string {
	texts := make([]any, len(args))
	for i, a := range args {
		texts[i] = write(a)
	}
	return fmt.Sprintf(form, texts...)
}

func (t *translator) number(e petri.Expr) string {
	text := t.operation(e)
	if len(text) > maxExprBytes {
		t.err = petri.Limitf("an expression would take more than %d MiB in PRISM's language: nest abs, floor and ceil less deeply", maxExprBytes>>20)
	}
	if t.err != nil {
		return ""
	}
	return text
}

func (t *translator) operation(e petri.Expr) string {
	switch op, args := e.Op(), e.Args(); {
	case op == petri.OpConst:
		v, _ := e.Constant()
		return literal(v)
	case op == petri.OpTokens:
		return t.places[e.Index()]
	case op == petri.OpIf:
		return fmt.Sprintf("(%s?%s:%s)", t.condition(args[0]), t.number(args[1]), t.number(args[2]))
	case op == petri.OpFloor || op == petri.OpCeil:
		return t.rounded(e)
	case arithmeticForms[op] != "" && allIntegers(args):
		return "(" + asDouble + fill(arithmeticForms[op], args, t.number) + ")"
	case arithmeticForms[op] != "":
		return "(" + fill(arithmeticForms[op], args, t.number) + ")"
	case numberForms[op] != "":
		return fill(numberForms[op], args, t.number)
	case enabling.IsCondition(op):
		return "(" + t.condition(e) + "?1:0)"
	}
	return t.term(e)
}

func (t *translator) condition(e petri.Expr) string {
	switch op := e.Op(); {
	case comparisonForms[op] != "":
		return fill(comparisonForms[op], e.Args(), t.number)
	case logicForms[op] != "":
		return fill(logicForms[op], e.Args(), t.condition)
	}
	return "(" + t.number(e) + "!=0)"
}

// neverNegative reports whether e's form shows that it is at least 0.
func neverNegative(e petri.Expr) bool {
	if v, constant := e.Constant(); constant {
		return v >= 0
	}
	op := e.Op()
	return op != petri.OpNeg && op != petri.OpSub && op != petri.OpLog &&
		!slices.ContainsFunc(e.Args(), func(a petri.Expr) bool { return !neverNegative(a) })
}
