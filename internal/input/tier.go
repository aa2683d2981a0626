package input

import (
	"slices"

	"github.com/quorate/quorate/availability/voting"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// schemeKeys lists the keys that only some schemes use, each with the value at which it changes nothing.
var schemeKeys = []struct {
	key, neutral string
	scheme       optimize.Scheme
}{
	{"read_quorum", "", optimize.SchemeQuorum},
	{"arbiters", "0", optimize.SchemeMajority},
	{"arbiter_price", "0", optimize.SchemeMajority},
	{"witnesses", "0", optimize.SchemeVoting},
	{"witness_price", "0", optimize.SchemeVoting},
	{"voting", "", optimize.SchemeVoting},
	{"prefer", "", optimize.SchemeVoting},
	{"timing", "", optimize.SchemeVoting},
	{"net", "", optimize.SchemeNet},
}

func (r *planReader) tier(v *value) optimize.Tier {
	s := r.section(v, tierKeys)
	t := optimize.Tier{
		Name:     v.Key,
		Servers:  r.tierServers(s),
		Count:    r.choice(s.get("count"), 1),
		Shards:   r.choice(s.get("shards"), 1),
		Needed:   r.choice(s.get("needed"), 1),
		Owned:    r.whole(s.get("owned"), 0),
		Tolerate: r.whole(s.get("tolerate"), 0),
		Leader:   r.boolean(s.get("leader")),
		Place:    r.placeName(s.get("place")),

		Failover:    r.amount(s.get("failover"), petri.Time),
		Maintenance: r.maintenance(s.get("maintenance")),
		Together:    r.together(s.get("together")),
		Fanout:      keyword(r.binder, s.get("fanout"), optimize.RequestsReads, optimize.RequestsAll),
		Calls:       r.calls(s),
		Survive:     r.survive(s.get("survive")),
		Spread:      keyword(r.binder, s.get("spread"), optimize.SpreadEach, optimize.SpreadAcross),
	}
	for _, item := range items(s.get("runs")) {
		t.Runs = append(t.Runs, r.transitionName(item))
	}
	r.serviceTimes(&t, s)
	r.loadTest(&t, s)
	r.storage(&t, s)
	r.schemes(&t, s)
	r.readsFrom(&t, s)
	t.Queueing = r.queueing(s)
	t.InstantFailover = s.has("failover") && t.Failover == 0
	return t
}

// readsFrom reads which replicas answer a read.
func (r *planReader) readsFrom(t *optimize.Tier, s section) {
	t.ReadsFrom = keyword(r.binder, s.get("reads_from"), optimize.ReadsFromQuorum, optimize.ReadsFromLeader, optimize.ReadsFromAny)
	if t.ReadsFrom == optimize.ReadsFromLeader && !t.Leader {
		r.forbid(s, `reads_from = "leader" needs a leader: remove one of the two`, "leader")
	}
}

// schemes reads the tier's schemes, and the keys that belong to each.
func (r *planReader) schemes(t *optimize.Tier, s section) {
	before := r.mistakes
	t.Schemes = keywords(r.binder, s.get("scheme"), optimize.SchemePool, optimize.SchemeMajority,
		optimize.SchemeQuorum, optimize.SchemeROWA, optimize.SchemeVoting, optimize.SchemeNet)
	if r.mistakes != before {
		return
	}
	for _, k := range schemeKeys {
		// A scheme from the command line puts aside what the file says for its others.
		putAside := r.flags[s.get("scheme")] != "" && r.flags[s.get(k.key)] == ""
		if !slices.Contains(t.Schemes, k.scheme) && !putAside {
			r.idle(s.get(k.key), k.neutral, `it needs scheme = "`+string(k.scheme)+`"`)
		}
	}
	for _, scheme := range t.Schemes {
		switch scheme {
		case optimize.SchemeQuorum:
			t.ReadQuorum = r.choice(s.get("read_quorum"), 1)
		case optimize.SchemeMajority:
			t.Arbiters, t.ArbiterPrice = r.extraMembers(s, "arbiters", "arbiter_price")
		case optimize.SchemeVoting:
			r.voting(t, s)
		case optimize.SchemeNet:
			r.tierNet(t, r.require(s, "net", `the file with the tier's net, as in net = "broker.toml"`))
		}
	}
}

// extraMembers reads the arbiters or the witnesses of a tier, and their price.
func (r *planReader) extraMembers(s section, key, priceKey string) (optimize.Choice, float64) {
	c := r.choice(s.get(key), 0)
	switch some := c.Max > 0 || slices.ContainsFunc(c.List, func(n int) bool { return n > 0 }); {
	case s.damaged:
	case s.has(key) && c.List == nil && c.Max == 0 && lookup(s.get(key), "max") == nil:
		r.fail(s.get(key), "the range needs a max, as in { max = 2 }")
	case some && !s.has(priceKey):
		r.warn(warning.NoPrice, s.get(key), "there is no %s, so these count as free", priceKey)
	case !s.has(key) && s.has(priceKey):
		r.warn(warning.NoEffect, s.get(priceKey), "this has no effect: the tier has no %s", key)
	}
	return c, r.price(s.get(priceKey))
}

func (r *planReader) voting(t *optimize.Tier, s section) {
	t.Witnesses, t.WitnessPrice = r.extraMembers(s, "witnesses", "witness_price")
	carriedByOne := t.Needed.Min <= 1 && (t.Needed.List == nil || slices.Contains(t.Needed.List, 1))
	if len(t.Schemes) == 1 && !carriedByOne {
		r.fail(s.get("needed"), "%s, so it needs only that one for its load: remove this", whyVoting)
	}
	t.Rules = keywords(r.binder, s.get("voting"), optimize.RuleStatic, optimize.RuleAdaptive)
	t.Prefer = keywords(r.binder, s.get("prefer"), voting.PreferCopies, voting.PreferWitnesses, voting.PreferCurrent)
	timing := r.section(s.get("timing"), timingKeys)
	t.Timing = voting.Timing{
		RequestInterval: r.positive(timing.get("request_interval"), petri.Time),
		Message:         r.positive(timing.get("message"), petri.Time),
		UpdateCopy:      r.positive(timing.get("update_copy"), petri.Time),
		UpdateWitness:   r.positive(timing.get("update_witness"), petri.Time),
		Rebuild:         r.positive(timing.get("rebuild"), petri.Time),
	}
}

// serviceTimes reads what a request asks of the tier's servers.
func (r *planReader) serviceTimes(t *optimize.Tier, s section) {
	before, reads := r.mistakes, r.problem.Reads
	if own, _, ok := r.share(s.get("reads")); ok {
		reads, t.Reads = own, &own
	}
	t.WritesToAll = keyword(r.binder, s.get("writes_to"), "quorum", "all") == "all"
	if s.has("time") {
		r.forbid(s, "time is given too: write either time, or read_time and write_time", "read_time", "write_time")
		t.ReadTime = r.amount(s.get("time"), petri.Time)
		t.WriteTime = t.ReadTime
		return
	}
	t.ReadTime, t.WriteTime = r.amount(s.get("read_time"), petri.Time), r.amount(s.get("write_time"), petri.Time)
	switch {
	case r.mistakes != before:
	case s.has("read_time") && !s.has("write_time") && reads < 1:
		r.lacks(s, "write_time is missing: give it beside read_time, or one time for both")
	case s.has("write_time") && !s.has("read_time") && reads > 0:
		r.lacks(s, "read_time is missing: give it beside write_time, or one time for both")
	}
}
