package output

import (
	"cmp"
	"slices"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/optimize"
)

// A Plan is the outcome of one search, or with an Audit that of a check. If it is infeasible it has no Design.
type Plan struct {
	Status optimize.Status `json:"status"`
	Gap    *Float          `json:"gap,omitempty"`
	Reason string          `json:"reason,omitempty"`
	// Conflicting has the keys of targets that can each be met, but not together.
	Conflicting []string `json:"conflicting,omitempty"`
	*Design
	Closest     *Design `json:"closest,omitempty"`
	Targets     Targets `json:"targets"`
	Sensitivity []Drift `json:"sensitivity,omitempty"`
	*Audit
	Caveats

	// These are drawn in the report.
	frontier *Frontier
	counts   *Comparison
	byLoad   []optimize.LatencyPoint
}

// SetAlternatives adds to p's report what more availability would cost, and
// other numbers of servers. Either may be nil.
func (p *Plan) SetAlternatives(frontier *Frontier, counts *Comparison) {
	p.frontier, p.counts = frontier, counts
}

// Targets are what a plan had to meet.
type Targets struct {
	Availability        *Float `json:"availability,omitempty"`
	Unavailability      *Float `json:"unavailability,omitempty"`
	WriteAvailability   *Float `json:"write_availability,omitempty"`
	WriteUnavailability *Float `json:"write_unavailability,omitempty"`
	Throughput          Float  `json:"throughput,omitzero"`
	Utilization         Float  `json:"utilization,omitzero"`
	SurviveZones        int    `json:"survive_zones,omitzero"`
	Survive             []Loss `json:"survive,omitempty"`
	Verify              bool   `json:"verify,omitzero"`
	TimeLimits
}

// A Loss is something that a tier must outlive, and still serve the requests of Keep.
type Loss struct {
	Regions int               `json:"regions"`
	Zones   int               `json:"zones"`
	Servers int               `json:"servers"`
	Keep    optimize.Requests `json:"keep"`
}

// Uptime is an availability and its complement, which keeps the digits.
type Uptime struct {
	Availability        Float `json:"availability"`
	Unavailability      Float `json:"unavailability"`
	WriteAvailability   Float `json:"write_availability"`
	WriteUnavailability Float `json:"write_unavailability"`
}

// A Design is a deployment and its figures.
type Design struct {
	Cost Float `json:"cost"`
	Pricing
	Uptime
	Throughput Float  `json:"throughput"`
	Headroom   *Float `json:"headroom,omitempty"`
	Delivered  *Float `json:"delivered_throughput"`
	// DeliveredInterval is set if Delivered was simulated.
	DeliveredInterval *[2]Float         `json:"delivered_interval,omitempty"`
	Bottleneck        List[string]      `json:"bottleneck"`
	Outages           *Outages          `json:"outages,omitempty"`
	WorstZone         *ZoneLoss         `json:"worst_zone,omitempty"`
	Speedups          Named[Float]      `json:"speedups"`
	SpeedupDetails    Named[Speedup]    `json:"speedup_details,omitempty"`
	Tiers             Named[Tier]       `json:"tiers"`
	Dependencies      Named[Dependency] `json:"dependencies,omitempty"`
	Regions           *Regions          `json:"regions,omitempty"`
	// Causes has the unavailability that the design would save without each. A
	// part of a sweep that was stored without them has nil.
	Causes Named[Float] `json:"causes,omitzero"`
	Timings
}

// Outages splits downtime into how often and how long.
type Outages struct {
	PerYear    Float `json:"per_year"`
	MeanLength Float `json:"mean_length"`
}

// A ZoneLoss is a design while its worst zone, counted from 1, is down.
type ZoneLoss struct {
	Zone int `json:"zone"`
	Uptime
}

// A Speedup is time bought off a transition.
type Speedup struct {
	Transition string `json:"transition"`
	Saved      Float  `json:"saved"`
	Mean       Float  `json:"mean"`
	Cost       Float  `json:"cost"`
}

