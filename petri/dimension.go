package petri

import (
	"errors"
	"fmt"
)

// A Dimension is the kind of quantity that the units in an expression make it.
type Dimension int

// The dimensions.
const (
	Plain Dimension = iota // no unit, or units that cancel
	Time
	Rate
	Share // a percentage, a number of nines, or a probability measure
	Money
	Bytes     // an amount of data
	Bandwidth // bytes for each unit of time
	// Price is what Expect may want, and no expression is: Money, or money for each period.
	Price
	otherData // such as bytes squared
	other     // such as a time squared
)

var dimensionNames = [...]string{
	"a plain number", "a time", "a rate", "a percentage", "a price",
	"an amount of data", "a rate of data", "a price",
	"a power or a product of an amount of data", "a power of a time",
}

// unit is what is known of an expression's dimension.
type unit struct {
	power int       // of time
	data  int       // the power of bytes, which no parameter without a unit has
	tag   Dimension // Share or Money, if written as one
	// loose is set once a parameter without a unit takes part. It may be a time
	// or a rate in the file's own unit, so power is then only a hint.
	loose bool
}

func (u unit) dimension() Dimension {
	switch {
	case u.data == 1 && u.power == 0:
		return Bytes
	case u.data == 1 && u.power == -1:
		return Bandwidth
	case u.data != 0:
		return otherData
	case u.power == 0:
		return u.tag
	case u.power == 1:
		return Time
	case u.power == -1:
		return Rate
	}
	return other
}

// Dimension returns what e's units make it. It is not certain if e uses a
// parameter without a unit, which may itself be a time or a rate.
func (e Expr) Dimension() (d Dimension, certain bool) {
	if e.n == nil {
		return Plain, true
	}
	if d = e.n.unit.dimension(); d == other || d == otherData {
		return Plain, false
	}
	return d, !e.n.unit.loose
}

// Expect returns an error if e's units show that it is not of dimension want.
// A number without a unit passes for anything.
func (e Expr) Expect(want Dimension) error {
	if e.n == nil {
		return nil
	}
	if rise := e.notes().rise; rise != "" && (want == Time || want == Rate || want >= Money) {
		return riseError(rise)
	}
	u := e.n.unit
	got := u.dimension()
	reversed := want == Time && u.power < 0 || want == Rate && u.power > 0
	wantsData := want == Bytes || want == Bandwidth
	switch {
	case want == Price && (got == Rate || got == Money):
		return nil
	case e.notes().monthly && u.power != 0 && u.data == 0 && !wantsData:
		return errMonth
	case got == Rate && want != Money && e.notes().Currency != "" && !u.loose:
		got = Money
	case got == want, got == Plain, got == Share && want == Plain:
		return nil
	case u.loose && !reversed && u.data == 0 && !wantsData:
		return nil
	}
	hint := map[Dimension]string{
		Plain:     "write it without a unit",
		Time:      `write one such as "8h" or "20ms"`,
		Rate:      `write one such as "6000/s" or "2/y"`,
		Share:     `write one such as "99.9%" or 0.999`,
		Money:     "write the amount alone, with every price for the same period",
		Price:     `write one such as 70, "$70" or "$0.096/h"`,
		Bytes:     `write one such as "2TB" or "200MB/s * 7d"`,
		Bandwidth: `write one such as "200MB/s" or "10Gbit/s"`,
	}[want]
	return fmt.Errorf("this is %s, where %s belongs: %s", dimensionNames[got], dimensionNames[want], hint)
}

func (e Expr) withUnit(u unit) Expr {
	n := *e.n
	n.unit = u
	return Expr{&n}
}

// unitOf returns the unit of op applied to args.
func unitOf(op Op, args []Expr) unit {
	a, b := args[0].n.unit, args[len(args)-1].n.unit
	loose := a.loose || b.loose
	switch op {
	case OpP, OpPAt, OpPBy:
		return unit{tag: Share}
	case OpMTT:
		return unit{power: 1}
	case OpNeg, OpAbs, OpE, OpEAt:
		return a
	case OpEOver:
		return unit{power: a.power + 1, data: a.data, loose: a.loose}
	case OpFloor, OpCeil:
		return unit{power: a.power, data: a.data, loose: loose}
	case OpMul:
		return unit{power: a.power + b.power, data: a.data + b.data, loose: loose}
	case OpDiv:
		return unit{power: a.power - b.power, data: a.data - b.data, loose: loose}
	case OpSqrt:
		return unit{power: a.power / 2, data: a.data / 2, loose: loose || a.power%2 != 0}
	case OpPow:
		if c, ok := args[1].Constant(); ok && c >= -8 && c <= 8 && c == float64(int(c)) {
			return unit{power: a.power * int(c), data: a.data * int(c), loose: a.loose}
		}
		return unit{loose: loose || a.power != 0}
	case OpAdd, OpSub, OpMin, OpMax, OpIf:
		if a = args[len(args)-2].n.unit; a.power != 0 || a.data != 0 || b.power == 0 && b.data == 0 && a.tag != Plain {
			return a
		}
		return unit{power: b.power, data: b.data, tag: b.tag, loose: b.loose || b.power == 0 && a.loose}
	}
	return unit{}
}

// checkAlike refuses to add or compare quantities that are surely unlike.
func checkAlike(a, b Expr) error {
	u, v := a.n.unit, b.n.unit
	switch {
	case u.data != v.data:
		return checkData(a, b)
	case u.loose || v.loose || u.power == v.power:
	case a.Op() == OpTokens || b.Op() == OpTokens:
		return errors.New("this mixes a number of tokens with a time or a rate (s, h, d and y are units unless they are declared)")
	case u.power != 0 && v.power != 0, u.data != 0:
		return fmt.Errorf("this mixes %s with %s", dimensionNames[u.dimension()], dimensionNames[v.dimension()])
	}
	return checkCurrencies(a, b)
}
