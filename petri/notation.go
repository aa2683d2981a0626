package petri

import (
	"cmp"
	"fmt"
	"math"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/typed"
)

// notes are what a node keeps of how it was written.
type notes struct {
	typed.Notation
	// rise is like Raised, for any number, if the node is itself that sum.
	rise string
	// monthly says that a month divides it.
	monthly bool
}

func init() {
	typed.NotationOf = func(expr any) typed.Notation { return expr.(Expr).notes().Notation }
}

func (e Expr) notes() notes {
	if e.n == nil || e.n.notes == nil {
		return notes{}
	}
	return *e.n.notes
}

func (e Expr) withNotes(written notes) Expr {
	if written == e.notes() {
		return e
	}
	n := *e.n
	n.notes = new(written)
	return Expr{&n}
}

// notesOf returns the notes of op applied to args.
func notesOf(op Op, args []Expr) notes {
	first, last := args[0], args[len(args)-1]
	a, b := first.notes(), last.notes()
	var n notes
	n.Unitless, n.Raised = cmp.Or(a.Unitless, b.Unitless), cmp.Or(a.Raised, b.Raised)
	n.Periodless, n.monthly = cmp.Or(a.Periodless, b.Periodless), a.monthly || b.monthly
	if op == OpAdd || op == OpSub {
		n.rise = a.rise
	}
	switch op {
	case OpAdd, OpSub, OpMin, OpMax, OpNeg, OpAbs, OpFloor, OpCeil:
		n.Currency, n.Converted = cmp.Or(a.Currency, b.Currency), a.Converted || b.Converted
	case OpMul:
		n.Currency = cmp.Or(a.Currency, b.Currency)
		if a.Currency == "" || b.Currency == "" {
			n.Converted = a.Converted || b.Converted || isFraction(first) || isFraction(last)
		} else {
			n.Converted = true
		}
	case OpDiv:
		if a.Currency != b.Currency {
			n.Currency = a.Currency
			n.Converted = a.Converted || b.Currency != "" || isFraction(last)
		}
	}
	if n.Currency == "" {
		n.Converted = false
	}
	return n
}

// isFraction reports whether e is a plain constant that is not a whole number.
func isFraction(e Expr) bool {
	v, ok := e.Constant()
	return ok && v != math.Trunc(v) && e.n.unit.dimension() == Plain && e.notes().Currency == ""
}

// checkCurrencies refuses to add or compare prices in two currencies.
func checkCurrencies(a, b Expr) error {
	u, v := a.notes(), b.notes()
	if u.Currency == "" || v.Currency == "" || u.Currency == v.Currency || u.Converted || v.Converted {
		return nil
	}
	return fmt.Errorf("this mixes prices in %s and in %s: write every price in one currency", u.Currency, v.Currency)
}

// An addend is one side of a sum, with its text.
type addend struct {
	Expr
	text  string
	isSum bool // itself, so that it needs brackets in a product
}

// factor returns a's text for use in a product.
func (a addend) factor() string {
	if a.isSum {
		return "(" + clip.Text(a.text) + ")"
	}
	return clip.Text(a.text)
}

func (a addend) isPercentage() bool {
	return a.Op() == OpConst && a.n.unit.dimension() == Share
}

// annotateSum notes what is doubtful in sum, which is left sign right. It
// refuses a percentage that is added to a time, a rate or a price: people mean
// a share of that amount, and arithmetic would add a fraction of one unit.
func annotateSum(sum Expr, left addend, sign string, right addend) (Expr, error) {
	n := sum.notes()
	if sign == "+" && left.isPercentage() {
		left, right = right, left
	}
	base := left.n.unit
	if right.isPercentage() && base.dimension() != Share {
		n.rise = rise(left, sign, right)
		if !base.loose && (base.power != 0 || left.notes().Currency != "") {
			return sum, riseError(n.rise)
		}
		if v, _ := left.Constant(); v > 1 && base.power == 0 {
			n.Raised = n.rise
		}
		return sum.withNotes(n), nil
	}
	if base.power == 0 {
		left, right = right, left
	}
	if v, _ := right.Constant(); v != 0 && left.n.unit == (unit{power: 1}) && right.n.unit.dimension() == Plain {
		n.Unitless = clip.Text(right.text)
	}
	if v, _ := right.Constant(); v != 0 && left.n.unit.power == -1 && right.n.unit.power == 0 {
		n.Periodless = clip.Text(right.text)
	}
	return sum.withNotes(n), nil
}

// rise returns the product that is meant where a percentage is added to base.
func rise(base addend, sign string, percentage addend) string {
	return fmt.Sprintf("%s * (1 %s %s)", base.factor(), sign, clip.Text(percentage.text))
}

func riseError(product string) error {
	return fmt.Errorf("a percentage is a plain number, and not a share of what it is added to: write %q", product)
}
