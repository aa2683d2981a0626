package petri

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/quorate/quorate/internal/clip"
)

// Limits on one expression. They keep recursion and time small on any input.
const (
	maxExprBytes   = 1 << 20
	maxExprNodes   = 100_000
	maxExprNesting = 200
)

// Binding strengths, loosest first.
const (
	bindsChoice = iota
	bindsOr
	bindsAnd
	bindsComparison
	bindsSum
	bindsProduct
	bindsUnary
	bindsPower
	bindsAtom
)

type operator struct {
	op    Op
	binds int
}

var operators = map[string]operator{
	"||": {OpOr, bindsOr}, "&&": {OpAnd, bindsAnd},
	"==": {OpEq, bindsComparison}, "!=": {OpNe, bindsComparison},
	"<": {OpLt, bindsComparison}, "<=": {OpLe, bindsComparison},
	">": {OpGt, bindsComparison}, ">=": {OpGe, bindsComparison},
	"+": {OpAdd, bindsSum}, "-": {OpSub, bindsSum},
	"*": {OpMul, bindsProduct}, "/": {OpDiv, bindsProduct},
	"^": {OpPow, bindsPower},
}

var functionNames = map[Op]string{
	OpFloor: "floor", OpCeil: "ceil", OpAbs: "abs", OpExp: "exp", OpLog: "log", OpSqrt: "sqrt", OpMin: "min", OpMax: "max",
	OpP: "P", OpE: "E", OpX: "X", OpPAt: "P_at", OpPBy: "P_by", OpMTT: "mtt", OpEAt: "E_at", OpEOver: "E_over",
}

// A parser reads one expression by precedence climbing. After the first error
// it sees only the end of the text, so that it unwinds without further checks.
type parser struct {
	scanner
	scope    Scope
	token    token
	consumed int // where the text before the token ends
	nesting  int
	endsRate bool // the token follows a number and a division sign
	err      error
}

func (s Scope) parse(text string) (Expr, error) {
	if len(text) > maxExprBytes {
		return Expr{}, fmt.Errorf("the expression is longer than the limit of %d bytes", maxExprBytes)
	}
	e, err := s.expression(text)
	if several := s.checkOneValue(text, err == nil); several != nil {
		return Expr{}, several
	}
	return e, err
}

// expression reads text by the grammar alone.
func (s Scope) expression(text string) (Expr, error) {
	p := parser{scanner: scanner{text: text, timeUnit: s.TimeUnit}, scope: s}
	if p.advance(); p.token.kind == tokenEnd {
		p.fail(errors.New("the value is empty: write a number or an expression"))
	}
	e := p.choice()
	if p.token.kind != tokenEnd {
		p.unexpected("an operator")
	}
	if v, ok := e.Constant(); ok && math.IsNaN(v) {
		p.fail(errors.New("the value is not a number: look for 0/0, or the root or logarithm of a negative number"))
	}
	if p.err != nil {
		return Expr{}, p.err
	}
	return e, nil
}

func (p *parser) fail(err error) {
	if p.err == nil && err != nil {
		p.err, p.token = err, token{kind: tokenEnd}
	}
}

func (p *parser) advance() {
	if p.err != nil {
		return
	}
	var err error
	p.consumed = p.pos
	if p.token, err = p.next(); p.token.kind == tokenName && strings.EqualFold(p.token.text, "per") {
		if _, declared := p.scope.declared(p.token.text); !declared {
			p.token = token{kind: tokenSymbol, text: "/"}
		}
	}
	p.fail(err)
}

func (p *parser) at(symbol string) bool { return p.token.kind == tokenSymbol && p.token.text == symbol }

func (p *parser) expect(symbol string) {
	if !p.at(symbol) {
		p.unexpected(fmt.Sprintf("%q", symbol))
	}
	p.advance()
}

func (p *parser) unexpected(want string) {
	switch word := strings.ToLower(p.token.text); {
	case p.token.kind == tokenEnd:
		p.fail(fmt.Errorf("the expression ends where %s should follow", want))
	case word == "and" || word == "or":
		p.fail(errors.New("write && for and, || for or, and ! for not"))
	case p.token.kind == tokenName && (word == "a" || word == "an" || word == "each" || word == "every"):
		p.fail(fmt.Errorf("found %q where %s should be: for a rate write per, as in \"2 per year\"", p.token.text, want))
	default:
		p.fail(fmt.Errorf("found %q where %s should be", clip.Text(p.token.text), want))
	}
}

func (p *parser) apply(op Op, args ...Expr) Expr {
	if p.err != nil {
		return Expr{}
	}
	if op == OpAdd || op == OpSub || op == OpMin || op == OpMax || op.isComparison() {
		p.fail(checkAlike(args[0], args[1]))
	}
	e := Apply(op, args...)
	if e.n.size > maxExprNodes {
		p.fail(fmt.Errorf("the expression has more than the limit of %d parts", maxExprNodes))
	}
	return e
}

// nested runs read one level deeper.
func (p *parser) nested(read func() Expr) Expr {
	if p.nesting++; p.nesting > maxExprNesting {
		p.fail(fmt.Errorf("the expression is nested deeper than the limit of %d levels", maxExprNesting))
	}
	e := read()
	p.nesting--
	return e
}

