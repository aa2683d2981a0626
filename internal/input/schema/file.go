package schema

// File is the top level of a file that holds a plan, a net or both.
var File = &Table{Parts: []*Table{Settings, sections}}

// Settings are the keys that come before the first [header].
var Settings = &Table{Keys: []Key{
	titleKey,
	timeUnitKey,
	{"default_servers", serverCount, "The `servers` of each timed transition that gives none: a number or `\"inf\"`. Default: 1.", `default_servers = "inf"`},
	formatKey,
	{"untimed", onOrOff, "The net has structure only, so it can be inspected and not solved. Default: false.", `untimed = true`},
	costPerKey,
}}

// These keys stand in a file of nodes too.
var (
	titleKey    = Key{"title", text, "Shown above the results.", `title = "Order service"`}
	timeUnitKey = Key{"time_unit", timeUnit, "The unit of every time and rate that is written without one, and of JSON and CSV output. Default: seconds.", `time_unit = "h"`}
	formatKey   = Key{"format", whole, "The version of the file format. 1 is the only one.", `format = 1`}
	costPerKey  = Key{"cost_per", &Shape{Scalar: Text, Words: []string{"h", "d", "week", "month", "y"}},
		"The period for which costs are shown, or several, as in `\"3y\"`. A price with another period is converted. Default: a month, of 730 h.", `cost_per = "y"`}
	paramsKey = Key{"params", &Shape{Entries: expression},
		"Named constants, for use in any expression. They may use each other. `--set` replaces one, and `--sweep` varies it.",
		"[params]\nload = \"6000/s\"\npeak = \"2 * load\""}
)

var sections = &Table{Keys: []Key{
	paramsKey,
	{"places", &Shape{Entries: whole}, "The places of a Petri net, each with its initial tokens.",
		"[places]\nup = 3\ndown = 0"},
	{"transitions", &Shape{Entries: &Shape{Table: Transition}}, "The transitions of a Petri net, by name. One without a `mean`, a `rate` or a `delay` is immediate.",
		"[transitions.fail]\nin = \"up\"\nout = \"down\"\nmean = \"1000h\""},
	{"measures", &Shape{Entries: &Shape{Scalar: Extended}},
		"The figures wanted of the net, by name: expressions over `P(condition)`, `E(expression)`, `X(transition)`, `P_at(condition, t)`, `P_by(condition, t)`, " +
			"`E_at(expression, t)`, `E_over(expression, t)`, `mtt(condition)`, the params and earlier measures.",
		"[measures]\nunavailability = \"P(up < 2)\""},
	{"workload", &Shape{Table: Workload}, "What the requests are like.",
		"[workload]\nreads = \"90%\""},
	{"faults", &Shape{Entries: &Shape{Table: Fault}}, "Steps of the net that may fail, by name. Each wraps a timed transition in a subnet that detects the error and recovers.",
		"[faults.crash]\ntransition = \"serve\"\nprobability = \"1%\"\ndetect_time = \"1ms\"\nfault_handling = \"diagnosis\"\nrecover_time = \"2s\""},
	{"targets", &Shape{Table: Targets}, "What a design must achieve. Every target is optional.",
		"[targets]\navailability = \"99.99%\"\nthroughput = \"6000/s\""},
	{"servers", &Shape{Entries: &Shape{Table: Server}}, "The kinds of server that can be bought, by name.",
		"[servers.small]\nprice = 70\nmttf = \"180d\"\nmttr = \"4h\""},
	{"tiers", &Shape{Entries: &Shape{Table: Tier}}, "The groups of like servers that a request passes through, by name. The planner sizes each.",
		"[tiers.web]\nservers = [\"small\", \"large\"]\ntime = \"5ms\""},
	{"speedups", &Shape{Entries: &Shape{Table: Speedup}}, "Ways to pay for a faster transition of the net, by name.",
		"[speedups.faster]\ntransition = \"serve\"\nprice = 250\nper = \"1ms\""},
	{"zones", &Shape{Table: Zones}, "Zones, whose servers fail together. With `[regions]`, these are the zones of each region.",
		"[zones]\ncount = 3\nmttf = \"1y\"\nmttr = \"6h\""},
	{"dependencies", &Shape{Entries: &Shape{Scalar: Share, Table: Dependency}}, "What requests need and you do not size, by name: an availability, or a table.",
		"[dependencies]\ndns = \"99.999%\"\npayments = { availability = \"99.9%\", visits = 0.02 }"},
	{"regions", &Shape{Table: Regions}, "Regions, between which the traffic moves when one is down.",
		"[regions]\ncount = 2\nmttf = \"2y\"\nmttr = \"4h\"\nfailover = \"5min\""},
	{"catalogue", &Shape{Table: Catalogue}, "Kinds of server from the rows of a CSV file. Each key of a server is an expression over its columns here.",
		"[catalogue]\nfile = \"machines.csv\"\nslots = \"cores\""},
}}
