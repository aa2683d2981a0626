package input

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/availability/quorum"
	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/quorums"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// maxSystems keeps the systems of a file few enough to stand side by side.
const maxSystems = 100

// topSection reads the top level of a file, and reports whether that is one of nodes and quorum
// systems. Beside [tiers], [nodes] alone is more likely a slip for [servers], unless quorums are asked for.
func (b *binder) topSection(root *value, r request) (top section, ofNodes bool) {
	hasPlanOrNet := lookup(root, "tiers") != nil || lookup(root, "places") != nil
	if lookup(root, "quorums") != nil || lookup(root, "nodes") != nil && (r.OfNodes || !hasPlanOrNet) {
		return b.nodeSection(root, nodeTopKeys), true
	}
	return b.section(root, topKeys), false
}

// nodeSection is section for a table in a file of nodes. It refuses the keys of plans and nets by name.
func (b *binder) nodeSection(v *value, own []string) section {
	if v == nil || v.Kind != document.Table {
		return b.section(v, own)
	}
	rest := &value{Kind: v.Kind, Line: v.Line, Key: v.Key, Parent: v.Parent}
	if flag, ok := b.flags[v]; ok {
		b.flags[rest] = flag
	}
	for _, item := range v.Items {
		key := strings.ToLower(item.Key)
		switch home := homeAmongNodes(key); {
		case slices.Contains(own, key) || home == "" && homeOf(key) == "":
			rest.Items = append(rest.Items, item)
		case home != "":
			b.fail(item, "unknown key here: it belongs %s", home)
		default:
			b.fail(item, "this key is for plans or nets, and has no meaning in a file of [nodes], which is for quorate quorum: the keys here are %s", prose.And(own, len(own)))
		}
	}
	s := b.section(rest, own)
	s.damaged = s.damaged || len(rest.Items) < len(v.Items)
	return s
}

// homeAmongNodes is homeOf for a file of nodes.
func homeAmongNodes(key string) string {
	under := headersOf(key, []keyTable{{"[targets]", nodeTargetKeys}, {"[workload]", nodeWorkloadKeys}, {"[nodes.NAME]", nodeKeys}, {"[quorums.NAME]", systemKeys}})
	switch {
	case under != "":
		return "under " + under
	case slices.Contains(nodeTopKeys, key):
		return "at the top level of the file"
	}
	return ""
}

// A nodeReader reads nodes, quorum systems over them, and what is asked of those.
type nodeReader struct {
	*binder
	problem *quorums.Problem
	nodes   []section
	names   []string
	index   map[string]int
}

// readNodes sets m.Quorums.
func (b *binder) readNodes(m *Model, top section) {
	r := nodeReader{binder: b, problem: &quorums.Problem{Goal: quorums.Capacity}, index: map[string]int{}}
	p := r.problem
	b.readCostPer(top.get("cost_per"))
	before := b.mistakes
	for _, v := range b.namedTables(top.get("nodes"), nodeKeys, quorum.MaxNodes) {
		r.node(v)
	}
	if len(p.Nodes) == 0 && b.mistakes == before {
		b.lacks(top, `the file has no nodes: add [nodes], with lines such as a = { availability = "99.9%%" }`)
	}
	r.zones(b.nodeSection(top.get("zones"), zoneKeys))

	workload := b.nodeSection(top.get("workload"), nodeWorkloadKeys)
	p.Reads, _, _ = b.share(workload.get("reads"))
	p.Stragglers = b.whole(workload.get("stragglers"), 0)
	if workload.has("optimize") {
		p.Goal = keyword(b, workload.get("optimize"), quorums.Capacity, quorums.Latency, quorums.Messages, quorums.Availability, quorums.Cost)
	}
	targets := b.nodeSection(top.get("targets"), nodeTargetKeys)
	r.targets(targets)
	if len(p.Nodes) > 0 {
		for _, v := range b.namedTables(top.get("quorums"), systemKeys, maxSystems) {
			r.system(v)
		}
	}
	m.Quorums, m.Currency, m.CostPer = p, b.oneCurrency(), b.costPer()
	if b.mistakes == 0 {
		r.warnOfGaps(top, workload, targets)
	}
	b.warnBareTimes()
	b.warnUnusedParams(false)
}

// chanceDown returns the share of the time that something with these failures is down.
func chanceDown(f optimize.Failures) float64 {
	if f.MTTR > 0 {
		return 1 / (1 + f.MTTF/f.MTTR)
	}
	return f.Unavailability
}

func (r *nodeReader) node(v *value) {
	s := r.nodeSection(v, nodeKeys)
	if s.has("capacity") {
		r.forbid(s, "capacity is given too: write either capacity, or read_capacity and write_capacity", "read_capacity", "write_capacity")
	}
	if strings.Contains(v.Key, "'") && strings.Contains(v.Key, `"`) {
		r.fail(v, "no expression can name a node with both kinds of quote in its name: remove one")
	}
	r.index[v.Key] = len(r.nodes)
	r.nodes, r.names = append(r.nodes, s), append(r.names, v.Key)
	r.problem.Nodes = append(r.problem.Nodes, quorums.Node{
		Name:           v.Key,
		Unavailability: chanceDown(r.failures(s)),
		ReadWork:       r.work(s.first("capacity", "read_capacity")),
		WriteWork:      r.work(s.first("capacity", "write_capacity")),
		Latency:        r.amount(s.get("latency"), petri.Time),
		Price:          r.price(s.get("price")),
		Zone:           -1,
	})
}

