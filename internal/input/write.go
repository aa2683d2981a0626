package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/petri"
)

var unitNames = map[time.Duration]string{
	time.Nanosecond: "ns", time.Microsecond: "us", time.Millisecond: "ms", time.Second: "s", time.Minute: "min",
	time.Hour: "h", 24 * time.Hour: "d", 7 * 24 * time.Hour: "weeks", 365 * 24 * time.Hour: "y",
}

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
	out := bufio.NewWriter(w)
	if m.Title != "" {
		fmt.Fprintf(out, "title = %s\n", document.Quote(m.Title))
	}
	fmt.Fprintf(out, "time_unit = %q\n", unit)
	if m.Net.Untimed {
		fmt.Fprintln(out, "untimed = true")
	}
	if m.Reference >= 0 {
		fmt.Fprintf(out, "\n[workload]\nreference = %s\n", document.Quote(m.Net.Transitions[m.Reference].Name))
	}
	fmt.Fprintln(out, "\n[places]")
	for _, p := range m.Net.Places {
		fmt.Fprintf(out, "%s = %d\n", document.Key(p.Name), p.Tokens)
	}
	fmt.Fprintln(out, "\n[transitions]")
	for i := range m.Net.Transitions {
		t := &m.Net.Transitions[i]
		fmt.Fprintf(out, "%s = %s\n", document.Key(t.Name), transitionTable(m.Net, t))
	}
	if !m.DefaultMeasures {
		fmt.Fprintln(out, "\n[measures]")
		for _, measure := range m.Measures {
			fmt.Fprintf(out, "%s = %s\n", document.Key(measure.Name), document.Quote(measure.Expr.Format(m.Net)))
		}
	}
	return out.Flush()
}

// transitionTable writes t as an inline table, without the keys that are at their defaults.
func transitionTable(net *petri.Net, t *petri.Transition) string {
	var pairs []string
	add := func(key, text string) {
		if text != "" {
			pairs = append(pairs, key+" = "+text)
		}
	}
	add("in", arcsValue(net, t.In))
	add("out", arcsValue(net, t.Out))
	add("inhibit", arcsValue(net, t.Inhibit))
	add("rate", expressionValue(net, t.Rate))
	usualPriority := 0
	switch {
	case t.Immediate():
		add("weight", expressionValue(net, t.Weight))
		usualPriority = 1
	case t.Servers == petri.InfiniteServers:
		add("servers", `"inf"`)
	case t.Servers > 1:
		add("servers", fmt.Sprint(t.Servers))
	}
	add("guard", expressionValue(net, t.Guard))
	if t.Priority != usualPriority {
		add("priority", fmt.Sprint(t.Priority))
	}
	return inlineTable(pairs)
}

func inlineTable(pairs []string) string {
	if len(pairs) == 0 {
		return "{}"
	}
	return "{ " + strings.Join(pairs, ", ") + " }"
}

// arcsValue writes arcs in the shortest of their three forms, or "" if there are none.
func arcsValue(net *petri.Net, arcs []petri.Arc) string {
	names, pairs, weighted := make([]string, len(arcs)), make([]string, len(arcs)), false
	for i, a := range arcs {
		name, count := net.Places[a.Place].Name, "1"
		if !a.Count.IsZero() {
			count = expressionValue(net, a.Count)
		}
		names[i], pairs[i], weighted = document.Quote(name), document.Key(name)+" = "+count, weighted || count != "1"
	}
	switch {
	case weighted:
		return inlineTable(pairs)
	case len(arcs) > 1:
		return "[" + strings.Join(names, ", ") + "]"
	}
	return strings.Join(names, "")
}

// expressionValue writes e as a number or a string, or "" if it is not given.
func expressionValue(net *petri.Net, e petri.Expr) string {
	switch x, constant := e.Constant(); {
	case e.IsZero():
		return ""
	case constant && !math.IsInf(x, 0) && !math.IsNaN(x):
		return formatNumber(x)
	}
	return document.Quote(e.Format(net))
}
