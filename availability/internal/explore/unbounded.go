package explore

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/availability/internal/interval"
	"github.com/quorate/quorate/petri"
)

// ErrUnbounded matches the error for a net that is proven to have no end of markings.
var ErrUnbounded = errors.New("the net is unbounded")

// The search for a proof is cheap beside the exploration that calls for it.
const (
	leastAncestors  = 256     // markings looked at on the way to a state
	ancestorShare   = 64      // and one more for so many states known
	pumpEnds        = 32      // of those, how many are tried as the end of a pump
	pumpStarts      = 2       // and with how many starts each
	linkMarkings    = 2048    // vanishing markings searched between two states
	mostTokenCounts = 1 << 22 // in all the markings of either list
)

// unbounded looks on the way to a state for a pump: a firing sequence that adds
// tokens, takes none, and can provably be repeated for ever. Without guards,
// inhibitors and priorities this is the test of Karp and Miller.
func (p *program) unbounded(t *table, state int) error {
	if t.key(state)[0] == targetBit {
		state = int(t.parents[state])
	}
	path := t.ancestry(p.layout, state, min(leastAncestors+t.len()/ancestorShare, mostTokenCounts/(1+len(p.fields))))
	links := make([][]step, len(path)) // from each marking to the next, as far as needed
	for end := len(path) - 1; end > 0 && end >= len(path)-pumpEnds; end-- {
		for start, tries := end-1, 0; start >= 0 && tries < pumpStarts; start-- {
			growth := growth(path[start], path[end])
			if growth == nil {
				continue
			}
			tries++
			if steps := p.pump(path[start:end+1], links[start:], growth); steps != nil {
				return p.describePump(steps, growth)
			}
		}
	}
	return nil
}

// growth returns to - from, or nil if some place has lost tokens.
func growth(from, to petri.Marking) []int {
	for p := range from {
		if to[p] < from[p] {
			return nil
		}
	}
	growth := make([]int, len(from))
	for p := range from {
		growth[p] = to[p] - from[p]
	}
	return growth
}

// A step is one firing.
type step struct {
	from       petri.Marking
	transition int
}

// pump returns the firings along path if they can be repeated for ever.
func (p *program) pump(path [][]int, links [][]step, growth []int) (steps []step) {
	for i := range len(path) - 1 {
		if links[i] == nil {
			links[i] = link(p.net, path[i], path[i+1])
		}
		if links[i] == nil || slices.ContainsFunc(links[i], func(s step) bool { return !p.alwaysFires(s.transition, ray{s.from, growth}) }) {
			return nil
		}
		steps = append(steps, links[i]...)
	}
	return steps
}

// link returns the fewest firings from one marking to another through vanishing ones, or nil.
func link(net *petri.Net, from, to petri.Marking) []step {
	type node struct {
		marking            petri.Marking
		parent, transition int
	}
	nodes, seen := []node{{marking: from}}, map[string]bool{}
	for i := 0; i < len(nodes) && i < linkMarkings; i++ {
		firings, _ := net.Enabled(nodes[i].marking) // a bad marking is a dead end here, and the search reports it
		for _, f := range firings {
			next, err := net.Fire(nodes[i].marking, f.Transition)
			if err != nil || i > 0 && !net.Transitions[f.Transition].Immediate() {
				break
			}
			if slices.Equal(next, to) {
				steps := []step{{nodes[i].marking, f.Transition}}
				for n := nodes[i]; i > 0; i, n = n.parent, nodes[n.parent] {
					steps = append(steps, step{nodes[n.parent].marking, n.transition})
				}
				slices.Reverse(steps)
				return steps
			}
			if len(nodes)*len(next) > mostTokenCounts {
				continue
			}
			var name encoder
			if name.ints(next...); !seen[string(name)] {
				seen[string(name)], nodes = true, append(nodes, node{next, i, f.Transition})
			}
		}
	}
	return nil
}

// alwaysFires reports whether a transition that may fire at the start of a ray
// may fire, with the same effect, all along it.
func (p *program) alwaysFires(transition int, r ray) bool {
	t := &p.net.Transitions[transition]
	for _, a := range slices.Concat(t.In, t.Out) {
		if count := r.bound(a.Count); count.Low != count.High {
			return false
		}
	}
	for _, a := range t.Inhibit {
		if !r.reaches(a).False() {
			return false
		}
	}
	for i := range p.net.Transitions {
		if rival := &p.net.Transitions[i]; precedence(rival, t) < 0 && !r.neverEnables(rival) {
			return false
		}
	}
	return r.bound(t.Guard).True() && r.bound(t.Rate).Low > 0 && r.bound(t.Weight).Low > 0 &&
		(p.target.IsZero() || r.bound(p.target).False())
}