func (p *parser) choice() Expr {
	condition := p.binary(bindsOr)
	if !p.at("?") {
		return condition
	}
	p.advance()
	then := p.nested(p.choice)
	p.expect(":")
	return p.apply(OpIf, condition, then, p.nested(p.choice))
}

// binary reads operands joined by operators that bind at least as strongly as least.
func (p *parser) binary(least int) Expr {
	negated, afterNumber := p.at("!"), p.token.kind == tokenLiteral
	start := p.consumed
	left := p.unary()
	for compared, summed := false, false; p.token.kind == tokenSymbol; negated, afterNumber = false, false {
		o, ok := operators[p.token.text]
		if !ok || o.binds < least {
			break
		}
		if compared && o.binds == bindsComparison {
			p.fail(errors.New("comparisons do not chain: write a < b && b < c"))
		}
		compared = o.binds == bindsComparison
		leftText := p.since(start)
		p.advance()
		rightStart := p.consumed
		p.endsRate = afterNumber && o.op == OpDiv
		right := p.binary(o.binds + 1)
		if v, ok := right.Constant(); negated && compared && !(ok && v == 0 && (o.op == OpGt || o.op == OpEq || o.op == OpNe)) {
			p.fail(errors.New("! before a comparison is ambiguous: write !(a < b)"))
		}
		if o.binds == bindsSum {
			left = p.sum(o.op, addend{left, leftText, summed}, addend{Expr: right, text: p.since(rightStart)})
		} else {
			left = p.apply(o.op, left, right)
		}
		summed = o.binds == bindsSum
	}
	return left
}

// since returns the text from start to the token.
func (p *parser) since(start int) string { return strings.TrimSpace(p.text[start:p.consumed]) }

// sum adds or subtracts.
func (p *parser) sum(op Op, left, right addend) Expr {
	if p.err == nil && left.n.unit.data != 0 && right.isPercentage() {
		p.fail(riseError(rise(left, infix[op], right)))
	}
	e := p.apply(op, left.Expr, right.Expr)
	if p.err != nil {
		return Expr{}
	}
	e, err := annotateSum(e, left, infix[op], right)
	p.fail(err)
	return e
}

func (p *parser) unary() Expr {
	if p.at("+") || p.at("-") || p.at("!") {
		sign := p.token.text
		p.advance()
		e := p.nested(p.unary)
		if sign == "+" {
			return e
		}
		return p.apply(map[string]Op{"-": OpNeg, "!": OpNot}[sign], e)
	}
	base := p.atom()
	if !p.at("^") {
		return base
	}
	p.advance()
	return p.apply(OpPow, base, p.nested(p.unary))
}

func (p *parser) atom() Expr {
	t, endsRate := p.token, p.endsRate
	p.endsRate = false
	switch {
	case t.kind == tokenLiteral:
		p.advance()
		return t.value
	case t.kind == tokenQuoted:
		e, ok := p.scope.declared(t.text)
		if !ok {
			p.fail(p.scope.unknownName(t.text))
		}
		p.advance()
		return e
	case t.kind == tokenName:
		if p.skipSpace(); p.accept("(") {
			return p.nested(func() Expr { return p.call(t.text) })
		}
		e, err := p.scope.resolve(t.text, endsRate)
		p.fail(err)
		p.advance()
		return e
	case p.at("("):
		p.advance()
		e := p.nested(p.choice)
		p.expect(")")
		return e
	}
	p.unexpected("a number or a name")
	return Expr{}
}

// call reads the arguments of the named function, after their opening bracket.
func (p *parser) call(name string) Expr {
	op := OpNone
	for o, known := range functionNames {
		if strings.EqualFold(name, known) {
			op = o
		}
	}
	switch op {
	case OpNone:
		p.fail(unknownFunction(name))
		return Expr{}
	case OpX:
		return p.throughput()
	}
	args := p.arguments(op.arity() > 1)
	if op == OpMin || op == OpMax {
		for len(args) > 2 {
			args[1] = p.apply(op, args[0], args[1])
			args = args[1:]
		}
	}
	if len(args) != op.arity() {
		p.fail(fmt.Errorf("%s takes %d argument(s), not %d", functionNames[op], op.arity(), len(args)))
	}
	return p.apply(op, args...)
}

// arguments reads a list up to its closing bracket.
func (p *parser) arguments(several bool) (args []Expr) {
	outer := p.calls
	if several {
		p.calls++
	}
	for more := true; more; more = p.at(",") {
		p.advance()
		args = append(args, p.choice())
	}
	p.calls = outer
	p.expect(")")
	return args
}

// throughput reads the transition of X(...). Since nothing else can stand
// there, the name needs quotes only if it contains a bracket.
func (p *parser) throughput() Expr {
	p.skipSpace()
	start := p.pos
	var name string
	if r, _ := p.peek(); r == '`' || r == '\'' || r == '"' {
		p.advance()
		name = p.token.text
	} else {
		p.skip(func(r rune) bool { return r != ')' })
		name = strings.TrimSpace(p.text[start:p.pos])
	}
	index, ok := p.scope.Transitions[name]
	if !ok && p.scope.Transitions != nil {
		p.fail(fmt.Errorf("unknown transition %q in X%s", clip.Text(name), hint(name, maps.Keys(p.scope.Transitions))))
	} else if !ok {
		p.fail(errors.New("the term X can only be used in a measure of a net"))
	}
	p.advance()
	p.expect(")")
	return Throughput(index)
}
