package input

import (
	"maps"
	"strings"
	"testing"

	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

const sampleStore = `[params]
kept = "7d"
size = "2TB"
[servers]
lean = { price = 1, afr = "2%", has = { disk = "size", gpus = 2, network = "8Gbit/s" } }
[tiers.log]
servers = "lean"
scheme = "majority"
capacity = "100/s"
uses = { disk = "200MB/s * kept", network = "200MB/s" }
fill = "70%"
each = { gpus = 1 }
rebuild = "1d"
durability = "20 nines"
`

func TestStorageIsRead(t *testing.T) {
	m := mustLoad(t, sampleStore, Options{Set: []string{"size=1TiB"}})
	tier := m.Problem.Tiers[0]
	for _, c := range [][2]optimize.Amounts{
		{*tier.Servers[0].Has, {"disk": 1 << 40, "gpus": 2, "network": 1e9}},
		{tier.Uses, {"disk": 200e6 * 7 * 86400, "network": 200e6}},
		{tier.Fill, {"disk": 0.7, "network": 0.7}},
		{tier.Each, {"gpus": 1}},
	} {
		if !maps.Equal(c[0], c[1]) {
			t.Errorf("got %v, want %v", c[0], c[1])
		}
	}
	if tier.Servers[0].AFR != 0.02 || tier.Rebuild != 86400 || *tier.YearlyLoss != 1e-20 || tier.LoadTest.Capacity != 100 || len(m.Warnings) > 0 {
		t.Errorf("got %+v, with %v", tier, m.Warnings)
	}
	if want := map[string]petri.Dimension{"disk": petri.Bytes, "gpus": petri.Plain, "network": petri.Bandwidth}; !maps.Equal(m.Amounts, want) {
		t.Errorf("the amounts are %v, want %v", m.Amounts, want)
	}

	tier = mustLoad(t, edit(t, sampleStore, `"70%"`, `{ disk = 0.5 }`, `"100/s"`, `{ lean = "60/min" }`, `"2%"`, `"1 / 20y"`), Options{}).Problem.Tiers[0]
	if !maps.Equal(tier.Fill, optimize.Amounts{"disk": 0.5}) || tier.LoadTest.ByServer["lean"] != 1 || tier.Servers[0].AFR != 0.05 {
		t.Errorf("got %+v", tier)
	}
}

func TestMistakesOfStorage(t *testing.T) {
	for _, c := range [][3]string{
		{`"2TB"`, `2000`, "tiers.log.uses.disk: this is an amount of data, and servers.lean.has.disk on line 5 is a plain count"},
		{`"2TB"`, `"2Tb"`, `"TB" for bytes`},
		{`"200MB/s * kept"`, `"200MB/s"`, "this is a rate of data, and"},
		{`"200MB/s * kept"`, `"kept"`, "this is a time, where an amount of data belongs"},
		{`{ gpus = 1 }`, `{ gpus = -1 }`, "is negative"},
		{`{ gpus = 1 }`, `"16GiB"`, `tiers.log.each: this is text: write it as in { disk`},
		{"gpus = 1", "gpu = 1", `did you mean "gpus"`},
		{`"70%"`, `70`, `"70%"`},
		{`"70%"`, `{ dsk = 0.7 }`, `did you mean "disk"`},
		{`"20 nines"`, `11`, `write "11 nines"`},
		{`rebuild = "1d"`, ``, "rebuild is missing"},
		{`rebuild = "1d"`, `rebuild = "1d"` + "\ntime = '1ms'", "tiers.log.time: capacity is given too"},
		{`"100/s"`, `"10ms"`, "where a rate belongs"},
		{`"2%"`, `2`, `"2%"`},
	} {
		if _, err := load(edit(t, sampleStore, c[0], c[1]), Options{}); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %s", c[1], err, c[2])
		}
	}
}

func TestWarningsOfStorage(t *testing.T) {
	for _, c := range [][3]string{
		{`"100/s"`, `{ lean = "1/s", fat = "2/s" }`, "tiers.log.capacity.fat: this has no effect"},
		{"rebuild = \"1d\"\ndurability = \"20 nines\"", "", "servers.lean.afr: this has no effect"},
		{"uses = ", "# ", "tiers.log.fill: this has no effect"},
		{`"20 nines"`, "1e-11", `write "1 - 1e-11"`},
	} {
		m := mustLoad(t, edit(t, sampleStore, c[0], c[1]), Options{})
		if got := strings.Join(m.Warnings.Texts(), "\n"); !strings.Contains(got, c[2]) {
			t.Errorf("%s: got %q, want %s", c[1], got, c[2])
		}
	}
}
