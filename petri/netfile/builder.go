package netfile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

const (
	// maxErrors keeps the report of a thoroughly wrong file short.
	maxErrors = 20
	// maxWarnings is for each code, so that many of one kind hide none of another.
	maxWarnings = 10
	// maxParallelArcs bounds the expression that arcs between the same nodes add up to.
	maxParallelArcs = 100
)

// A builder gathers a model and its mistakes, whatever the dialect.
type builder struct {
	Model
	options   Options
	constants map[string]*constant
	resolving int // depth of constants that wait for each other
	terms     int // in all expressions so far
	arcs      map[arcKey]arcEntry
	lines     map[[2]string]int // by the first two keys of a petri.FieldError's path
	errs      []*Error
	warned    map[string]bool // the texts of warnOnce
}

type arcKind int

const (
	input arcKind = iota
	output
	inhibitor
)

type arcKey struct {
	kind              arcKind
	place, transition int
}

type arcEntry struct{ index, parallel int }

func newBuilder(o Options) *builder {
	net := &petri.Net{}
	b := &builder{Model: Model{Net: net, Scope: net.Scope()}, options: o}
	b.Scope.Params = map[string]petri.Expr{}
	b.constants, b.arcs, b.lines = map[string]*constant{}, map[arcKey]arcEntry{}, map[[2]string]int{}
	b.warned = map[string]bool{}
	return b
}

// errReported stands for a mistake that has already been recorded.
var errReported = errors.New("already reported")

// fail records a mistake of element e, which may be nil.
func (b *builder) fail(e *element, format string, args ...any) {
	if len(b.errs) == maxErrors {
		return
	}
	mistake := &Error{Message: fmt.Sprintf(format, args...)}
	if e != nil {
		mistake.Line = e.line
	}
	b.errs = append(b.errs, mistake)
}

func (b *builder) warn(code warning.Code, format string, args ...any) {
	earlier := 0
	for _, c := range b.WarningCodes {
		if c == string(code) {
			earlier++
		}
	}
	if earlier > maxWarnings {
		return
	}
	text := fmt.Sprintf(format, args...)
	if earlier == maxWarnings {
		text += " (any more of this kind are not listed)"
	}
	b.Warnings = append(b.Warnings, text)
	b.WarningCodes = append(b.WarningCodes, string(code))
}

func (b *builder) addPlace(e *element, name string) {
	b.Scope.Places[name], b.lines[[2]string{"places", name}] = len(b.Net.Places), e.line
	b.Net.Places = append(b.Net.Places, petri.Place{Name: name})
}

func (b *builder) addTransition(e *element, name string) {
	b.Scope.Transitions[name], b.lines[[2]string{"transitions", name}] = len(b.Net.Transitions), e.line
	b.Net.Transitions = append(b.Net.Transitions, petri.Transition{Name: name, Priority: 1})
}

// addArc adds an arc, or merges it with one between the same nodes.
func (b *builder) addArc(e *element, key arcKey, count petri.Expr) {
	t := &b.Net.Transitions[key.transition]
	arcs := [...]*[]petri.Arc{input: &t.In, output: &t.Out, inhibitor: &t.Inhibit}[key.kind]
	entry, parallel := b.arcs[key]
	switch {
	case !parallel:
		entry.index = len(*arcs)
		*arcs = append(*arcs, petri.Arc{Place: key.place, Count: unlessOne(count)})
	case entry.parallel >= maxParallelArcs:
		b.fail(e, "more than %d arcs join the same two nodes: write one, with a multiplicity", maxParallelArcs)
	case key.kind == inhibitor:
		(*arcs)[entry.index].Count = petri.Apply(petri.OpMin, orOne((*arcs)[entry.index].Count), orOne(count))
	default:
		(*arcs)[entry.index].Count = petri.Apply(petri.OpAdd, orOne((*arcs)[entry.index].Count), orOne(count))
	}
	if c, constant := count.Constant(); constant && !isCount(c) {
		b.fail(e, "the arc's multiplicity is %v: write a whole number from 0 to %d", c, petri.MaxTokens)
	}
	entry.parallel++
	b.arcs[key] = entry
}

func isCount(v float64) bool { return v >= 0 && v <= petri.MaxTokens && v == math.Trunc(v) }

func orOne(e petri.Expr) petri.Expr {
	if e.IsZero() {
		return petri.Const(1)
	}
	return e
}

func unlessOne(e petri.Expr) petri.Expr {
	if c, constant := e.Constant(); constant && c == 1 {
		return petri.Expr{}
	}
	return e
}

// require adds a condition to t's guard.
func require(t *petri.Transition, condition petri.Expr) {
	if c, constant := condition.Constant(); condition.IsZero() || constant && c != 0 {
		return
	}
	if !t.Guard.IsZero() {
		condition = petri.Apply(petri.OpAnd, t.Guard, condition)
	}
	t.Guard = condition
}

// whole returns the value of an expression that must be a constant count. The
// zero Expr gives the fallback.
func (b *builder) whole(e *element, what string, x petri.Expr, least, fallback int) int {
	switch c, constant := x.Constant(); {
	case x.IsZero():
	case !constant:
		b.fail(e, "%s depends on the marking, which is not supported: write a constant", what)
	case !isCount(c) || c < float64(least):
		b.fail(e, "%s is %v: write a whole number from %d to %d", what, c, least, petri.MaxTokens)
	default:
		return int(c)
	}
	return fallback
}

func (b *builder) finish() (*Model, error) {
	b.checkSettings()
	if len(b.errs) == 0 && len(b.Net.Places)+len(b.Net.Transitions) == 0 {
		b.fail(nil, "the net has no places and no transitions")
	}
	if len(b.errs) == 0 {
		b.validate()
	}
	if len(b.errs) == 0 {
		model := b.Model
		return &model, nil
	}
	slices.SortStableFunc(b.errs, func(x, y *Error) int { return x.Line - y.Line })
	errs := make([]error, len(b.errs))
	for i, err := range b.errs {
		errs[i] = err
	}
	return nil, errors.Join(errs...)
}

// validate gives the mistakes that petri finds their lines.
func (b *builder) validate() {
	joined, ok := b.Net.Validate(b.Measures...).(interface{ Unwrap() []error })
	if !ok {
		return
	}
	for _, err := range joined.Unwrap() {
		var at element
		if field := (*petri.FieldError)(nil); errors.As(err, &field) && len(field.Path) >= 2 {
			at.line = b.lines[[2]string(field.Path)]
		}
		b.fail(&at, "%v", err)
	}
}
