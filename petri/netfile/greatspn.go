package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// derivedPages are the pages of a project on which GreatSPN computes a net from
// others. The file does not hold the result.
var derivedPages = []string{"algebra", "algebra2", "multinet", "unfolding"}

// greatSPN reads one net of a PNPRO project.
type greatSPN struct {
	*builder
	inMeasure bool
}

func readProject(b *builder, project *element) error {
	var pages []*element
	for _, e := range project.children {
		if e.name == "gspn" || slices.Contains(derivedPages, e.name) {
			pages = append(pages, e)
		}
	}
	net, err := pickNet(project, pages, b.options.Net, func(e *element) []string { return []string{e.attr("name")} })
	if err != nil {
		return err
	}
	if net.name != "gspn" {
		return &Error{net.line, fmt.Sprintf("%q is a page of kind <%s>, whose net is not in the file: in GreatSPN, make an editable net of it first", clip.Text(net.attr("name")), net.name)}
	}
	b.Title = net.attr("name")
	g := greatSPN{builder: b}
	var nodes, arcs []*element
	for _, section := range net.children {
		switch section.name {
		case "nodes":
			nodes = append(nodes, section.children...)
		case "edges":
			arcs = append(arcs, section.children...)
		default:
			b.refuseElement(net, section)
		}
	}
	places, transitions, err := g.declareNodes(nodes)
	if err != nil {
		return err
	}
	for i, e := range places {
		what := "the marking of " + clip.Text(e.attr("name"))
		b.Net.Places[i].Tokens = b.whole(e, what, b.expr(g, e, what, e.attr("marking")).as(true), 0, 0)
	}
	for i, e := range transitions {
		g.readTransition(e, &b.Net.Transitions[i])
	}
	for _, e := range arcs {
		g.readArc(e)
	}
	for _, e := range slices.Concat(nodes, arcs) {
		g.checkContent(e)
	}
	g.warnOfFormulaRates(transitions)
	g.readMeasures(project, net.attr("name"))
	return nil
}

// declareNodes enters every name, so that expressions can use later ones.
func (g greatSPN) declareNodes(nodes []*element) (places, transitions []*element, err error) {
	for _, e := range nodes {
		name := e.attr("name")
		switch {
		case e.name == "color-class" || e.name == "color-var" || strings.TrimSpace(e.attr("domain")) != "":
			return nil, nil, &Error{e.line, fmt.Sprintf("%s %s makes this a coloured net, and colours are beyond a GSPN: unfold it in GreatSPN first", e.name, clip.Text(name))}
		case e.name == "place":
			if kind := e.attr("type"); kind != "" && kind != "DISCRETE" {
				g.fail(e, "place %s is of type %s: continuous (fluid) places are beyond a GSPN", clip.Text(name), clip.Text(kind))
			}
			g.addPlace(e, name)
			places = append(places, e)
		case e.name == "transition":
			g.addTransition(e, name)
			transitions = append(transitions, e)
		case e.name == "constant":
			g.declare(name, &constant{at: e, dialect: g, text: e.attr("value"), integer: e.attr("consttype") == "INTEGER"})
		case e.name == "template":
			g.declare(name, &constant{at: e, dialect: g, text: e.attr("last-binding"), integer: e.attr("type") == "INTEGER", template: true})
		default:
			g.fail(e, "<%s> is not a part of a GSPN", clip.Text(e.name))
		}
	}
	return places, transitions, nil
}

