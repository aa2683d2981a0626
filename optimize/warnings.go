package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// warnings lists what a buyer of a design should know, its delivered throughput aside.
func (s *search) warnings(p *pick, d *Design) []string {
	var list []string
	warn := func(format string, args ...any) { list = append(list, fmt.Sprintf(format, args...)) }
	targets := s.problem.Targets
	if budget := targets.Unavailability; budget != nil && d.WriteUnavailability > *budget*(1+budgetTolerance) {
		worst := slices.MaxFunc(d.Tiers, func(a, b TierDesign) int { return cmp.Compare(a.WriteUnavailability, b.WriteUnavailability) })
		advice := "; set targets.write_availability if writes must meet it too"
		if targets.WriteUnavailability != nil {
			advice = ""
		}
		warn("writes alone are available %s of the time, short of the %s target, mostly because of tier %s%s",
			percent(d.WriteUnavailability), percent(*budget), worst.Name, advice)
	}
	if s.load > 0 && math.IsInf(d.Throughput, 1) {
		warn("the throughput target had no effect, since nothing limits the throughput: give the tiers a time")
	}
	var atTop []string
	for _, o := range p.options {
		atTop = append(atTop, o.atTop()...)
		list = append(list, s.netWarnings(o)...)
	}
	if len(atTop) > 0 {
		warn("at the top of its range: %s; a wider range may give a cheaper design", inWords(atTop))
	}
	if s.workload.net == nil {
		return list
	}
	b := s.workload.bounds[s.workload.setting(p.options, p.saved).key()]
	if b.Weakened != "" {
		warn("the net's throughput is a weaker bound than usual: %s", b.Weakened)
	}
	if b.Throughput == 0 {
		warn("the net cannot run in this design: its bound is 0")
	}
	return list
}

// atTop names the choices of o that could not go higher.
func (o *option) atTop() (names []string) {
	t := o.tier
	for _, c := range []struct {
		key   string
		value int
		span  span
	}{{"count", o.count, t.count}, {"shards", o.shards, t.shards}, {"witnesses", o.witnesses, t.witness}, {"arbiters", o.arbiters, t.arbiter}} {
		if c.span.len() > 1 && c.value == c.span.last() {
			names = append(names, fmt.Sprintf("%s = %d in tier %s", c.key, c.value, t.Name))
		}
	}
	if server := &t.Servers[o.server]; server.Curve != nil {
		if best, worst := server.curveRange(); best < worst && o.q <= best*(1+coarseGap) {
			names = append(names, fmt.Sprintf("server availability %s in tier %s", percent(best), t.Name))
		}
	}
	return names
}

// netWarnings lists the caveats of a voting or net tier.
func (s *search) netWarnings(o *option) (list []string) {
	if !o.modelled() {
		return nil
	}
	warn := func(format string, args ...any) {
		list = append(list, "tier "+o.tier.Name+fmt.Sprintf(format, args...))
	}
	f, _ := s.nets.lookUp(o.tier.netKey(&o.choice))
	if o.rule == RuleAdaptive {
		warn(" uses adaptive voting, which assumes that the network never partitions: in a partition, both sides could accept writes")
	}
	if s.zones.zones > 0 {
		warn(" models its own failures, so zones were not applied to it")
	}
	if f.ignoresNeeded && o.needed > 1 {
		warn(" counts on %d servers for its capacity, but its net has no param named needed, so its availability does not reflect that", o.needed)
	}
	for _, w := range f.warnings {
		warn(": %s", w)
	}
	return list
}

// addDelivered sets what the design's net really delivers, and returns the warnings about it.
func (s *search) addDelivered(ctx context.Context, p *pick, d *Design, g goal) (list []string) {
	w := s.workload
	if w.net == nil {
		return nil
	}
	warn := func(format string, args ...any) { list = append(list, fmt.Sprintf(format, args...)) }
	if s.opts.SkipDelivered && !g.verify {
		if g.load > 0 {
			warn("the net's throughput is an upper bound, and what the design delivers was not checked")
		}
		return list
	}
	delivered, err := w.deliver(ctx, w.setting(p.options, p.saved), usualEffort)
	if err != nil {
		warn("the net's throughput is an upper bound, and what the design delivers could not be found: %s", describeStop(err))
		return list
	}
	capacity := math.Inf(1)
	for _, o := range p.options {
		capacity = min(capacity, o.capacity)
	}
	d.Delivered = &Delivered{min(delivered.Throughput, capacity), delivered.Simulated, min(delivered.Low, capacity), min(delivered.High, capacity)}
	const advice = "set verify = true under [targets] to search on for a design that delivers it"
	switch {
	case g.verify:
		return w.caveats()
	case !carries(delivered.High, g.load):
		warn("the bound meets the target, but the design delivers only %s of the %s it needs; %s", s.rate(delivered.Throughput), s.rate(g.load), advice)
	case !carries(delivered.Low, g.load):
		warn("the design delivers %s to %s by simulation, and may fall short of the %s it needs; %s", s.rate(delivered.Low), s.rate(delivered.High), s.rate(g.load), advice)
	}
	return list
}

// caveats lists what the verdicts of a verified search rest on.
func (w *workload) caveats() (list []string) {
	if w.simulated {
		list = append(list, "the verification rests on 95% intervals of a simulation, since the net is too large to solve")
	}
	if len(w.undecided) > 0 {
		list = append(list, fmt.Sprintf("a design of cost %.10g was passed over, because its simulated throughput was too close to the target to tell", slices.Min(w.undecided)))
	}
	if w.monotone {
		list = append(list, "some designs were ruled out on the assumption that more tokens and shorter times never lower the throughput")
	}
	return list
}
