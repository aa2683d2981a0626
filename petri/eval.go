package petri

import "math"

// Eval returns the value of e in marking m. It is NaN for a measure and for
// the zero Expr. For many markings, Compile is faster.
func (e Expr) Eval(m Marking) float64 {
	return e.eval(func(leaf *node) float64 {
		if leaf.op != OpTokens {
			return math.NaN()
		}
		return float64(m[leaf.index])
	})
}

// eval computes e, asking leaf for the value of each place and term.
func (e Expr) eval(leaf func(*node) float64) float64 {
	n := e.n
	switch {
	case n == nil:
		return math.NaN()
	case n.op == OpConst:
		return n.value
	case n.op == OpTokens || n.op == OpDeadlock || n.op.isTerm():
		return leaf(n)
	}
	a := n.args[0].eval(leaf)
	switch {
	case len(n.args) == 1:
		return operate(n.op, a, 0)
	case n.op != OpIf:
		return operate(n.op, a, n.args[1].eval(leaf))
	case a != 0:
		return n.args[1].eval(leaf)
	}
	return n.args[2].eval(leaf)
}

// operate applies an operation of one operand, a, or of two.
func operate(op Op, a, b float64) float64 {
	switch op {
	case OpNeg:
		return -a
	case OpNot:
		return truth(a == 0)
	case OpFloor:
		return math.Floor(a)
	case OpCeil:
		return math.Ceil(a)
	case OpAbs:
		return math.Abs(a)
	case OpExp:
		return math.Exp(a)
	case OpLog:
		return math.Log(a)
	case OpSqrt:
		return math.Sqrt(a)
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpDiv:
		return a / b
	case OpPow:
		return math.Pow(a, b)
	case OpMin:
		return min(a, b)
	case OpMax:
		return max(a, b)
	case OpAnd:
		return truth(a != 0 && b != 0)
	case OpOr:
		return truth(a != 0 || b != 0)
	}
	return truth(compare(op, a, b))
}

func compare(op Op, a, b float64) bool {
	switch op {
	case OpEq:
		return a == b
	case OpNe:
		return a != b
	case OpLt:
		return a < b
	case OpLe:
		return a <= b
	case OpGt:
		return a > b
	}
	return a >= b
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
