package netfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/petri"
)

// Limits on the expressions of other tools, whose parameters and functions such
// as Mod can expand to many times their text.
const (
	maxExprNesting = 100
	maxExprTerms   = 10_000
	maxFileTerms   = 250_000
)

// A dialect is what one tool's expressions have of their own.
type dialect interface {
	// special reads a form that only this tool has, if one starts here.
	special(p *parser) (x operand, found bool)
}

// An operand is an expression under both of GreatSPN's readings: in real numbers,
// and in integers, where division truncates. The context picks one.
type operand struct {
	real  petri.Expr
	whole petri.Expr // zero if it cannot be read in integers
	size  int
}

func (x operand) as(integer bool) petri.Expr {
	if integer && !x.whole.IsZero() {
		return x.whole
	}
	return x.real
}

func integerOperand(e petri.Expr, size int) operand { return operand{e, e, size} }

// expr reads the text of an attribute or label, and records any mistake in it.
// Empty or unsound text gives the zero operand.
func (b *builder) expr(d dialect, e *element, what, text string) operand {
	if strings.TrimSpace(text) == "" {
		return operand{}
	}
	x, err := b.parse(d, text)
	if err != nil {
		b.failToParse(e, what, text, err)
	}
	return x
}

func (b *builder) failToParse(e *element, what, text string, err error) {
	if err != errReported {
		b.fail(e, "%s, %q: %v", what, clip.Text(text), err)
	}
}

func (b *builder) parse(d dialect, text string) (operand, error) {
	if len(b.errs) == maxErrors || b.terms > maxFileTerms {
		return operand{}, b.spend(0)
	}
	p := parser{builder: b, dialect: d, rest: text}
	x := p.binary(0)
	if p.skipSpace(); p.rest != "" {
		p.unexpected()
	}
	if p.err == nil {
		p.err = b.spend(x.size - 1) // a lone number or name takes no more room than its element
	}
	if p.err != nil {
		return operand{}, p.err
	}
	return x, nil
}

// spend counts terms against the file's limit. Its error says that no further
// expression should be read.
func (b *builder) spend(terms int) error {
	if b.terms += terms; b.terms > maxFileTerms {
		return fmt.Errorf("the file's expressions are past the limit of %d terms", maxFileTerms)
	}
	if len(b.errs) == maxErrors {
		return errReported
	}
	return nil
}

// A parser reads what the expressions of PIPE and GreatSPN have in common. After
// its first error it has no text left, so that every loop ends.
type parser struct {
	builder *builder
	dialect dialect
	rest    string
	depth   int
	err     error
}

func (p *parser) stop(err error) operand {
	if p.rest = ""; p.err == nil {
		p.err = err
	}
	return operand{}
}

func (p *parser) unexpected() operand {
	if p.rest == "" {
		return p.stop(errors.New("it ends too early"))
	}
	return p.stop(fmt.Errorf("cannot read it from %q on", clip.Text(p.rest)))
}

func (p *parser) skipSpace() { p.rest = strings.TrimLeft(p.rest, " \t\r\n") }

func (p *parser) accept(symbol string) (found bool) {
	p.skipSpace()
	p.rest, found = strings.CutPrefix(p.rest, symbol)
	return found
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.unexpected()
	}
}

var (
	wordPattern   = regexp.MustCompile(`^[\pL_][\pL\pN_]*`)
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
)

// match consumes the text that pattern matches here, if any.
func (p *parser) match(pattern *regexp.Regexp) string {
	p.skipSpace()
	text := pattern.FindString(p.rest)
	p.rest = p.rest[len(text):]
	return text
}

// infix lists the binary operators, by rising strength. Within one strength a
// symbol comes before any that it starts with.
var infix = [...][]struct {
	symbol string
	op     petri.Op
}{
	{{"||", petri.OpOr}},
	{{"&&", petri.OpAnd}},
	comparisons: {{"==", petri.OpEq}, {"!=", petri.OpNe}, {"<=", petri.OpLe}, {">=", petri.OpGe}, {"<", petri.OpLt}, {">", petri.OpGt}},
	{{"+", petri.OpAdd}, {"-", petri.OpSub}},
	{{"*", petri.OpMul}, {"/", petri.OpDiv}},
}

const comparisons = 2

func (p *parser) binary(strength int) operand {
	if strength == len(infix) {
		return p.unary()
	}
	left := p.binary(strength + 1)
	for again := true; again; {
		again = false
		for _, o := range infix[strength] {
			if p.accept(o.symbol) {
				left, again = p.apply(o.op, left, p.binary(strength+1)), true
				break
			}
		}
	}
	return left
}