func (g greatSPN) readTransition(e *element, t *petri.Transition) {
	name := clip.Text(t.Name)
	attr := func(key string) operand { return g.expr(g, e, "the "+key+" of "+name, e.attr(key)) }
	switch kind := e.attr("type"); kind {
	case "IMM":
		t.Weight = unlessOne(attr("weight").real)
		t.Priority = g.whole(e, "the priority of "+name, attr("priority").as(true), 0, 1)
	case "EXP":
		t.Rate, t.Priority, t.Servers = orOne(attr("delay").real), 0, petri.InfiniteServers
		if servers := strings.TrimSpace(e.attr("nservers")); !strings.EqualFold(servers, "Infinite") {
			t.Servers = g.whole(e, "the number of servers of "+name, attr("nservers").as(true), 1, petri.InfiniteServers)
		}
		// GreatSPN's editor hands such a transition to its solvers with one server.
		if t.Rate.DependsOnMarking() && t.Servers != 1 {
			t.Servers = 1
			g.warn(warning.SingleServer, "the rate of %s depends on the marking, so it has one server, as in GreatSPN's solvers, and is not multiplied by the enabling degree", name)
		}
	case "GEN":
		g.readDelay(e, t)
	case "CONT":
		g.fail(e, "transition %s is continuous (type CONT), which is beyond a GSPN: only EXP, IMM and GEN can be read", name)
	default:
		g.fail(e, "transition %s has type %q: write EXP, IMM or GEN", name, clip.Text(kind))
	}
	require(t, attr("guard").real)
}

// warnOfFormulaRates names the transitions that keep their servers here, but to
// which GreatSPN's editor gives one. It does so for any rate but a number or the
// name of a real constant or template, even if the marking plays no part in it.
func (g greatSPN) warnOfFormulaRates(transitions []*element) {
	var names []string
	for i, e := range transitions {
		t, text := &g.Net.Transitions[i], e.attr("delay")
		_, err := strconv.ParseFloat(cmp.Or(strings.TrimSpace(text), "1"), 64)
		isPlain := err == nil || g.constants[text] != nil && !g.constants[text].integer
		if !isPlain && !t.Immediate() && t.Servers != 1 && len(t.In) > 0 {
			names = append(names, clip.Text(t.Name))
		}
	}
	if len(names) > 0 {
		g.warn(warning.SingleServer, "the rate of %s is a formula, for which GreatSPN's solvers use a single server; here the servers are as the file says "+
			`(infinite by default). For both to agree, set nservers="1", or put the formula in a real constant`, prose.And(names, mostNames))
	}
}

// projectAttributes are those of nodes and arcs that are read, or that only concern
// the drawing, the composition of nets or a solver. So do all that end in -x, -y or -k.
var projectAttributes = strings.Fields(`name type kind head tail marking domain delay weight priority nservers guard mult multiplicity
	consttype value last-binding x y width height rotation magnets head-magnet tail-magnet broken text-size alt-name-fn shown-as
	superposition-tags partition`)

// checkContent looks in a node or an arc for what GreatSPN does not write.
func (g greatSPN) checkContent(e *element) {
	for _, child := range e.children {
		g.refuseElement(e, child)
	}
	for _, a := range e.attrs {
		name := a.Name.Local
		isPosition := strings.HasSuffix(name, "-x") || strings.HasSuffix(name, "-y") || strings.HasSuffix(name, "-k")
		if !isPosition && !slices.Contains(projectAttributes, name) {
			g.warnOfAttribute(e, name)
		}
	}
}

func (g greatSPN) readArc(e *element) {
	kindName, place, transition := e.attr("kind", "type"), e.attr("tail"), e.attr("head")
	kind, known := map[string]arcKind{"INPUT": input, "OUTPUT": output, "INHIBITOR": inhibitor}[kindName]
	if kind == output {
		place, transition = transition, place
	}
	p, isPlace := g.Scope.Places[place]
	t, isTransition := g.Scope.Transitions[transition]
	switch {
	case e.name != "arc":
		g.fail(e, "<%s> is not a part of a GSPN", clip.Text(e.name))
	case !known:
		g.fail(e, "the arc is of kind %q: write INPUT, OUTPUT or INHIBITOR", clip.Text(kindName))
	case !isPlace:
		g.fail(e, "the %s arc needs a place %q, and the net has none", kindName, clip.Text(place))
	case !isTransition:
		g.fail(e, "the %s arc needs a transition %q, and the net has none", kindName, clip.Text(transition))
	default:
		g.addArc(e, arcKey{kind, p, t}, g.expr(g, e, "the arc's multiplicity", e.attr("mult", "multiplicity")).as(true))
	}
}

