package input

import (
	"math"
	"strings"
	"testing"
	"testing/fstest"
)

// load reads text as the file plan.toml, beside other files given as name, text, name, text.
func load(text string, o Options, others ...string) (*Model, error) {
	files := fstest.MapFS{"plan.toml": {Data: []byte(text)}}
	for i := 0; i < len(others); i += 2 {
		files[others[i]] = &fstest.MapFile{Data: []byte(others[i+1])}
	}
	s, err := OpenFS(files, "plan.toml")
	if err != nil {
		return nil, err
	}
	return s.Model(o)
}

func mustLoad(t testing.TB, text string, o Options, others ...string) *Model {
	t.Helper()
	m, err := load(text, o, others...)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// edit returns text with each old part, which must be there, replaced by the new one after it.
func edit(t testing.TB, text string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			t.Fatalf("the sample has no %q", pairs[i])
		}
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	return text
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-12*math.Abs(want) }

const samplePlan = `title = "Café"
[params]
load = "6000/s"
[targets]
availability = "99.99%"
throughput = "load"
[workload]
reads = 0.9
[servers]
small = { price = 70, mttf = "14d", mttr = "90min", slots = 4 }
[tiers.store]
servers = ["small"]
count = { max = 9 }
scheme = "majority"
time = "800us"
`

const sampleNet = `time_unit = "h"
[params]
n = 3
mttf = "100h"
mttr = "2h"
[places]
up = "n"
down = 0
[transitions]
fail = { in = "up", out = "down", mean = "mttf", servers = "inf" }
repair = { in = "down", out = "up", mean = "mttr" }
[measures]
unavailability = "P(up < 1)"
`

const sampleFault = sampleNet + `[faults.slip]
transition = "repair"
probability = "10%"
detect_time = "1min"
fault_handling = "diagnosis"
recover_time = "1h"
[workload]
reference = "slip.recover"
`
