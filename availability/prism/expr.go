package prism

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/petri"
)

// reserved holds PRISM's keywords, functions and built-in labels.
var reserved = strings.Fields(`A C E F G I P R S U W X Pmax Pmin Rmax Rmin Rmaxmax Rmaxmin Rminmax Rminmin Pmaxmax Pmaxmin Pminmax Pminmin
	bool ceil clock const ctmc ctmdp deadlock double dtmc endinit endinvariant endmodule endobservables endplayer endrewards endsystem
	false filter floor formula func global init int invariant label log lts max mdp min mod module multi nondeterministic
	observable observables of player pomdp popta pow prob probabilistic pta rate rewards round smg stochastic system true`)

var notInIdentifier = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// identifier returns a legal name like the given one, that the file has not used.
func (f *file) identifier(name string) string {
	base := notInIdentifier.ReplaceAllString(name, "_")
	if base != name {
		base = strings.Trim(base, "_")
	}
	if base == "" || base[0] <= '9' || slices.Contains(reserved, base) {
		base = "_" + base
	}
	id := base
	for n := 2; f.names[id]; n++ {
		id = fmt.Sprint(base, "_", n)
	}
	f.names[id] = true
	return id
}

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
	term   func(petri.Expr) string
}

var (
	numberForms = map[petri.Op]string{
		petri.OpNeg: "(-%s)", petri.OpFloor: "floor(%s)", petri.OpCeil: "ceil(%s)", petri.OpAbs: "max(%s,-%[1]s)",
		petri.OpExp: "pow(" + literal(math.E) + ",%s)", petri.OpLog: "log(%s," + literal(math.E) + ")", petri.OpSqrt: "pow(%s,0.5)",
		petri.OpAdd: "(%s+%s)", petri.OpSub: "(%s-%s)", petri.OpMul: "(%s*%s)", petri.OpDiv: "(%s/%s)",
		petri.OpPow: "pow(1.0*%s,%s)", petri.OpMin: "min(%s,%s)", petri.OpMax: "max(%s,%s)",
	}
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

func (t translator) number(e petri.Expr) string {
	switch op, args := e.Op(), e.Args(); {
	case op == petri.OpConst:
		v, _ := e.Constant()
		return literal(v)
	case op == petri.OpTokens:
		return t.places[e.Index()]
	case op == petri.OpIf:
		return fmt.Sprintf("(%s?%s:%s)", t.condition(args[0]), t.number(args[1]), t.number(args[2]))
	case numberForms[op] != "":
		return fill(numberForms[op], args, t.number)
	case comparisonForms[op] != "" || logicForms[op] != "":
		return "(" + t.condition(e) + "?1:0)"
	}
	return t.term(e)
}

func (t translator) condition(e petri.Expr) string {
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
