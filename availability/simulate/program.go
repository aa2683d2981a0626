package simulate

import (
	"cmp"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// hubReaders is the number of transitions above which a place that they all
// read is a hub. A change in a hub visits only the transitions that their other
// places allow, which is slower for a few and much faster for many.
const hubReaders = 8

// A program is a net arranged so that a firing touches only its neighbourhood.
// It is shared by all machines and never changes.
type program struct {
	net       *petri.Net
	rules     []rule
	places    []placeRule
	immediate []bool // by level, from the highest precedence down
	links     int    // pairs of a hub and a transition that reads it

	laws        []law // by timer
	timedLevels []int // from the highest precedence down
	wiring      wiring
}

type placeRule struct {
	readers []int32 // transitions whose rate depends on it; nil for a hub
	hub     bool
	// enough is the number of tokens from which more make no difference to any rate.
	enough  int
	changes bool // some transition changes it
}

type arc struct{ place, count int }

// A rule is a compiled transition.
type rule struct {
	in, inhibit []arc // constant arcs from places that are not hubs
	changes     []arc // the net effect of all constant arcs
	servers     int
	rate        float64 // or weight, if it is constant
	level       int
	timer       int        // of a transition with a delay; else -1
	extra       *extraRule // nil for the common, plain transition
}

type extraRule struct {
	in, inhibit []arc // constant arcs from hubs
	hubs        []link
	guard       func(petri.Marking) bool
	rate        func(petri.Marking) float64
	// The arcs whose multiplicity depends on the marking.
	varIn, varOut, varInhibit []varArc
	takes                     bool // through a constant arc
}

type varArc struct {
	place int
	count func(petri.Marking) float64
}

// A link joins a hub to a transition that reads it.
type link struct{ id, place, transition int32 }

func compile(net *petri.Net) *program {
	p := &program{net: net, rules: make([]rule, len(net.Transitions)), places: make([]placeRule, len(net.Places))}
	for t := range p.rules {
		p.rules[t] = p.compileRule(&net.Transitions[t])
		if d := net.Transitions[t].Delay; d != nil {
			p.rules[t].timer, p.laws = len(p.laws), append(p.laws, newLaw(*d, t))
		}
		for _, place := range p.reads(&net.Transitions[t], p.rules[t].servers) {
			p.places[place].readers = append(p.places[place].readers, int32(t))
		}
	}
	for place := range p.places {
		if len(p.places[place].readers) > hubReaders {
			p.makeHub(place)
		}
	}
	p.assignLevels()
	p.wire()
	var arcs []*[]arc
	for t := range p.rules {
		arcs = append(arcs, &p.rules[t].in, &p.rules[t].inhibit, &p.rules[t].changes)
	}
	var readers []*[]int32
	for place := range p.places {
		readers = append(readers, &p.places[place].readers)
	}
	pack(arcs)
	pack(readers)
	return p
}

// pack moves many small lists into one array, so that a large net stays in the cache.
func pack[T any](lists []*[]T) {
	var all []T
	for _, list := range lists {
		all = append(all, *list...)
	}
	for _, list := range lists {
		n := len(*list)
		*list, all = all[:n:n], all[n:]
	}
}

func (p *program) compileRule(t *petri.Transition) rule {
	r, x := rule{servers: max(t.Servers, 1), rate: 1, timer: -1}, &extraRule{}
	var out []arc
	r.in, x.varIn = splitArcs(t.In)
	out, x.varOut = splitArcs(t.Out)
	r.inhibit, x.varInhibit = splitArcs(t.Inhibit)
	r.in = slices.DeleteFunc(r.in, func(a arc) bool { return a.count == 0 })
	r.changes, x.takes = netEffect(r.in, out), len(r.in) > 0
	for _, a := range r.changes {
		p.places[a.place].changes = true
	}
	for _, a := range slices.Concat(x.varIn, x.varOut) {
		p.places[a.place].changes = true
	}
	switch {
	case t.Immediate() || t.Delay != nil || len(r.in)+len(x.varIn) == 0:
		r.servers = 1
	case t.Servers == petri.InfiniteServers || t.Servers > petri.MaxTokens:
		r.servers = petri.MaxTokens
	}
	if c, constant := speed(t).Constant(); constant {
		r.rate = c
	} else if !speed(t).IsZero() {
		x.rate = speed(t).Compile()
	}
	if !t.Guard.IsZero() {
		x.guard = t.Guard.CompileCondition()
	}
	if x.rate != nil || x.guard != nil || len(x.varIn)+len(x.varOut)+len(x.varInhibit) > 0 {
		r.extra = x
	}
	return r
}

// speed returns the rate of a timed transition, 1 over the mean of its delay, or the
// weight of an immediate one.
func speed(t *petri.Transition) petri.Expr {
	if t.Delay != nil {
		return petri.Const(1 / t.Delay.Mean())
	}
	if t.Immediate() {
		return t.Weight
	}
	return t.Rate
}

func splitArcs(arcs []petri.Arc) (constant []arc, variable []varArc) {
	for _, a := range arcs {
		switch c, ok := a.Count.Constant(); {
		case ok:
			constant = append(constant, arc{a.Place, int(c)})
		case a.Count.IsZero():
			constant = append(constant, arc{a.Place, 1})
		default:
			variable = append(variable, varArc{a.Place, a.Count.Compile()})
		}
	}
	return constant, variable
}

func netEffect(in, out []arc) []arc {
	all := slices.Clone(out)
	for _, a := range in {
		all = append(all, arc{a.place, -a.count})
	}
	slices.SortFunc(all, func(a, b arc) int { return cmp.Compare(a.place, b.place) })
	var effect []arc
	for _, a := range all {
		if last := len(effect) - 1; last >= 0 && effect[last].place == a.place {
			effect[last].count += a.count
		} else {
			effect = append(effect, a)
		}
	}
	return slices.DeleteFunc(effect, func(a arc) bool { return a.count == 0 })
}

// reads returns the places on which t's rate depends, and notes how many of
// their tokens can matter to it.
func (p *program) reads(t *petri.Transition, servers int) []int {
	places := slices.Concat(t.Guard.Places(), speed(t).Places())
	for _, a := range slices.Concat(t.In, t.Inhibit) {
		if a.Count.DependsOnMarking() {
			places = append(append(places, a.Place), a.Count.Places()...)
		}
	}
	for _, place := range places {
		p.places[place].enough = math.MaxInt
	}
	note := func(arcs []petri.Arc, times int) {
		constant, _ := splitArcs(arcs)
		for _, a := range constant {
			enough := int(min(int64(a.count)*int64(times), petri.MaxTokens))
			p.places[a.place].enough = max(p.places[a.place].enough, enough)
			places = append(places, a.place)
		}
	}
	note(t.In, servers)
	note(t.Inhibit, 1)
	slices.Sort(places)
	return slices.Compact(places)
}

func (p *program) makeHub(place int) {
	move := func(from, to *[]arc) {
		if i := slices.IndexFunc(*from, func(a arc) bool { return a.place == place }); i >= 0 {
			*to = append(*to, (*from)[i])
			*from = slices.Delete(*from, i, i+1)
		}
	}
	for _, t := range p.places[place].readers {
		r := &p.rules[t]
		if r.extra == nil {
			r.extra = &extraRule{takes: len(r.in) > 0}
		}
		move(&r.in, &r.extra.in)
		move(&r.inhibit, &r.extra.inhibit)
		r.extra.hubs = append(r.extra.hubs, link{int32(p.links), int32(place), t})
		p.links++
	}
	p.places[place].hub, p.places[place].readers = true, nil
}

// assignLevels gives one level to the transitions that may fire together.
func (p *program) assignLevels() {
	timed := func(t *petri.Transition) int {
		if t.Immediate() {
			return 0
		}
		return 1
	}
	precedence := func(i, j int) int {
		a, b := &p.net.Transitions[i], &p.net.Transitions[j]
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(timed(a), timed(b)))
	}
	order := make([]int, len(p.rules))
	for t := range order {
		order[t] = t
	}
	slices.SortFunc(order, precedence)
	for i, t := range order {
		if i == 0 || precedence(order[i-1], t) != 0 {
			p.immediate = append(p.immediate, p.net.Transitions[t].Immediate())
		}
		p.rules[t].level = len(p.immediate) - 1
	}
	for level, immediate := range p.immediate {
		if !immediate {
			p.timedLevels = append(p.timedLevels, level)
		}
	}
}

// restartCost is what the budget is charged for starting a replication, in
// firings, so that nets which stop at once cannot run for ever.
func (p *program) restartCost() int64 { return 4 + int64(len(p.rules)+len(p.places))/4 }
