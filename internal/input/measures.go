package input

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/petri"
)

// A measureList reads measures in order. Each may use those before it by name.
type measureList struct {
	*binder
	scope      *scope
	measures   []petri.Measure
	unreadable map[string]bool
	// lengths holds the length of each measure's text with those that it uses written out, and total their sum.
	lengths map[string]int
	total   int
}

// maxMeasureBytes bounds the measures written out in full. Each that uses another twice doubles.
const maxMeasureBytes = 4 << 20

func (b *binder) newMeasureList() *measureList {
	s := b.marking.Scope
	s.Params = make(map[string]petri.Expr, len(s.Params))
	maps.Copy(s.Params, b.marking.Params)
	return &measureList{binder: b, scope: newScope(s), unreadable: map[string]bool{}, lengths: map[string]int{}}
}

// read returns the measure that v holds, or the zero Expr.
func (l *measureList) read(v *value) petri.Expr {
	if v.Kind != document.Number && !l.is(v, document.String, `an expression in quotes, such as "P(up < 2)"`) {
		return petri.Expr{}
	}
	names, length := petri.Names(v.Text), len(v.Text)
	usesLost := func(name string) bool { return l.unreadable[name] || l.isLost(name) }
	if l.full() || l.total > maxMeasureBytes || slices.ContainsFunc(names, usesLost) {
		l.mistakes++
		return petri.Expr{}
	}
	for _, name := range names {
		if !l.knows(name) {
			length = min(length+l.lengths[name], maxMeasureBytes+1)
		}
	}
	if l.lengths[v.Key], l.total = length, l.total+length; l.total > maxMeasureBytes {
		l.failLimit(v, "written out in full, the measures are longer than the limit of %d MiB", maxMeasureBytes>>20)
		return petri.Expr{}
	}
	l.warnOfHiddenUnit(v, l.scope, false)
	return l.parseText(v, l.scope, func(text string) (petri.Expr, error) {
		e, err := l.scope.ParseMeasure(text)
		for _, name := range names {
			if later := v.Parent.Get(name); err != nil && later != nil && later.Line > v.Line && !l.knows(name) && l.scope.Params[name].IsZero() {
				return e, fmt.Errorf("%s is a later measure: move it above this one", quote(name))
			}
		}
		return e, err
	})
}

// add appends a measure, or replaces the one of that name.
func (l *measureList) add(name string, e petri.Expr) {
	if e.IsZero() {
		l.unreadable[name] = !l.knows(name)
		return
	}
	i := slices.IndexFunc(l.measures, func(m petri.Measure) bool { return m.Name == name })
	if i >= 0 {
		l.measures[i].Expr = e
	} else {
		l.measures = append(l.measures, petri.Measure{Name: name, Expr: e})
	}
	// A measure never hides a place, a param or a unit.
	_, unitErr := petri.Scope{}.Parse(name)
	if unitErr != nil && l.marking.Params[name].IsZero() {
		l.scope.Params[name] = e
	}
}

// finish adds the measures of the command line, and puts the result in m.
func (l *measureList) finish(m *Model, flags []string) {
	for _, flag := range flags {
		name, text := splitMeasure(flag)
		l.add(name, l.read(l.fromFlag("--measure "+clip.Text(flag), name, text)))
	}
	if m.Measures = l.measures; len(m.Measures) == 0 {
		m.Measures, m.DefaultMeasures = defaultMeasures(m.Net), true
	}
}

// splitMeasure cuts name=expression. An expression alone is its own name.
func splitMeasure(flag string) (name, text string) {
	name, text, ok := strings.Cut(flag, "=")
	if name = strings.TrimSpace(name); !ok || name == "" || strings.ContainsAny(name, "(<>!") || strings.HasPrefix(text, "=") {
		return strings.TrimSpace(flag), flag
	}
	return name, text
}

// defaultMeasures returns the mean tokens of every place and the throughput of every transition.
func defaultMeasures(net *petri.Net) []petri.Measure {
	measures := make([]petri.Measure, 0, len(net.Places)+len(net.Transitions))
	add := func(e petri.Expr) { measures = append(measures, petri.Measure{Name: e.Format(net), Expr: e}) }
	for i := range net.Places {
		add(petri.Apply(petri.OpE, petri.Tokens(i)))
	}
	for i := range net.Transitions {
		add(petri.Throughput(i))
	}
	return measures
}
