package simulate

import (
	"math"
	"testing"

	"github.com/quorate/quorate/petri"
)

// wantNear fails unless every estimate has converged, within twice its interval of the value wanted.
func wantNear(t *testing.T, name string, r Result, want ...float64) {
	t.Helper()
	for i, e := range r.Estimates {
		slack := e.High - e.Low + 1e-12*math.Abs(want[i])
		if !e.Converged || e.Value != want[i] && !(math.Abs(e.Value-want[i]) <= slack) {
			t.Errorf("%s, measure %d: %+v, want %v; %q", name, i, e, want[i], r.Warnings)
		}
	}
}

// A delay races an exponential of rate 1, and wins with the chance E[exp(-delay)].
func TestEachLawHasItsDistribution(t *testing.T) {
	lognormal := 0.0
	for z := -8.0; z < 8; z += 0.01 {
		lognormal += 0.01 * math.Exp(-z*z/2-math.Exp(0.8*z-0.32)) / math.Sqrt(2*math.Pi)
	}
	scale := 1 / math.Gamma(1.5)
	for _, c := range []struct {
		delay petri.Delay
		wins  float64
	}{
		{petri.Delay{Time: 1}, math.Exp(-1)},
		{petri.Delay{Law: petri.Uniform, Max: 2}, (1 - math.Exp(-2)) / 2},
		{petri.Delay{Law: petri.Erlang, Shape: 3, Time: 1}, 27.0 / 64},
		{petri.Delay{Law: petri.Weibull, Shape: 2, Time: 1}, 1 - scale*math.Sqrt(math.Pi)/2*math.Exp(scale*scale/4)*math.Erfc(scale/2)},
		{petri.Delay{Law: petri.Lognormal, Shape: 0.8, Time: 1}, lognormal},
	} {
		net := build(t, map[string]int{"a": 1},
			step{name: "slow", in: "a", out: "won", delay: &c.delay}, step{in: "a", out: "lost", rate: "1"},
			step{in: "won", out: "a"}, step{in: "lost", out: "a"})
		r := simulate(t, net, Options{Precision: 0.02}, "X(slow)", "mtt(won + lost > 0)")
		wantNear(t, "a race", r, c.wins/(1-c.wins), 1-c.wins)
	}
}

func TestFixedServiceFollowsPollaczekAndKhinchine(t *testing.T) {
	net := build(t, nil, step{out: "q", rate: "0.6"}, step{in: "q", delay: fixed(1), servers: 1})
	wantNear(t, "M/D/1", simulate(t, net, Options{Precision: 0.02}, "E(q)", "P(q == 0)"), 0.6+0.36/0.8, 0.4)
}

func TestClockRules(t *testing.T) {
	never := math.Inf(1)
	slow := step{name: "slow", in: "a", out: "done", delay: fixed(2.5)}
	ticks := func(tick float64, n string) []step {
		return []step{{out: "n", inhibit: "n:" + n, delay: fixed(tick)}, {in: "a n:" + n, out: "lost"}}
	}
	for name, c := range map[string]struct {
		steps []step
		want  float64
	}{
		"firing is atomic":             {[]step{slow, {in: "a", out: "a", delay: fixed(1)}}, 2.5},
		"forgotten in a vanishing one": {[]step{slow, {in: "a", out: "b", delay: fixed(1)}, {in: "b", out: "a"}}, never},
		"more tokens change nothing":   {[]step{slow, {out: "a", delay: fixed(1)}}, 2.5},
		"a higher priority stops it": {[]step{slow, {out: "b once", inhibit: "once", delay: fixed(1)},
			{in: "b", delay: fixed(3), priority: 1}}, 6.5},
		"an infinite mean has no priority": {[]step{slow, {in: "a", delay: fixed(never), priority: 1}}, 2.5},
		"the first of a tie wins":          {append([]step{{in: "a", out: "done", delay: fixed(0.3)}}, ticks(0.1, "3")...), 0.3},
		"the last of a tie loses":          {append(ticks(0.1, "3"), step{in: "a", out: "done", delay: fixed(0.3)}), never},
		"a tie after many ticks":           {append(ticks(0.1, "36000"), step{in: "a", out: "done", delay: fixed(3600)}), never},
		"the same the other way round":     {append([]step{{in: "a", out: "done", delay: fixed(2.1)}}, ticks(0.7, "3")...), 2.1},
		"near is not tied":                 {[]step{{in: "a", delay: fixed(2.5 + 1e-11)}, slow}, 2.5},
	} {
		r := simulate(t, build(t, map[string]int{"a": 1}, c.steps...), Options{}, "mtt(done)")
		if e := r.Estimates[0]; !e.Converged || e.Value != c.want && math.Abs(e.Value-c.want) > 1e-14 {
			t.Errorf("%s: %+v, want %v", name, e, c.want)
		}
	}
}