// work reads a capacity, and returns the time that one request takes of it.
func (r *nodeReader) work(v *value) float64 {
	capacity := r.positive(v, petri.Rate)
	if capacity == 0 {
		return 0
	}
	return 1 / capacity
}

// zones puts each node in the zone that it names. If none names one, they are dealt out as in a plan.
func (r *nodeReader) zones(s section) {
	p := r.problem
	var names []string
	for i, node := range r.nodes {
		v := node.get("zone")
		if v == nil || v.Kind != document.Number && !r.is(v, document.String, "the name of a zone, in quotes") {
			continue
		}
		name := strings.TrimSpace(v.Text)
		alike := slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
		switch {
		case name == "":
			r.fail(v, "the name is empty")
		case alike < 0:
			p.Nodes[i].Zone = len(names)
			names = append(names, name)
		case names[alike] != name:
			r.fail(v, "another node has the zone %s: write the same zone alike, and different ones differently", quote(names[alike]))
		default:
			p.Nodes[i].Zone = alike
		}
	}
	zones, count := len(names), r.whole(s.get("count"), 1)
	switch {
	case zones == 0 && count > 0:
		zones = min(count, len(p.Nodes))
		for i := range p.Nodes {
			p.Nodes[i].Zone = i % count
		}
	case zones == 0 && s.self != nil:
		r.lacks(s, "no node is in a zone: give each node its zone, or give count to deal them out in turn")
	case count > 0 && count < zones:
		r.failValue(s.get("count"), "the nodes name %d zones, %s: leave count out", zones, prose.And(keys(names), mostKnown))
	case count > zones:
		r.warnIfIdle(s.get("count"), "the nodes name their zones, and only "+human.Count(zones))
	}
	p.Zones = slices.Repeat([]float64{chanceDown(r.failures(s))}, zones)
}

func (r *nodeReader) targets(s section) {
	t := &r.problem.Targets
	t.Unavailability, t.WriteUnavailability = r.availabilityTargets(s)
	t.Throughput = r.amount(s.get("throughput"), petri.Rate)
	t.Utilization = r.positiveShare(s.get("utilization"))
	t.Tolerate = r.whole(s.get("tolerate"), 0)
	t.SurviveZones = r.whole(s.get("survive_zones"), 0)
	if t.SurviveZones > 0 && len(r.problem.Zones) == 0 {
		r.failValue(s.get("survive_zones"), "no node is in a zone: give each node its zone")
	}
	mean := s.get("latency")
	if mean != nil && mean.Kind == document.Table {
		table := mean
		mean = lookup(table, "mean")
		for _, item := range table.Items {
			if item != mean {
				r.fail(item, `a quorum system has a mean latency only: write latency = { mean = "20ms" }`)
			}
		}
		if len(table.Items) == 0 {
			r.fail(table, `this is empty: write latency = { mean = "20ms" }`)
		}
	}
	if mean != nil {
		t.Latency = new(r.amount(mean, petri.Time))
	}
}

// warnOfGaps warns of what some nodes give and others do not, and of keys that need what no node gives.
func (r *nodeReader) warnOfGaps(top, workload, targets section) {
	p := r.problem
	given := func(lacks, effect string, anyOf ...string) bool {
		var without []string
		for i, s := range r.nodes {
			if s.first(anyOf...) == nil {
				without = append(without, r.names[i])
			}
		}
		some := len(without) < len(r.nodes)
		if some && len(without) > 0 {
			r.warn(warning.Defaulted, r.nodes[r.index[without[0]]].self, "there is no %s for %s: such a node %s", lacks, prose.And(keys(without), mostKnown), effect)
		}
		return some
	}
	given("availability", "never fails by itself", failureKeys...)
	given("zone", "is outside all zones", "zone")
	has := map[quorums.Goal]bool{
		quorums.Latency:      given("latency", "answers at once", "latency"),
		quorums.Cost:         given("price", "counts as free", "price"),
		quorums.Capacity:     given("capacity", "has no limit", "capacity", "read_capacity", "write_capacity"),
		quorums.Messages:     true,
		quorums.Availability: true,
	}
	for _, s := range r.nodes {
		if s.has("read_capacity") != s.has("write_capacity") {
			r.warn(warning.Defaulted, s.first("read_capacity", "write_capacity"), "the other kind of request has no limit on this node: give both read_capacity and write_capacity")
		}
	}
	if !has[p.Goal] {
		r.warnIdle(workload, "no node gives what it would be judged by", "optimize")
	}
	if !has[quorums.Capacity] {
		r.warnIdle(targets, "no node has a capacity", "throughput")
	}
	if !has[quorums.Latency] {
		r.warnIdle(targets, "no node has a latency", "latency")
	}
	if !has[quorums.Cost] {
		r.warnIdle(top, "no node has a price", "cost_per")
	}
	if !targets.has("throughput") {
		r.warnIdle(targets, "there is no throughput target", "utilization")
	}
}
