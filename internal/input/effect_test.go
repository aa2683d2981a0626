package input

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
)

// dotted is a file as dotted keys and their values. An empty value removes its key.
type dotted map[string]string

func (l dotted) with(others ...dotted) dotted {
	all := maps.Clone(l)
	for _, other := range others {
		maps.Copy(all, other)
	}
	return all
}

func (l dotted) String() string {
	var text strings.Builder
	for _, key := range slices.Sorted(maps.Keys(l)) {
		if l[key] != "" {
			fmt.Fprintf(&text, "%s = %s\n", key, l[key])
		}
	}
	return text.String()
}

// planTables has every table of a plan: where the test writes it, and the reader's own list of its keys.
var planTables = map[string][]string{
	"targets": targetKeys, "workload": workloadKeys, "zones": zoneKeys, "regions": regionKeys, "servers.s": serverKeys,
	"tiers.t": tierKeys, "tiers.t.timing": timingKeys, "tiers.t.maintenance": maintenanceKeys, "tiers.t.together": failureKeys,
	"tiers.t.survive": lossKeys, "tiers.t.cost": costKeys, "tiers.t.net": tierNetKeys, "tiers.t.shards": rangeKeys,
	"dependencies.d": dependencyKeys, "speedups.u": speedupKeys, "catalogue": catalogueKeys,
}

var (
	basePlan = dotted{
		"targets.throughput": `"load"`, "params.load": "1", "workload.reads": "0.75", "time_unit": `"s"`,
		"tiers.t.count": "3", "tiers.t.price": "10", "tiers.t.mttf": `"30d"`, "tiers.t.mttr": `"8h"`, "tiers.t.time": `"10ms"`,
	}
	// probeLoads run from a tenth of one server's capacity to more than that of three.
	// A key has an effect if it changes the plan under any.
	probeLoads = []string{"10/s", "60/s", "120/s", "150/s", "200/s", "250/s", "340/s"}

	noFailures = dotted{"tiers.t.mttf": "", "tiers.t.mttr": ""}
	inZones    = dotted{"zones.count": "2", "zones.mttf": `"1y"`, "zones.mttr": `"4h"`}
	inRegions  = dotted{"regions.count": "3", "regions.needed": "2", "regions.mttf": `"2y"`, "regions.mttr": `"4h"`, "regions.failover": `"5min"`}
	named      = noFailures.with(dotted{"tiers.t.price": "", "tiers.t.servers": `"s"`, "servers.s.price": "10", "servers.s.mttf": `"30d"`, "servers.s.mttr": `"8h"`})
	onCurve    = noFailures.with(dotted{"tiers.t.price": "", "tiers.t.availability": "0.99"})
	odds       = onCurve.with(dotted{"tiers.t.cost.model": `"odds"`, "tiers.t.cost.a": "0.5"})
	steep      = onCurve.with(dotted{"tiers.t.cost.model": `"exponential"`, "tiers.t.cost.k": "1", "tiers.t.cost.b": "2", "tiers.t.cost.d": "1"})
	patched    = dotted{"tiers.t.maintenance.every": `"30d"`, "tiers.t.maintenance.takes": `"1h"`}
	reclaimed  = dotted{"tiers.t.together.mttf": `"1y"`, "tiers.t.together.mttr": `"1h"`}
	twoTimes   = dotted{"tiers.t.time": "", "tiers.t.read_time": `"10ms"`, "tiers.t.write_time": `"10ms"`}
	spare      = dotted{"tiers.spare.count": "2", "tiers.spare.price": "1", "tiers.spare.mttf": `"30d"`, "tiers.spare.mttr": `"1h"`}
	depends    = dotted{"dependencies.d.mttf": `"1y"`, "dependencies.d.mttr": `"1h"`}
	twoDepend  = depends.with(dotted{"dependencies.e": "0.99"})
	listed     = named.with(dotted{
		"servers.s.price": "", "servers.s.mttf": "", "servers.s.mttr": "", "tiers.t.servers": `"*"`,
		"catalogue.file": `"list.csv"`, "catalogue.mttf": `"30d"`, "catalogue.mttr": `"8h"`,
	})
	stored  = dotted{"tiers.t.has": `{ disk = "1TB" }`, "tiers.t.uses": `{ disk = "500GB" }`}
	durable = dotted{"tiers.t.afr": `"1%"`, "tiers.t.rebuild": `"1d"`, "tiers.t.needed": "1"}
	inTime  = dotted{"targets.latency.p99": `"1h"`}
	ownNet  = dotted{"tiers.t.net.file": `"net.toml"`}
	withNet = dotted{
		"places.idle": "9", "places.slot": "9", "places.busy": "0", "workload.reference": `"finish"`,
		"transitions.start":  `{ in = ["idle", "slot"], out = "busy" }`,
		"transitions.finish": `{ in = "busy", out = ["idle", "slot"], mean = "100ms", servers = "inf" }`,
	}
	hurried = withNet.with(dotted{
		"places.idle": "1", "places.parts": "0", "places.done": "0",
		"transitions.finish":    `{ in = "busy", out = { parts = 2, slot = 1 }, mean = "100ms", servers = "inf" }`,
		"transitions.other":     `{ in = "parts", out = "done", mean = "1ms", servers = "inf" }`,
		"transitions.join":      `{ in = { done = 2 }, out = "idle" }`,
		"speedups.u.transition": `"finish"`, "speedups.u.price": "1",
	})
)

