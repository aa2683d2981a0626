package input

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/petri"
)

// WriteTOML writes m's net as a file that gives the same measures. Faults are
// composed and params are replaced by their values; a plan is left out.
func WriteTOML(w io.Writer, m *Model) error {
	if m.Net == nil {
		return errors.New("the file has no net to export")
	}
	unit, ok := unitNames[m.TimeUnit]
	if !ok {
		return fmt.Errorf("TOML has no name for a time unit of %v", m.TimeUnit)
	}
	out := document.NewWriter(w)
	if m.Title != "" {
		out.Put("title", m.Title)
	}
	out.Put("time_unit", unit)
	if m.Net.Untimed {
		out.Put("untimed", true)
	}
	if m.Reference >= 0 {
		out.Section("workload")
		out.Put("reference", m.Net.Transitions[m.Reference].Name)
	}
	out.Section("places")
	for _, p := range m.Net.Places {
		out.Put(p.Name, p.Tokens)
	}
	out.Section("transitions")
	for i := range m.Net.Transitions {
		t := &m.Net.Transitions[i]
		out.Put(t.Name, transitionTable(m.Net, t))
	}
	if !m.DefaultMeasures {
		out.Section("measures")
		for _, measure := range m.Measures {
			out.Put(measure.Name, measure.Expr.Format(m.Net))
		}
	}
	return out.Close()
}

// transitionTable returns the keys of t that are not at their defaults.
func transitionTable(net *petri.Net, t *petri.Transition) document.Inline {
	var table document.Inline
	add := func(key string, value any) {
		if value != nil {
			table = append(table, document.Pair{Key: key, Value: value})
		}
	}
	add("in", arcsValue(net, t.In))
	add("out", arcsValue(net, t.Out))
	add("inhibit", arcsValue(net, t.Inhibit))
	add("rate", expressionValue(net, t.Rate))
	add("delay", delayValue(t.Delay))
	usualPriority := 0
	switch {
	case t.Immediate():
		add("weight", expressionValue(net, t.Weight))
		usualPriority = 1
	case t.Servers == petri.InfiniteServers:
		add("servers", "inf")
	case t.Servers > 1:
		add("servers", t.Servers)
	}
	add("guard", expressionValue(net, t.Guard))
	if t.Priority != usualPriority {
		add("priority", t.Priority)
	}
	return table
}

// arcsValue returns arcs in the shortest of their three forms, or nil if there are none.
func arcsValue(net *petri.Net, arcs []petri.Arc) any {
	var names []string
	var table document.Inline
	weighted := false
	for _, a := range arcs {
		pair := document.Pair{Key: net.Places[a.Place].Name, Value: 1}
		if x, _ := a.Count.Constant(); !a.Count.IsZero() && x != 1 {
			pair.Value, weighted = expressionValue(net, a.Count), true
		}
		names, table = append(names, pair.Key), append(table, pair)
	}
	switch {
	case len(arcs) == 0:
		return nil
	case weighted:
		return table
	case len(arcs) > 1:
		return names
	}
	return names[0]
}

// expressionValue returns e as a number or a string, or nil if it is not given.
func expressionValue(net *petri.Net, e petri.Expr) any {
	switch x, constant := e.Constant(); {
	case e.IsZero():
		return nil
	case !constant || math.IsInf(x, 0) || math.IsNaN(x):
		return e.Format(net)
	case x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32:
		return int(x)
	default:
		return x
	}
}

// delayValue returns d as a time or as the table of its law, or nil if there is none.
func delayValue(d *petri.Delay) any {
	number := func(x float64) any { return expressionValue(nil, petri.Const(x)) }
	switch {
	case d == nil:
		return nil
	case d.Law == petri.Fixed:
		return number(d.Time)
	case d.Law == petri.Uniform:
		return document.Inline{{Key: lawKeys[d.Law], Value: []any{number(d.Min), number(d.Max)}}}
	}
	return document.Inline{{Key: lawKeys[d.Law], Value: number(d.Shape)}, {Key: "mean", Value: number(d.Time)}}
}