func (p *parser) unary() operand {
	if p.depth++; p.depth > maxExprNesting {
		return p.stop(fmt.Errorf("it is nested deeper than the limit of %d", maxExprNesting))
	}
	defer func() { p.depth-- }()
	switch {
	case p.accept("-"):
		return p.apply(petri.OpNeg, p.unary())
	case p.accept("!"):
		return p.apply(petri.OpNot, p.binary(comparisons))
	case p.accept("("):
		defer p.expect(")")
		return p.binary(0)
	}
	if x, found := p.dialect.special(p); found {
		return x
	}
	if text := p.match(numberPattern); text != "" {
		return p.number(text)
	}
	name := p.match(wordPattern)
	switch {
	case name == "":
		return p.unexpected()
	case p.accept("["):
		return p.call(name, "]")
	case p.accept("("):
		return p.call(name, ")")
	}
	x, err := p.builder.constant(name)
	if err != nil {
		return p.stop(err)
	}
	return x
}

func (p *parser) number(text string) operand {
	v, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil:
		return p.stop(fmt.Errorf("%s is out of range", clip.Text(text)))
	case strings.ContainsAny(text, ".eE"):
		return operand{real: petri.Const(v), size: 1}
	}
	return integerOperand(petri.Const(v), 1)
}

var functions = map[string]struct {
	op    petri.Op // OpNone if call builds it from others
	arity int
}{
	"abs": {petri.OpAbs, 1}, "ceil": {petri.OpCeil, 1}, "floor": {petri.OpFloor, 1}, "round": {petri.OpNone, 1},
	"exp": {petri.OpExp, 1}, "sqrt": {petri.OpSqrt, 1}, "min": {petri.OpMin, 2}, "max": {petri.OpMax, 2},
	"pow": {petri.OpPow, 2}, "fract": {petri.OpDiv, 2}, "mod": {petri.OpNone, 2}, "if": {petri.OpIf, 3},
}

func (p *parser) call(name, closing string) operand {
	f, known := functions[strings.ToLower(name)]
	if !known {
		return p.stop(fmt.Errorf("the function %s is not supported", clip.Text(name)))
	}
	args := []operand{p.binary(0)}
	for len(args) < f.arity {
		p.expect(",")
		args = append(args, p.binary(0))
	}
	p.expect(closing)
	switch {
	case f.op != petri.OpNone:
		return p.apply(f.op, args...)
	case f.arity == 1:
		return p.apply(petri.OpFloor, p.apply(petri.OpAdd, args[0], p.number("0.5")))
	}
	quotient := p.apply(petri.OpDiv, args...)
	quotient = integerOperand(truncate(quotient.real), truncatedCopies*quotient.size)
	return p.apply(petri.OpSub, args[0], p.apply(petri.OpMul, args[1], quotient))
}

// truncatedCopies is how many times truncate repeats its argument.
const truncatedCopies = 3

// truncate rounds towards zero, as integer division does.
func truncate(e petri.Expr) petri.Expr {
	return petri.Apply(petri.OpIf, petri.Apply(petri.OpLt, e, petri.Const(0)), petri.Apply(petri.OpCeil, e), petri.Apply(petri.OpFloor, e))
}

// apply builds both readings of an operation.
func (p *parser) apply(op petri.Op, args ...operand) operand {
	if p.err != nil {
		return operand{}
	}
	x, integer := operand{size: 1}, true
	var reals, wholes []petri.Expr
	for _, a := range args {
		reals, wholes = append(reals, a.real), append(wholes, a.whole)
		x.size, integer = x.size+a.size, integer && !a.whole.IsZero()
	}
	x.real = petri.Apply(op, reals...)
	switch {
	case op >= petri.OpEq && op <= petri.OpGe && integer:
		x = integerOperand(petri.Apply(op, wholes...), x.size)
	case op >= petri.OpEq && op <= petri.OpOr, op == petri.OpNot, op == petri.OpFloor, op == petri.OpCeil:
		x.whole = x.real
	case !integer || op == petri.OpExp || op == petri.OpSqrt:
	case op == petri.OpDiv || op == petri.OpPow:
		if x.whole = truncate(petri.Apply(op, wholes...)); x.whole.DependsOnMarking() {
			x.size *= truncatedCopies
		}
	default:
		x.whole = petri.Apply(op, wholes...)
	}
	if x.size > maxExprTerms {
		return p.stop(fmt.Errorf("it is past the limit of %d terms", maxExprTerms))
	}
	return x
}
