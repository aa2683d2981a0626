package optimize

import (
	"context"
	"math"
	"slices"
	"strconv"
)

// throughput returns the least of the tiers' capacities and the net's bound, and what sets it.
func (s *search) throughput(ctx context.Context, options []*option, saved []float64) (float64, []string, error) {
	at := s.workload.setting(options, saved)
	b, err := s.workload.bound(ctx, at)
	if err != nil {
		return 0, nil, err
	}
	least, names := b.Throughput, []string(nil)
	for _, o := range options {
		if o.capacity < least {
			least, names = o.capacity, []string{o.tier.Name}
		}
	}
	if names == nil && !math.IsInf(least, 1) {
		names = b.Bottleneck.Names(s.workload.apply(at))
	}
	return least, names, nil
}

// evaluate returns the option of a choice from the exact formulas, with both kinds of risk.
func (s *search) evaluate(ctx context.Context, t *tier, c choice) (*option, error) {
	o := &option{choice: c, tier: t, cost: t.cost(&c, t.price(&c)), capacity: t.capacity(&c), tokens: t.tokens(&c)}
	if !c.modelled() {
		o.risk = make(risk, kinds*s.zones.len())
		t.fillRisk(o.risk, &c, &tails{q: c.q}, &s.zones)
		return o, nil
	}
	f := s.nets.figures(ctx, t, &c)
	o.risk = slices.Repeat(risk{f.unavailability}, kinds*s.zones.len())
	return o, f.err
}

// design works out every figure of a pick afresh.
func (s *search) design(ctx context.Context, p *pick) (*Design, error) {
	options, all := make([]*option, len(p.options)), make(risk, kinds*s.zones.len())
	var err error
	for i, o := range p.options {
		if options[i], err = s.evaluate(ctx, o.tier, o.choice); err != nil {
			return nil, err
		}
		all.join(all, options[i].risk)
	}
	totals := s.zones.totals(all)
	d := &Design{Cost: tidy(p.cost), Unavailability: min(totals[overall], 1), WriteUnavailability: min(totals[writing], 1)}
	if d.Throughput, d.Bottleneck, err = s.throughput(ctx, options, p.saved); err != nil {
		return nil, err
	}
	downtime := 0.0
	for _, o := range options {
		d.Tiers = append(d.Tiers, s.tierDesign(o))
		downtime += d.Tiers[len(d.Tiers)-1].Unavailability
	}
	for i := range d.Tiers {
		if downtime > 0 {
			d.Tiers[i].DowntimeShare = d.Tiers[i].Unavailability / downtime
		}
	}
	at := s.workload.setting(options, p.saved)
	for i, u := range s.workload.speedups {
		saved := p.saved[i]
		d.Speedups = append(d.Speedups, SpeedupDesign{u.Name, u.Transition, tidy(saved), tidy(u.remaining(at, saved)), tidy(u.cost(saved))})
	}
	s.addOutages(d, options)
	s.addZones(d, options)
	return d, nil
}

// tidy drops the rounding that a sum of decimal amounts leaves in its last digits.
func tidy(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 14, 64), 64)
	return x
}

func (s *search) tierDesign(o *option) TierDesign {
	t, totals := o.tier, s.zones.totals(o.risk)
	return TierDesign{
		Name: t.Name, Server: t.Servers[o.server].Name, Scheme: o.scheme,
		Count: o.count, Shards: o.shards, Needed: o.needed, ReadQuorum: o.read, WriteQuorum: o.write,
		Arbiters: o.arbiters, Witnesses: o.witnesses, Rule: o.rule, Prefer: o.prefer,
		Bought: o.count*o.shards - t.Owned, ServerPrice: t.price(&o.choice), ServerUnavailability: o.q, Cost: tidy(o.cost),
		Unavailability: min(totals[overall], 1), WriteUnavailability: min(totals[writing], 1),
		Capacity: o.capacity, Tokens: o.tokens, choice: o.choice,
	}
}

// addZones deals the servers, and finds the zone whose loss hurts most.
func (s *search) addZones(d *Design, options []*option) {
	for zone := range s.zones.zones {
		loss := ZoneLoss{Zone: zone}
		for i, o := range options {
			u := [kinds]float64{o.risk[0], o.risk[0]}
			if !o.modelled() {
				servers, arbiters := s.zones.live(1<<zone, &o.choice)
				u = o.tier.riskGiven(&o.choice, &tails{q: o.q}, servers, arbiters)
				d.Tiers[i].Zones = append(d.Tiers[i].Zones, o.count-servers)
				d.Tiers[i].ArbiterZones = append(d.Tiers[i].ArbiterZones, o.arbiters-arbiters)
			}
			loss.Unavailability, loss.WriteUnavailability = either(loss.Unavailability, u[overall]), either(loss.WriteUnavailability, u[writing])
		}
		if d.WorstZone == nil || loss.Unavailability > d.WorstZone.Unavailability*(1+budgetTolerance) {
			d.WorstZone = &loss
		}
	}
	for i, o := range options {
		d.Tiers[i].Left, d.Tiers[i].Survives = o.count, true
		if d.WorstZone != nil && !o.modelled() {
			servers, arbiters := s.zones.live(1<<d.WorstZone.Zone, &o.choice)
			write := o.needs()[writing]
			d.Tiers[i].Left, d.Tiers[i].Survives = servers, servers >= write.servers && servers+arbiters >= write.votes
		}
	}
}
