package petri

import "math"

// Compile returns a function that gives what Eval gives, several times faster.
// It is safe for concurrent use.
func (e Expr) Compile() func(Marking) float64 {
	op, args := e.Op(), e.Args()
	switch {
	case op == OpNone || op == OpDeadlock || op.isTerm():
		return func(Marking) float64 { return math.NaN() }
	case op == OpConst:
		v := e.n.value
		return func(Marking) float64 { return v }
	case op == OpTokens:
		p := e.n.index
		return func(m Marking) float64 { return float64(m[p]) }
	case op == OpIf:
		holds, a, b := args[0].CompileCondition(), args[1].Compile(), args[2].Compile()
		return func(m Marking) float64 {
			if holds(m) {
				return a(m)
			}
			return b(m)
		}
	case op == OpNot || op == OpAnd || op == OpOr || op.isComparison():
		holds := e.CompileCondition()
		return func(m Marking) float64 { return truth(holds(m)) }
	case len(args) == 1:
		a := args[0].Compile()
		return func(m Marking) float64 { return operate(op, a(m), 0) }
	}
	if places, ok := e.sumOfPlaces(nil); ok {
		return func(m Marking) float64 {
			var sum int64
			for _, p := range places {
				sum += int64(m[p])
			}
			return float64(sum)
		}
	}
	return compileArithmetic(op, args[0].Compile(), args[1].Compile())
}

func compileArithmetic(op Op, a, b func(Marking) float64) func(Marking) float64 {
	switch op {
	case OpAdd:
		return func(m Marking) float64 { return a(m) + b(m) }
	case OpSub:
		return func(m Marking) float64 { return a(m) - b(m) }
	case OpMul:
		return func(m Marking) float64 { return a(m) * b(m) }
	case OpDiv:
		return func(m Marking) float64 { return a(m) / b(m) }
	}
	return func(m Marking) float64 { return operate(op, a(m), b(m)) }
}

// sumOfPlaces appends the places of an expression of the form a + b + c.
func (e Expr) sumOfPlaces(places []int) ([]int, bool) {
	for ; e.Op() == OpAdd && e.n.args[1].Op() == OpTokens; e = e.n.args[0] {
		places = append(places, e.n.args[1].n.index)
	}
	return append(places, e.n.index), e.Op() == OpTokens
}

// CompileCondition returns a function that reports whether e is not 0. That of
// the zero Expr always holds. It is safe for concurrent use.
func (e Expr) CompileCondition() func(Marking) bool {
	switch op, args := e.Op(), e.Args(); {
	case op == OpNone:
		return func(Marking) bool { return true }
	case op == OpNot:
		a := args[0].CompileCondition()
		return func(m Marking) bool { return !a(m) }
	case op == OpAnd:
		a, b := args[0].CompileCondition(), args[1].CompileCondition()
		return func(m Marking) bool { return a(m) && b(m) }
	case op == OpOr:
		a, b := args[0].CompileCondition(), args[1].CompileCondition()
		return func(m Marking) bool { return a(m) || b(m) }
	case op.isComparison():
		return compileComparison(op, args[0], args[1])
	}
	value := e.Compile()
	return func(m Marking) bool { return value(m) != 0 }
}

func compileComparison(op Op, left, right Expr) func(Marking) bool {
	c, constant := right.Constant()
	if constant && left.Op() == OpTokens {
		p := left.n.index
		return func(m Marking) bool { return compare(op, float64(m[p]), c) }
	}
	a := left.Compile()
	if constant {
		return func(m Marking) bool { return compare(op, a(m), c) }
	}
	b := right.Compile()
	return func(m Marking) bool { return compare(op, a(m), b(m)) }
}
