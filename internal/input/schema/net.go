package schema

var (
	arcs        = &Shape{Scalar: Name, List: name, Entries: expression}
	serverCount = &Shape{Scalar: Extended, Words: []string{"inf"}}
	// meanTime may be infinite, for a transition that never fires.
	meanTime = &Shape{Scalar: Extended}
)

// Transition is a table under [transitions].
var Transition = &Table{Keys: []Key{
	{"in", arcs, "The places that it takes tokens from: one, a list, or `{ place = multiplicity }`. A multiplicity may depend on the marking.", `in = { up = 2 }`},
	{"out", arcs, "The places that it gives tokens to: one, a list, or `{ place = multiplicity }`. A multiplicity may depend on the marking.", `out = "down"`},
	{"inhibit", arcs, "The places that block it while they hold a token, or as `{ place = n }`, n tokens or more.", `inhibit = { down = 2 }`},
	{"mean", meanTime, "The mean of an exponential time until it fires. It may depend on the marking.", `mean = "1000h"`},
	{"rate", expression, "The rate of an exponential time, in place of `mean`. It may depend on the marking, and 0 disables.", `rate = "up > 2 ? 10/h : 4/h"`},
	{"delay", &Shape{Scalar: Extended, Table: Delay},
		"A fixed time until it fires, or a table with the law of a drawn one. The clock is forgotten if the transition is disabled. It has one server.", `delay = "30s"`},
	{"servers", serverCount, "How many firings may be under way at once: a number or `\"inf\"`. It needs a `mean` or a `rate`. Default: `default_servers`.", `servers = "inf"`},
	{"weight", expression, "Of an immediate transition: its share among those that may fire. It may depend on the marking, and 0 disables. Default: 1.", `weight = 0.9`},
	{"priority", number, "Only the highest enabled priority may fire. Default: 0 if timed, and 1 if immediate.", `priority = 2`},
	{"guard", expression, "A condition on the marking, without which it cannot fire.", `guard = "down < 2"`},
}}

// Delay is the table of a drawn delay: one law, and for most laws a mean.
var Delay = &Table{Keys: []Key{
	{"uniform", &Shape{List: amount, Length: 2}, "A time that is uniform between two ends. It takes no `mean`.", `uniform = ["150ms", "300ms"]`},
	{"erlang", whole, "An Erlang time with this many stages, beside its `mean`.", `erlang = 3`},
	{"weibull", amount, "A Weibull time with this shape, beside its `mean`.", `weibull = 1.5`},
	{"lognormal", amount, "A lognormal time whose logarithm has this standard deviation, beside its `mean`.", `lognormal = 0.5`},
	{"mean", meanTime, "The mean of the whole delay.", `mean = "30s"`},
}}

// Fault is a table under [faults].
var Fault = &Table{Keys: []Key{
	{"transition", name, "The timed transition that may fail. Required.", `transition = "serve"`},
	{"probability", share, "The chance that one run of the transition fails. Required.", `probability = "1%"`},
	{"detection", &Shape{Scalar: Keyword, Words: []string{"concurrent", "preemptive"}},
		"Whether the check runs beside the step (`concurrent`, the default) or after it (`preemptive`).", `detection = "preemptive"`},
	{"detect_time", amount, "The mean time of detection. Default: 0, with a warning.", `detect_time = "1ms"`},
	{"error_handling", &Shape{Scalar: Keyword, Words: []string{"rollback", "rollforward"}},
		"Where a failed job goes on: at the step's input place (`rollback`, the default) or at its output place (`rollforward`).", `error_handling = "rollback"`},
	{"return_to", name, "The place that a failed job returns to. Default: as `error_handling` says.", `return_to = "working"`},
	{"compensate_time", amount, "The mean time of a phase of compensation. Default: there is none.", `compensate_time = "5ms"`},
	{"fault_handling", &Shape{Scalar: Keyword, Words: []string{"diagnosis", "reinitialisation", "isolation", "reconfiguration"}},
		"How it recovers. Required. `isolation` and `reconfiguration` may take the resource out for repair. Rollforward goes with `diagnosis` and `isolation` only.",
		`fault_handling = "isolation"`},
	{"recover_time", amount, "The mean time of recovery. Required.", `recover_time = "2s"`},
	{"solid", share, "The share of errors that take the resource out for repair. Required for isolation and reconfiguration.", `solid = "10%"`},
	{"resource", name, "The place of the resource that goes out for repair. Default: the last one that the job acquired.", `resource = "threads"`},
	{"restart_at", name, "The place at which the job starts again. Default: just before it acquires the resource.", `restart_at = "waiting"`},
}}

// Speedup is a table under [speedups].
var Speedup = &Table{Keys: []Key{
	{"transition", name, "The timed transition to speed up. Required.", `transition = "serve"`},
	{"price", amount, "The price of each `per` that is taken off the transition's mean. Required.", `price = 250`},
	{"per", amount, "The step in which time is sold. Required if the price has a period. Default: any amount, at `price` for each unit of time.", `per = "1ms"`},
	{"min", amount, "The shortest mean that can be bought. Default: 0.", `min = "2ms"`},
}}
