package schema

// Workload is [workload] in a plan or a net.
var Workload = &Table{Keys: []Key{
	readsKey,
	{"reference", name, "The transition of the net whose firings are the throughput.", `reference = "serve"`},
}}

var readsKey = Key{"reads", share, "The share of requests that read. Default: 0.", `reads = "90%"`}

// Targets is [targets] in a plan.
var Targets = &Table{Parts: []*Table{availabilityTargets, planTargets}}

// availabilityTargets stand in a file of nodes too.
var availabilityTargets = &Table{Keys: []Key{
	{"availability", share, "The least availability of a request, with reads and writes weighted by their shares. `\"4 nines\"` is `\"99.99%\"`.", `availability = "99.99%"`},
	{"downtime", share, "The most time down in each period, in place of `availability`.", `downtime = "52min/y"`},
	{"write_availability", share, "The least availability of writes alone.", `write_availability = "99.9%"`},
}}

var utilizationKey = Key{"utilization", share, "The share of the capacity that the throughput target may take. Default: all of it.", `utilization = "70%"`}

var planTargets = &Table{Keys: []Key{
	{"throughput", &Shape{Scalar: Amount, Words: []string{"fault-free"}},
		"The load to carry, as a rate. With a net it may be `\"fault-free\"`: the bound of the net without its faults.", `throughput = "6000/s"`},
	utilizationKey,
	{"survive", losses, "Losses of regions, zones and servers that every tier must outlive.", `survive = [{ zones = 1 }, { zones = 1, servers = 1, keep = "reads" }]`},
	{"survive_zones", whole, "How many zones may be lost, whichever they are, with enough left for writes and for the load. Default: 0.", `survive_zones = 1`},
	{"verify", onOrOff, "The net must deliver the throughput, and not only have a bound that allows it. Default: false.", `verify = true`},
	{"latency", timeLimits, "The longest that a whole request may take, at the target load with only the needed servers up. A file of nodes limits the mean only.",
		`latency = { mean = "20ms", p99 = "80ms" }`},
	{"wait", timeLimits, "The longest that a whole request may stand in queues, at the target load with only the needed servers up.", `wait = { p95 = "10ms" }`},
}}

var losses = &Shape{Table: Loss, List: &Shape{Table: Loss}}

// Loss is one item of survive.
var Loss = &Table{Keys: []Key{
	{"zones", whole, "How many zones are lost, whichever they are, after the regions. Default: 0.", `zones = 1`},
	{"servers", whole, "How many servers are lost, whichever they are, after the zones. Default: 0.", `servers = 1`},
	{"regions", whole, "How many regions are lost, whichever they are. Default: 0.", `regions = 1`},
	{"keep", &Shape{Scalar: Keyword, Words: []string{"writes", "reads"}},
		"What those that are left must still serve, beside carrying the load: `writes` (the default), or only `reads`.", `keep = "reads"`},
}}

var (
	timeLimits = &Shape{Table: TimeLimits}
	// percentile may be a table, since TOML reads p99.9 as the key 9 of a table p99.
	percentile = &Shape{Scalar: Amount, Table: &Table{Others: &Key{
		`^[0-9]+$`, amount, "The longest time for the percentile with these decimals.", `9 = "200ms"`,
	}}}
)

// TimeLimits is a latency or a wait. The reader takes any percentile: the usual ones are listed for editors to offer.
var TimeLimits = &Table{
	Keys: []Key{
		meanLimitKey,
		{"p50", percentile, "The median.", `p50 = "15ms"`},
		{"p95", percentile, "The 95th percentile.", `p95 = "50ms"`},
		{"p99", percentile, "The 99th percentile.", `p99 = "80ms"`},
		{"p99_9", amount, "The 99.9th percentile.", `p99_9 = "200ms"`},
	},
	Others: &Key{`^[pP]0*[0-9]{1,2}([._][0-9]+)?$`, percentile, "The longest time for a percentile above 0 and below 100.", `p90 = "40ms"`},
}

var meanLimitKey = Key{"mean", amount, "The longest that the mean may be.", `mean = "20ms"`}