// A Tier is one tier's part of a design.
type Tier struct {
	Server               *string         `json:"server"`
	Count                int             `json:"count"`
	Shards               int             `json:"shards"`
	Servers              int             `json:"servers"` // in all shards and regions
	Regions              int             `json:"regions,omitzero"`
	Spread               optimize.Spread `json:"spread,omitempty"`
	Needed               int             `json:"needed"`
	Scheme               optimize.Scheme `json:"scheme"`
	ReadQuorum           int             `json:"read_quorum"`
	WriteQuorum          int             `json:"write_quorum"`
	ServerAvailability   Float           `json:"server_availability"`
	ServerUnavailability Float           `json:"server_unavailability"`
	ServerPrice          Float           `json:"server_price"`
	OnCurve              bool            `json:"on_curve,omitzero"`
	Bought               int             `json:"bought"`
	Arbiters             int             `json:"arbiters"`
	Witnesses            int             `json:"witnesses"`
	Voting               optimize.Rule   `json:"voting,omitempty"`
	Prefer               string          `json:"prefer,omitempty"`
	Cost                 Float           `json:"cost"`
	Uptime
	DowntimeShare Float     `json:"downtime_share"`
	Outages       *Outages  `json:"outages,omitempty"`
	Capacity      Float     `json:"capacity"`
	Tokens        int       `json:"tokens,omitzero"`
	Zones         []int     `json:"zones,omitempty"`
	ArbiterZones  []int     `json:"arbiter_zones,omitempty"`
	WorstZone     *Survival `json:"worst_zone,omitempty"`
	Calls
	Fanout   optimize.Requests `json:"fanout,omitempty"`
	Failover Float             `json:"failover,omitzero"`
	// Survive is the tier's own list, which may be empty, or nil.
	Survive []Loss `json:"survive,omitzero"`
	Size
	Timings
	Queueing
	Targets TierTargets `json:"targets,omitzero"`

	leader bool // drawn in the report
}

// Survival is what the loss of the worst zone leaves of a shard.
type Survival struct {
	Left     int  `json:"left"`
	Survives bool `json:"survives"`
}

// NewPlan describes the result of a search on problem p.
func NewPlan(p *optimize.Problem, r optimize.Result) *Plan {
	plan := &Plan{Status: r.Status, Reason: r.Reason, Conflicting: r.Conflicting, Targets: newTargets(p.Targets, r.Load), Caveats: newCaveats(r.Warnings, r.WarningCodes)}
	plan.Design = newDesign(p, r.Design, plan.Targets)
	plan.Closest = newDesign(p, r.Closest, plan.Targets)
	if plan.Design != nil {
		plan.Gap = new(Float(r.Gap))
	}
	return plan
}

func newTargets(t optimize.Targets, load float64) Targets {
	out := Targets{Throughput: Float(load), SurviveZones: t.SurviveZones, Verify: t.Verify}
	out.TimeLimits = TimeLimits{newLimits(t.Latency), newLimits(t.Wait)}
	if u := t.Unavailability; u != nil {
		out.Availability, out.Unavailability = new(Float(1-*u)), new(Float(*u))
	}
	if u := t.WriteUnavailability; u != nil {
		out.WriteAvailability, out.WriteUnavailability = new(Float(1-*u)), new(Float(*u))
	}
	if t.Survive != nil {
		out.Survive = newLosses(*t.Survive)
	}
	if load > 0 {
		out.Utilization = 1
		if t.Utilization > 0 {
			out.Utilization = Float(t.Utilization)
		}
	}
	return out
}

// newLosses returns nil only for nil.
func newLosses(losses []optimize.Loss) []Loss {
	if losses == nil {
		return nil
	}
	out := make([]Loss, len(losses))
	for i, l := range losses {
		out[i] = Loss{l.Regions, l.Zones, l.Servers, optimize.RequestsWrites}
		if l.KeepReads {
			out[i].Keep = optimize.RequestsReads
		}
	}
	return out
}

func newUptime(down, writesDown float64) Uptime {
	return Uptime{Float(1 - down), Float(down), Float(1 - writesDown), Float(writesDown)}
}