// A change gives a key a value, in a plan that has what the key needs beside it.
type change struct {
	to     string
	beside dotted
}

var changes = map[string]change{
	"targets.availability":       {`"15 nines"`, nil},
	"targets.downtime":           {`"1ns/y"`, nil},
	"targets.write_availability": {`"15 nines"`, nil},
	"targets.throughput":         {`"1e6/s"`, nil},
	"targets.utilization":        {`"1%"`, nil},
	"targets.survive":            {"[{ servers = 4 }]", nil},
	"targets.survive_zones":      {"2", inZones.with(dotted{"regions.count": "", "regions.needed": "", "regions.mttf": "", "regions.mttr": "", "regions.failover": ""})},
	"targets.latency":            {`{ p99 = "1ms" }`, nil},
	"targets.wait":               {`{ mean = "1ns" }`, nil},
	"targets.verify":             {"true", nil},
	"workload.reads":             {"0.25", twoTimes.with(dotted{"tiers.t.write_time": `"20ms"`})},
	"workload.reference":         {`"other"`, hurried},

	"zones.count":        {"1", inZones.with(dotted{"tiers.t.count": "3"})},
	"zones.mttf":         {`"30d"`, inZones},
	"zones.mttr":         {`"1d"`, inZones},
	"zones.availability": {"0.9", dotted{"zones.count": "2"}},

	"regions.count":        {"4", inRegions},
	"regions.needed":       {"3", inRegions},
	"regions.mttf":         {`"30d"`, inRegions},
	"regions.mttr":         {`"1d"`, inRegions},
	"regions.failover":     {`"1s"`, inRegions},
	"regions.availability": {"0.9", inRegions},

	"servers.s.price":        {"20", named},
	"servers.s.mttf":         {`"60d"`, named},
	"servers.s.mttr":         {`"1h"`, named},
	"servers.s.availability": {"0.9", named.with(dotted{"servers.s.mttf": "", "servers.s.mttr": ""})},
	"servers.s.slots":        {"4", named},
	"servers.s.has":          {`{ disk = "1GB" }`, named.with(dotted{"servers.s.has": `{ disk = "1TB" }`, "tiers.t.uses.disk": `"500GB"`})},
	"servers.s.afr":          {`"2%"`, named.with(durable, dotted{"tiers.t.afr": "", "servers.s.afr": `"1%"`})},
	"servers.s.speed":        {"2", named},
	"servers.s.together":     {`{ mttf = "1y", mttr = "1h" }`, named},
	"servers.s.cost":         {`{ model = "odds", a = 1 }`, named.with(dotted{"servers.s.mttf": "", "servers.s.mttr": "", "servers.s.price": ""})},

	"catalogue.file":         {`"other.csv"`, listed},
	"catalogue.name":         {`"code"`, listed.with(dotted{"tiers.t.servers": `"a"`})},
	"catalogue.where":        {`"price > 10"`, listed},
	"catalogue.price":        {`"2 * price"`, listed},
	"catalogue.mttf":         {`"price * 1d"`, listed},
	"catalogue.mttr":         {`"price * 1h"`, listed},
	"catalogue.availability": {`"1 - 1/price"`, listed.with(dotted{"catalogue.mttf": "", "catalogue.mttr": ""})},
	"catalogue.slots":        {`"price"`, listed},
	"catalogue.speed":        {`"price"`, listed},
	"catalogue.together":     {`{ mttf = "1y", mttr = "price * 1h" }`, listed},
	"catalogue.cost":         {`{ model = "odds", a = 1, k = "price" }`, listed.with(dotted{"catalogue.mttf": "", "catalogue.mttr": ""})},
	"catalogue.has":          {`{ disk = "price * 1GB" }`, listed.with(dotted{"catalogue.has": `{ disk = "1TB" }`, "tiers.t.uses.disk": `"500GB"`})},
	"catalogue.afr":          {`"price * 1%"`, listed.with(durable, dotted{"tiers.t.afr": "", "catalogue.afr": `"1%"`})},

	"tiers.t.servers":       {`"other"`, named.with(dotted{"servers.other": `{ price = 5, mttf = "9d", mttr = "1h" }`})},
	"tiers.t.count":         {"2", nil},
	"tiers.t.shards":        {"4", nil},
	"tiers.t.shards.min":    {"8", dotted{"tiers.t.shards": "", "tiers.t.shards.max": "9"}},
	"tiers.t.shards.max":    {"1", dotted{"tiers.t.shards": "", "tiers.t.shards.max": "20", "tiers.t.owned": "13"}},
	"tiers.t.owned":         {"1", nil},
	"tiers.t.needed":        {"2", nil},
	"tiers.t.tolerate":      {"4", nil},
	"tiers.t.scheme":        {`"rowa"`, dotted{"tiers.t.scheme": ""}},
	"tiers.t.read_quorum":   {"3", nil},
	"tiers.t.reads":         {"0.25", nil},
	"tiers.t.time":          {`"20ms"`, nil},
	"tiers.t.read_time":     {`"20ms"`, twoTimes},
	"tiers.t.write_time":    {`"20ms"`, twoTimes},
	"tiers.t.writes_to":     {`"all"`, nil},
	"tiers.t.leader":        {"true", nil},
	"tiers.t.reads_from":    {`"any"`, nil},
	"tiers.t.place":         {`"slot"`, withNet},
	"tiers.t.runs":          {`"finish"`, withNet.with(dotted{"tiers.t.speed": "2"})},
	"tiers.t.arbiters":      {"2", dotted{"tiers.t.arbiter_price": "1"}},
	"tiers.t.arbiter_price": {"2", dotted{"tiers.t.arbiters": "1"}},
	"tiers.t.witnesses":     {"1", dotted{"tiers.t.witness_price": "1"}},
	"tiers.t.witness_price": {"2", dotted{"tiers.t.witnesses": "1"}},
	"tiers.t.voting":        {`"adaptive"`, nil},
	"tiers.t.prefer":        {`"witnesses"`, dotted{"tiers.t.count": "3", "tiers.t.witnesses": "1"}},
	"tiers.t.timing":        {`{ rebuild = "2h" }`, nil},
	"tiers.t.net":           {`"other.toml"`, dotted{"tiers.t.net.file": ""}},
	"tiers.t.failover":      {`"30s"`, nil},
	"tiers.t.maintenance":   {`{ every = "30d", takes = "1h" }`, nil},
	"tiers.t.together":      {`{ mttf = "1y", mttr = "1h" }`, nil},
	"tiers.t.fanout":        {`"reads"`, nil},
	"tiers.t.survive":       {"[{ servers = 4 }]", nil},
	"tiers.t.spread":        {`"across"`, nil},
	"tiers.t.visits":        {"2", nil},
	"tiers.t.optional":      {"true", dotted{"tiers.t.optional": "false"}},
	"tiers.t.fallback":      {`"spare"`, spare},
	"tiers.t.fallback_for":  {`"writes"`, spare.with(dotted{"tiers.t.fallback": `"spare"`})},
	"tiers.t.latency":       {`{ p99 = "1ms" }`, nil},
	"tiers.t.wait":          {`{ mean = "1ns" }`, nil},
	"tiers.t.queue":         {`"shared"`, inTime},
	"tiers.t.variation":     {"2", inTime},
	"tiers.t.delay":         {`"1ms"`, inTime},
	"tiers.t.price":         {"20", nil},
	"tiers.t.availability":  {"0.9", noFailures},
	"tiers.t.mttf":          {`"60d"`, nil},
	"tiers.t.mttr":          {`"1h"`, nil},
	"tiers.t.slots":         {"4", nil},
	"tiers.t.has":           {`{ disk = "1GB" }`, stored},
	"tiers.t.uses":          {`{ disk = "9TB" }`, stored},
	"tiers.t.each":          {`{ disk = "2TB" }`, stored},
	"tiers.t.fill":          {`"10%"`, stored},
	"tiers.t.capacity":      {`"55/s"`, dotted{"tiers.t.time": "", "tiers.t.capacity": `"100/s"`}},
	"tiers.t.afr":           {`"2%"`, durable},
	"tiers.t.rebuild":       {`"2d"`, durable},
	"tiers.t.durability":    {`"30 nines"`, durable},
	"tiers.t.speed":         {"2", nil},
	"tiers.t.cost":          {`{ model = "odds", a = 1 }`, onCurve},

	"tiers.t.cost.model":   {`"odds"`, steep},
	"tiers.t.cost.k":       {"2", steep},
	"tiers.t.cost.b":       {"3", steep},
	"tiers.t.cost.d":       {"2", steep},
	"tiers.t.cost.a":       {"1", odds},
	"tiers.t.cost.formula": {`"9*p"`, onCurve.with(dotted{"tiers.t.cost.formula": `"p"`})},

	"tiers.t.timing.request_interval": {`"2h"`, nil},
	"tiers.t.timing.message":          {`"1min"`, nil},
	"tiers.t.timing.update_copy":      {`"1min"`, nil},
	"tiers.t.timing.update_witness":   {`"1min"`, nil},
	"tiers.t.timing.rebuild":          {`"2h"`, nil},

	"tiers.t.net.file":           {`"other.toml"`, ownNet},
	"tiers.t.net.name":           {`"first"`, ownNet},
	"tiers.t.net.params":         {`{ mttr = "1h" }`, ownNet},
	"tiers.t.net.unavailability": {`"P(down > 1)"`, ownNet},
	"tiers.t.net.availability":   {`"P(down < 2)"`, ownNet},
	"tiers.t.net.time_unit":      {`"d"`, ownNet},

	"tiers.t.maintenance.every":    {`"7d"`, patched},
	"tiers.t.maintenance.takes":    {`"2h"`, patched},
	"tiers.t.maintenance.handover": {`"5s"`, patched.with(dotted{"tiers.t.leader": "true"})},

	"tiers.t.together.mttf":         {`"30d"`, reclaimed},
	"tiers.t.together.mttr":         {`"2h"`, reclaimed},
	"tiers.t.together.availability": {"0.9", dotted{"tiers.t.together.availability": "0.99"}},

	"tiers.t.survive.servers": {"3", dotted{"tiers.t.survive.zones": "0"}},
	"tiers.t.survive.zones":   {"2", inZones.with(dotted{"tiers.t.survive.servers": "0"})},
	"tiers.t.survive.regions": {"3", inRegions.with(dotted{"tiers.t.survive.servers": "0"})},
	"tiers.t.survive.keep":    {`"reads"`, dotted{"tiers.t.count": "4", "tiers.t.survive.servers": "2"}},

	"dependencies.d.availability": {"0.9", dotted{"dependencies.d.price": "1"}},
	"dependencies.d.mttf":         {`"30d"`, depends},
	"dependencies.d.mttr":         {`"2h"`, depends},
	"dependencies.d.price":        {"5", depends},
	"dependencies.d.visits":       {"3", depends},
	"dependencies.d.delay":        {`"1ms"`, depends.with(inTime)},
	"dependencies.d.optional":     {"true", depends},
	"dependencies.d.fallback":     {`"e"`, twoDepend},
	"dependencies.d.fallback_for": {`"writes"`, twoDepend.with(dotted{"dependencies.d.fallback": `"e"`})},

	"speedups.u.transition": {`"other"`, hurried},
	"speedups.u.price":      {"2", hurried},
	"speedups.u.per":        {`"30ms"`, hurried},
	"speedups.u.min":        {`"99ms"`, hurried},
}

