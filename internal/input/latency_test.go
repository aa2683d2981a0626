package input

import (
	"reflect"
	"strings"
	"testing"

	"github.com/quorate/quorate/optimize"
)

const sampleLatency = `time_unit = "ms"
[targets]
throughput = "100/s"
latency = { p99.9 = "1s", mean = "20ms", P50 = 15, p99.99 = "2s" }
wait = { "p99.5" = "3ms", p0_5 = "1ms" }
[dependencies]
dns = { availability = "99.9%", delay = "2ms" }
[tiers.web]
price = 1
time = "5ms"
delay = "1ms"
queue = "shared"
variation = 0
wait = { p80 = "4ms" }
`

func TestLatencyKeysAreRead(t *testing.T) {
	m := mustLoad(t, sampleLatency, Options{})
	limit := func(percentile, most float64) optimize.TimeLimit {
		return optimize.TimeLimit{Percentile: percentile, Most: most}
	}
	p := m.Problem
	for i, pair := range [][2]any{
		{m.Warnings.Texts(), []string(nil)},
		{*p.Targets.Latency, []optimize.TimeLimit{limit(0, 20), limit(50, 15), limit(99.9, 1000), limit(99.99, 2000)}},
		{*p.Targets.Wait, []optimize.TimeLimit{limit(0.5, 1), limit(99.5, 3)}},
		{p.Tiers[0].Queueing, optimize.Queueing{Wait: []optimize.TimeLimit{limit(80, 4)}, Queue: optimize.QueueShared, Variation: new(0.0)}},
		{p.Tiers[0].Delay, 1.0},
		{p.Dependencies[0].Delay, 2.0},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%d: got %#v, want %#v", i, pair[0], pair[1])
		}
	}
}

func TestSlipsInLatencyKeysAreOneMistakeEach(t *testing.T) {
	for _, slip := range [][3]string{
		{`wait = { p80 = "4ms" }`, `latency = "4ms"`, `write { mean = "4ms" } or { p99 = "4ms" }; for how long`},
		{`{ p80 = "4ms" }`, `{}`, "the table is empty"},
		{`{ p80 = "4ms" }`, `["4ms"]`, "this is a list"},
		{`p80`, `p100`, "below 100"},
		{`p80`, `p0`, "above 0"},
		{`p80`, `p9999`, `did you mean "p99_99"`},
		{`p80`, `"80%"`, `did you mean "p80"`},
		{`p80`, `median`, `did you mean "p50"`},
		{`p80`, `tail`, "percentiles such as"},
		{`p80 = "4ms"`, `p80 = 0`, "not above 0"},
		{`p80 = "4ms"`, `p80 = "4/s"`, "tiers.web.wait.p80"},
		{`P50`, `p99_9`, "given twice, first as p99.9"},
		{`P50`, `p99`, `a key with a dot goes in quotes: write "p99.9"`},
		{`{ p80 = "4ms" }`, `{ p99 = "4ms", p99.9 = "9ms" }`, `a key with a dot goes in quotes: write "p99.9"`},
		{`"shared"`, `"sharde"`, `did you mean "shared"`},
		{`variation = 0`, `variation = -1`, "negative"},
		{`delay = "1ms"`, `delay = "-1ms"`, "negative"},
	} {
		_, err := load(edit(t, sampleLatency, slip[0], slip[1]), Options{})
		if err == nil || !strings.Contains(err.Error(), slip[2]) || strings.Contains(err.Error(), "\n") {
			t.Errorf("with %s for %s: got %v, want one mistake with %s", slip[1], slip[0], err, slip[2])
		}
	}
}
