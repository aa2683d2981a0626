package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// mostFeatures bounds the work of a survey's step. Those nearest to the terms come first.
const mostFeatures = 256

// A feature is one view of the marking: the tokens of a place, the value of a sum that
// some condition tests, or the tokens of several places together. No one view suits every
// net. The narrow ones reach far at little cost, and the wide ones see what needs two things at once.
type feature struct {
	places []int
	joint  bool // it tells apart the tokens of several
	key    func(petri.Marking) uint64
}

// placeCode is what each token of a place adds to a hash of the marking.
func placeCode(place int) uint64 { return uint64(stream(0).sub(place)) | 1 }

// features returns the views that may tell how near the terms are to changing.
func (p *program) features(terms []*term, mostJoined int) []feature {
	var features []feature
	seen, twins := map[string]bool{}, p.twins()
	join := func(places []int) {
		places = slices.DeleteFunc(slices.Clone(places), func(place int) bool { return !p.places[place].changes })
		for i, place := range places {
			places[i] = twins[place]
		}
		places = set(places)
		name := fmt.Sprint(places)
		if len(places) == 0 || len(places) > mostJoined || seen[name] {
			return
		}
		seen[name] = true
		codes := make([]uint64, len(places))
		for i, place := range places {
			codes[i] = placeCode(place)
		}
		features = append(features, feature{places, len(places) > 1, func(m petri.Marking) (key uint64) {
			for i, place := range places {
				key += codes[i] * uint64(m[place])
			}
			return key
		}})
	}
	evaluate := func(e petri.Expr) {
		if name := e.Format(p.net); len(e.Places()) > 1 && !seen[name] {
			seen[name] = true
			value := e.Compile()
			features = append(features, feature{e.Places(), false, func(m petri.Marking) uint64 { return math.Float64bits(value(m)) }})
		}
	}
	for _, t := range terms {
		if t.Op == petri.OpX {
			join(p.partBehind(p.wiring.reads[t.Transition]).places)
			join(p.wiring.reads[t.Transition])
			for _, e := range expressions(&p.net.Transitions[t.Transition]) {
				eachOperand(e, evaluate)
			}
			continue
		}
		evaluate(t.Arg)
		eachOperand(t.Arg, evaluate)
		for _, c := range alternatives(t.Arg, t.isMean() || t.usual() < 0.5) {
			join(c.Places())
			join(p.partBehind(c.Places()).places)
		}
	}
	part := p.partBehindTerms(terms)
	for _, t := range part.transitions {
		if len(features) >= mostFeatures {
			break
		}
		around := slices.Concat(p.wiring.reads[t], p.wiring.changes[t])
		around = slices.DeleteFunc(around, func(place int) bool { return !slices.Contains(part.places, place) })
		for _, place := range around {
			join([]int{place})
		}
		join(around)
		for _, e := range expressions(&p.net.Transitions[t]) {
			eachOperand(e, evaluate)
		}
	}
	return features[:min(len(features), mostFeatures)]
}

// twins returns, for each place, the first whose tokens tell the same, as those up tell those down.
func (p *program) twins() []int {
	changes := make([][]arc, len(p.places)) // with transitions for places
	twins := make([]int, len(p.places))
	for t, r := range p.rules {
		for _, c := range r.changes {
			changes[c.place] = append(changes[c.place], arc{t, c.count})
		}
		if r.extra != nil {
			for _, a := range slices.Concat(r.extra.varIn, r.extra.varOut) {
				changes[a.place] = append(changes[a.place], arc{-1 - a.place, 1}) // like no other's
			}
		}
	}
	firsts := map[string]int{}
	for place, list := range changes {
		if len(list) > 0 && list[0].count < 0 {
			for i := range list {
				list[i].count = -list[i].count
			}
		}
		name := fmt.Sprint(list)
		if _, known := firsts[name]; !known {
			firsts[name] = place
		}
		twins[place] = firsts[name]
	}
	return twins
}

// eachOperand visits what the comparisons within e compare.
func eachOperand(e petri.Expr, visit func(petri.Expr)) {
	if isComparison(e) {
		visit(petri.Apply(petri.OpSub, e.Args()[0], e.Args()[1]))
	}
	for _, arg := range e.Args() {
		eachOperand(arg, visit)
	}
}