// settings are the kinds of plan in which a key may lose its effect.
var settings = map[string]dotted{
	"plain":       nil,
	"no time":     {"tiers.t.time": ""},
	"only writes": {"workload.reads": ""},
	"only reads":  {"workload.reads": "1"},
	"one server":  {"tiers.t.count": "1", "tiers.t.read_quorum": ""},
	"optional":    spare.with(dotted{"tiers.t.optional": "true"}),
	"shards":      {"tiers.t.shards": "2"},
	"regions":     inRegions,
	"a fallback":  {"tiers.first": `{ count = 1, price = 1, mttf = "9d", mttr = "1h", fallback = "t" }`},
}

// An outcome is what came of a file: its mistakes, or its plan and its warnings.
type outcome struct {
	mistakes, plan string
	warnings       warning.List
}

func planOf(t *testing.T, file dotted, rate string) outcome {
	net := strings.Replace(strings.Replace(sampleNet, "n = 3", "n = 3\nneeded = 1", 1), "up < 1", "up < needed", 1)
	m, err := load(file.String(), Options{Set: []string{"load=" + rate}}, "net.toml", net, "other.toml", edit(t, net, `mean = "mttr"`, `mean = "2*mttr"`),
		"list.csv", "name,code,price\na,b,10\nb,a,20", "other.csv", "name,price\na,5")
	if err != nil {
		return outcome{mistakes: err.Error()}
	}
	r, err := optimize.Plan(t.Context(), m.Problem, optimize.Options{SkipDelivered: true})
	if err != nil {
		t.Fatalf("%v in\n%s", err, file)
	}
	o := outcome{plan: string(r.Status), warnings: slices.Concat(m.Warnings, warning.Join(r.Warnings, r.WarningCodes))}
	if d := r.Design; d != nil {
		o.plan += fmt.Sprintf(" %.10g", []float64{d.Cost, d.Unavailability, d.WriteUnavailability, d.Throughput})
		o.plan += timesOf(d.Timings)
		for _, tier := range d.Tiers {
			o.plan += timesOf(tier.Timings)
			o.plan += fmt.Sprintf(" %v %v %.10g", tier.Scheme, []int{tier.Servers, tier.Regions, tier.Needed, tier.ReadQuorum, tier.Tokens}, []float64{tier.Capacity, tier.ServerUnavailability})
			if tier.YearlyLoss != nil {
				o.plan += fmt.Sprintf(" %.10g", *tier.YearlyLoss)
			}
		}
	}
	return o
}

