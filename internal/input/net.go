package input

import (
	"math"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/petri"
)

// A netReader reads the places and transitions of a file.
type netReader struct {
	*binder
	net            *petri.Net
	defaultServers int
	// placesLost says that the list of places is unsound, so that any name may be one.
	placesLost bool
}

// readNet returns the net as written, or nil if the file has none. It sets b.marking.
func (b *binder) readNet(top section) *petri.Net {
	places, transitions := top.get("places"), top.get("transitions")
	if places == nil && transitions == nil {
		b.idle(top.get("default_servers"), "1", "it applies to transitions, and the file has none")
		b.idle(top.get("untimed"), "false", "the file has no net")
		return nil
	}
	r := netReader{binder: b, net: &petri.Net{Untimed: b.boolean(top.get("untimed"))}}
	r.defaultServers = b.serverCount(top.get("default_servers"))
	before := b.mistakes
	placeValues := b.entries(places, maxNodes)
	if places == nil && len(transitions.Items) > 0 {
		b.lacks(section{self: transitions, damaged: top.damaged}, "the net has no [places]: list each with its initial tokens, as in up = 3")
	}
	r.placesLost = b.mistakes != before
	b.warnStraySettings(places, "place")
	r.net.Places = make([]petri.Place, len(placeValues))
	for i, v := range placeValues {
		r.net.Places[i] = petri.Place{Name: v.Key, Tokens: b.whole(v, 0)}
	}
	transitionValues := b.namedTables(transitions, transitionKeys, maxNodes)
	r.net.Transitions = make([]petri.Transition, len(transitionValues))
	for i, v := range transitionValues {
		r.net.Transitions[i].Name = v.Key
	}
	b.enterNet(r.net)
	for i, v := range transitionValues {
		r.transition(&r.net.Transitions[i], b.section(v, transitionKeys))
	}
	return r.net
}

// enterNet lets expressions on the marking use the names of net.
func (b *binder) enterNet(net *petri.Net) {
	s := net.Scope()
	s.Params, s.TimeUnit = b.constants.Params, b.constants.TimeUnit
	b.net, b.marking = net, newScope(s)
}

// serverCount reads the servers of a transition. It is 0 if v is not given.
func (b *binder) serverCount(v *value) int {
	if v != nil && v.Kind == document.String && b.params.byName[v.Text] == nil && slices.Contains([]string{"infinite", "infinity", "∞"}, keywordOf(v.Text)) {
		return petri.InfiniteServers
	}
	x, ok := b.parse(v, b.constants).Constant()
	switch {
	case !ok:
		return 0
	case math.IsInf(x, 1):
		return petri.InfiniteServers
	}
	return b.whole(v, 1)
}

func (r *netReader) transition(t *petri.Transition, s section) {
	if r.placesLost {
		return
	}
	t.In, t.Out, t.Inhibit = r.arcs(s.get("in")), r.arcs(s.get("out")), r.arcs(s.get("inhibit"))
	t.Guard = r.expression(s.get("guard"), r.marking, petri.Plain)
	timing := s.first("delay", "mean", "rate")
	switch {
	case timing == nil:
		t.Weight, t.Priority = r.intensity(s.get("weight"), petri.Plain), 1
		if !s.damaged {
			r.idle(s.get("servers"), "1", "with no mean, rate or delay the transition is immediate, and has no servers")
		}
	case s.has("delay"):
		r.delayed(t, s)
	default:
		t.Rate, t.Servers = r.rate(s), r.defaultServers
		if s.has("servers") {
			t.Servers = r.serverCount(s.get("servers"))
		}
		r.idle(s.get("weight"), "1", "only an immediate transition has a weight; scale the rate, or remove "+timing.Key)
	}
	if timing != nil && r.net.Untimed {
		r.fail(timing, "the file says untimed = true: remove one or the other")
	}
	if s.has("priority") {
		t.Priority = r.whole(s.get("priority"), -math.MaxInt32)
	}
}

// rate reads a timed transition's mean or rate.
func (r *netReader) rate(s section) petri.Expr {
	v := s.get("mean")
	if v == nil {
		return r.intensity(s.get("rate"), petri.Rate)
	}
	r.forbid(s, "the transition has a mean too: give one or the other", "rate")
	mean := r.expression(v, r.marking, petri.Time)
	rate := petri.Apply(petri.OpDiv, petri.Const(1), mean)
	x, constant := mean.Constant()
	switch {
	case v.Kind == document.Bool:
		r.fail(v, "this is %s: write a time", v.Text)
	case constant && x < 0:
		r.failOutside(v, "%s is negative, and a time cannot be: write more than 0", written(v))
	case constant && math.IsInf(1/x, 0):
		r.failValue(v, "the mean is 0: write more than 0, or leave it out to make the transition immediate")
	case !mean.IsZero():
		return rate
	}
	return petri.Expr{}
}

