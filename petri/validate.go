package petri

import (
	"errors"
	"fmt"
	"math"
)

// Validate returns every mistake that shows without firing the net, and every
// measure that does not fit it, as FieldErrors.
func (n *Net) Validate(measures ...Measure) error {
	v := validator{net: n, listed: make([]int, len(n.Places))}
	places := make(map[string]bool, len(n.Places))
	for _, p := range n.Places {
		v.path = []string{"places", p.Name}
		v.checkName(p.Name, places)
		if p.Tokens < 0 || p.Tokens > MaxTokens {
			v.fail("", "%d tokens: write a whole number from 0 to %d", p.Tokens, MaxTokens)
		}
	}
	transitions := make(map[string]bool, len(n.Transitions))
	for i := range n.Transitions {
		t := &n.Transitions[i]
		v.path = []string{"transitions", t.Name}
		v.checkName(t.Name, transitions)
		v.checkTransition(t)
	}
	for _, m := range measures {
		v.path = []string{"measures", m.Name}
		if err := checkMeasure(m.Expr); err != nil {
			v.fail("", "%v", err)
		}
		v.checkIndices("", m.Expr)
	}
	return errors.Join(v.errs...)
}

type validator struct {
	net    *Net
	path   []string
	errs   []error
	lists  int   // arc lists checked so far
	listed []int // by place: the last arc list that named it
}

func (v *validator) fail(key, format string, args ...any) {
	path := v.path[:len(v.path):len(v.path)]
	if key != "" {
		path = append(path, key)
	}
	v.errs = append(v.errs, &FieldError{path, fmt.Sprintf(format, args...)})
}

func (v *validator) checkName(name string, seen map[string]bool) {
	switch {
	case name == "":
		v.fail("", "the name is empty")
	case seen[name]:
		v.fail("", "the name is used twice")
	}
	seen[name] = true
}

func (v *validator) checkTransition(t *Transition) {
	v.checkArcs("in", t.In)
	v.checkArcs("out", t.Out)
	v.checkArcs("inhibit", t.Inhibit)
	v.checkRate("rate", t.Rate)
	v.checkRate("weight", t.Weight)
	v.checkOnMarking("guard", t.Guard)
	if t.Servers < InfiniteServers {
		v.fail("servers", "%d servers: write a positive number", t.Servers)
	}
	if t.Delay != nil {
		v.checkDelay(t)
	}
}

func (v *validator) checkDelay(t *Transition) {
	if err := t.Delay.check(); err != nil {
		v.fail("delay", "%v", err)
	}
	if !t.Rate.IsZero() {
		v.fail("delay", "the transition has a rate and a delay: keep one")
	}
	if t.Servers > 1 || t.Servers == InfiniteServers {
		v.fail("servers", "a transition with a delay has one server: leave servers out, or write a transition for each")
	}
}

func (v *validator) checkArcs(key string, arcs []Arc) {
	v.lists++
	for _, a := range arcs {
		if a.Place < 0 || a.Place >= len(v.net.Places) {
			v.fail(key, "the net has no place number %d", a.Place)
			continue
		}
		name := v.net.Places[a.Place].Name
		if v.listed[a.Place] == v.lists {
			v.fail(key, "place %s is listed twice: give it once, with a multiplicity", name)
		}
		v.listed[a.Place] = v.lists
		v.checkOnMarking(key, a.Count)
		if c, ok := a.Count.Constant(); ok && !isTokenCount(c) {
			v.fail(key, "multiplicity %v for place %s: write a whole number from 0 to %d", c, name, MaxTokens)
		}
	}
}

func (v *validator) checkRate(key string, e Expr) {
	v.checkOnMarking(key, e)
	if c, ok := e.Constant(); ok && (!(c >= 0) || math.IsInf(c, 0)) {
		v.fail(key, "the %s is %v: it must be finite and not negative", key, c)
	}
}

func (v *validator) checkOnMarking(key string, e Expr) {
	if !e.IsZero() && e.n.hasTerms {
		v.fail(key, "a measure such as P or X cannot be used here")
	} else if e.usesDeadlock() {
		v.fail(key, "%v", errDeadlockOutsideMeasure)
	}
	v.checkIndices(key, e)
}

func (v *validator) checkIndices(key string, e Expr) {
	e.walk(func(e Expr) bool {
		switch i := e.Index(); {
		case e.Op() == OpTokens && (i < 0 || i >= len(v.net.Places)):
			v.fail(key, "the net has no place number %d", i)
		case e.Op() == OpX && (i < 0 || i >= len(v.net.Transitions)):
			v.fail(key, "the net has no transition number %d", i)
		}
		return true
	})
}
