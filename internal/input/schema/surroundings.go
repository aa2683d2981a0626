package schema

// This file lists what lies around the tiers: dependencies, zones and regions.

// Dependency is a table under [dependencies].
var Dependency = &Table{Parts: []*Table{calls}, Keys: []Key{
	{"availability", share, "The share of the time that it is up, in place of `mttf` and `mttr`.", `availability = "99.9%"`},
	{"mttf", amount, "Its mean time to failure, beside `mttr`.", `mttf = "2y"`},
	{"mttr", amount, "Its mean time to repair, beside `mttf`.", `mttr = "20min"`},
	{"price", amount, "What it adds to the cost of the design. Default: 0.", `price = 25`},
}}

// calls say how requests use a tier or a dependency.
var calls = &Table{Keys: []Key{
	{"visits", amount, "The calls to it for each request, above 0. Below 1, only that share of the requests feels its downtime. Default: 1.", `visits = 0.1`},
	{"optional", onOrOff, "A request does without it while it is down. A tier is still sized for its load. Default: false.", `optional = true`},
	{"fallback", name, "The tier or dependency that serves the calls that this one cannot.", `fallback = "spool"`},
	{"fallback_for", &Shape{Scalar: Keyword, Words: []string{"reads", "writes", "all"}}, "The calls that the fallback serves. Default: `all`.", `fallback_for = "writes"`},
	{"delay", amount, "A fixed time that each call adds to the latency, such as the network's. It holds no slot. Default: 0.", `delay = "2ms"`},
}}

// Zones is [zones], in a plan or a file of nodes.
var Zones = &Table{Keys: []Key{
	{"count", whole, "The number of zones. Servers are dealt round them, from the first. Required, unless nodes name their zones.", `count = 3`},
	{"availability", share, "The share of the time that one zone is up, in place of `mttf` and `mttr`. Default: it never fails.", `availability = "99.95%"`},
	{"mttf", amount, "The mean time to failure of one zone, beside `mttr`.", `mttf = "1y"`},
	{"mttr", amount, "The mean time to repair one zone, beside `mttf`.", `mttr = "6h"`},
}}

// Regions is [regions]. It has no availability, since it must be known how often the traffic moves.
var Regions = &Table{Keys: []Key{
	{"count", whole, "The number of regions, 2 or more. Required.", `count = 3`},
	{"needed", whole, "The regions that must be up to carry the load. Default: 1.", `needed = 2`},
	{"failover", amount, "The time that it takes to move the traffic to another region. Required.", `failover = "5min"`},
	{"mttf", amount, "The mean time to failure of one whole region. Required.", `mttf = "2y"`},
	{"mttr", amount, "The mean time to repair one whole region. Required.", `mttr = "4h"`},
}}
