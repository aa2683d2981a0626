package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/quorate/quorate/petri"
)

// A dice draws the parts of a seeded net.
type dice struct{ *rand.Rand }

func (d dice) between(least, most int) int { return least + d.IntN(most-least+1) }

// magnitude returns a number between two powers of ten, evenly in its logarithm.
func (d dice) magnitude(least, most float64) float64 {
	return math.Pow(10, least+(most-least)*d.Float64())
}

func (d dice) rate(least, most float64) string { return fmt.Sprint(d.magnitude(least, most)) }

func (d dice) oneOf(texts ...string) string { return texts[d.IntN(len(texts))] }

// about returns a measure of a condition, of any kind. Repairs take about a unit of time.
func (d dice) about(condition string) string {
	time := d.rate(-0.5, 2.5)
	return fmt.Sprintf(d.oneOf("P(%s)", "P(%s)", "1 - P(!(%s))", "mtt(%s)", "P_by(%s, "+time+")", "P_at(%s, "+time+")", "E_over(%s, "+time+")"), condition)
}

// A family makes stiff nets, each with one measure.
type family struct {
	name string
	make func(*testing.T, dice) (*petri.Net, string)
}

var families = []family{
	{"quorums", quorumNet}, {"tiers", tiersNet}, {"queues", queuesNet}, {"delays", delaysNet},
	{"storms", stormNet}, {"streaks", streakNet}, {"random", tangledNet},
}

// quorumNet may have few crews, failures that go unnoticed, and an operator to wait for.
func quorumNet(t *testing.T, d dice) (*petri.Net, string) {
	n := d.between(3, 9)
	needed := n/2 + 1
	alive := d.oneOf("", fmt.Sprint("up >= ", needed))
	steps := []step{
		{name: "fail", in: "up", out: "failed", rate: d.rate(-4.5, -2), servers: inf, guard: alive},
		{in: "failed", out: "down"},
		{in: "down", out: "up", rate: "1", servers: []int{1, 2, inf}[d.IntN(3)], guard: alive},
	}
	if d.IntN(2) == 0 {
		steps = append(steps, step{in: "failed", out: "hidden", weight: d.rate(-4, -1)}, step{in: "hidden", out: "down", rate: d.rate(-2, 0), servers: inf})
	}
	if alive != "" {
		steps = append(steps, step{name: "restore", in: "down:down", out: "up:down", rate: d.rate(-3, 0), guard: fmt.Sprint("down > 0 && up < ", needed)})
		if d.IntN(6) == 0 {
			return build(t, map[string]int{"up": n}, steps...), "X(restore)"
		}
	}
	return build(t, map[string]int{"up": n}, steps...), d.about(fmt.Sprint("up < ", needed))
}

// tiersNet has tiers of different speeds, which may share a crew. One must fail, or two at once.
func tiersNet(t *testing.T, d dice) (*petri.Net, string) {
	tokens, shared := map[string]int{"crew": 1}, d.IntN(2) == 0
	var steps []step
	var lost []string
	for i := range d.between(2, 4) {
		up, down, busy := fmt.Sprint("up", i), fmt.Sprint("down", i), fmt.Sprint("busy", i)
		tokens[up] = d.between(2, 4)
		repair := d.magnitude(-1, 2)
		steps = append(steps, step{in: up, out: down, rate: fmt.Sprint(repair * d.magnitude(-4.5, -2.5)), servers: inf})
		if shared {
			steps = append(steps, step{in: down + " crew", out: busy}, step{in: busy, out: up + " crew", rate: fmt.Sprint(repair)})
		} else {
			steps = append(steps, step{in: down, out: up, rate: fmt.Sprint(repair), servers: inf})
		}
		lost = append(lost, fmt.Sprint(up, " < ", max(tokens[up]-d.between(1, 2), 1)))
	}
	return build(t, tokens, steps...), d.about(lost[0] + d.oneOf(" || ", " || ", " && ") + strings.Join(lost[1:], " || "))
}

