package input

import (
	"regexp"
	"slices"

	"github.com/quorate/quorate/costmodels"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// A planReader reads what may be bought, and what it must achieve.
type planReader struct {
	*binder
	model   *Model
	problem *optimize.Problem
	stock   stock
	callees callees
}

// readPlan sets m.Problem if the file has anything to plan.
func (b *binder) readPlan(m *Model, top, workload section) {
	r := planReader{binder: b, model: m, problem: &optimize.Problem{TimeUnit: m.TimeUnit}}
	p := r.problem
	b.readCostPer(top.get("cost_per"))
	p.Reads, _, _ = b.share(workload.get("reads"))
	r.targets(b.section(top.get("targets"), targetKeys))
	r.zones(b.section(top.get("zones"), zoneKeys))
	r.regions(b.section(top.get("regions"), regionKeys))
	r.readStock(top)
	before := b.mistakes
	tiers := b.namedTables(top.get("tiers"), tierKeys, maxEntries)
	dependencies := b.namedTables(top.get("dependencies"), dependencyKeys, maxEntries)
	r.callees = newCallees(slices.Concat(tiers, dependencies), b.mistakes != before)
	for _, v := range tiers {
		b.part("tiers", v.Key, func() { p.Tiers = append(p.Tiers, r.tier(v)) })
	}
	for _, v := range dependencies {
		b.part("dependencies", v.Key, func() { p.Dependencies = append(p.Dependencies, r.dependency(v)) })
	}
	for _, v := range b.namedTables(top.get("speedups"), speedupKeys, maxEntries) {
		b.part("speedups", v.Key, func() { p.Speedups = append(p.Speedups, r.speedup(v)) })
	}
	if b.anyServer && b.mistakes == 0 {
		m.Servers = r.allServers()
	}
	m.Currency, m.CostPer, m.Amounts = b.oneCurrency(), b.costPer(), b.amountDimensions()
	if len(p.Tiers) == 0 && len(p.Dependencies) == 0 && len(p.Speedups) == 0 && (m.Reference < 0 || !top.has("targets")) {
		for _, v := range []*value{top.get("targets"), top.get("servers"), top.get("catalogue"), top.get("zones"), top.get("regions"), top.get("cost_per"), workload.get("reads")} {
			if v != nil {
				b.warn(warning.NoEffect, v, "this has no effect: the file has no [tiers] to plan")
			}
		}
		return
	}
	r.warnUnusedServers()
	p.Workload.Net = m.Net
	if p.Targets.FaultFree || m.FaultFree != nil && m.Reference < len(m.FaultFree.Transitions) {
		p.Workload.FaultFree = m.FaultFree
	}
	if m.Reference >= 0 {
		p.Workload.Reference = m.Net.Transitions[m.Reference].Name
	}
	if m.Problem = p; !b.netUnsound && !b.full() {
		b.adopt(p.Validate())
	}
	if b.mistakes == 0 {
		r.warnOfIdleKeys(top, tiers, dependencies)
	}
}

func (r *planReader) targets(s section) {
	t := &r.problem.Targets
	t.Unavailability, t.WriteUnavailability = r.availabilityTargets(s)
	throughput := s.get("throughput")
	if throughput != nil && keywordOf(throughput.Text) == "faultfree" && r.params.byName[throughput.Text] == nil {
		t.FaultFree = true
	} else {
		t.Throughput = r.amount(throughput, petri.Rate)
	}
	t.Utilization = r.positiveShare(s.get("utilization"))
	t.SurviveZones = r.whole(s.get("survive_zones"), 0)
	if s.has("survive") {
		t.Survive = new(r.survive(s.get("survive")))
	}
	r.timeTargets(s)
	t.Verify = r.boolean(s.get("verify"))
	if t.Verify && r.net == nil {
		r.warn(warning.NoEffect, s.get("verify"), "this has no effect: it checks the throughput of a net, and the file has none")
	}
	if throughput == nil && !s.damaged && s.has("utilization") {
		r.warn(warning.NoEffect, s.get("utilization"), "this has no effect: there is no throughput target")
	}
}

func (r *planReader) zones(s section) {
	if s.self != nil {
		r.problem.Zones.Count = r.whole(r.require(s, "count", "the number of zones"), 1)
		r.problem.Zones.Failures = r.failures(s)
	}
}

func (r *planReader) speedup(v *value) optimize.Speedup {
	s := r.section(v, speedupKeys)
	return optimize.Speedup{
		Name:       v.Key,
		Transition: r.transitionName(r.require(s, "transition", "the timed transition to speed up")),
		Increment: costmodels.Increment{
			Price: r.stepPrice(s),
			Step:  r.positive(s.get("per"), petri.Time),
		},
		Min: r.amount(s.get("min"), petri.Time),
	}
}

// choice reads a whole number, a list of them or a { min, max } range, each least or more.
func (b *binder) choice(v *value, least int) optimize.Choice {
	if v == nil || v.Kind != document.Table {
		return optimize.Choice{List: b.wholes(v, least)}
	}
	before := b.mistakes
	s := b.section(v, rangeKeys)
	c := optimize.Choice{Min: b.whole(s.get("min"), least), Max: b.whole(s.get("max"), least)}
	switch {
	case b.mistakes != before || !s.has("max"):
	case c.Min > c.Max:
		b.failValue(s.get("min"), "the range is empty: min is %d and max is %d", c.Min, c.Max)
	case c.Max == 0:
		return optimize.Choice{List: []int{0}}
	}
	return c
}

// dashedRange matches a range written as 3-7, which would be read as a subtraction.
var dashedRange = regexp.MustCompile(`^(\d{1,9})\s*(?:-|–|\.\.\.?|to|:)\s*(\d{1,9})$`)

func (b *binder) wholes(v *value, least int) []int {
	var list []int
	for _, item := range b.oneOrMore(v) {
		m := dashedRange.FindStringSubmatch(b.asTyped(item))
		if m != nil && (len(m[1]) < len(m[2]) || len(m[1]) == len(m[2]) && m[1] < m[2]) {
			b.failValue(item, "write a range as { min = %s, max = %s }", m[1], m[2])
		} else if n := b.whole(item, least); !slices.Contains(list, n) {
			list = append(list, n)
		}
	}
	return list
}
