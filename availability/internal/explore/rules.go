package explore

import (
	"cmp"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// A program is a net compiled for one layout. It is safe for concurrent use.
type program struct {
	*layout
	net        *petri.Net
	rules      []rule // the transitions, those that exclude others first
	filters    []filter
	all        []uint64 // the set of all rules
	immediates []uint64
	masked     bool   // whether a timed rule can hold back an immediate one
	reader     reader // of the places that expressions read
	target     petri.Expr
	isTarget   func(petri.Marking) bool // nil if there is none
}

// A rule is a compiled transition.
type rule struct {
	transition int
	rivalsEnd  int // the first rule that this one excludes
	immediate  bool
	plain      bool // the filters decide whether it is enabled, and its rate is constant
	mayVanish  bool // whether it can lead from a tangible marking to one that is not, or to a target
	computed   bool // whether an input or output depends on the marking, or is too large for its field

	rate    float64                     // or weight, if rateOf is nil
	rateOf  func(petri.Marking) float64 // or weight
	guard   func(petri.Marking) bool
	servers int

	in, out, inhibit []arc
	unfiltered       bool     // whether a constant arc is too large for the filters
	changes          []change // the effect, unless it is computed
}

type arc struct {
	field
	place   int
	count   int // -1 if countOf gives it
	countOf func(petri.Marking) float64
}

// A change is what a firing does to one word of a key.
type change struct {
	word     int
	sub, add uint64
}

// A filter tells, from a few adjacent bits of a key, which of 64 rules the
// constant input and inhibitor arcs on those places allow.
type filter struct {
	field
	set     int      // which word of a set of rules
	allowed []uint64 // by the value of the bits; the last stands for all higher values
}

// filterBits keeps a filter at 2 kB.
const filterBits = 8

// precedence is negative if a, when enabled, excludes b.
func precedence(a, b *petri.Transition) int {
	rank := func(t *petri.Transition) int {
		if t.Immediate() {
			return 0
		}
		return 1
	}
	return cmp.Or(cmp.Compare(b.Priority, a.Priority), rank(a)-rank(b))
}

func compile(net *petri.Net, target petri.Expr, l *layout) *program {
	n := len(net.Transitions)
	p := &program{layout: l, net: net, target: target, rules: make([]rule, n), all: make([]uint64, n/64+1), immediates: make([]uint64, n/64+1)}
	order := make([]int, n)
	for t := range order {
		order[t] = t
	}
	slices.SortStableFunc(order, func(a, b int) int { return precedence(&net.Transitions[a], &net.Transitions[b]) })
	read := target.Places()
	for i := n - 1; i >= 0; i-- {
		t, r := &net.Transitions[order[i]], &p.rules[i]
		*r = l.rule(t)
		if r.transition, r.rivalsEnd = order[i], i+1; i+1 < n && precedence(t, &net.Transitions[order[i+1]]) == 0 {
			r.rivalsEnd = p.rules[i+1].rivalsEnd
		}
		if p.all[i/64] |= 1 << (i % 64); r.immediate {
			p.immediates[i/64] |= 1 << (i % 64)
		}
		read = append(read, placesRead(t)...)
	}
	slices.Sort(read)
	p.reader = l.reader(slices.Compact(read))
	if !target.IsZero() {
		p.isTarget = target.CompileCondition()
	}
	p.buildFilters()
	p.markVanishing()
	return p
}

// placesRead lists the places in the expressions of t.
func placesRead(t *petri.Transition) []int {
	places := slices.Concat(t.Rate.Places(), t.Weight.Places(), t.Guard.Places())
	for _, a := range slices.Concat(t.In, t.Out, t.Inhibit) {
		places = append(places, a.Count.Places()...)
	}
	return places
}

func (l *layout) rule(t *petri.Transition) rule {
	r := rule{immediate: t.Immediate(), rate: 1, servers: max(t.Servers, 1), in: l.arcs(t.In), out: l.arcs(t.Out), inhibit: l.arcs(t.Inhibit)}
	rate := t.Rate
	if r.immediate {
		rate, r.servers = t.Weight, 1
	} else if t.Servers == petri.InfiniteServers {
		r.servers = math.MaxInt
	}
	if v, constant := rate.Constant(); constant {
		r.rate = v
	} else if !rate.IsZero() {
		r.rateOf = rate.Compile()
	}
	if !t.Guard.IsZero() {
		r.guard = t.Guard.CompileCondition()
	}
	tests := slices.Concat(r.in, r.inhibit)
	r.unfiltered = slices.ContainsFunc(tests, func(a arc) bool { return a.count >= 1<<filterBits })
	r.plain = r.guard == nil && r.rateOf == nil && r.servers == 1 && r.rate > 0 && !r.unfiltered &&
		!slices.ContainsFunc(tests, func(a arc) bool { return a.count < 0 })
	r.computed = slices.ContainsFunc(slices.Concat(r.in, r.out), func(a arc) bool { return a.count < 0 || uint64(a.count) > a.mask })
	if !r.computed {
		for _, a := range r.in {
			r.change(a.word).sub += uint64(a.count) << a.shift
		}
		for _, a := range r.out {
			r.change(a.word).add += uint64(a.count) << a.shift
		}
	}
	return r
}

func (r *rule) change(word int) *change {
	i := slices.IndexFunc(r.changes, func(c change) bool { return c.word == word })
	if i < 0 {
		i, r.changes = len(r.changes), append(r.changes, change{word: word})
	}
	return &r.changes[i]
}

func (l *layout) arcs(arcs []petri.Arc) []arc {
	compiled := make([]arc, len(arcs))
	for i, a := range arcs {
		compiled[i] = arc{field: l.fields[a.Place], place: a.Place, count: constantCount(a)}
		if compiled[i].count < 0 {
			compiled[i].countOf = a.Count.Compile()
		}
	}
	return compiled
}

// buildFilters joins neighbouring fields into spans of at most filterBits, and
// makes a filter for each span and each 64 rules of which some read it.
func (p *program) buildFilters() {
	var spans []field
	spanOf, width := make([]int, len(p.fields)), 0
	for _, place := range p.order {
		f := p.fields[place]
		if width += p.widths[place]; f.shift == 0 || width > filterBits {
			spans, width = append(spans, f), p.widths[place]
		}
		spanOf[place] = len(spans) - 1
		spans[len(spans)-1].mask = 1<<width - 1
	}
	index := map[[2]int]int{}
	for i, r := range p.rules {
		for j, a := range slices.Concat(r.in, r.inhibit) {
			if a.count < 0 || a.count >= 1<<filterBits {
				continue
			}
			span, id := spans[spanOf[a.place]], [2]int{spanOf[a.place], i / 64}
			if _, ok := index[id]; !ok {
				index[id] = len(p.filters)
				allowed := slices.Repeat([]uint64{math.MaxUint64}, int(min(span.mask+1, 1<<filterBits)))
				p.filters = append(p.filters, filter{span, i / 64, allowed})
			}
			allowed := p.filters[index[id]].allowed
			for value := range allowed {
				if reached := int(uint64(value)>>(a.shift-span.shift)&a.mask) >= a.count; reached != (j < len(r.in)) {
					allowed[value] &^= 1 << (i % 64)
				}
			}
		}
	}
}

// markVanishing finds the timed rules whose successors need a closer look.
func (p *program) markVanishing() {
	watched, needed := make([]bool, len(p.fields)), make([]bool, len(p.fields))
	for _, place := range p.target.Places() {
		watched[place] = true
	}
	timedSeen := false
	for _, r := range p.rules {
		if timedSeen = timedSeen || !r.immediate; !r.immediate {
			continue
		}
		p.masked = p.masked || timedSeen
		for _, place := range placesRead(&p.net.Transitions[r.transition]) {
			watched[place] = true
		}
		for _, a := range r.inhibit {
			watched[a.place] = true
		}
		for _, a := range r.in {
			needed[a.place] = true
		}
	}
	for i := range p.rules {
		r := &p.rules[i]
		r.mayVanish = p.masked || slices.ContainsFunc(r.in, func(a arc) bool { return watched[a.place] }) ||
			slices.ContainsFunc(r.out, func(a arc) bool { return watched[a.place] || needed[a.place] })
	}
}
