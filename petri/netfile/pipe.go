package netfile

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// pipe reads the labels of PIPE, which Storm writes too.
type pipe struct {
	*pnmlNet
	capacities []int           // by place; 0 for none
	colours    map[string]bool // of which some marking or arc has tokens
	second     *element        // where a second colour first appears
}

func readPIPE(n *pnmlNet) error {
	p := &pipe{pnmlNet: n, capacities: make([]int, len(n.places)), colours: map[string]bool{}}
	for _, e := range n.definitions {
		p.declare(cmp.Or(e.attr("id"), e.attr("name")), &constant{at: e, dialect: p, text: e.attr("expression")})
	}
	for i, e := range n.places {
		p.readCapacity(e, i)
	}
	for i, e := range n.places {
		p.readMarking(e, i)
	}
	has := func(label string) bool {
		return slices.ContainsFunc(n.transitions, func(e *element) bool { return e.child(label) != nil })
	}
	n.Net.Untimed = len(n.transitions) > 0 && !has("rate") && !has("timed")
	defaultPriority := 1
	if has("priority") {
		defaultPriority = 0 // PIPE's, which then puts a transition without one last
	}
	for i, e := range n.transitions {
		p.readTransition(e, &n.Net.Transitions[i], defaultPriority)
	}
	for _, e := range n.arcs {
		p.readArc(e)
	}
	if p.second != nil {
		return coloured(p.second, "the use of tokens of several colours ("+prose.And(slices.Sorted(maps.Keys(p.colours)), mostNames)+")")
	}
	for i := range n.Net.Transitions {
		p.addConditions(&n.Net.Transitions[i])
	}
	return nil
}

// tokens reads a marking or a weight: 2, or a list such as Default,2,Red,0.
func (p *pipe) tokens(label *element, what string) petri.Expr {
	parts := strings.Split(label.label(), ",")
	if len(parts) == 1 {
		parts = []string{"Default", parts[0]}
	}
	if len(parts)%2 != 0 {
		p.fail(label, "%s is %q: write a number, or pairs such as Default,2", what, clip.Text(label.label()))
		return petri.Expr{}
	}
	var total petri.Expr
	for pair := range slices.Chunk(parts, 2) {
		count := p.expr(p, label, what, strings.ReplaceAll(pair[1], "@", ",")).real
		if c, constant := count.Constant(); !count.IsZero() && (!constant || c != 0) {
			p.useColour(label, pair[0])
			total = count
		} else if total.IsZero() {
			total = count
		}
	}
	return total
}

func (p *pipe) useColour(e *element, colour string) {
	if p.colours[clip.Text(strings.TrimSpace(colour))] = true; len(p.colours) > 1 && p.second == nil {
		p.second = e
	}
}

// parameter returns the value of the definition that e's toolspecific names, if any.
func (p *pipe) parameter(e *element, attribute string) (petri.Expr, bool) {
	for _, tool := range e.all("toolspecific") {
		if name := tool.attr(attribute); name != "" {
			x, err := p.constant(name)
			if err != nil {
				p.failToParse(tool, attribute, name, err)
			}
			return x.real, true
		}
	}
	return petri.Expr{}, false
}

func (p *pipe) readCapacity(e *element, place int) {
	label, what := e.child("capacity"), "the capacity of "+clip.Text(p.Net.Places[place].Name)
	text := label.label()
	if text = text[strings.IndexByte(text, ',')+1:]; text != "-1" { // Storm's "none"
		p.capacities[place] = p.whole(label, what, p.expr(p, label, what, text).real, 0, 0)
	}
}

func (p *pipe) readMarking(e *element, place int) {
	label, what := e.child("initialMarking"), "the marking of "+clip.Text(p.Net.Places[place].Name)
	marking, named := p.parameter(e, "markingDefinition")
	if !named {
		marking, named = p.parameter(label, "markingDefinition")
	}
	if !named {
		marking = p.tokens(label, what)
	}
	tokens := p.whole(cmp.Or(label, e), what, marking, 0, 0)
	if p.Net.Places[place].Tokens = tokens; p.capacities[place] > 0 && tokens > p.capacities[place] {
		p.fail(e, "%s is %d, above its capacity of %d", what, tokens, p.capacities[place])
	}
}

