package schema

// Tier is a table under [tiers].
var Tier = &Table{Parts: []*Table{calls, storage, OwnServer}, Keys: []Key{
	{"servers", names, "The kinds of server to pick from, by their names in `[servers]` or the catalogue. `*` stands for any text. Without it, one server's keys stand in the tier.",
		`servers = ["small", "large"]`},
	{"count", choice, "The servers in one shard: a number, a list or a range to pick from. Default: 1 to 25.", `count = { min = 3, max = 9 }`},
	{"shards", choice, "The copies of the group, among which calls and data are split: a number, a list or a range to pick from. Default: 1.", `shards = { max = 16 }`},
	{"owned", whole, "Servers that are paid for already. They are free, and the tier has at least that many. Default: 0.", `owned = 2`},
	{"needed", choice, "The servers of a shard that must be up to carry the load. A floor here describes erasure coding. Default: the planner picks.", `needed = 2`},
	{"tolerate", whole, "How many servers of a shard may fail, with enough left for writes and for the load. Default: 0.", `tolerate = 1`},
	{"scheme", &Shape{Scalar: Keyword, Words: schemes, List: &Shape{Scalar: Keyword, Words: schemes}},
		"How the servers share the work, or a list to pick from. `pool` (the default): any one serves. `majority`: more than half must answer. " +
			"`quorum`: any read and write quorums that meet. `rowa`: read one, write all. `voting`: copies and witnesses. `net`: your own net gives the availability.",
		`scheme = ["majority", "quorum"]`},
	{"read_quorum", choice, "For the scheme `quorum`: the servers that a read asks. Default: the planner picks.", `read_quorum = 2`},
	{"reads", share, "This tier's own share of reads. Default: that of `[workload]`.", `reads = "50%"`},
	{"time", amount, "For how long one call holds a slot of one server. Default: the tier has no limit on capacity.", `time = "5ms"`},
	{"read_time", amount, "The `time` of a read, beside `write_time`.", `read_time = "1ms"`},
	{"write_time", amount, "The `time` of a write, beside `read_time`.", `write_time = "4ms"`},
	{"writes_to", &Shape{Scalar: Keyword, Words: []string{"quorum", "all"}}, "Which replicas do the work of a write: a `quorum` (the default), or `all` that are up.", `writes_to = "all"`},
	{"place", name, "The place of the file's net that the tier fills with tokens.", `place = "threads"`},
	{"runs", names, "The transitions of the file's net that the servers' `speed` speeds up.", `runs = ["serve"]`},
	{"leader", onOrOff, "One server of a shard sees every call, and caps the shard's capacity. Default: false.", `leader = true`},
	{"arbiters", choice, "For the scheme `majority`: members that vote, hold no data and acknowledge no write. Default: 0.", `arbiters = [0, 1]`},
	{"arbiter_price", amount, "The price of one arbiter. Default: 0, with a warning.", `arbiter_price = 10`},
	{"witnesses", choice, "For the scheme `voting`: members that vote and acknowledge writes, and hold only a version number. Default: 0.", `witnesses = { max = 2 }`},
	{"witness_price", amount, "The price of one witness. Default: 0, with a warning.", `witness_price = 10`},
	{"voting", &Shape{Scalar: Keyword, Words: votingRules, List: &Shape{Scalar: Keyword, Words: votingRules}},
		"For the scheme `voting`: a quorum is a majority of all members (`static`, the default), or of those that are up (`adaptive`). It may be a list to pick from.",
		`voting = "adaptive"`},
	{"prefer", &Shape{Scalar: Keyword, Words: preferences, List: &Shape{Scalar: Keyword, Words: preferences}},
		"For the scheme `voting`: who joins a quorum first. It may be a list to pick from. Default: `copies`.", `prefer = "witnesses"`},
	{"timing", &Shape{Table: Timing}, "For the scheme `voting`: the mean times of the protocol. Default: those of Dugan and Ciardo.", `timing = { request_interval = "1min", rebuild = "30min" }`},
	{"net", &Shape{Scalar: Text, Table: TierNet}, "For the scheme `net`: the file of the net that gives the tier's availability, or a table that says more.", `net = "broker.toml"`},
	{"failover", amount, "For how long calls fail, on average, when the server that they rely on dies. It needs `mttf` and `mttr`. Default: no time.", `failover = "30s"`},
	{"maintenance", &Shape{Table: Maintenance}, "Each server of a shard is taken out in turn, whether or not its peers are well.", `maintenance = { every = "30d", takes = "20min" }`},
	{"together", together, "An event that takes the whole tier at once. It is counted apart for each tier and region.", `together = { mttf = "2y", mttr = "1h" }`},
	{"fanout", &Shape{Scalar: Keyword, Words: []string{"reads", "all"}}, "The calls that ask every shard. Default: a call asks one.", `fanout = "reads"`},
	{"reads_from", &Shape{Scalar: Keyword, Words: []string{"quorum", "leader", "any"}},
		"Which replicas do the work of a read: a `quorum` (the default), the `leader`, or `any` one. Availability is the same for all three.", `reads_from = "leader"`},
	{"survive", losses, "Losses that this tier must outlive, in place of those of `[targets]`. An empty list lifts those.", `survive = [{ servers = 2 }]`},
	{"spread", &Shape{Scalar: Keyword, Words: []string{"each", "across"}}, "With `[regions]`: a copy in `each` region (the default), or one group `across` them all.", `spread = "across"`},
	{"latency", timeLimits, "The longest that one call may take, at the target load with only the needed servers up.", `latency = { p99 = "80ms" }`},
	{"wait", timeLimits, "The longest that one call may stand in the queue, at the target load with only the needed servers up.", `wait = { p95 = "10ms" }`},
	{"queue", &Shape{Scalar: Keyword, Words: []string{"own", "shared"}},
		"Each server has its `own` queue (the default), as behind a balancer that picks at random, or a shard has one `shared` queue.", `queue = "shared"`},
	{"variation", amount, "The standard deviation of a service time over its mean. 0 is constant, and 1 (the default) is exponential.", `variation = 0.5`},
}}