// readMeasures reads the performance indices that the project keeps for a net.
// Each is named by its formula.
func (g greatSPN) readMeasures(project *element, net string) {
	if len(g.errs) > 0 {
		return
	}
	g.inMeasure = true
	seen, basic := map[string]bool{}, false
	for _, page := range project.all("measures") {
		if page.attr("gspn-name") != net {
			continue
		}
		for _, e := range page.child("formulas").all("formula") {
			text := strings.Join(strings.Fields(e.attr("expr")), " ")
			if basic = basic || e.attr("language") == "ALL"; e.attr("language") != "PERFORMANCE_INDEX" || text == "" || seen[text] {
				continue
			}
			seen[text] = true
			x, err := g.parse(g, text)
			if err == nil && x.real.DependsOnMarking() {
				err = errors.New("a place stands outside P{} and E{}")
			}
			if err != nil {
				g.warn(warning.MeasureLeftOut, "line %d: the stored measure %q is left out: %v", e.line, clip.Text(text), err)
				continue
			}
			g.Measures = append(g.Measures, petri.Measure{Name: text, Expr: x.real})
		}
	}
	if basic && len(g.Measures) > 0 {
		g.addBasicMeasures()
	}
}

// addBasicMeasures adds what GreatSPN's formula ALL asks for, which is also what
// a net without measures gets.
func (g greatSPN) addBasicMeasures() {
	add := func(e petri.Expr) { g.Measures = append(g.Measures, petri.Measure{Name: e.Format(g.Net), Expr: e}) }
	for p := range g.Net.Places {
		add(petri.Apply(petri.OpE, petri.Tokens(p)))
	}
	for t := range g.Net.Transitions {
		add(petri.Throughput(t))
	}
}

var (
	keywordPattern = regexp.MustCompile(`^(True|False|when)\b`)
	// measurePattern matches the start of a term, with its optional coefficient.
	measurePattern = regexp.MustCompile(`^(\d+\.?\d*(?:[eE][-+]?\d+)?\s*|[\pL_]\w*\s+)?[PEX]\{`)
)

func (g greatSPN) special(p *parser) (operand, bool) {
	if p.accept("#") {
		name := p.match(wordPattern)
		if place, ok := g.Scope.Places[name]; ok {
			return integerOperand(petri.Tokens(place), 1), true
		}
		return p.stop(fmt.Errorf("the net has no place %q", clip.Text(name))), true
	}
	if g.inMeasure {
		if start := p.match(measurePattern); start != "" {
			return g.term(p, start[:len(start)-2], start[len(start)-2]), true
		}
	}
	switch p.match(keywordPattern) {
	case "True":
		return p.number("1"), true
	case "False":
		return p.number("0"), true
	case "when":
		return g.when(p), true
	}
	return operand{}, false
}

// when reads the rest of "when c : a; ever b;", with any number of whens.
func (g greatSPN) when(p *parser) operand {
	condition := p.binary(0)
	p.expect(":")
	then := p.binary(0)
	p.expect(";")
	if !p.accept("ever") {
		return p.apply(petri.OpIf, condition, then, p.unary())
	}
	otherwise := p.binary(0)
	p.accept(";")
	return p.apply(petri.OpIf, condition, then, otherwise)
}

// term reads the rest of P{condition}, E{expression} or X{transition}.
func (g greatSPN) term(p *parser, coefficient string, kind byte) operand {
	factor, err := g.parse(g, cmp.Or(coefficient, "1"))
	if err != nil {
		return p.stop(err)
	}
	inside, _, _ := strings.Cut(p.rest, "}")
	var x operand
	switch t, isTransition := g.Scope.Transitions[strings.TrimSpace(inside)]; {
	case kind != 'P' && strings.Contains(inside, "/"), strings.Contains(inside, "{"):
		return p.stop(errors.New("conditional and nested measures are not supported"))
	case kind == 'X' && !isTransition:
		return p.stop(fmt.Errorf("the net has no transition %q", clip.Text(inside)))
	case kind == 'X':
		x, p.rest = operand{real: petri.Throughput(t), size: 1}, p.rest[len(inside):]
	default:
		x = p.binary(0)
		x = operand{real: petri.Apply(map[byte]petri.Op{'P': petri.OpP, 'E': petri.OpE}[kind], x.as(true)), size: x.size}
	}
	if p.expect("}"); coefficient == "" {
		return x
	}
	return p.apply(petri.OpMul, factor, x)
}
