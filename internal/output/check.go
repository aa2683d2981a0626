package output

import (
	"math"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// The statuses of a Plan that has an Audit.
const (
	Meets  optimize.Status = "meets"
	Misses optimize.Status = "misses"
)

// An Audit is what checking a design adds to its Plan.
type Audit struct {
	Missed  List[string]  `json:"missed"`
	Margins Named[Margin] `json:"margins"`
	// LoadLimit is the highest load at which every target is met, or nil.
	LoadLimit *Edge `json:"load_limit"`
	// Cheapest is nil if it was not sought, or not found in time.
	Cheapest *Cheapest `json:"cheapest"`
}

// A Margin holds one figure of a design against its target.
type Margin struct {
	Key   string        `json:"key"`
	Of    string        `json:"of,omitempty"`
	Unit  optimize.Unit `json:"unit"`
	Value Float         `json:"value"`
	Limit Float         `json:"limit"`
	// Spare is a share of Limit, or a number of servers. It is negative if the target is missed.
	Spare Float `json:"spare"`
	Met   bool  `json:"met"`
}

// Cheapest is the plan that a design is held against.
type Cheapest struct {
	*Plan
	// Extra is its cost above that of the design, and negative if it saves. It is nil if it is infeasible.
	Extra   *Float       `json:"extra_cost,omitempty"`
	Changes List[Change] `json:"changes"`
	// Unoffered names the tiers that take a kind of server which the file does not give them.
	Unoffered []string `json:"-"`
}

// A Change is one step from a design to the cheapest.
type Change struct {
	// One of Tier and Speedup is set.
	Tier    string  `json:"tier,omitempty"`
	Speedup string  `json:"speedup,omitempty"`
	Key     string  `json:"key"`
	From    Setting `json:"from"`
	To      Setting `json:"to"`
}

// NewCheck describes the audit of a design for problem p.
func NewCheck(p *optimize.Problem, a optimize.Audit) *Plan {
	status := Meets
	if len(a.Missed) > 0 {
		status = Misses
	}
	plan := NewPlan(p, optimize.Result{Status: status, Design: a.Design, Load: a.Load, Warnings: a.Warnings, WarningCodes: a.WarningCodes})
	plan.Gap = nil
	plan.Audit = &Audit{Missed: a.Missed, LoadLimit: newEdge(a.Limit)}
	for _, m := range a.Margins {
		if m.Unit == optimize.UnitTime {
			m.Of = timeKey(percentileOf(m.Of))
		}
		// Of a loss, Of is the tier that does worst, which must not change the name.
		name := m.Key + prose.When(m.Of != "" && m.Unit != optimize.UnitServers, "."+m.Of)
		plan.Margins.Add(name, Margin{m.Key, m.Of, m.Unit, Float(m.Value), Float(m.Limit), spareOf(m), m.Met})
	}
	return plan
}

func spareOf(m optimize.Margin) Float {
	spare := 1 - m.Value/m.Limit
	switch {
	case m.Value == m.Limit:
		spare = 0
	case m.Unit == optimize.UnitServers:
		spare = m.Value - m.Limit
	case m.Unit == optimize.UnitRate:
		spare = -spare
	}
	if m.Met {
		spare = max(spare, 0) // a target is met within a tolerance
	}
	return Float(spare)
}

// SetCheapest adds the cheapest plan to a check.
func (p *Plan) SetCheapest(cheapest *Plan) {
	p.Cheapest = &Cheapest{Plan: cheapest}
	if cheapest.Design == nil {
		return
	}
	extra := cheapest.Cost - p.Cost
	if math.Abs(float64(extra)) <= sameRate*p.cost() {
		extra = 0 // the same sum in another order
	}
	p.Cheapest.Extra, p.Cheapest.Changes = &extra, changes(p.Design, cheapest.Design)
	p.Gap = new(Float(0))
	if least := (p.Cost + extra) * (1 - *cheapest.Gap); least < p.Cost {
		*p.Gap = 1 - least/p.Cost
	}
}

// changes lists what differs between two designs for one file.
func changes(from, to *Design) []Change {
	var list []Change
	for i, e := range from.Tiers {
		now, then := e.Value.choices(), to.Tiers[i].Value.choices()
		for _, choice := range now {
			if next, ok := then.get(choice.Name); ok && next != choice.Value {
				list = append(list, Change{Tier: e.Name, Key: choice.Name, From: choice.Value, To: next})
			}
		}
	}
	for i, e := range from.Speedups {
		if next := to.Speedups[i].Value; next != e.Value {
			list = append(list, Change{Speedup: e.Name, Key: "saved", From: Setting{Number: e.Value}, To: Setting{Number: next}})
		}
	}
	return list
}

// choices returns what an operator sets up for a tier, under its keys in JSON.
func (t Tier) choices() Named[Setting] {
	count := func(n int) Setting { return Setting{Number: Float(n)} }
	all := Named[Setting]{
		{"server", Setting{Word: t.server()}}, {"count", count(t.Count)}, {"shards", count(t.Shards)}, {"scheme", Setting{Word: string(t.Scheme)}},
		{"read_quorum", count(t.ReadQuorum)}, {"write_quorum", count(t.WriteQuorum)}, {"arbiters", count(t.Arbiters)}, {"witnesses", count(t.Witnesses)},
	}
	if t.Scheme == optimize.SchemeVoting {
		all.Add("voting", Setting{Word: string(t.Voting)})
		all.Add("prefer", Setting{Word: t.Prefer})
	}
	if t.OnCurve {
		all.Add("server_unavailability", Setting{Number: t.ServerUnavailability})
	}
	return all
}

// damagedCheck reports whether a check that was read back lacks what its row needs.
func (p *Plan) damagedCheck() bool {
	return p.Audit != nil && (p.Design == nil || p.Cheapest != nil && p.Cheapest.Plan == nil)
}

// record gives the columns of a check. a may be nil.
func (a *Audit) record() record {
	if a == nil {
		return nil
	}
	r := record{names("missed", a.Missed)}
	for _, m := range a.Margins {
		r = append(r, number("spare."+m.Name, m.Value.Spare))
	}
	limit := Edge{Value: Float(math.NaN())}
	if a.LoadLimit != nil {
		limit = *a.LoadLimit
	}
	r = append(r, number("load_limit", limit.Value), text("load_limit_target", limit.Target))
	if c := a.Cheapest; c != nil {
		var steps []string
		for _, change := range c.Changes {
			steps = append(steps, change.Tier+change.Speedup+"."+change.Key+": "+change.From.field("").value+" to "+change.To.field("").value)
		}
		r = append(r, text("cheapest_status", string(c.Status)), number("cheapest_cost", c.cost()), names("changes", steps))
	}
	return r
}