func (p *pipe) readTransition(e *element, t *petri.Transition, defaultPriority int) {
	name, mistakes := clip.Text(t.Name), len(p.errs)
	rate, named := p.parameter(e, "rateDefinition")
	if !named {
		rate = p.expr(p, e.child("rate"), "the rate of "+name, e.child("rate").label()).real
	}
	if !p.flag(e.child("timed")) {
		label, what := e.child("priority"), "the priority of "+name
		t.Weight, t.Priority = unlessOne(rate), p.whole(label, what, p.number(label, what), 0, defaultPriority)
		return
	}
	if t.Rate, t.Priority, t.Servers = rate, 0, 1; rate.IsZero() && mistakes == 0 && len(p.errs) == 0 {
		p.fail(e, "transition %s is timed, but has no rate", name)
	}
	if p.flag(e.child("infiniteServer")) {
		t.Servers = petri.InfiniteServers
	}
}

func (p *pipe) readArc(e *element) {
	key, ok := p.endsOf(e)
	if !ok {
		return
	}
	count := p.tokens(e.child("inscription"), "the arc's weight")
	drawnInPIPE := e.name == "arc" && arcType(e) == "inhibitor"
	if c, constant := count.Constant(); drawnInPIPE && constant && c == 0 {
		count = petri.Expr{}
	} else if drawnInPIPE && !unlessOne(count).IsZero() {
		p.warn(warning.InhibitorWeight, "line %d: the inhibitor arc blocks from %s tokens on, as its weight says; PIPE 5 would ignore the weight", e.line, clip.Text(count.Format(p.Net)))
	}
	p.addArc(e, key, count)
}

// addConditions adds two rules of PIPE to t's guard: a firing may not take a place
// above its capacity, and an input place must be marked even if the weight is 0.
func (p *pipe) addConditions(t *petri.Transition) {
	taken := map[int]petri.Expr{}
	for _, a := range t.In {
		taken[a.Place] = orOne(a.Count)
		if c, constant := taken[a.Place].Constant(); !constant || c == 0 {
			require(t, petri.Apply(petri.OpGt, petri.Tokens(a.Place), petri.Const(0)))
		}
	}
	for _, a := range t.Out {
		if capacity := p.capacities[a.Place]; capacity > 0 {
			room := petri.Apply(petri.OpSub, petri.Const(float64(capacity)), orOne(a.Count))
			if count, ok := taken[a.Place]; ok {
				room = petri.Apply(petri.OpAdd, room, count)
			}
			require(t, petri.Apply(petri.OpLe, petri.Tokens(a.Place), room))
		}
	}
}

var placePattern = regexp.MustCompile(`^(#|cap)\s*\([^()]*\)`)

// special reads #(place), #(place, colour) and cap(place).
func (p *pipe) special(in *parser) (operand, bool) {
	text := in.match(placePattern)
	if text == "" {
		return operand{}, false
	}
	inside := text[strings.IndexByte(text, '(')+1 : len(text)-1]
	name, colour, hasColour := strings.Cut(strings.ReplaceAll(inside, "@", ","), ",")
	name = strings.TrimSpace(name)
	place, found := p.Scope.Places[name]
	if x := p.nodes[name]; x != nil && x.at.name == "place" {
		place, found = x.index, true
	}
	switch {
	case !found:
		return in.stop(fmt.Errorf("the net has no place %q", clip.Text(name))), true
	case text[0] != '#':
		return operand{real: petri.Const(float64(p.capacities[place])), size: 1}, true
	case hasColour:
		p.useColour(p.places[place], colour)
	}
	return operand{real: petri.Tokens(place), size: 1}, true
}
