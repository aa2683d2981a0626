package schema

// Server is a table under [servers].
var Server = &Table{Parts: []*Table{OwnServer, {Keys: []Key{
	{"together", together, "An event that takes all such servers of a tier at once, such as a reclaimed spot pool.", `together = { mttf = "90d", mttr = "15min" }`},
}}}}

// OwnServer holds the keys that also describe the server of a tier that names none.
var OwnServer = &Table{Keys: []Key{
	{"price", amount, "The price of one server. It may have a currency and a period, as in `\"$0.096/h\"`. Default: 0, with a warning.", `price = 70`},
	{"availability", &Shape{Scalar: Share, Table: AvailabilityRange},
		"The share of the time that one server is up, in place of `mttf` and `mttr`. Beside `cost` it may be a range. Default: it never fails.", `availability = "99.9%"`},
	{"mttf", amount, "The mean time to failure of one server, beside `mttr`.", `mttf = "180d"`},
	{"mttr", amount, "The mean time to repair one server, beside `mttf`.", `mttr = "4h"`},
	{"slots", whole, "The calls that one server has in service at once. Default: 1.", `slots = 8`},
	{"speed", amount, "The factor that divides service times on this server. Default: 1.", `speed = 1.25`},
	{"cost", &Shape{Table: Cost}, "A curve of price against availability p, in place of a price and failures. The planner picks p.", `cost = { model = "odds", a = 0.5 }`},
	{"has", amounts, "What one server has, under names of your own. An amount that is not named is 0.", `has = { disk = "2TB", memory = "64GiB", gpus = 2 }`},
	{"afr", amount, "How often a server loses its data for good, in a year. With a tier's `rebuild`, it gives the durability. Default: 0.", `afr = "1%"`},
}}

var (
	amounts  = &Shape{Entries: amount}
	together = &Shape{Table: Together}
)

// AvailabilityRange holds the availabilities that the planner may pick on a cost curve.
var AvailabilityRange = &Table{Keys: []Key{
	{"min", share, "The lowest availability that the planner may pick. Default: 0.5.", `min = "90%"`},
	{"max", share, "The highest availability that the planner may pick.", `max = "99.99%"`},
}}

// Cost is a server's cost curve.
var Cost = &Table{Keys: []Key{
	{"model", &Shape{Scalar: Keyword, Words: []string{"exponential", "odds", "formula"}},
		"The price at availability p: `k*exp(b*p - d)` for `exponential`, `k*(p/(1-p))^a` for `odds`, or your own `formula`.", `model = "odds"`},
	{"k", amount, "The factor of the exponential or the odds model, which is a price. Default: 1.", `k = 15000`},
	{"b", amount, "The b of the exponential model, `k*exp(b*p - d)`.", `b = 15`},
	{"d", number, "The d of the exponential model, `k*exp(b*p - d)`. Default: 0, with a warning.", `d = 14`},
	{"a", amount, "The a of the odds model, `k*(p/(1-p))^a`.", `a = 0.5`},
	{"formula", text, "The price, as an expression that rises with the availability `p`.", `formula = "10 - 5*log(1 - p)"`},
}}

// Together is an event that takes a whole tier. Its keys are those of anything that fails.
var Together = &Table{Keys: []Key{
	{"availability", share, "The share of the time that the event spares, in place of `mttf` and `mttr`.", `availability = "99.99%"`},
	{"mttf", amount, "The mean time until the event, beside `mttr`.", `mttf = "90d"`},
	{"mttr", amount, "The mean time for which the event lasts, beside `mttf`.", `mttr = "15min"`},
}}

// Catalogue is [catalogue].
var Catalogue = &Table{Parts: []*Table{Server}, Keys: []Key{
	{"file", text, "The CSV file, relative to the plan. Required.", `file = "machines.csv"`},
	{"name", text, "The column that has the servers' names. Default: `name`.", `name = "type"`},
	{"where", text, "A condition over the columns that a row must meet. Default: every row is taken.", `where = "cores >= 4"`},
}}