func timesOf(t *optimize.Timings) string {
	if t == nil {
		return ""
	}
	return fmt.Sprintf(" %.10g", []float64{t.Latency.Mean, t.Wait.Mean, t.AllUp.Mean})
}

// names reports whether a message is about a key, or about a table that holds it below its section.
func names(message, key string) bool {
	path := strings.Split(key, ".")
	for len(path) > 2 || len(path) > 0 && path[0] != "tiers" && path[0] != "targets" {
		if strings.Contains(message, strings.Join(path, ".")+":") {
			return true
		}
		path = path[:len(path)-1]
	}
	return strings.Contains(message, key)
}

// plannerWarnings gives the keys that some of the planner's warnings are about. They name them in a sentence.
var plannerWarnings = map[warning.Code][]string{
	warning.ZonesNotApplied: {"zones."},
	warning.AdaptiveVoting:  {"tiers.t.voting"},
	warning.NoEffect:        {"targets.throughput", "targets.utilization"},
}

func TestEveryKeyHasAChange(t *testing.T) {
	for table, keys := range planTables {
		for _, key := range keys {
			if changes[table+"."+key].to == "" {
				t.Errorf("add %s.%s to changes", table, key)
			}
		}
	}
	notOfPlans := slices.Concat(settingKeys, []string{"params", "places", "transitions", "measures", "faults"})
	for _, key := range topKeys {
		listed := slices.ContainsFunc(slices.Collect(maps.Keys(planTables)), func(table string) bool { return strings.HasPrefix(table, key) })
		if !listed && !slices.Contains(notOfPlans, key) {
			t.Errorf("add [%s] to planTables", key)
		}
	}
}