// A ray is the markings start + k × growth, for k from 0 to petri.MaxTokens.
type ray struct {
	start  petri.Marking
	growth []int
}

func (r ray) neverEnables(t *petri.Transition) bool {
	return r.bound(t.Guard).False() || r.bound(t.Rate).False() || r.bound(t.Weight).False() ||
		slices.ContainsFunc(t.In, func(a petri.Arc) bool { return r.reaches(a).False() }) ||
		slices.ContainsFunc(t.Inhibit, func(a petri.Arc) bool { return r.reaches(a).True() })
}

// reaches bounds the condition that an arc's place holds its multiplicity.
func (r ray) reaches(a petri.Arc) interval.Interval {
	return r.bound(petri.Apply(petri.OpGe, petri.Tokens(a.Place), enabling.Count(a)))
}

// bound bounds an expression along the ray. One that is not given is 1.
func (r ray) bound(e petri.Expr) interval.Interval {
	if e.IsZero() {
		return interval.Point(1)
	}
	return interval.Eval(e, func(e petri.Expr) (interval.Interval, bool) {
		if op := e.Op(); op >= petri.OpEq && op <= petri.OpGe {
			gap, ok := r.line(petri.Apply(petri.OpSub, e.Args()[0], e.Args()[1]))
			return interval.Binary(op, gap.span(), interval.Point(0)), ok
		}
		l, ok := r.line(e)
		return l.span(), ok
	})
}

// A line is value + k × slope. Lines keep what intervals lose: that a - b stays put if both grow alike.
type line struct{ value, slope float64 }

func (l line) span() interval.Interval {
	end := l.value + l.slope*petri.MaxTokens
	return interval.Interval{Low: min(l.value, end), High: max(l.value, end)}
}

func (r ray) line(e petri.Expr) (line, bool) {
	if v, ok := e.Constant(); ok {
		return line{v, 0}, true
	}
	op := e.Op()
	if op == petri.OpTokens {
		return line{float64(r.start[e.Index()]), float64(r.growth[e.Index()])}, true
	}
	if op != petri.OpAdd && op != petri.OpSub && op != petri.OpMul {
		return line{}, false
	}
	a, ok := r.line(e.Args()[0])
	if !ok {
		return line{}, false
	}
	b, ok := r.line(e.Args()[1])
	switch op {
	case petri.OpAdd:
		return line{a.value + b.value, a.slope + b.slope}, ok
	case petri.OpSub:
		return line{a.value - b.value, a.slope - b.slope}, ok
	}
	return line{a.value * b.value, a.value*b.slope + a.slope*b.value}, ok && a.slope*b.slope == 0
}

func (p *program) describePump(steps []step, growth []int) error {
	const mostNamed = 12
	var places, transitions []string
	for place, tokens := range growth {
		if tokens > 0 {
			places = append(places, p.net.Places[place].Name)
		}
	}
	for _, s := range steps {
		transitions = append(transitions, p.net.Transitions[s.transition].Name)
	}
	if len(transitions) > mostNamed {
		transitions = append(transitions[:mostNamed], "...")
	}
	subject := "place %s grows"
	if len(places) > 1 {
		subject = "places %s grow"
	}
	return petri.Limitf("%w: %s without end, by firing %s over and over from marking %s; give it a capacity, with an inhibitor arc or a place of free slots",
		ErrUnbounded, fmt.Sprintf(subject, strings.Join(places, ", ")), strings.Join(transitions, ", "), p.net.FormatMarking(steps[0].from))
}

// fullest names, for a message, the place that has gained the most tokens in the newest states.
func (p *program) fullest(t *table) string {
	fullest, gain := 0, 0
	for state := max(0, t.len()-statesPerBatch); state < t.len(); state++ {
		for place, f := range p.fields {
			if g := f.get(t.key(state)) - p.net.Places[place].Tokens; g > gain {
				fullest, gain = place, g
			}
		}
	}
	if gain <= 1 {
		return ""
	}
	place := p.net.Places[fullest]
	return fmt.Sprintf(" (place %s has grown to %d tokens)", place.Name, place.Tokens+gain)
}
