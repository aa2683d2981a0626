package netfile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/quorate/quorate/internal/printable"
	"github.com/quorate/quorate/petri"
)

// WritePNML writes m as a standard place/transition net. Timing, guards,
// priorities, marking-dependent multiplicities, measures, the time unit and the
// reference go in toolspecific elements, from which Read restores them.
// Parameters appear as their values. Nothing is written if some part of m cannot be.
func WritePNML(w io.Writer, m *Model) error {
	if err := m.Net.Validate(m.Measures...); err != nil {
		return err
	}
	p := pnmlWriter{Model: m, scope: m.Net.Scope()}
	p.scope.TimeUnit = m.Scope.TimeUnit
	p.WriteString(xml.Header)
	p.line(0, `<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">`)
	p.line(1, `<net id="net" type="http://www.pnml.org/version-2009/grammar/ptnet">`)
	if title := strings.Join(strings.Fields(m.Title), " "); title != "" {
		p.name(2, "title", printable.Line(title))
	}
	if !m.Net.Untimed {
		p.writeNetData()
	}
	p.line(2, `<page id="page">`)
	for i, place := range m.Net.Places {
		p.writePlace(i, place)
	}
	for i := range m.Net.Transitions {
		p.writeTransition(i, &m.Net.Transitions[i])
	}
	for i := range m.Net.Transitions {
		t := &m.Net.Transitions[i]
		p.writeArcs(i, input, t.In)
		p.writeArcs(i, output, t.Out)
		p.writeArcs(i, inhibitor, t.Inhibit)
	}
	p.line(2, "</page>")
	p.line(1, "</net>")
	p.line(0, "</pnml>")
	if err := errors.Join(p.errs...); err != nil {
		return err
	}
	_, err := p.WriteTo(w)
	return err
}

type pnmlWriter struct {
	*Model
	bytes.Buffer
	scope petri.Scope
	unit  string
	arcs  int
	errs  []error
}

