package netfile

import (
	"slices"
	"strconv"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/petri"
)

// The toolspecific elements in which WritePNML keeps what standard PNML lacks.
const (
	toolName    = "quorate"
	toolVersion = "1"
)

// own returns e's toolspecific element of this tool, or nil.
func own(e *element) *element {
	for _, tool := range e.all("toolspecific") {
		if tool.attr("tool") == toolName {
			return tool
		}
	}
	return nil
}

// checkOwn refuses a toolspecific element that says more than is understood.
func (n *pnmlNet) checkOwn(tool *element, known ...string) {
	if tool == nil {
		return
	}
	if version := tool.attr("version"); version != toolVersion {
		n.fail(tool, "version %q of %s's PNML is not supported: only %s is", clip.Text(version), toolName, toolVersion)
	}
	seen := map[string]bool{}
	for _, e := range tool.children {
		if seen[e.name] && e.name != "measure" {
			n.fail(e, "<%s> is given twice", clip.Text(e.name))
		}
		seen[e.name] = true
		if !slices.Contains(known, e.name) {
			n.fail(e, "unknown element <%s>: there are %s", clip.Text(e.name), prose.And(known, mostNames))
		}
	}
}

func (n *pnmlNet) ownExpr(e *element, parse func(string) (petri.Expr, error)) petri.Expr {
	if e == nil {
		return petri.Expr{}
	}
	const bytesPerTerm = 8 // of the text that WritePNML writes, roughly
	var x petri.Expr
	err := n.spend(len(e.label()) / bytesPerTerm)
	if err == nil {
		x, err = parse(e.label())
	}
	if err != nil {
		n.failToParse(e, "<"+e.name+">", e.label(), err)
	}
	return x
}

func (n *pnmlNet) readOwnNet() {
	tool := own(n.root)
	n.checkOwn(tool, "timeUnit", "reference", "measure")
	n.Net.Untimed = tool == nil && !slices.ContainsFunc(n.transitions, func(e *element) bool { return own(e) != nil })
	if tool != nil {
		n.Title = n.root.child("name").label()
	}
	if e := tool.child("timeUnit"); e != nil {
		var err error
		if n.Scope.TimeUnit, err = petri.ParseTimeUnit(e.label()); err != nil {
			n.fail(e, "%v", err)
		}
	}
	if e := tool.child("reference"); e != nil {
		if t, ok := n.Scope.Transitions[e.label()]; ok {
			n.Reference = n.Net.Transitions[t].Name
		} else {
			n.fail(e, "the reference %q is not a transition of the net", clip.Text(e.label()))
		}
	}
	for _, e := range tool.all("measure") {
		name := e.attr("name")
		if _, twice := n.lines[[2]string{"measures", name}]; twice || name == "" {
			n.fail(e, "each measure needs a name of its own")
		}
		n.lines[[2]string{"measures", name}] = e.line
		n.Measures = append(n.Measures, petri.Measure{Name: name, Expr: n.ownExpr(e, n.Scope.ParseMeasure)})
	}
}

func (n *pnmlNet) readOwnTransition(e *element, t *petri.Transition) {
	tool := own(e)
	n.checkOwn(tool, "rate", "delay", "servers", "weight", "priority", "guard")
	t.Rate = n.ownExpr(tool.child("rate"), n.Scope.Parse)
	t.Delay = n.ownDelay(tool.child("delay"))
	t.Weight = n.ownExpr(tool.child("weight"), n.Scope.Parse)
	t.Guard = n.ownExpr(tool.child("guard"), n.Scope.Parse)
	if !t.Immediate() {
		t.Priority = 0
	}
	if label := tool.child("priority"); label != nil {
		var err error
		if t.Priority, err = strconv.Atoi(label.label()); err != nil {
			n.fail(label, "the priority of %s is %q: write a whole number", clip.Text(t.Name), clip.Text(label.label()))
		}
	}
	if label, what := tool.child("servers"), "the number of servers of "+clip.Text(t.Name); label.label() == "inf" {
		t.Servers = petri.InfiniteServers
	} else {
		t.Servers = n.whole(label, what, n.number(label, what), 1, 0)
	}
}

// lawNames holds the law attribute of a <delay>, by petri.Law.
var lawNames = []string{petri.Fixed: "fixed", petri.Uniform: "uniform", petri.Erlang: "erlang", petri.Weibull: "weibull", petri.Lognormal: "lognormal"}

// A delayField is an attribute of a <delay>, and the field that it stands for.
type delayField struct {
	name  string
	value *float64
}

// delayFields returns the fields that the law of d uses.
func delayFields(d *petri.Delay) []delayField {
	switch d.Law {
	case petri.Fixed:
		return []delayField{{"time", &d.Time}}
	case petri.Uniform:
		return []delayField{{"min", &d.Min}, {"max", &d.Max}}
	}
	return []delayField{{"shape", &d.Shape}, {"mean", &d.Time}}
}

// ownDelay reads a <delay>. It returns nil if e is nil.
func (n *pnmlNet) ownDelay(e *element) *petri.Delay {
	if e == nil {
		return nil
	}
	d := &petri.Delay{Law: petri.Law(slices.Index(lawNames, e.attr("law")))}
	if d.Law < 0 {
		n.fail(e, "the law of the <delay> is %q: write %s", clip.Text(e.attr("law")), prose.Or(lawNames, mostNames))
		return d
	}
	known := []string{"law"}
	for _, f := range delayFields(d) {
		var err error
		*f.value, err = strconv.ParseFloat(e.attr(f.name), 64)
		if err != nil {
			n.fail(e, "the %s of the <delay> is %q: write a number", f.name, clip.Text(e.attr(f.name)))
		}
		known = append(known, f.name)
	}
	if len(e.attrs) > len(known) || len(e.children) > 0 || e.label() != "" {
		n.fail(e, "a <delay> of law %s holds only the attributes %s", lawNames[d.Law], prose.And(known, mostNames))
	}
	return d
}
