package solve_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// parseNet reads a net from a short text. The first line is the places, as in
// "up=3 down". Each other line is a transition, as in
//
//	fail: up !crew -> down*2; rate 1/100; servers inf; guard up > 1; priority 2
//
// where ! marks an inhibitor arc.
func parseNet(t testing.TB, format string, args ...any) *petri.Net {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(fmt.Sprintf(format, args...)), "\n")
	net := &petri.Net{}
	for place := range strings.FieldsSeq(lines[0]) {
		name, count, _ := strings.Cut(place, "=")
		tokens, _ := strconv.Atoi(count)
		net.Places = append(net.Places, petri.Place{Name: name, Tokens: tokens})
	}
	for _, line := range lines[1:] {
		if line = strings.TrimSpace(line); line != "" {
			net.Transitions = append(net.Transitions, parseTransition(t, net, line))
		}
	}
	return net
}

func parseExpr(t testing.TB, net *petri.Net, text string) petri.Expr {
	t.Helper()
	e, err := net.Scope().Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func parseTransition(t testing.TB, net *petri.Net, line string) petri.Transition {
	name, rest, _ := strings.Cut(line, ":")
	fields := strings.Split(rest, ";")
	tr := petri.Transition{Name: name, Priority: 1}
	side := &tr.In
	for word := range strings.FieldsSeq(fields[0]) {
		if word == "->" {
			side = &tr.Out
			continue
		}
		place, count, counted := strings.Cut(strings.TrimPrefix(word, "!"), "*")
		arc := petri.Arc{Place: net.PlaceIndex(place)}
		if counted {
			arc.Count = parseExpr(t, net, count)
		}
		if word[0] == '!' {
			tr.Inhibit = append(tr.Inhibit, arc)
		} else {
			*side = append(*side, arc)
		}
	}
	for _, field := range fields[1:] {
		switch key, value, _ := strings.Cut(strings.TrimSpace(field), " "); key {
		case "rate":
			tr.Rate, tr.Priority = parseExpr(t, net, value), 0
		case "delay":
			tr.Delay, tr.Priority = parseDelay(t, value), 0
		case "weight":
			tr.Weight = parseExpr(t, net, value)
		case "guard":
			tr.Guard = parseExpr(t, net, value)
		case "priority":
			tr.Priority, _ = strconv.Atoi(value)
		case "servers":
			if tr.Servers, _ = strconv.Atoi(value); value == "inf" {
				tr.Servers = petri.InfiniteServers
			}
		default:
			t.Fatalf("unknown key %q", key)
		}
	}
	return tr
}

func parseMeasures(t testing.TB, net *petri.Net, texts ...string) (measures []petri.Measure) {
	t.Helper()
	for i, text := range texts {
		e, err := net.Scope().ParseMeasure(text)
		if err != nil {
			t.Fatal(err)
		}
		measures = append(measures, petri.Measure{Name: fmt.Sprint("m", i), Expr: e})
	}
	return measures
}

// expect solves net for the measures that are the keys of want.
func expect(t *testing.T, net *petri.Net, want map[string]float64) solve.Result {
	t.Helper()
	var texts []string
	for text := range want {
		texts = append(texts, text)
	}
	r, err := solve.Measures(t.Context(), net, parseMeasures(t, net, texts...), solve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, text := range texts {
		if !near(r.Values[i], want[text]) {
			t.Errorf("%s = %.15g, want %.15g (%s, error %.1g)", text, r.Values[i], want[text], r.Method, r.Error)
		}
	}
	return r
}

func near(got, want float64) bool {
	return got == want || !math.IsInf(want, 0) && math.Abs(got-want) <= 1e-9*math.Abs(want)
}

// kanban is the production line of Ciardo and Tilgner, with so many cards in each cell.
func kanban(t testing.TB, cards int) *petri.Net {
	return parseNet(t, `K1=%[1]d M1 B1 O1 K2=%[1]d M2 B2 O2 K3=%[1]d M3 B3 O3 K4=%[1]d M4 B4 O4
		enter: K1 -> M1; rate 1
		redo1: M1 -> B1; rate 0.36
		ok1: M1 -> O1; rate 0.84
		back1: B1 -> M1; rate 0.3
		redo2: M2 -> B2; rate 0.42
		ok2: M2 -> O2; rate 0.98
		back2: B2 -> M2; rate 0.3
		redo3: M3 -> B3; rate 0.39
		ok3: M3 -> O3; rate 0.91
		back3: B3 -> M3; rate 0.3
		redo4: M4 -> B4; rate 0.33
		ok4: M4 -> O4; rate 0.77
		back4: B4 -> M4; rate 0.3
		fork: O1 K2 K3 -> K1 M2 M3; rate 0.4
		join: O2 O3 K4 -> K2 K3 M4; rate 0.5
		leave: O4 -> K4; rate 0.9`, cards)
}

// A unit is a group of like components that fail and are repaired independently.
type unit struct {
	count        int
	fail, repair float64
}

// downAt returns the chance that one component, up at time 0, is down at time t.
func (u unit) downAt(t float64) float64 {
	return -math.Expm1(-(u.fail+u.repair)*t) * u.fail / (u.fail + u.repair)
}

// independent returns the net of some units, with places up0, down0, up1 and so on.
func independent(t testing.TB, units ...unit) *petri.Net {
	var places, transitions string
	for i, u := range units {
		places += fmt.Sprintf("up%[1]d=%d down%[1]d ", i, u.count)
		transitions += fmt.Sprintf("\nfail%[1]d: up%[1]d -> down%[1]d; rate %[2]v; servers inf\nrepair%[1]d: down%[1]d -> up%[1]d; rate %[3]v; servers inf", i, u.fail, u.repair)
	}
	return parseNet(t, "%s", places+transitions)
}

// ring returns a closed ring of queues q0, q1, … with the given rates, and its
// throughput and the chance that all jobs are at the last queue, by Buzen's convolution.
func ring(t testing.TB, jobs int, rates ...float64) (net *petri.Net, throughput, allAtLast float64) {
	places, transitions := fmt.Sprintf("q0=%d", jobs), ""
	g := make([]float64, jobs+1)
	g[0] = 1
	for i, rate := range rates {
		if i > 0 {
			places += fmt.Sprintf(" q%d", i)
		}
		transitions += fmt.Sprintf("\ns%[1]d: q%[1]d -> q%d; rate %v", i, (i+1)%len(rates), rate)
		for n := 1; n <= jobs; n++ {
			g[n] += g[n-1] / rate
		}
	}
	return parseNet(t, "%s", places+transitions), g[jobs-1] / g[jobs], math.Pow(rates[len(rates)-1], -float64(jobs)) / g[jobs]
}