// queuesNet is one queue, or two in a row, and the overflow of one or of both together.
func queuesNet(t *testing.T, d dice) (*petri.Net, string) {
	room := d.between(8, 24)
	steps := []step{{name: "arrive", out: "a", inhibit: fmt.Sprint("a:", room), rate: d.rate(-0.8, -0.3)}}
	if d.IntN(2) == 0 {
		return build(t, nil, append(steps, step{in: "a", rate: "1"})...), d.about(fmt.Sprint("a == ", room))
	}
	steps = append(steps, step{in: "a", out: "b", inhibit: fmt.Sprint("b:", room), rate: d.rate(0, 0.3)}, step{in: "b", rate: d.rate(0, 0.3)})
	return build(t, nil, steps...), d.about(fmt.Sprint(d.oneOf("b", "a + b"), " >= ", room))
}

// delaysNet has one crew or server, whose time is not exponential.
func delaysNet(t *testing.T, d dice) (*petri.Net, string) {
	delay := []*petri.Delay{fixed(1), {Law: petri.Uniform, Max: 2}, {Law: petri.Erlang, Shape: 3, Time: 1}}[d.IntN(3)]
	term, n := d.oneOf("P", "P", "mtt"), d.between(3, 7)
	if d.IntN(3) == 0 {
		net := build(t, nil, step{out: "q", inhibit: fmt.Sprint("q:", 2*n), rate: d.rate(-0.9, -0.4)}, step{in: "q", delay: delay})
		return net, fmt.Sprintf("%s(q == %d)", term, 2*n)
	}
	net := build(t, map[string]int{"up": n}, step{in: "up", out: "down", rate: d.rate(-4.5, -2), servers: inf}, step{in: "down", out: "up", delay: delay})
	return net, fmt.Sprintf("%s(up <= %d)", term, n/2)
}

// stormNet is overloaded past a threshold, by a step or by degrees. Some storms are
// harmless, some hold the net for ever, and some lie between.
func stormNet(t *testing.T, d dice) (*petri.Net, string) {
	threshold, calm, wild := d.between(10, 30), d.rate(-0.6, -0.25), d.rate(0.1, 0.5)
	room := threshold + d.between(3, 35)
	load, steps := "a", []step{{name: "serve", in: "a", rate: "1"}}
	if d.IntN(3) == 0 {
		load, steps = "a + b", []step{{in: "a", out: "b", rate: "1.5"}, {name: "serve", in: "b", rate: "1"}}
	}
	rate := d.oneOf(fmt.Sprintf("%s >= %d ? %s : %s", load, threshold, wild, calm), fmt.Sprintf("%s + ((%s) / %d)^4", calm, load, threshold+5))
	steps = append(steps, step{out: "a", rate: rate, guard: fmt.Sprint(load, " < ", room)})
	return build(t, nil, steps...), d.oneOf("E("+load+")", "X(serve)", "P(a == 0)")
}

// streakNet trips after many failures in a row, for long or for good.
func streakNet(t *testing.T, d dice) (*petri.Net, string) {
	steps := []step{
		{name: "try", in: "idle", out: "trying", rate: "1"},
		{in: "trying", out: "idle failures", rate: d.rate(-1.5, 0)},
		{in: "trying", out: "done", rate: "1"},
		{name: "succeed", in: "done failures:failures", out: "idle", rate: "10"},
		{in: fmt.Sprint("idle failures:", d.between(4, 25)), out: "tripped"},
	}
	if d.IntN(3) > 0 {
		steps = append(steps, step{in: "tripped", out: "idle", rate: d.rate(-12, -2)})
	}
	return build(t, map[string]int{"idle": 1}, steps...), d.oneOf("X(succeed)", "P(idle)", "mtt(done)")
}

// tangledNet moves a few tokens at random among five places, at rates up to a million times apart.
func tangledNet(t *testing.T, d dice) (*petri.Net, string) {
	var steps []step
	for i := range d.between(8, 13) {
		s := step{in: fmt.Sprint("p", d.IntN(5)), out: fmt.Sprint("p", d.IntN(5)), rate: d.rate(-6, 0), servers: d.IntN(3) - 1}
		if i < 5 {
			s.in, s.out = fmt.Sprint("p", i), fmt.Sprint("p", (i+1)%5)
		}
		steps = append(steps, s)
	}
	return build(t, map[string]int{"p0": d.between(2, 5)}, steps...), d.oneOf("E(p1)", "X(t2)", "P(p3 > 1)", "mtt(p4 > 1)", "E_over(p2, 1000)")
}
