// Package dot writes a net in Graphviz's DOT language.
//
// Places are circles that show their tokens. Transitions are boxes: white with a
// rate, grey with a delay, and black if immediate. Each shows its rate, delay or
// weight, and any servers, priority or guard. An inhibitor arc ends in a ring.
package dot

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/quorate/quorate/internal/printable"
	"github.com/quorate/quorate/petri"
)

// lineWidth is where a label wraps, so that a long guard does not widen the drawing.
const lineWidth = 32

// Write draws net under a title, which may be empty.
func Write(w io.Writer, net *petri.Net, title string) error {
	if err := net.Validate(); err != nil {
		return err
	}
	var b bytes.Buffer
	b.WriteString("digraph net {\n  graph [fontname=\"Helvetica\", labelloc=t, ranksep=0.35];\n")
	if title != "" {
		fmt.Fprintf(&b, "  label=%s;\n", label(title))
	}
	b.WriteString("  edge [fontname=\"Helvetica\", fontsize=10, arrowsize=0.7];\n")
	b.WriteString("  node [fontname=\"Helvetica\", fontsize=11, shape=circle, margin=0.02, style=filled, fillcolor=white];\n")
	for i, p := range net.Places {
		if p.Tokens == 0 {
			fmt.Fprintf(&b, "  p%d [label=%s];\n", i, label(p.Name))
		} else {
			fmt.Fprintf(&b, "  p%d [label=%s, fillcolor=\"#dbe9f6\"];\n", i, label(p.Name, tokens(p.Tokens)))
		}
	}
	b.WriteString("  node [shape=box, height=0.2, margin=\"0.08,0.04\"];\n")
	for i := range net.Transitions {
		writeTransition(&b, net, i)
	}
	b.WriteString("}\n")
	_, err := b.WriteTo(w)
	return err
}

func tokens(n int) string {
	const mostDots = 3
	if n <= mostDots {
		return strings.Repeat("●", n)
	}
	return fmt.Sprint(n, " ●")
}

func writeTransition(b *bytes.Buffer, net *petri.Net, i int) {
	t, style := &net.Transitions[i], ""
	if t.Immediate() && !net.Untimed {
		style = ", fillcolor=black, fontcolor=white"
	} else if t.Delay != nil {
		style = ", fillcolor=\"#d0d0d0\""
	}
	fmt.Fprintf(b, "  t%d [label=%s%s];\n", i, label(describe(net, t)...), style)
	arcs := func(arcs []petri.Arc, format string, attributes ...string) {
		for _, a := range arcs {
			all := attributes
			if c, _ := a.Count.Constant(); !a.Count.IsZero() && c != 1 {
				all = append([]string{"label=" + label(wrap(a.Count.Format(net))...)}, all...)
			}
			if fmt.Fprintf(b, format, a.Place, i); len(all) > 0 {
				fmt.Fprintf(b, " [%s]", strings.Join(all, ", "))
			}
			b.WriteString(";\n")
		}
	}
	arcs(t.In, "  p%d -> t%d")
	arcs(t.Out, "  t%[2]d -> p%[1]d")
	arcs(t.Inhibit, "  p%d -> t%d", "arrowhead=odot", "arrowsize=1")
}

// describe returns t's name and whatever about it is not the default.
func describe(net *petri.Net, t *petri.Transition) []string {
	lines, usualPriority := []string{t.Name}, 1
	add := func(what string, e petri.Expr) {
		if c, constant := e.Constant(); constant {
			lines = append(lines, fmt.Sprintf("%s %.6g", what, c))
		} else if !e.IsZero() {
			lines = append(lines, wrap(what+" "+e.Format(net))...)
		}
	}
	if t.Immediate() {
		add("weight", t.Weight)
	} else {
		add("rate", t.Rate)
		lines = append(lines, describeDelay(t.Delay)...)
		if usualPriority = 0; t.Servers == petri.InfiniteServers {
			lines = append(lines, "∞ servers")
		} else if t.Servers > 1 {
			lines = append(lines, fmt.Sprint(t.Servers, " servers"))
		}
	}
	if t.Priority != usualPriority {
		lines = append(lines, fmt.Sprint("priority ", t.Priority))
	}
	add("if", t.Guard)
	return lines
}

// describeDelay returns the lines for d, which may be nil.
func describeDelay(d *petri.Delay) []string {
	if d == nil {
		return nil
	}
	mean := fmt.Sprintf("mean %.6g", d.Time)
	switch d.Law {
	case petri.Uniform:
		return []string{fmt.Sprintf("uniform %.6g to %.6g", d.Min, d.Max)}
	case petri.Erlang:
		return []string{fmt.Sprintf("Erlang, stages %.0f", d.Shape), mean}
	case petri.Weibull:
		return []string{fmt.Sprintf("Weibull, shape %.6g", d.Shape), mean}
	case petri.Lognormal:
		return []string{fmt.Sprintf("lognormal, sigma %.6g", d.Shape), mean}
	}
	return []string{fmt.Sprintf("delay %.6g", d.Time)}
}

func wrap(text string) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < lineWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// escaper also covers &, since Graphviz reads HTML entities in any label.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// label returns a quoted string that Graphviz shows as the given lines.
func label(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = escaper.Replace(printable.Line(line))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}
