package input

import (
	"math"
	"strings"
	"testing"

	"github.com/quorate/quorate/petri"
)

// withTiming returns a net in minutes whose transition t, on line 9, has the given keys.
func withTiming(keys string) string {
	return "time_unit = \"min\"\ndefault_servers = \"inf\"\n[params]\nk = 3\nwait = \"k * 1h\"\n[places]\nup = \"k + 0 * wait / 1h\"\n[transitions]\nt = { in = \"up\", " + keys + " }\n"
}

func TestDelaysAreReadAndWrittenBack(t *testing.T) {
	for text, want := range map[string]petri.Delay{
		`"30s"`:                              {Time: 0.5},
		`7`:                                  {Time: 7},
		`"inf"`:                              {Time: math.Inf(1)},
		`{ uniform = [0, "wait"] }`:          {Law: petri.Uniform, Max: 180},
		`{ Erlang = "k", mean = "wait" }`:    {Law: petri.Erlang, Shape: 3, Time: 180},
		`{ weibull = "k / 2", mean = "1d" }`: {Law: petri.Weibull, Shape: 1.5, Time: 1440},
		`{ mean = 2, lognormal = 0.25 }`:     {Law: petri.Lognormal, Shape: 0.25, Time: 2},
	} {
		m := mustLoad(t, withTiming("delay = "+text), Options{})
		back, err := roundTrip(m)
		if err != nil {
			t.Fatal(err)
		}
		for _, got := range []petri.Transition{m.Net.Transitions[0], back.Net.Transitions[0]} {
			if *got.Delay != want || got.Servers != 1 || got.Priority != 0 {
				t.Errorf("%s: got %+v with %+v, want %+v", text, got, got.Delay, want)
			}
		}
	}
}

func TestSettingsReachADelay(t *testing.T) {
	text := withTiming(`delay = { erlang = "k", mean = "wait" }`)
	for setting, want := range map[string]petri.Delay{
		"k=2":                                    {Law: petri.Erlang, Shape: 2, Time: 120},
		"transitions.t.delay.mean=1h":            {Law: petri.Erlang, Shape: 3, Time: 60},
		"transitions.t.delay=90s":                {Time: 1.5},
		"transitions.t.delay={uniform=[1h, 2h]}": {Law: petri.Uniform, Min: 60, Max: 120},
	} {
		got := mustLoad(t, text, Options{Set: []string{setting}}).Net.Transitions[0].Delay
		if *got != want {
			t.Errorf("%s: got %+v, want %+v", setting, got, want)
		}
	}
}

func TestEachMistakeInADelayGetsOneError(t *testing.T) {
	for keys, want := range map[string]string{
		`delay = "up * 1s"`:                             `"up" is a place, and this value cannot depend on the marking`,
		`delay = { erlang = "up", mean = 1 }`:           `t.delay.erlang: `,
		`delay = 1, mean = 1`:                           `t.mean: the transition has a delay too`,
		`delay = 1, rate = 1`:                           `t.rate: the transition has a delay too`,
		`delay = 1, weight = 2`:                         `t.weight: this would have no effect`,
		`delay = 1, servers = "inf"`:                    `t.servers: a transition with a delay has one clock`,
		`delay = "2/h"`:                                 `a rate, where a time belongs`,
		`delay = 0`:                                     `leave it out to make the transition immediate`,
		`delay = "-1s"`:                                 `is negative`,
		`delay = "1-2s"`:                                `range`,
		`delay = true`:                                  `write a time`,
		`delay = [1, 2]`:                                `{ uniform = [`,
		`delay = "uniform(1s, 2s)"`:                     `a law goes in a table`,
		`delay = {}`:                                    `has no law`,
		`delay = { mean = 1 }`:                          `has no law`,
		`delay = { erlang = 2 }`:                        `mean is missing`,
		`delay = { erlang = 2 }, mean = 1`:              `the mean goes inside the braces`,
		`delay = { erlang = 2, weibull = 2, mean = 1 }`: `keep one law`,
		`delay = { weibul = 2, mean = 1 }`:              `did you mean "weibull"?`,
		`delay = { log_normal = 2, mean = 1 }`:          `did you mean "lognormal"?`,
		`delay = { weibull = 2, scale = 1 }`:            `t.delay.scale: a delay has no scale`,
		`delay = { fixed = 1 }`:                         `needs no table`,
		`delay = { erlang = 2.5, mean = 1 }`:            `t.delay.erlang: an Erlang delay of 2.5 stages`,
		`delay = { lognormal = "3s", mean = 1 }`:        `write it without a unit`,
		`delay = { weibull = 0, mean = 1 }`:             `write a number from 0.1 to 1000`,
		`delay = { uniform = 1 }`:                       `the two ends`,
		`delay = { uniform = [1] }`:                     `this list has 1`,
		`delay = { uniform = ["1h", "1s"] }`:            `the shorter time first`,
		`delay = { uniform = [0, 0] }`:                  `the delay is 0`,
		`delay = { uniform = [0, inf] }`:                `infinite`,
		`delay = { uniform = [1, 2], mean = 1.5 }`:      `leave mean out`,
	} {
		_, err := load(withTiming(keys), Options{})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), ":9: transitions.t") || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}
