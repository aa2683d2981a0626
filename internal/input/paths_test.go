package input

import (
	"reflect"
	"strings"
	"testing"
	"testing/fstest"
)

const samplePaths = samplePlan + `latency = { p99.9 = "90ms", MEAN = "9ms" }
[tiers."a.b c"]
price = 1
[dependencies]
dns = "99.999%"
`

// The twin of a setting is the same change made in the file.
func TestAPathIsAnEditOfTheFile(t *testing.T) {
	for _, c := range [][3]string{
		{"tiers.store.count=5", "{ max = 9 }", "5"},
		{"Tiers.store.COUNT = [3, 5]", "{ max = 9 }", "[3, 5]"},
		{"tiers.store.count={min=3,max=min(7, 8)}", "{ max = 9 }", "{ min = 3, max = 7 }"},
		{"tiers.store.count.min=3", "{ max = 9 }", "{ min = 3, max = 9 }"},
		{"tiers.store.scheme=[quorum, 'rowa']", `"majority"`, `["quorum", "rowa"]`},
		{"tiers.store.leader=true", "time =", "leader = true\ntime ="},
		{"tiers.store.maintenance={every=30d, takes=20min}", "time =", "maintenance = { every = '30d', takes = '20min' }\ntime ="},
		{"targets.survive=[{servers=1},{servers=2,keep=reads}]", "[targets]", "[targets]\nsurvive = [{ servers = 1 }, { servers = 2, keep = 'reads' }]"},
		{"targets.availability=5 nines", "99.99%", "99.999%"},
		{"targets.downtime=5min/y", `availability = "99.99%"`, `downtime = "5min/y"`},
		{`targets.throughput="2 * load"`, `throughput = "load"`, `throughput = "load + load"`},
		{"targets.throughput=100/s", `"6000/s"`, `"100/s"`},
		{"params.load=100/s", `"6000/s"`, `"100/s"`},
		{"targets.latency.p99.5=1s", "[targets]", "[targets]\nlatency = { p99_5 = '1s' }"},
		{"tiers.store.latency.p99_9=1s", `"90ms"`, `"1s"`},
		{"tiers.store.latency.p99=50ms", `p99.9 =`, `p99 = "50ms", "p99.9" =`},
		{"tiers.store.latency.mean=5ms", `"9ms"`, `"5ms"`},
		{"servers.small.price=80", "70", "80"},
		{`tiers."a.b c".price=2`, "price = 1", "price = 2"},
		{`tiers.a.b c.price=2`, "price = 1", "price = 2"},
		{"dependencies.dns.visits=0.5", `"99.999%"`, `{ availability = "99.999%", visits = 0.5 }`},
		{"dependencies.pay={availability=99%}", `"99.999%"`, "'99.999%'\npay = '99%'"},
		{"zones={count=3,availability=0.999}", "[dependencies]", "[zones]\ncount = 3\navailability = 0.999\n[dependencies]"},
		{"time_unit=ms", "[params]", "time_unit = 'ms'\n[params]"},
	} {
		got, want := mustLoad(t, samplePaths, Options{Set: c[:1]}), mustLoad(t, edit(t, samplePaths, c[1], c[2]), Options{})
		if !reflect.DeepEqual(got.Problem, want.Problem) {
			t.Errorf("--set %s gives\n%+v, want\n%+v", c[0], got.Problem, want.Problem)
		}
		if len(got.Warnings) != len(want.Warnings) {
			t.Errorf("--set %s warns %q, want %q", c[0], got.Warnings.Texts(), want.Warnings.Texts())
		}
	}
}

func TestAPathLeavesTheSourceAsItWas(t *testing.T) {
	s, err := OpenFS(fstest.MapFS{"p": {Data: []byte(samplePaths)}}, "p")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.Model(Options{Set: []string{"tiers.store.count=5", "tiers.store.latency.p99=1s", "dependencies.dns.price=1"}}); err != nil {
		t.Fatal(err)
	}
	after, err := s.Model(Options{})
	if err != nil || !reflect.DeepEqual(after.Problem, mustLoad(t, samplePaths, Options{}).Problem) {
		t.Errorf("the next model is %+v, %v", after, err)
	}
}

func TestAParamWinsOverAKeyOfItsName(t *testing.T) {
	file := edit(t, samplePlan, "[params]", "[params]\nzones = 3", "{ max = 9 }", `"zones"`)
	p := mustLoad(t, file, Options{Set: []string{"zones=5"}}).Problem
	if p.Tiers[0].Count.List[0] != 5 || p.Zones.Count != 0 {
		t.Errorf("got %+v", p)
	}
}

func TestAWrongPathNamesItsFlag(t *testing.T) {
	for setting, want := range map[string]string{
		"tiers.stor.count=5":               `unknown tier "stor": did you mean "store"?`,
		"tier.store.count=5":               `did you mean "tiers"?`,
		"tiers.store.cuont=5":              `did you mean "count"?`,
		"tiers.store.count=0":              "too small",
		"tiers.store.count=":               "the value is missing",
		"tiers.store.count=[3,5":           "not closed",
		"tiers.store.count={mx=3}":         `did you mean "max"?`,
		"tiers.store.time.max=3":           "has no keys",
		"tiers..count=3":                   "is empty",
		"tiers.store.servers=smal":         `did you mean "small"?`,
		"tiers.store.fallback=store":       "cycle",
		"tiers.store.maintenance.every=1d": "takes is missing",
		"dependencies.dsn=99%":             `did you mean "dns"?`,
		"dependencies.payments=99%":        "give it as a table",
		"targets.latency.p999=1s":          `did you mean "p99_9"?`,
		"params.lod=1":                     `did you mean "load"?`,
		"count=5":                          "as in tiers.NAME.count",
	} {
		_, err := load(samplePaths, Options{Set: []string{setting}})
		flag := "--set " + strings.TrimPrefix(setting, "params.") + ": "
		if err == nil || !strings.Contains(err.Error(), flag) || !strings.Contains(err.Error(), want) {
			t.Errorf("--set %s: got %v, want %s", setting, err, want)
		}
	}
}