// intensity reads a rate or a weight, which may depend on the marking.
func (r *netReader) intensity(v *value, want petri.Dimension) petri.Expr {
	e := r.expression(v, r.marking, want)
	switch x, _ := e.Constant(); {
	case x < 0:
		r.failOutside(v, "%s is negative: write 0 or more", written(v))
	case math.IsInf(x, 0):
		r.failValue(v, "this is infinite: write a finite value; a transition with no mean, rate or delay fires at once")
	}
	return e
}

// arcs reads a place, a list of places, or a table of multiplicities.
func (r *netReader) arcs(v *value) []petri.Arc {
	if v == nil {
		return nil
	}
	if v.Kind == document.Table {
		return r.weightedArcs(v)
	}
	list := items(v)
	arcs := make([]petri.Arc, 0, len(list))
	for _, item := range list {
		if place, ok := r.place(item); ok {
			arcs = append(arcs, petri.Arc{Place: place})
		}
	}
	if len(arcs) < 2 {
		return arcs
	}
	seen := make(map[int]bool, len(arcs))
	for _, a := range arcs {
		if name := r.net.Places[a.Place].Name; seen[a.Place] {
			r.fail(v, "the place %s is listed twice: give it once with a multiplicity, as in { %s = 2 }", quote(name), document.Key(clip.Text(name)))
			break
		}
		seen[a.Place] = true
	}
	return arcs
}

func (r *netReader) weightedArcs(v *value) []petri.Arc {
	arcs := make([]petri.Arc, 0, len(v.Items))
	for _, item := range v.Items {
		place, ok := r.marking.Places[item.Key]
		if !ok && item.Kind != document.Table {
			r.failUnknown(item, "place", item.Key, r.placeNames())
		}
		count := r.expression(item, r.marking, petri.Plain)
		if x, constant := count.Constant(); constant && (x < 0 || x > petri.MaxTokens || x != math.Trunc(x)) {
			r.failValue(item, "%s is not a multiplicity: write a whole number from 0 to %d", formatNumber(x), petri.MaxTokens)
		}
		arcs = append(arcs, petri.Arc{Place: place, Count: count})
	}
	return arcs
}

// place reads the name of a place of the net.
func (b *binder) place(v *value) (int, bool) {
	return b.name(v, "place", b.marking.Places, b.placeNames)
}

// transitionIndex reads the name of a transition of the net.
func (b *binder) transitionIndex(v *value) (int, bool) {
	return b.name(v, "transition", b.marking.Transitions, b.transitionNames)
}

// placeName is place for a name that is kept as text. It is "" if v is not given.
func (b *binder) placeName(v *value) string {
	if !b.canName(v) {
		return ""
	}
	if i, ok := b.place(v); ok {
		return b.net.Places[i].Name
	}
	return ""
}

// transitionName is transitionIndex for a name that is kept as text.
func (b *binder) transitionName(v *value) string {
	if !b.canName(v) {
		return ""
	}
	if i, ok := b.transitionIndex(v); ok {
		return b.net.Transitions[i].Name
	}
	return ""
}

// canName reports whether v is given, and there is a net to look its name up in.
func (b *binder) canName(v *value) bool {
	switch {
	case v == nil:
		return false
	case b.net == nil:
		b.fail(v, "this needs a net, and the file has no [places] or [transitions]")
		return false
	case b.isLost(v.Text):
		b.mistakes++
		return false
	}
	return true
}

// isLost reports whether the net may lack a name only because of a known mistake.
func (b *binder) isLost(name string) bool {
	fromFault := func(prefix string) bool { return strings.HasPrefix(name, prefix+".") }
	return !b.knows(name) && (b.namesLost || slices.ContainsFunc(b.lostPrefixes, fromFault))
}

func (b *binder) knows(name string) bool {
	_, isPlace := b.marking.Places[name]
	_, isTransition := b.marking.Transitions[name]
	return isPlace || isTransition
}

func (b *binder) placeNames() []string {
	if b.full() {
		return nil
	}
	names := make([]string, len(b.net.Places))
	for i, p := range b.net.Places {
		names[i] = p.Name
	}
	return names
}

func (b *binder) transitionNames() []string {
	if b.full() {
		return nil
	}
	names := make([]string, len(b.net.Transitions))
	for i := range names {
		names[i] = b.net.Transitions[i].Name
	}
	return names
}
