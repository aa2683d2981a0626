package optimize

import (
	"cmp"
	"math"

	"github.com/quorate/quorate/availability"
	"github.com/quorate/quorate/availability/voting"
	"github.com/quorate/quorate/costmodels"
	"github.com/quorate/quorate/petri"
)

// wholeTolerance lets a quotient that is whole on paper, such as 3/(0.1+0.9),
// round down to itself.
const wholeTolerance = 1e-12

// A choice is everything that the planner decides about one tier.
type choice struct {
	server                int // index into Tier.Servers
	scheme                Scheme
	count, shards, needed int
	read, write           int // the servers that a read and a write use
	arbiters, witnesses   int
	rule                  Rule
	prefer                voting.Preference
	q                     float64 // one server's unavailability
}

// modelled reports whether the choice takes its availability from a net.
func (c *choice) modelled() bool { return c.scheme == SchemeVoting || c.scheme == SchemeNet }

// A need is what an operation must find up: servers that hold data, and
// members that vote, arbiters included.
type need struct{ servers, votes int }

// needs returns what a read and a write must find up.
func (c *choice) needs() [kinds]need {
	if c.arbiters == 0 {
		return [kinds]need{{servers: max(c.read, c.needed)}, {servers: max(c.write, c.needed)}}
	}
	majority := availability.Majority(c.count + c.arbiters).Read
	return [kinds]need{{c.needed, majority}, {max(c.write, c.needed), majority}}
}

// A tier is a Tier with its defaults filled in, and the formulas of its figures.
type tier struct {
	*Tier
	index                                               int
	reads, writes                                       float64 // shares of the requests
	count, shards, needed, readQuorum, arbiter, witness span
}

func newTier(p *Problem, index int) *tier {
	t := &tier{Tier: &p.Tiers[index], index: index, reads: p.Reads}
	if t.Reads != nil {
		t.reads = *t.Reads
	}
	t.writes = complement(t.reads)
	t.count = t.Count.span(1, defaultMaxCount)
	t.shards = t.Shards.span(1, 1)
	t.needed = t.Needed.span(1, availability.MaxServers)
	t.readQuorum = t.ReadQuorum.span(1, availability.MaxServers)
	t.arbiter = t.Arbiters.span(0, 0)
	t.witness = t.Witnesses.span(0, 0)
	return t
}

// complement returns 1 - share for the decimal that share stands for.
func complement(share float64) float64 {
	rest, _ := petri.Const(share).Complement().Constant()
	return rest
}

// inNet reports whether the tier's choice changes the workload's net.
func (t *tier) inNet() bool { return t.Place != "" || len(t.Runs) > 0 }

// timed reports whether the tier has a capacity of its own.
func (t *tier) timed() bool { return t.reads*t.ReadTime+t.writes*t.WriteTime > 0 }

// cost returns the price of c, with servers at the given price.
func (t *tier) cost(c *choice, price float64) float64 {
	extras := float64(c.arbiters)*t.ArbiterPrice + float64(c.witnesses)*t.WitnessPrice
	return costmodels.Purchase(price, c.shards*c.count, t.Owned) + float64(c.shards)*extras
}

// price returns the price of one of c's servers.
func (t *tier) price(c *choice) float64 {
	if s := &t.Servers[c.server]; s.Curve != nil {
		return s.Curve.Price(c.q)
	}
	return t.Servers[c.server].Price
}

func (t *tier) speed(c *choice) float64 { return cmp.Or(t.Servers[c.server].Speed, 1) }

// slots returns the slots of one server in each shard.
func (t *tier) slots(c *choice) float64 {
	return float64(c.shards) * float64(max(t.Servers[c.server].Slots, 1))
}

// writers returns how many of the needed servers' slots one write takes.
func (t *tier) writers(c *choice) float64 {
	if t.WritesToAll {
		return float64(max(c.write, c.needed))
	}
	return float64(c.write)
}

// capacity returns shards·k·slots·speed / (f·r·readTime + (1-f)·w'·writeTime),
// and with a leader no more than one server of each shard can take.
func (t *tier) capacity(c *choice) float64 {
	read, write := t.reads*t.ReadTime, t.writes*t.WriteTime
	each := t.slots(c) * t.speed(c)
	capacity := each * float64(c.needed) / (read*float64(c.read) + write*t.writers(c))
	if t.Leader {
		return min(capacity, each/(read+write))
	}
	return capacity
}

// tokens returns shards·k·slots / (f·r + (1-f)·w') rounded down, or 0 without a place.
func (t *tier) tokens(c *choice) int {
	if t.Place == "" {
		return 0
	}
	requests := t.slots(c) * float64(c.needed) / (t.reads*float64(c.read) + t.writes*t.writers(c))
	return int(min(math.Floor(requests*(1+wholeTolerance)), petri.MaxTokens))
}

// mix weights a figure of reads and one of writes by their shares.
func (t *tier) mix(read, write float64) float64 {
	if read == write {
		return read
	}
	return t.reads*read + t.writes*write
}

// down returns the long-run chance of being down.
func (f Failures) down() float64 {
	if f.MTTF > 0 {
		return f.MTTR / (f.MTTF + f.MTTR)
	}
	return f.Unavailability
}

// curveRange returns the least and the most unavailability that a curve offers.
func (s *Server) curveRange() (best, worst float64) { return s.CurveBest, cmp.Or(s.CurveWorst, 0.5) }
