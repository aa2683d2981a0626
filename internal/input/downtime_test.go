package input

import (
	"reflect"
	"strings"
	"testing"

	"github.com/quorate/quorate/optimize"
)

const sampleDowntime = `time_unit = "min"
[targets]
downtime = "52min/y"
survive = [{ regions = 1 }, { zones = 1, servers = 2, keep = "reads" }]
[workload]
reads = 0.9
[regions]
count = 3
mttf = "1000h"
mttr = "2h"
failover = "3min"
[dependencies]
dns = "99.9%"
pay = { mttf = "100h", mttr = "1h", visits = "2%", price = 50 }
[servers]
spot = { price = 1, mttf = "10h", mttr = "1h", together = { mttf = "20h", mttr = "5min" } }
[tiers.store]
servers = "spot"
scheme = "quorum"
spread = "across"
shards = 2
fanout = "reads"
time = "30s"
reads_from = "leader"
failover = "30s"
maintenance = { every = "1d", takes = "20min", handover = 0 }
together = { availability = "99%" }
fallback = "dns"
fallback_for = "writes"
[tiers.hints]
servers = "spot"
optional = true
survive = []
`

func TestDowntimeKeysAreRead(t *testing.T) {
	m := mustLoad(t, sampleDowntime, Options{})
	p := m.Problem
	store, hints := p.Tiers[0], p.Tiers[1]
	for i, pair := range [][2]any{
		{m.Warnings.Texts(), []string(nil)},
		{*p.Targets.Unavailability, 52.0 / (365 * 24 * 60)},
		{*p.Targets.Survive, []optimize.Loss{{Regions: 1}, {Zones: 1, Servers: 2, KeepReads: true}}},
		{p.Regions, optimize.Regions{Count: 3, MTTF: 60000, MTTR: 120, Failover: 3}},
		{p.Dependencies, []optimize.Dependency{
			{Name: "dns", Failures: optimize.Failures{Unavailability: 0.001}},
			{Name: "pay", Price: 50, Failures: optimize.Failures{MTTF: 6000, MTTR: 60}, Calls: optimize.Calls{Visits: 0.02}},
		}},
		{store.Servers[0].Together, optimize.Failures{MTTF: 1200, MTTR: 5}},
		{store.Together, optimize.Failures{Unavailability: 0.01}},
		{store.Maintenance, optimize.Maintenance{Every: 1440, Takes: 20, Handover: new(0.0)}},
		{store.Calls, optimize.Calls{Fallback: "dns", FallbackFor: optimize.RequestsWrites}},
		{store.Failover, 0.5},
		{store.Fanout, optimize.RequestsReads},
		{store.ReadsFrom, optimize.ReadsFromLeader},
		{store.Spread, optimize.SpreadAcross},
		{store.Survive, []optimize.Loss(nil)},
		{hints.Survive, []optimize.Loss{}},
		{hints.Optional, true},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%d: got %#v, want %#v", i, pair[0], pair[1])
		}
	}
}

func TestADowntimeIsAShareOfItsPeriod(t *testing.T) {
	for text, want := range map[string]float64{
		"4min/month": 4.0 / (730 * 60), "4 minutes per month": 4.0 / (730 * 60), "1h30min/mo": 1.5 / 730, "8h/1y": 8.0 / 8760, "1s/d": 1.0 / 86400, "0.01%": 1e-4,
	} {
		for _, file := range []string{
			edit(t, sampleDowntime, "52min/y", text),
			edit(t, sampleDowntime, "52min/y", "budget") + "[params]\nbudget = '" + text + "'\n",
		} {
			got := *mustLoad(t, file, Options{}).Problem.Targets.Unavailability
			if !near(got, want) {
				t.Errorf("%q gives %g, want %g", text, got, want)
			}
		}
	}
}

func TestSlipsInDowntimeKeysAreOneMistakeEach(t *testing.T) {
	for _, slip := range [][3]string{
		{`downtime = "52min/y"`, `availability = "52min/y"`, `write downtime = "52min/y"`},
		{`downtime = "52min/y"`, `availability = "4min/month"`, `write downtime = "4min/month"`},
		{`[targets]`, "[targets]\navailability = 0.9", "targets.downtime: availability is given too"},
		{`"52min/y"`, `"52min"`, `write "52min/y" or "52min/month"`},
		{`"52min/y"`, `52`, "a time for each period"},
		{`"52min/y"`, `"2/month"`, "a month has no fixed length"},
		{`every = "1d"`, `every = "1 month"`, "a month has no fixed length"},
		{`dns = "99.9%"`, `dns = "5min/y"`, `write "1 - 5min/y"`},
		{`dns = "99.9%"`, `dns = 4`, `"4 nines"`},
		{`dns = "99.9%"`, "dns = 0.9\nstore = 0.9", "dependencies.store: the name store is taken"},
		{`visits = "2%"`, `visits = 0`, "visits: 0 is not above 0"},
		{`fallback = "dns"`, `fallback = "dnss"`, "did you mean"},
		{`fallback = "dns"`, `fallback = "store"`, "cycle"},
		{`fallback = "dns"`, ``, "fallback_for: there is no fallback"},
		{`fanout = "reads"`, `fanout = true`, "one of reads or all"},
		{`failover = "30s"`, `election = "30s"`, `did you mean "failover"`},
		{`failover = "30s"`, `takes = "30s"`, "belongs under a tier's maintenance"},
		{`failover = "30s"`, `leader = false`, "needs a leader"},
		{`takes = "20min", `, ``, "takes is missing"},
		{`takes = "20min"`, `takes = "2d"`, "swapped"},
		{`{ availability = "99%" }`, `"99%"`, `{ availability = "99.99%" }`},
		{`{ availability = "99%" }`, `{}`, "how often"},
		{`survive = []`, `survive = 1`, "{ zones = 1 }"},
		{`{ regions = 1 }`, `{ keep = "reads" }`, "loses nothing"},
		{`{ regions = 1 }`, `{ regions = 4 }`, "targets.survive: a loss of 4 regions"},
		{`failover = "3min"`, ``, "regions: failover is missing"},
		{`count = 3`, ``, "regions: count is missing"},
		{`count = 3`, `count = 1`, "write 2 or more"},
		{"mttf = \"1000h\"\nmttr = \"2h\"", ``, "regions: mttf and mttr are missing"},
		{"mttf = \"1000h\"\nmttr = \"2h\"", `availability = 0.999`, "write mttf and mttr"},
	} {
		_, err := load(edit(t, sampleDowntime, slip[0], slip[1]), Options{})
		if err == nil || !strings.Contains(err.Error(), slip[2]) || strings.Contains(err.Error(), "\n") {
			t.Errorf("with %s for %s: got %v, want one mistake with %s", slip[1], slip[0], err, slip[2])
		}
	}
}
