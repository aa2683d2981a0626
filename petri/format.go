package petri

import (
	"math"
	"strconv"
	"strings"
)

// Format writes e as text that Scope.Parse or Scope.ParseMeasure reads back,
// with the names of net and with times as bare numbers.
func (e Expr) Format(net *Net) string {
	f := formatter{net: net}
	f.write(e, bindsChoice)
	return f.String()
}

// infix holds the symbol of each binary operation.
var infix = func() map[Op]string {
	byOp := map[Op]string{}
	for symbol, o := range operators {
		byOp[o.op] = symbol
	}
	return byOp
}()

type formatter struct {
	strings.Builder
	net *Net
}

func binding(e Expr) int {
	switch op := e.Op(); {
	case op == OpIf:
		return bindsChoice
	case op == OpNot:
		return bindsAnd // in brackets beside a comparison or arithmetic
	case op == OpNeg, op == OpConst && math.Signbit(e.n.value):
		return bindsUnary
	case infix[op] != "":
		return operators[infix[op]].binds
	}
	return bindsAtom
}

// write adds e, in brackets if it binds less strongly than least.
func (f *formatter) write(e Expr, least int) {
	op, args, binds := e.Op(), e.Args(), binding(e)
	if binds < least {
		f.WriteByte('(')
		defer f.WriteByte(')')
	}
	switch {
	case op == OpNone:
	case op == OpConst:
		f.WriteString(formatNumber(e.n.value))
	case op == OpTokens:
		f.WriteString(quoteName(f.net.Places[e.n.index].Name))
	case op == OpDeadlock:
		f.WriteString(deadlockName)
	case op == OpX:
		f.WriteString("X(" + quoteName(f.net.Transitions[e.n.index].Name) + ")")
	case op == OpNeg || op == OpNot:
		f.WriteString(map[Op]string{OpNeg: "-", OpNot: "!"}[op])
		f.write(args[0], bindsAtom)
	case op == OpIf:
		f.write(args[0], bindsOr)
		f.WriteString(" ? ")
		f.write(args[1], bindsOr)
		f.WriteString(" : ")
		f.write(args[2], bindsChoice)
	case infix[op] != "":
		left := binds
		if op == OpPow || op.isComparison() {
			left++
		}
		f.write(args[0], left)
		f.WriteString(" " + infix[op] + " ")
		f.write(args[1], binds+1)
	default:
		f.WriteString(functionNames[op] + "(")
		for i, a := range args {
			if i > 0 {
				f.WriteString(", ")
			}
			f.write(a, bindsChoice)
		}
		f.WriteByte(')')
	}
}

func formatNumber(v float64) string {
	switch {
	case math.IsNaN(v):
		return "(0/0)"
	case math.IsInf(v, 0):
		return "(" + formatNumber(math.Copysign(1, v)) + "/0)"
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// quoteName puts name in quotes unless it is a word.
func quoteName(name string) string {
	for i, r := range name {
		if i == 0 && !startsName(r) || !continuesName(r) {
			return "'" + strings.ReplaceAll(name, "'", "''") + "'"
		}
	}
	return name
}
