package petri

import (
	"math"
	"math/big"
	"strconv"
)

// maxExactBits caps the numerator and denominator of a folded constant. It holds
// 1 - 1e-308 exactly, and keeps the cost of one operation small.
const maxExactBits = 2400

// exactConst returns the constant r. Past maxExactBits it keeps the nearest float.
func exactConst(r *big.Rat) Expr {
	v, _ := r.Float64()
	e := Const(v)
	if r.Num().BitLen()+r.Denom().BitLen() <= maxExactBits && !math.IsInf(v, 0) {
		e.n.exact = r
	}
	return e
}

// rat returns a constant's exact value, or nil if it is not finite.
func (e Expr) rat() *big.Rat {
	switch v := e.n.value; {
	case e.n.exact != nil:
		return e.n.exact
	case v == math.Trunc(v) && math.Abs(v) < 1<<53:
		return new(big.Rat).SetInt64(int64(v))
	default:
		r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
		return r
	}
}

func (e Expr) isOne() bool {
	v, ok := e.Constant()
	return ok && v == 1 && e.rat().IsInt()
}

// fold applies op to constants: exactly where the result is rational.
func fold(op Op, args []Expr) Expr {
	first, last := args[0], args[len(args)-1]
	if a, b := first.rat(), last.rat(); a != nil && b != nil {
		if op.isComparison() {
			return Const(operate(op, float64(a.Cmp(b)), 0))
		}
		if r := operateExactly(op, a, b); r != nil {
			return exactConst(r)
		}
	}
	return Const(operate(op, first.n.value, last.n.value))
}

// operateExactly is operate on rationals. It returns nil where it cannot be exact.
func operateExactly(op Op, a, b *big.Rat) *big.Rat {
	r := new(big.Rat)
	switch op {
	case OpNeg:
		return r.Neg(a)
	case OpAbs:
		return r.Abs(a)
	case OpFloor:
		return r.SetInt(new(big.Int).Div(a.Num(), a.Denom()))
	case OpCeil:
		return r.Neg(operateExactly(OpFloor, new(big.Rat).Neg(a), nil))
	case OpAdd:
		return r.Add(a, b)
	case OpSub:
		return r.Sub(a, b)
	case OpMul:
		return r.Mul(a, b)
	case OpDiv:
		if b.Sign() != 0 {
			return r.Quo(a, b)
		}
	case OpMin, OpMax:
		if (a.Cmp(b) < 0) == (op == OpMin) {
			return a
		}
		return b
	case OpPow:
		return exactPower(a, b)
	}
	return nil
}

func exactPower(base, exponent *big.Rat) *big.Rat {
	n := new(big.Int).Abs(exponent.Num())
	if !exponent.IsInt() || base.Sign() == 0 || n.Cmp(big.NewInt(maxExactBits)) > 0 ||
		int(n.Int64())*(base.Num().BitLen()+base.Denom().BitLen()) > maxExactBits {
		return nil
	}
	r := new(big.Rat).SetFrac(new(big.Int).Exp(base.Num(), n, nil), new(big.Int).Exp(base.Denom(), n, nil))
	if exponent.Sign() < 0 {
		r.Inv(r)
	}
	return r
}
