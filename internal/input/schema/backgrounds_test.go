package schema_test

// A background is a file to put a key's example in. The reader must take each example in one of them.

const (
	failing = `
targets.throughput = "10/s"
servers.small = { price = 1, mttf = "30d", mttr = "1h" }
servers.large = { price = 2, mttf = "30d", mttr = "1h" }
`
	// web is a tier with a server of its own, to which more keys may be added.
	web = `
targets.throughput = "10/s"
[tiers.web]
price = 1
mttf = "30d"
mttr = "1h"
`
	repairs = `
places = { up = 3, down = 0 }
[transitions.fail]
in = "up"
out = "down"
`
	jobs = `
places = { waiting = 3, threads = 2, working = 0 }
transitions.start = { in = ["waiting", "threads"], out = "working" }
transitions.serve = { in = "working", out = ["waiting", "threads"], mean = "5ms", servers = "inf" }
workload.reference = "serve"
`
	crash    = "[faults.crash]\ntransition = 'serve'\nprobability = 0.1\nrecover_time = '1s'\n"
	inPlaces = `
targets.survive.zones = 1
zones = { count = 3, mttf = "1y", mttr = "1h" }
regions = { count = 3, mttf = "1y", mttr = "1h", failover = "1min" }
`
	fromList = "tiers.web.servers = '*'\n[catalogue]\nfile = 'machines.csv'\n"
)

var planBackgrounds = append([]string{
	web + "time = '1ms'",
	web + "time = '1ms'\nscheme = ['majority', 'quorum']\nleader = true\nmaintenance = { every = '30d', takes = '1h' }",
	web + "read_time = '1ms'\nwrite_time = '1ms'",
	web + "scheme = 'voting'",
	web + "scheme = 'net'\nnet.file = 'broker.toml'",
	web + "scheme = 'net'\nnet = { file = 'broker.pnml', unavailability = 'P(up < 1)' }",
	web + "scheme = 'majority'\nafr = '1%'\nrebuild = '1d'\nhas = { disk = '1PB', memory = '1TB' }\nuses.disk = '1TB'",
	inPlaces + web + "survive.zones = 1",
	web + "fallback = 'spool'\n[dependencies]\nspool = 0.9\ndns = { mttf = '1y', mttr = '1h', fallback = 'spool' }",
	web + "scheme = ['majority', 'voting']\nshards.max = 4\narbiters.max = 4\nwitnesses.max = 4",
	"zones.count = 3" + web,
	failing + "tiers.web.servers = 'small'",
	"tiers.web.price = 1",
	repairs,
	repairs + "mean = '1h'",
	repairs + "delay.mean = '1h'",
	repairs + "delay.erlang = 2",
	jobs + "speedups.faster = { transition = 'serve', price = 1 }" + web + "place = 'threads'",
	jobs + crash + "fault_handling = 'isolation'\nsolid = 0.5\nresource = 'threads'",
}, serverBackgrounds()...)

// serverBackgrounds has each way to describe a server, at each place where one is described.
func serverBackgrounds() []string {
	var backgrounds []string
	for _, keys := range []string{
		"price = 1",
		"mttf = '30d'\nmttr = '1h'\ntogether = { mttf = '1y', mttr = '1h' }",
		"cost = { model = 'odds', a = 1 }",
		"cost = { model = 'exponential', b = 1 }",
		"cost.formula = 'p'",
	} {
		for _, head := range []string{"[tiers.web]\n", "tiers.web.servers = 'small'\n[servers.small]\n", fromList} {
			backgrounds = append(backgrounds, head+keys)
		}
	}
	return backgrounds
}

var nodeBackgrounds = []string{
	"nodes = { a = {}, b = {}, c = {} }",
	"nodes = { a = { mttf = '1y', mttr = '1h' }, b = {}, c = {} }\nzones = { count = 3, mttf = '1y', mttr = '1h' }",
	"nodes.a.zone = 'east'",
}

// namedFiles are those that the examples name.
var namedFiles = map[string]string{
	"machines.csv": "name,type,cores\nsmall,s,4\nlarge,l,16\n",
	"broker.toml":  "params.N = 3\nplaces.up = 'N'\ntransitions.fail = { in = 'up', mean = '1h' }\nmeasures.unavailability = 'P(up < 1)'",
	"broker.pnml": `<pnml><net id="Failover" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="p">
<place id="up"><initialMarking><text>1</text></initialMarking></place><transition id="fail"/><arc id="a" source="up" target="fail"/>
</page></net></pnml>`,
}
