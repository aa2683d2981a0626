package bounds_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

// parse reads a net from lines such as
//
//	idle=2 cpu=1
//	take: idle cpu -> busy*2 ; mean=0.5 servers=1 guard=cpu>0 inhibit=busy*4
//
// A place is declared by its first use. Timed transitions are infinite-server
// unless they say otherwise.
func parse(text string) *petri.Net {
	b := &builder{net: &petri.Net{}, scope: petri.Scope{Places: map[string]int{}}}
	for line := range strings.Lines(text) {
		name, rest, isTransition := strings.Cut(line, ": ")
		if isTransition {
			b.transition(strings.TrimSpace(name), rest)
			continue
		}
		for _, field := range strings.Fields(line) {
			name, tokens, _ := strings.Cut(field, "=")
			p := b.place(name)
			b.net.Places[p].Tokens, _ = strconv.Atoi(tokens)
		}
	}
	return b.net
}

type builder struct {
	net   *petri.Net
	scope petri.Scope
}

func (b *builder) place(name string) int {
	if _, known := b.scope.Places[name]; !known {
		b.scope.Places[name] = len(b.net.Places)
		b.net.Places = append(b.net.Places, petri.Place{Name: name})
	}
	return b.scope.Places[name]
}

func (b *builder) arcs(text string) (arcs []petri.Arc) {
	for _, field := range strings.Fields(text) {
		name, count, weighted := strings.Cut(field, "*")
		a := petri.Arc{Place: b.place(name)}
		if weighted {
			a.Count = must(b.scope.Parse(count))
		}
		arcs = append(arcs, a)
	}
	return arcs
}

func (b *builder) transition(name, text string) {
	arcs, options, _ := strings.Cut(text, ";")
	in, out, _ := strings.Cut(arcs, "->")
	t := petri.Transition{Name: name, In: b.arcs(in), Out: b.arcs(out), Priority: 1}
	for _, option := range strings.Fields(options) {
		switch key, value, _ := strings.Cut(option, "="); key {
		case "mean":
			value = "1/" + value
			fallthrough
		case "rate":
			t.Rate, t.Servers, t.Priority = must(b.scope.Parse(value)), petri.InfiniteServers, 0
		case "fixed", "uniform", "erlang", "weibull", "lognormal":
			t.Delay, t.Priority = parseDelay(key, value), 0
		case "weight":
			t.Weight = must(b.scope.Parse(value))
		case "guard":
			t.Guard = must(b.scope.Parse(value))
		case "inhibit":
			t.Inhibit = b.arcs(value)
		case "servers":
			t.Servers = must(strconv.Atoi(value))
		case "priority":
			t.Priority = must(strconv.Atoi(value))
		default:
			panic("unknown option " + option)
		}
	}
	b.net.Transitions = append(b.net.Transitions, t)
}

// parseDelay reads the value of fixed=time, uniform=min,max or weibull=shape,mean.
func parseDelay(law, value string) *petri.Delay {
	first, second, _ := strings.Cut(value, ",")
	x := must(strconv.ParseFloat(first, 64))
	if law == "fixed" {
		return &petri.Delay{Time: x}
	}
	y := must(strconv.ParseFloat(second, 64))
	if law == "uniform" {
		return &petri.Delay{Law: petri.Uniform, Min: x, Max: y}
	}
	laws := map[string]petri.Law{"erlang": petri.Erlang, "weibull": petri.Weibull, "lognormal": petri.Lognormal}
	return &petri.Delay{Law: laws[law], Shape: x, Time: y}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// bound returns the bound of a net's first transition.
func bound(t testing.TB, net *petri.Net) bounds.Bound {
	t.Helper()
	b, err := bounds.Throughput(t.Context(), net, 0, bounds.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func near(got, want, relative float64) bool {
	return got == want || math.Abs(got-want) <= relative*math.Abs(want) && !math.IsInf(want, 0)
}

func bottleneck(b bounds.Bound, net *petri.Net) string {
	return strings.Join(b.Bottleneck.Names(net), " ")
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("the error is %v, want one with %q", err, part)
		}
	}
}

// router is the running example of Rodríguez, Júlvez and Merseguer, in ms.
const router = `
	p0=10 p2=2 p7=2
	T0: p0 -> p1 ; mean=5
	t1: p1 p2 -> p3
	T2: p3 -> p4 ; mean=2
	t3: p4 -> p5
	t4: p5 -> p10 ; weight=0.75
	t5: p5 -> p6 ; weight=0.25
	t6: p6 p7 -> p8
	T7: p8 -> p9 ; mean=1
	t8: p9 -> p10 p7
	T9: p10 -> p11 ; mean=2
	t10: p11 -> p0 p2`

func watchdog(probability float64) bounds.Fault {
	return bounds.Fault{
		Name: "watchdog", Transition: "T7", Probability: probability, DetectTime: 0.5,
		FaultHandling: bounds.Reconfiguration, Solid: 0.05, RecoverTime: 2000,
	}
}

// process returns the text of a cycle from the place idle, in which a number is
// a step of that mean time, +r takes the resource r and -r gives it back. Step i
// is the transition Ti, and it takes from the place si.
func process(idle, steps string) string {
	var text strings.Builder
	fields := strings.Fields(steps)
	for i, step := range fields {
		from, to := fmt.Sprint("s", i), fmt.Sprint("s", i+1)
		if i == 0 {
			from = idle
		}
		if i == len(fields)-1 {
			to = idle
		}
		switch step[0] {
		case '+':
			fmt.Fprintf(&text, "T%d: %s %s -> %s\n", i, from, step[1:], to)
		case '-':
			fmt.Fprintf(&text, "T%d: %s -> %s %s\n", i, from, to, step[1:])
		default:
			fmt.Fprintf(&text, "T%d: %s -> %s ; mean=%s\n", i, from, to, step)
		}
	}
	return text.String()
}

// secureDatabase is the paper's case study, in ms. The times and resources are
// its Table 3; the order of the steps is inferred. T30 is the step that fails.
var secureDatabase = "users=100 requesters=50 security=25 policy=10 coordinators=10 applications=6 databases=4\n" +
	process("users", `0.2 +requesters 2.5 +security 1 0.1 0.5 -security 2.5 0.8 2.5
		+policy 0.3 0.2 0.3 0.2 1 0.2 -policy +coordinators 0.3 0.2 -coordinators
		+applications 0.5 +databases 0.2 0.5 0.6 0.2 0.5 0.2 0.5 -databases 0.2 -applications
		0.3 0.1 0.2 +security 1 0.1 0.5 -security 0.2 0.8 2.5 0.3 1 1.5 -requesters`)