var (
	schemes     = []string{"pool", "majority", "quorum", "rowa", "voting", "net"}
	votingRules = []string{"static", "adaptive"}
	preferences = []string{"copies", "witnesses", "current"}
)

var storage = &Table{Keys: []Key{
	{"uses", amounts, "One copy of all that the tier holds, by the names of its servers' `has`.", `uses = { disk = "200MB/s * 7d" }`},
	{"fill", &Shape{Scalar: Share, Entries: share}, "The share of what a server has that `uses` may take, or a table of shares by name. Default: all of it.", `fill = "70%"`},
	{"each", amounts, "The least that one server must have, by the names of its `has`.", `each = { memory = "16GiB" }`},
	{"capacity", &Shape{Scalar: Amount, Entries: amount},
		"The calls that one server carried in a load test, in place of `time`, or a table with a rate for each kind of server. It gives no latency.", `capacity = "100/s"`},
	{"durability", share, "The least chance of losing no data in a year. It needs `rebuild`, and the servers' `afr`.", `durability = "11 nines"`},
	{"rebuild", amount, "The time to replace a piece of data that is lost for good.", `rebuild = "1d"`},
}}

// Maintenance is how a tier's servers are taken out in turn.
var Maintenance = &Table{Keys: []Key{
	{"every", amount, "The length of a round, in which each server of a shard goes out once. Required.", `every = "30d"`},
	{"takes", amount, "For how long one server is out. Required.", `takes = "20min"`},
	{"handover", amount, "For how long calls fail when the leader goes out. It needs a leader. Default: the tier's `failover`.", `handover = "2s"`},
}}

// Timing holds the mean times of a voting tier.
var Timing = &Table{Keys: []Key{
	{"request_interval", amount, "From the end of one write to the next request. Default: 1 h.", `request_interval = "1min"`},
	{"message", amount, "To poll the members. Default: 1 s.", `message = "10ms"`},
	{"update_copy", amount, "To write one copy. Default: 500 ms.", `update_copy = "20ms"`},
	{"update_witness", amount, "To write one witness. Default: 50 ms.", `update_witness = "2ms"`},
	{"rebuild", amount, "To rebuild one member. Default: 1 h.", `rebuild = "30min"`},
}}

// TierNet is the long form of a tier's net.
var TierNet = &Table{Keys: []Key{
	{"file", text, "The file with the net, relative to the plan: TOML, PNML, PIPE XML or GreatSPN. Required.", `file = "broker.toml"`},
	{"name", text, "Which net to take from another tool's file that has several.", `name = "Failover"`},
	{"params", &Shape{Entries: &Shape{Scalar: Extended}}, "Values for the net's params, over the plan's params and the tier's `n`, `needed`, `mttf` and `mttr`.", `params = { N = "n" }`},
	{"unavailability", text, "The measure that gives the tier's unavailability. Default: the file's measure of that name.", `unavailability = "P(up < 2)"`},
	{"availability", text, "The measure that gives the tier's availability, in place of `unavailability`.", `availability = "P(up >= 2)"`},
	{"time_unit", timeUnit, "The unit of time of another tool's file that states none. Default: the plan's.", `time_unit = "h"`},
}}
