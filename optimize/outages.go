package optimize

import "math"

// An outage begins when a component fails whose failure tips the balance. A
// component that fails and is repaired on its own does so 1/(MTTF+MTTR) times
// in a unit of time, and tips the balance with a chance that is the
// unavailability while it is down less that while it is up.

// addOutages works out how often each tier, and the design, goes down.
func (s *search) addOutages(d *Design, options []*option) {
	states := s.zones.len()
	down, rate := make([]float64, states), make([]float64, states) // of the tiers so far, by zone state
	for i, o := range options {
		own, ownRate := s.zones.of(o.risk, overall), s.outageRates(o)
		d.Tiers[i].Outages = s.outages(own, ownRate)
		for state := range states {
			rate[state] = rate[state]*(1-own[state]) + ownRate[state]*(1-down[state])
			down[state] = either(down[state], own[state])
		}
	}
	d.Outages = s.outages(down, rate)
}

// outages adds the outages that zones begin to those within each zone state.
// It returns nil if a rate is not known, or if there are no outages.
func (s *search) outages(down, rate []float64) *Outages {
	total, unavailability := 0.0, 0.0
	for state, chance := range s.zones.chance {
		total += chance * rate[state]
		unavailability += chance * down[state]
		for zone := 1; zone < len(down); zone <<= 1 {
			if tips := down[state|zone] - down[state]; tips > 0 {
				total += chance * tips / s.problem.Zones.MTTF
			}
		}
	}
	if !(total > 0) || math.IsInf(total, 1) || unavailability < leastBudget {
		return nil
	}
	return &Outages{Rate: total, MeanLength: unavailability / total}
}

// outageRates returns the rate at which o's own servers take it down, in each
// zone state. It is NaN where that is not known.
func (s *search) outageRates(o *option) []float64 {
	rates, server := make([]float64, s.zones.len()), &o.tier.Servers[o.server]
	for state, down := range s.zones.down {
		switch {
		case o.modelled():
			f, _ := s.nets.lookUp(o.tier.netKey(&o.choice))
			rates[state] = f.outageRate
		case o.q == 0:
		case server.MTTF == 0 || server.Curve != nil:
			rates[state] = math.NaN()
		default:
			servers, arbiters := s.zones.live(down, &o.choice)
			needs, odds := o.needs(), &tails{q: o.q}
			tipping := o.tier.mix(odds.tipping(needs[overall], servers, arbiters), odds.tipping(needs[writing], servers, arbiters))
			rates[state] = tipping / (server.MTTF + server.MTTR)
		}
	}
	return rates
}

// tipping returns the sum over members of the chance that the member decides whether a need is met.
func (t *tails) tipping(n need, servers, arbiters int) (sum float64) {
	if servers > 0 {
		sum += float64(servers) * (t.shortfall(n, servers-1, arbiters) - t.shortfall(need{n.servers - 1, n.votes - 1}, servers-1, arbiters))
	}
	if arbiters > 0 {
		sum += float64(arbiters) * (t.shortfall(n, servers, arbiters-1) - t.shortfall(need{n.servers, n.votes - 1}, servers, arbiters-1))
	}
	return sum
}