func newOutages(p *optimize.Problem, o *optimize.Outages) *Outages {
	if o == nil {
		return nil
	}
	return &Outages{Float(clockOf(p).PerYear(o.Rate)), Float(o.MeanLength)}
}

func newDesign(p *optimize.Problem, d *optimize.Design, targets Targets) *Design {
	if d == nil {
		return nil
	}
	out := &Design{
		Cost: Float(d.Cost), Uptime: newUptime(d.Unavailability, d.WriteUnavailability),
		Throughput: Float(d.Throughput), Bottleneck: d.Bottleneck, Outages: newOutages(p, d.Outages), Timings: newTimings(d.Timings),
	}
	if targets.Throughput > 0 && out.Throughput.finite() {
		out.Headroom = new(out.Throughput*targets.Utilization/targets.Throughput - 1)
	}
	if x := d.Delivered; x != nil && Float(x.Throughput).finite() {
		out.Delivered = new(Float(x.Throughput))
		if x.Simulated {
			out.DeliveredInterval = &[2]Float{Float(x.Low), Float(x.High)}
		}
	}
	if z := d.WorstZone; z != nil {
		out.WorstZone = &ZoneLoss{z.Zone + 1, newUptime(z.Unavailability, z.WriteUnavailability)}
	}
	for _, s := range d.Speedups {
		out.Speedups.Add(s.Name, Float(s.Saved))
		out.SpeedupDetails.Add(s.Name, Speedup{s.Transition, Float(s.Saved), Float(s.Mean), Float(s.Cost)})
	}
	for i, t := range d.Tiers {
		out.Tiers.Add(t.Name, newTier(p, p.Tiers[i], t))
	}
	for i, part := range d.Dependencies {
		out.Dependencies.Add(part.Name, newDependency(p.Dependencies[i], part))
	}
	if p.Regions.Count > 0 {
		out.Regions = &Regions{p.Regions.Count, cmp.Or(p.Regions.Needed, 1)}
	}
	out.Causes = Named[Float]{}
	for _, c := range d.Causes {
		out.Causes.Add(c.Name, Float(c.Saved))
	}
	return out
}

func newTier(p *optimize.Problem, offered optimize.Tier, t optimize.TierDesign) Tier {
	out := Tier{
		Count: t.Count, Shards: t.Shards, Needed: t.Needed, Servers: t.Servers, Regions: t.Regions,
		Scheme: t.Scheme, ReadQuorum: t.ReadQuorum, WriteQuorum: t.WriteQuorum,
		ServerAvailability: Float(1 - t.ServerUnavailability), ServerUnavailability: Float(t.ServerUnavailability),
		ServerPrice: Float(t.ServerPrice), Bought: t.Bought, Cost: Float(t.Cost),
		Arbiters: t.Arbiters, Witnesses: t.Witnesses, Voting: t.Rule, Prefer: string(t.Prefer),
		Uptime: newUptime(t.Unavailability, t.WriteUnavailability), DowntimeShare: Float(t.DowntimeShare),
		Outages: newOutages(p, t.Outages), Capacity: Float(t.Capacity), Tokens: t.Tokens,
		Zones: t.Zones, ArbiterZones: t.ArbiterZones,
		Calls: newCalls(offered.Calls, t.Role), Fanout: offered.Fanout, Failover: Float(offered.Failover), Survive: newLosses(offered.Survive),
		Size: newSize(offered, t), Timings: newTimings(t.Timings), Queueing: newQueueing(offered, t), Targets: newTierTargets(offered),
		leader: offered.Leader || offered.ReadsFrom == optimize.ReadsFromLeader,
	}
	if p.Regions.Count > 0 {
		out.Spread = cmp.Or(offered.Spread, optimize.SpreadEach)
	}
	if t.Server != "" {
		out.Server = new(t.Server)
	}
	out.OnCurve = slices.ContainsFunc(offered.Servers, func(s optimize.Server) bool { return s.Name == t.Server && s.Curve != nil })
	if t.Zones != nil && p.Regions.Count == 0 {
		out.WorstZone = &Survival{t.Left, t.Survives}
	}
	return out
}

func clockOf(p *optimize.Problem) human.Clock { return human.Clock(p.TimeUnit) }
