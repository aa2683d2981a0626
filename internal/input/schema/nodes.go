package schema

// NodeFile is the top level of a file of nodes and quorum systems.
var NodeFile = &Table{Keys: []Key{
	titleKey, timeUnitKey, formatKey, costPerKey, paramsKey,
	{"nodes", &Shape{Entries: &Shape{Table: Node}}, "The nodes of a file for `quorate quorum`, by name. Such a file has no tiers and no net.",
		"[nodes]\na = { availability = \"99.9%\" }\nb = { availability = \"99%\" }\nc = { availability = \"99%\" }"},
	{"quorums", &Shape{Entries: &Shape{Table: System}}, "The quorum systems to rate over the `[nodes]`, by name.",
		"[quorums]\nprimary = { writes = \"a && (b || c)\" }"},
	{"workload", &Shape{Table: NodeWorkload}, "What the requests are like, and what a strategy is to be best at.", "[workload]\nreads = \"90%\""},
	{"targets", &Shape{Table: NodeTargets}, "What a quorum system must achieve. Every target is optional.", "[targets]\navailability = \"99.99%\""},
	{"zones", &Shape{Table: Zones}, "Zones, whose nodes fail together.", "[zones]\ncount = 3\navailability = \"99.95%\""},
}}

// Node is a table under [nodes].
var Node = &Table{Keys: []Key{
	{"availability", share, "The share of the time that the node is up, in place of `mttf` and `mttr`. Default: it never fails.", `availability = "99.9%"`},
	{"mttf", amount, "The node's mean time to failure, beside `mttr`.", `mttf = "180d"`},
	{"mttr", amount, "The node's mean time to repair, beside `mttf`.", `mttr = "4h"`},
	{"capacity", amount, "The requests that the node serves, as a rate. Default: it has no limit.", `capacity = "4000/s"`},
	{"read_capacity", amount, "The reads that the node serves if it does nothing else, in place of `capacity`.", `read_capacity = "8000/s"`},
	{"write_capacity", amount, "The writes that the node serves if it does nothing else, in place of `capacity`.", `write_capacity = "2000/s"`},
	{"latency", amount, "The time until the node answers. Default: 0.", `latency = "1ms"`},
	{"zone", name, "The name of the node's zone. Default: it is outside all zones.", `zone = "east"`},
	{"price", amount, "The node's price. A system costs the sum over the nodes that it names. Default: 0.", `price = 70`},
}}

const notation = " Join names with `&&` and `||`, or list them in `majority(…)` or `choose(k, …)`."

// System is a table under [quorums].
var System = &Table{Keys: []Key{
	{"reads", text, "The nodes that a read needs." + notation + " Default: the sets that meet every write quorum.", `reads = "a && b || c"`},
	{"writes", text, "The nodes that a write needs." + notation + " Default: the sets that meet every read quorum.", `writes = "majority(a, b, c)"`},
	{"family", &Shape{Scalar: Keyword, Words: []string{"majority", "grid", "tree", "zones"}},
		"A well-known system over all nodes in the file's order, in place of `reads` and `writes`.", `family = "grid"`},
}}

// NodeWorkload is [workload] in a file of nodes.
var NodeWorkload = &Table{Keys: []Key{
	readsKey,
	{"stragglers", whole, "In a file of nodes: a request asks so many that a quorum is left without any this many of them. Default: 0.", `stragglers = 1`},
	{"optimize", &Shape{Scalar: Keyword, Words: []string{"capacity", "latency", "messages", "availability", "cost"}},
		"In a file of nodes: what to be best at, within the targets. `availability` and `cost` are for `--search`. Default: `capacity`.", `optimize = "latency"`},
}}

// NodeTargets is [targets] in a file of nodes.
var NodeTargets = &Table{Parts: []*Table{availabilityTargets, {Keys: []Key{
	{"throughput", amount, "The load to carry, as a rate.", `throughput = "6000/s"`},
	utilizationKey,
	{"survive_zones", whole, "How many zones both reads and writes must outlive, whichever they are. Default: 0.", `survive_zones = 1`},
	{"latency", &Shape{Scalar: Amount, Table: &Table{Keys: []Key{meanLimitKey}}}, "The longest that the mean time of a request may be.", `latency = "20ms"`},
	{"tolerate", whole, "In a file of nodes: how many nodes both reads and writes must outlive, whichever they are. Default: 0.", `tolerate = 1`},
}}}}
