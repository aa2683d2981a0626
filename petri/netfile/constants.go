package netfile

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// maxConstantChain bounds constants that are each defined by the next.
const maxConstantChain = 1000

// A constant is a GreatSPN constant or template, or a PIPE parameter. It is
// evaluated on first use, so the order of declarations does not matter.
type constant struct {
	at       *element
	text     string // "" if the file gives no value
	dialect  dialect
	integer  bool
	template bool

	state constantState
	value operand
}

type constantState int

const (
	unread constantState = iota
	reading
	read
	unsound
)

func (b *builder) declare(name string, c *constant) {
	if b.constants[name] != nil {
		b.fail(c.at, "%s is declared twice", clip.Text(name))
	}
	b.constants[name] = c
}

// setting returns the value that the caller gives to a name.
func (b *builder) setting(name string) (string, bool) {
	if text, ok := b.options.Set[name]; ok {
		return text, true
	}
	text, ok := b.options.Offer[name]
	return text, ok
}

// constant returns the value of a name.
func (b *builder) constant(name string) (operand, error) {
	c := b.constants[name]
	switch {
	case c == nil:
		if _, ok := b.Scope.Places[name]; ok {
			return operand{}, fmt.Errorf("%s is a place: its tokens are written with #", clip.Text(name))
		}
		return operand{}, fmt.Errorf("unknown name %q", clip.Text(name))
	case c.state == reading:
		return operand{}, fmt.Errorf("%s is defined by itself", clip.Text(name))
	case c.state == unread && b.resolving == maxConstantChain:
		return operand{}, fmt.Errorf("constants are nested deeper than the limit of %d", maxConstantChain)
	case c.state == unread:
		c.state = reading
		b.resolving++
		c.state = b.evaluate(name, c)
		b.resolving--
	}
	if c.state == unsound {
		return operand{}, errReported
	}
	return c.value, nil
}

func (b *builder) evaluate(name string, c *constant) constantState {
	text, set := b.setting(name)
	var err error
	switch {
	case set:
		c.value.size = 1
		if c.value.real, err = (petri.Scope{}).Parse(text); err != nil {
			b.fail(nil, "--set %s: %v", name, err)
			return unsound
		}
	case c.text == "":
		b.fail(c.at, "%s has no value: give one with --set %[1]s=VALUE", clip.Text(name))
		return unsound
	default:
		if c.value, err = b.parse(c.dialect, c.text); err != nil {
			b.failToParse(c.at, clip.Text(name), c.text, err)
			return unsound
		}
		if c.template {
			b.warn(warning.LastBinding, "%s is %s, the value last given to it in GreatSPN; --set %[1]s=VALUE gives another", clip.Text(name), clip.Text(c.text))
		}
	}
	value := c.value.as(c.integer)
	c.value.real, c.value.whole = value, petri.Expr{}
	v, isConstant := value.Constant()
	if c.integer {
		if c.value.whole = value; !isConstant || v != math.Trunc(v) {
			b.fail(c.at, "%s is declared an integer, but is %s", clip.Text(name), clip.Text(value.Format(b.Net)))
			return unsound
		}
	}
	if isConstant {
		c.value.size, b.Scope.Params[name] = 1, value
	}
	return read
}

// checkSettings refuses names that the file does not declare, and evaluates the
// constants that the net has not used, so that measures can.
func (b *builder) checkSettings() {
	declared := slices.Sorted(maps.Keys(b.constants))
	for _, name := range slices.Sorted(maps.Keys(b.options.Set)) {
		switch {
		case len(declared) == 0:
			b.fail(nil, "--set %s: this net has no constants or templates", name)
		case b.constants[name] == nil:
			b.fail(nil, "--set %s: this net has no such constant or template; it has %s", name, prose.And(declared, mostNames))
		default:
			_, _ = b.constant(name) // records its own mistakes
		}
	}
	errs, warnings, codes := b.errs, b.Warnings, b.WarningCodes // a mistake in what is not used does no harm
	for _, name := range declared {
		_, _ = b.constant(name)
	}
	b.errs, b.Warnings, b.WarningCodes = errs, warnings, codes
}