// TestNoKeyIsIgnored changes every key under every scheme. That must change the plan,
// or be refused, or get a warning that names the key. A warning that it has no effect must be true.
func TestNoKeyIsIgnored(t *testing.T) {
	for _, scheme := range []string{"pool", "majority", "quorum", "rowa", "voting", "net"} {
		base := basePlan.with(dotted{"tiers.t.scheme": `"` + scheme + `"`})
		switch scheme {
		case "quorum": // so that it is no majority
			base = base.with(dotted{"tiers.t.count": "4", "tiers.t.read_quorum": "2"})
		case "net":
			base = base.with(ownNet)
		}
		for name, setting := range settings {
			t.Run(scheme+"/"+name, func(t *testing.T) {
				t.Parallel()
				if o := planOf(t, base.with(setting), probeLoads[0]); !strings.HasPrefix(o.plan, "optimal") {
					t.Fatalf("the plan to start from gives %+v", o)
				}
				for _, key := range slices.Sorted(maps.Keys(changes)) {
					before := base.with(setting, changes[key].beside)
					checkChange(t, key, before, before.with(dotted{key: changes[key].to}))
				}
			})
		}
	}
}

func checkChange(t *testing.T, key string, before, after dotted) {
	var warnings warning.List
	changed := false
	for _, rate := range probeLoads {
		was, is := planOf(t, before, rate), planOf(t, after, rate)
		if is.mistakes != "" {
			if !names(is.mistakes, key) && was.mistakes == "" && !strings.Contains(is.mistakes, key[strings.LastIndex(key, ".")+1:]) {
				t.Errorf("%s is refused, but not by name: %s", key, is.mistakes)
			}
			return
		}
		if was.mistakes != "" {
			return // the key is required
		}
		warnings = append(warnings, is.warnings...)
		changed = was.plan != is.plan
		if changed {
			break
		}
	}
	idle := slices.IndexFunc(warnings, func(w warning.Warning) bool { return w.Code == warning.NoEffect && strings.Contains(w.Text, key+":") })
	warned := slices.ContainsFunc(warnings, func(w warning.Warning) bool {
		return names(w.Text, key) || slices.ContainsFunc(plannerWarnings[w.Code], func(prefix string) bool {
			return strings.HasPrefix(key, prefix) && !strings.HasPrefix(w.Text, "plan.toml")
		})
	})
	switch {
	case changed && idle >= 0:
		t.Errorf("%s changes the plan, in spite of %q", key, warnings[idle].Text)
	case !changed && !warned:
		t.Errorf("%s is ignored", key)
	}
}
