package simulate

import (
	"slices"

	"github.com/quorate/quorate/petri"
)

// A wiring says which transitions touch which places.
type wiring struct {
	reads, changes [][]int // by transition: places
	changers       [][]int // by place: transitions
}

func (p *program) wire() {
	p.wiring.reads = make([][]int, len(p.rules))
	p.wiring.changes = make([][]int, len(p.rules))
	p.wiring.changers = make([][]int, len(p.places))
	for t := range p.rules {
		source := &p.net.Transitions[t]
		var reads, changes []int
		for _, e := range expressions(source) {
			reads = append(reads, e.Places()...)
		}
		for _, a := range slices.Concat(source.In, source.Inhibit) {
			reads = append(reads, a.Place)
		}
		for _, a := range p.rules[t].changes {
			changes = append(changes, a.place)
		}
		if x := p.rules[t].extra; x != nil {
			for _, a := range slices.Concat(x.varIn, x.varOut) {
				changes = append(changes, a.place)
			}
		}
		p.wiring.reads[t], p.wiring.changes[t] = set(reads), set(changes)
		for _, place := range p.wiring.changes[t] {
			p.wiring.changers[place] = append(p.wiring.changers[place], t)
		}
	}
}

// set sorts a list and removes its repeats.
func set(list []int) []int {
	slices.Sort(list)
	return slices.Compact(list)
}

// A part is all that can have an effect on some places, the nearest first.
type part struct {
	places, transitions []int
	// remoteness, by transition, is 1 for one that changes those places, 2 for one that
	// changes what such a one reads, and so on. It is 0 outside the part.
	remoteness []int
}

// partBehind returns the part of the net that can have an effect on the given places.
func (p *program) partBehind(places []int) part {
	found := part{remoteness: make([]int, len(p.rules))}
	steps := make([]int, len(p.places))
	visit := func(places []int, step int) {
		for _, place := range places {
			if steps[place] == 0 && p.places[place].changes {
				steps[place], found.places = step, append(found.places, place)
			}
		}
	}
	visit(places, 1)
	for i := 0; i < len(found.places); i++ {
		place := found.places[i]
		for _, t := range p.wiring.changers[place] {
			if found.remoteness[t] == 0 {
				found.remoteness[t], found.transitions = steps[place], append(found.transitions, t)
				visit(p.wiring.reads[t], steps[place]+1)
			}
		}
	}
	return found
}

// partBehindTerms is partBehind for all that the terms read.
func (p *program) partBehindTerms(terms []*term) part {
	var places []int
	for _, t := range terms {
		places = append(places, t.places...)
		if t.Op == petri.OpX {
			places = append(places, p.wiring.reads[t.Transition]...)
		}
	}
	if len(p.timedLevels) > 1 {
		// A timed transition of higher priority holds up others that share no place with it.
		places = append(places, slices.Concat(p.wiring.reads...)...)
	}
	return p.partBehind(places)
}

// effect returns what firing t would do to the marking.
func (m *machine) effect(t int32) []arc {
	r := &m.rules[t]
	if x := r.extra; x != nil && len(x.varIn)+len(x.varOut) > 0 {
		return m.variableChanges(t)
	}
	return r.changes
}

// shift adds an effect to the marking, or takes it back if sign is -1, and refreshes nothing.
func (m *machine) shift(effect []arc, sign int) {
	for _, c := range effect {
		m.marking[c.place] += sign * c.count
	}
}