func (p *pnmlWriter) line(depth int, format string, args ...any) {
	p.WriteString(strings.Repeat("  ", depth))
	fmt.Fprintf(p, format+"\n", args...)
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")

// text escapes a name, or refuses one that would not be read back as it is.
func (p *pnmlWriter) text(what, name string) string {
	illegal := func(r rune) bool { return unicode.IsControl(r) || r == '\ufffe' || r == '\uffff' }
	if strings.TrimSpace(name) != name || strings.ContainsFunc(name, illegal) || strings.ToValidUTF8(name, "") != name {
		p.errs = append(p.errs, fmt.Errorf("PNML cannot hold the %s %q: a name may have no control characters, and no space at either end", what, name))
	}
	return escaper.Replace(name)
}

func (p *pnmlWriter) name(depth int, what, name string) {
	p.line(depth, "<name><text>%s</text></name>", p.text(what, name))
}

func (p *pnmlWriter) tool(depth int, elements ...string) {
	p.line(depth, `<toolspecific tool="%s" version="%s">`, toolName, toolVersion)
	for _, e := range elements {
		if e != "" {
			p.line(depth+1, "%s", e)
		}
	}
	p.line(depth, "</toolspecific>")
}

// formula returns an element that holds e, or "" for the zero Expr.
func (p *pnmlWriter) formula(tag string, e petri.Expr) string {
	if e.IsZero() {
		return ""
	}
	return fmt.Sprintf("<%s>%s</%[1]s>", tag, escaper.Replace(e.Format(p.Net)))
}

func (p *pnmlWriter) writeNetData() {
	var elements []string
	if p.unit = unitName(p.scope.TimeUnit); p.unit == "" {
		p.errs = append(p.errs, fmt.Errorf("PNML cannot hold the time unit %v, which has no name", p.scope.TimeUnit))
	} else if p.scope.TimeUnit != 0 {
		elements = append(elements, "<timeUnit>"+p.unit+"</timeUnit>")
	}
	if p.Reference != "" {
		if p.Net.TransitionIndex(p.Reference) < 0 {
			p.errs = append(p.errs, fmt.Errorf("the reference %q is not a transition of the net", p.Reference))
		}
		elements = append(elements, "<reference>"+escaper.Replace(p.Reference)+"</reference>")
	}
	for _, m := range p.Measures {
		elements = append(elements, fmt.Sprintf(`<measure name="%s">%s</measure>`, p.text("measure", m.Name), escaper.Replace(p.measureText(m.Expr))))
	}
	p.tool(2, elements...)
}

func unitName(unit time.Duration) string {
	for _, name := range []string{"s", "ns", "us", "ms", "min", "h", "d", "weeks", "y"} {
		if d, err := petri.ParseTimeUnit(name); unit == 0 || err == nil && d == unit {
			return name
		}
	}
	return ""
}

// measureText formats a measure so that it keeps its dimension. Format writes
// times as bare numbers, which would turn mtt(c) / 1y from a number into a time.
func (p *pnmlWriter) measureText(e petri.Expr) string {
	text := e.Format(p.Net)
	want, _ := e.Dimension()
	for _, pattern := range []string{"%s", "(%s) * 1U", "(%s) / 1U", "(%s) * 1U / 1U", "(%s) * 1U * 1U", "(%s) / 1U / 1U"} {
		candidate := fmt.Sprintf(strings.ReplaceAll(pattern, "U", p.unit), text)
		if back, err := p.scope.ParseMeasure(candidate); err == nil {
			if got, _ := back.Dimension(); got == want {
				return candidate
			}
		}
	}
	return text
}

func (p *pnmlWriter) writePlace(i int, place petri.Place) {
	p.line(3, `<place id="p%d">`, i)
	p.name(4, "place", place.Name)
	if place.Tokens > 0 {
		p.line(4, "<initialMarking><text>%d</text></initialMarking>", place.Tokens)
	}
	p.line(3, "</place>")
}

func (p *pnmlWriter) writeTransition(i int, t *petri.Transition) {
	p.line(3, `<transition id="t%d">`, i)
	p.name(4, "transition", t.Name)
	servers := ""
	if t.Servers == petri.InfiniteServers || t.Servers >= petri.MaxTokens {
		servers = "<servers>inf</servers>"
	} else if t.Servers > 1 {
		servers = fmt.Sprintf("<servers>%d</servers>", t.Servers)
	}
	priority := fmt.Sprintf("<priority>%d</priority>", t.Priority)
	switch {
	case p.Net.Untimed && (!t.Guard.IsZero() || t.Priority != p.Net.Transitions[0].Priority):
		p.errs = append(p.errs, fmt.Errorf("PNML cannot hold the guard, capacity or priority of transition %s in a net without timing", t.Name))
	case p.Net.Untimed:
	case t.Immediate():
		p.tool(4, p.formula("weight", t.Weight), priority, p.formula("guard", t.Guard))
	default:
		p.tool(4, p.formula("rate", t.Rate), delayElement(t.Delay), servers, priority, p.formula("guard", t.Guard))
	}
	p.line(3, "</transition>")
}

// delayElement returns an element that holds d, or "" if there is none.
func delayElement(d *petri.Delay) string {
	if d == nil {
		return ""
	}
	text := fmt.Sprintf(`<delay law="%s"`, lawNames[d.Law])
	for _, f := range delayFields(d) {
		text += fmt.Sprintf(` %s="%s"`, f.name, strconv.FormatFloat(*f.value, 'g', -1, 64))
	}
	return text + "/>"
}

func (p *pnmlWriter) writeArcs(transition int, kind arcKind, arcs []petri.Arc) {
	for _, a := range arcs {
		source, target := fmt.Sprint("p", a.Place), fmt.Sprint("t", transition)
		if kind == output {
			source, target = target, source
		}
		start := fmt.Sprintf(`<arc id="a%d" source="%s" target="%s"`, p.arcs, source, target)
		p.arcs++
		count, constant := orOne(a.Count).Constant()
		if count == 1 && kind != inhibitor {
			p.line(3, "%s/>", start)
			continue
		}
		p.line(3, "%s>", start)
		if !constant || count == 0 { // an inscription must be a positive number
			p.tool(4, p.formula("multiplicity", a.Count))
		} else if count > 1 {
			p.line(4, "<inscription><text>%d</text></inscription>", int(count))
		}
		if kind == inhibitor {
			p.line(4, `<type value="inhibitor"/>`)
		}
		p.line(3, "</arc>")
	}
}
