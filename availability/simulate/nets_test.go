package simulate

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/petri"
)

// A step is a transition in shorthand. An arc list is "a b:2 c:(a+1)".
type step struct {
	name, in, out, inhibit string
	rate, weight, guard    string
	servers, priority      int
	delay                  *petri.Delay
}

func fixed(time float64) *petri.Delay { return &petri.Delay{Time: time} }

const inf = petri.InfiniteServers

// build returns a net with the given tokens. Places are declared by their use.
func build(t testing.TB, tokens map[string]int, steps ...step) *petri.Net {
	t.Helper()
	net, places := &petri.Net{}, map[string]int{}
	for _, s := range steps {
		for arc := range strings.FieldsSeq(s.in + " " + s.out + " " + s.inhibit) {
			name, _, _ := strings.Cut(arc, ":")
			if _, ok := places[name]; !ok {
				places[name] = len(net.Places)
				net.Places = append(net.Places, petri.Place{Name: name, Tokens: tokens[name]})
			}
		}
	}
	parse := func(text string) petri.Expr {
		if text == "" {
			return petri.Expr{}
		}
		e, err := petri.Scope{Places: places}.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		return e
	}
	arcs := func(text string) (arcs []petri.Arc) {
		for arc := range strings.FieldsSeq(text) {
			name, count, _ := strings.Cut(arc, ":")
			arcs = append(arcs, petri.Arc{Place: places[name], Count: parse(count)})
		}
		return arcs
	}
	for i, s := range steps {
		net.Transitions = append(net.Transitions, petri.Transition{
			Name: cmp.Or(s.name, fmt.Sprint("t", i)), In: arcs(s.in), Out: arcs(s.out), Inhibit: arcs(s.inhibit),
			Rate: parse(s.rate), Weight: parse(s.weight), Guard: parse(s.guard), Servers: s.servers, Priority: s.priority, Delay: s.delay,
		})
	}
	return net
}

func measures(t testing.TB, net *petri.Net, texts ...string) []petri.Measure {
	t.Helper()
	var all []petri.Measure
	for _, text := range texts {
		e, err := net.Scope().ParseMeasure(text)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, petri.Measure{Name: text, Expr: e})
	}
	return all
}

func simulate(t testing.TB, net *petri.Net, o Options, texts ...string) Result {
	t.Helper()
	r, err := Measures(t.Context(), net, measures(t, net, texts...), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// queue is M/M/1, with room for so many customers, or any number if room is 0.
func queue(t testing.TB, arrivals float64, room int) *petri.Net {
	arrive := step{name: "arrive", out: "q", rate: fmt.Sprint(arrivals)}
	if room > 0 {
		arrive.inhibit = fmt.Sprint("q:", room)
	}
	return build(t, nil, arrive, step{name: "serve", in: "q", rate: "1"})
}

// unit is one server that fails and is repaired.
func unit(t testing.TB, fails, repairs float64) *petri.Net {
	return build(t, map[string]int{"up": 1},
		step{name: "fail", in: "up", out: "down", rate: fmt.Sprint(fails)},
		step{name: "repair", in: "down", out: "up", rate: fmt.Sprint(repairs)})
}

// fates ends, with chances 1/4 and 3/4, dead or flipping at rate 7.
func fates(t testing.TB) *petri.Net {
	return build(t, map[string]int{"start": 1},
		step{in: "start", out: "dead"},
		step{in: "start", out: "left", weight: "3"},
		step{name: "flip", in: "left", out: "right", rate: "7"},
		step{in: "right", out: "left", rate: "7"})
}
