package petri

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/suggest"
)

// A Scope gives meaning to the names and units in an expression.
//
// An expression has numbers, names, + - * / ^, comparisons, && || !, c ? a : b,
// and the functions min, max, floor, ceil, abs, exp, log and sqrt. A number may
// carry a unit, as in 8h, 99.9%, 2TB or 6000/s. A name that is not a word goes in
// single quotes or backticks: 'my place'.
type Scope struct {
	// Params are constants, and in a measure may be other measures.
	Params map[string]Expr
	// Places and Transitions map names to indices. A place hides a parameter
	// of the same name.
	Places, Transitions map[string]int
	// TimeUnit is the unit of bare numbers and of results; 0 means a second.
	TimeUnit time.Duration
}

// Scope returns a scope with the places and transitions of n.
func (n *Net) Scope() Scope {
	s := Scope{Places: make(map[string]int, len(n.Places)), Transitions: make(map[string]int, len(n.Transitions))}
	for i, p := range n.Places {
		s.Places[p.Name] = i
	}
	for i := range n.Transitions {
		s.Transitions[n.Transitions[i].Name] = i
	}
	return s
}

// Parse reads a constant or an expression on the marking.
func (s Scope) Parse(text string) (Expr, error) {
	e, err := s.parse(text)
	if err != nil {
		monthly, ok := s.parsePerMonth(text)
		if !ok {
			return Expr{}, err
		}
		e = monthly
	}
	if e.n.hasTerms {
		return Expr{}, errors.New("the terms P, E, X, P_at, P_by, E_at, E_over and mtt can only be used in a measure")
	}
	if e.usesDeadlock() {
		return Expr{}, errDeadlockOutsideMeasure
	}
	return e, nil
}

// ParseMeasure reads an expression over P(condition), E(expression),
// X(transition), P_at(condition, t), P_by(condition, t), E_at(expression, t),
// E_over(expression, t) and mtt(condition). In these, deadlock is the condition
// that nothing can fire, unless a place or a parameter has that name.
func (s Scope) ParseMeasure(text string) (Expr, error) {
	e, err := s.parse(text)
	if err == nil {
		err = checkMeasure(e)
	}
	if err != nil {
		return Expr{}, err
	}
	return e, nil
}

// ParseFunc reads an expression in one real variable and the scope's parameters.
func (s Scope) ParseFunc(text, variable string) (func(float64) float64, error) {
	s.Places = map[string]int{variable: 0}
	e, err := s.Parse(text)
	if err != nil {
		return nil, err
	}
	return func(x float64) float64 { return e.eval(func(*node) float64 { return x }) }, nil
}

const deadlockName = "deadlock"

var errDeadlockOutsideMeasure = errors.New("deadlock can only be used in a measure, as in P(deadlock)")

var namedConstants = map[string]float64{"true": 1, "false": 0, "inf": math.Inf(1)}

// declared returns the place or parameter of that name.
func (s Scope) declared(name string) (Expr, bool) {
	if p, ok := s.Places[name]; ok {
		return Tokens(p), true
	}
	e := s.Params[name]
	if e.Op() == OpConst && e.n.unit == (unit{}) {
		e = e.withUnit(unit{loose: true})
	}
	return e, !e.IsZero()
}

// resolve returns the meaning of an unquoted name.
func (s Scope) resolve(name string, endsRate bool) (Expr, error) {
	if e, ok := s.declared(name); ok {
		return e, nil
	}
	if name == deadlockName && s.Transitions != nil {
		return Apply(OpDeadlock), nil
	}
	if d, ok := bareUnit(name, endsRate); ok {
		return exactConst(inUnits(d, s.TimeUnit)).withUnit(unit{power: 1}), nil
	}
	if size, u := dataUnit(name, s.TimeUnit); size != nil && len(name) > 1 { // B is more likely a misspelt name
		return exactConst(size).withUnit(u), nil
	}
	if v, ok := namedConstants[strings.ToLower(name)]; ok {
		return Const(v), nil
	}
	if err := ambiguousUnit(name); err != nil && endsRate {
		return Expr{}, err
	}
	return Expr{}, s.unknownName(name)
}

func (s Scope) unknownName(name string) error {
	if _, ok := s.Transitions[name]; ok {
		return fmt.Errorf("%s is a transition: in a measure, X(%[1]s) is its throughput", quoteName(name))
	}
	if hint := hint(name, maps.Keys(s.Params), maps.Keys(s.Places)); hint != "" {
		return fmt.Errorf("unknown name %q%s", clip.Text(name), hint)
	}
	if len(s.Places) > 0 {
		return fmt.Errorf("unknown name %q: it is neither a parameter nor a place", clip.Text(name))
	}
	return fmt.Errorf("unknown name %q: write a number, or declare it as a parameter", clip.Text(name))
}

// hint returns ": did you mean x?" for the known name nearest to name, or "".
func hint(name string, known ...iter.Seq[string]) string {
	var names []string
	for _, some := range known {
		names = append(names, slices.Sorted(some)...)
	}
	best := suggest.Nearest(name, names)
	if best == "" {
		return ""
	}
	return suggest.Ask(quoteName(best))
}

func unknownFunction(name string) error {
	names := slices.Sorted(maps.Values(functionNames))
	if hint := hint(name, slices.Values(names)); hint != "" {
		return fmt.Errorf("unknown function %q%s", clip.Text(name), hint)
	}
	return fmt.Errorf("unknown function %q: there are %s", clip.Text(name), prose.And(names, len(names)))
}