func TestPeriodicNets(t *testing.T) {
	steps := []step{{name: "off", in: "on", out: "off", delay: fixed(0.1)}, {in: "off", out: "on", delay: fixed(0.2)},
		{name: "slow", delay: fixed(70)}}
	texts := []string{"P(on)", "X(off)", "X(slow)", "P_at(on, 0.3)", "P_at(on, 0.1)", "E_over(on, 0.95)", "P_by(off, 0.1)"}
	want := []float64{1.0 / 3, 1 / 0.3, 1.0 / 70, 1, 0, 0.35, 1}
	r := simulate(t, build(t, map[string]int{"on": 1}, steps...), Options{}, texts...)
	wantNear(t, "clockwork", r, want...)
	if e := r.Estimates[0]; e.Low != e.High {
		t.Errorf("one period gives the exact value, not %+v", e)
	}
	// Chance elsewhere in the net leaves these as they are, but hides the period.
	noisy := build(t, map[string]int{"on": 1}, append(steps, step{rate: "1"})...)
	wantNear(t, "with noise", simulate(t, noisy, Options{Precision: 0.03}, texts[:3]...), want...)
}

func TestADelayLongerThanTheRunsIsNotOverlooked(t *testing.T) {
	net := build(t, map[string]int{"up": 1}, step{name: "beat", in: "up", out: "up", delay: fixed(1)},
		step{rate: "1"}, step{name: "expire", in: "up", delay: fixed(1e9)})
	if r := simulate(t, net, Options{Precision: 0.05, MaxFirings: 1e6}, "X(beat)"); r.Converged || !r.says("expire") {
		t.Errorf("got %+v", r)
	}
}

func TestHeavyTailsGiveNoTightWrongInterval(t *testing.T) {
	for _, c := range []struct {
		delay     petri.Delay
		converges bool
	}{
		{petri.Delay{Law: petri.Lognormal, Shape: 1, Time: 1}, true},
		{petri.Delay{Law: petri.Lognormal, Shape: 5, Time: 1}, false},
		{petri.Delay{Law: petri.Weibull, Shape: 0.1, Time: 1}, false},
	} {
		net := build(t, map[string]int{"up": 1}, step{in: "up", out: "down", rate: "0.1"}, step{in: "down", out: "up", delay: &c.delay})
		r := simulate(t, net, Options{Precision: 0.05, MaxFirings: 1e6}, "P(up)")
		if e := r.Estimates[0]; r.Converged != c.converges || math.Abs(e.Value-10.0/11) > e.High-e.Low {
			t.Errorf("%+v: %+v", c.delay, r)
		}
	}
	cut := build(t, map[string]int{"up": 1}, step{in: "up", out: "down", rate: "0.1"}, step{in: "down", out: "up", delay: fixed(1)},
		step{in: "down", out: "up", delay: &petri.Delay{Law: petri.Lognormal, Shape: 5, Time: 1e5}})
	if r := simulate(t, cut, Options{Precision: 0.05, MaxFirings: 1e6}, "P(down)"); !r.Converged {
		t.Errorf("a timeout cuts the tail off, but: %+v", r)
	}
}

func TestMissionMeansAndDeadlock(t *testing.T) {
	at := 0.25 * (1 - math.Exp(-2))
	r := simulate(t, unit(t, 1, 3), Options{Precision: 0.02}, "E_at(3 * down, 0.5)", "E_over(down, 0.5)", "E_over(2, 4)", "E_over(up, 0)")
	wantNear(t, "a unit", r, 3*at, 0.125-at/4, 8, 0)
	net := build(t, map[string]int{"a": 2}, step{in: "a", rate: "1"})
	r = simulate(t, net, Options{Precision: 0.02}, "mtt(deadlock)", "P_by(deadlock, 1)", "P(deadlock)")
	wantNear(t, "deadlock", r, 2, 1-2/math.E, 1)
}
