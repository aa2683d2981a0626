package output

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

func (d *Design) tierSection(clock human.Clock) page.Section {
	table := page.Table{Columns: []page.Column{
		page.Text("Tier"), page.Text("Servers"), page.Text("Regions"), page.Numeric("To buy"), page.Text("Must be up"), page.Text("Scheme"),
		page.Numeric("Capacity"), page.Numeric("Tokens"), page.Numeric("Cost" + d.period()),
	}}
	money := d.money()
	someOwned := d.has(func(t Tier) bool { return t.Bought != t.Servers })
	var notes []string
	for _, e := range d.Tiers {
		t := e.Value
		table.Add(t.label(e.Name), t.members(), t.inRegions(), prose.When(someOwned, human.Count(t.Bought)), t.mustBeUp(), t.rule(),
			prose.When(t.Capacity.finite(), clock.Rate(float64(t.Capacity), planDigits)), prose.When(t.Tokens > 0, human.Count(t.Tokens)), money(float64(t.Cost)))
		if t.OnCurve {
			notes = append(notes, fmt.Sprintf("Each server of %s must be %s available, and costs %s.", e.Name,
				human.ServerAvailability(float64(t.ServerUnavailability)), d.writer(float64(t.ServerPrice))(float64(t.ServerPrice))+d.period()))
		}
	}
	// The other dependencies cost nothing, and are listed with the downtime.
	for _, e := range d.Dependencies {
		if e.Value.Cost > 0 || e.Value.spared() {
			table.Add(e.Value.label(e.Name), "a dependency", "", "", "", "", "", "", money(float64(e.Value.Cost)))
		}
	}
	return page.Section{Heading: "Tiers", Table: d.fitted(table), Note: strings.Join(append(notes, d.sparedNotes()...), " ")}
}

// fitted returns the table of tiers without the quorums of its majorities, which follow
// from their counts, if that keeps the costs from being split off into a second table.
func (d *Design) fitted(table page.Table) page.Table {
	if table.Fits() {
		return table
	}
	scheme := slices.Index(table.Columns, page.Text("Scheme"))
	short := table
	short.Rows = slices.Clone(table.Rows)
	for i, t := range d.Tiers {
		if t.Value.Scheme == optimize.SchemeMajority && t.Value.Arbiters == 0 {
			short.Rows[i].Cells = slices.Clone(table.Rows[i].Cells)
			short.Rows[i].Cells[scheme] = string(optimize.SchemeMajority)
		}
	}
	if short.Fits() {
		return short
	}
	return table
}

// addToReport describes the cheapest of several plans, in the report only.
func (p *Plan) addToReport(out *page.Page, clock human.Clock) {
	tiers := p.tierSection(clock)
	tiers.Heading = "Tiers of the design that costs least"
	sections := []page.Section{tiers}
	if p.has(Tier.sized) {
		sections = append(sections, p.sizeSection(p.Targets, false), p.latencySection(p.Targets, clock))
	}
	for _, s := range sections {
		s.ReportOnly = true
		out.Add(s)
	}
}

// members says what a tier is made of, as in "2 shards of 3 x small + 1 arbiter".
func (t Tier) members() string {
	s := human.Count(t.Count)
	if t.Server != nil {
		s += " x " + *t.Server
	}
	if t.Arbiters > 0 {
		s += " + " + human.Plural(t.Arbiters, "arbiter")
	}
	if t.Witnesses > 0 {
		s += " + " + human.Plural(t.Witnesses, "witness")
	}
	if t.Shards > 1 {
		s = human.Count(t.Shards) + " shards of " + s
	}
	return s
}

// mustBeUp gives the servers of a shard without which requests fail: those that
// carry the load, and a quorum.
func (t Tier) mustBeUp() string {
	read, write := max(t.Needed, t.ReadQuorum), max(t.Needed, t.WriteQuorum)
	if t.Scheme == optimize.SchemeVoting {
		return "a majority"
	}
	if t.Arbiters > 0 { // they count toward the quorums, but hold no data
		read, write = t.Needed, min(write, t.Count)
	}
	return human.Count(read) + prose.When(write != read, " ("+human.Count(write)+" to write)") + prose.When(t.Arbiters > 0, ", and a majority")
}

// rule names the scheme and its settings, as in "quorum r=2 w=4".
func (t Tier) rule() string {
	switch t.Scheme {
	case optimize.SchemePool, optimize.SchemeNet:
		return string(t.Scheme)
	case optimize.SchemeVoting:
		return string(t.Voting) + " voting" + prose.When(t.Witnesses > 0, ", prefer "+t.Prefer)
	}
	return fmt.Sprintf("%s r=%d w=%d", t.Scheme, t.ReadQuorum, t.WriteQuorum)
}

// brief describes a tier within one cell of a table of plans.
func (t Tier) brief(withRule bool) string {
	s := t.members()
	if t.Spread != "" {
		s += prose.When(t.Spread == optimize.SpreadEach, " in") + " " + t.inRegions() + " region" + prose.When(t.Regions > 1, "s")
	}
	if t.OnCurve {
		s += " at " + human.ServerAvailability(float64(t.ServerUnavailability))
	}
	if withRule && t.Scheme != optimize.SchemePool && t.Scheme != optimize.SchemeNet {
		s += " (" + t.rule() + ")"
	}
	return s
}

func (d *Design) speedupSection(clock human.Clock) page.Section {
	table := page.Table{Columns: []page.Column{
		page.Text("Speedup"), page.Text("Transition"), page.Numeric("Time saved"), page.Numeric("New mean"), page.Numeric("Cost"),
	}}
	money := d.money()
	for _, e := range d.SpeedupDetails {
		s := e.Value
		table.Add(e.Name, s.Transition, clock.Time(float64(s.Saved), planDigits), clock.Time(float64(s.Mean), planDigits), money(float64(s.Cost)))
	}
	return page.Section{Heading: "Speedups", Table: table}
}

func (d *Design) downtimeSection(clock human.Clock) page.Section {
	s := page.Section{Heading: "Where the downtime comes from", FullBar: 1}
	s.Table.Columns = []page.Column{
		page.Text("Tier"), page.Text("Availability"), page.Numeric("Down a year"), page.Numeric("Share"),
		page.Numeric("Outages a year"), page.Numeric("Mean length"),
	}
	add := func(name string, c Calls, u float64, share Float, o *Outages) {
		if c.spared() {
			return
		}
		name += prose.When(c.Fallback != "", " or "+c.Fallback)
		often, long := "", ""
		if o != nil && o.PerYear > 0 {
			often, long = human.Number(float64(o.PerYear), 3), clock.Time(float64(o.MeanLength), 3)
		}
		percent := human.Percent(float64(share))
		s.Table.Add(name, human.Availability(u), human.Downtime(u), percent, often, long)
		s.Bars = append(s.Bars, page.Bar{Label: name, Text: percent, Value: float64(share)})
	}
	for _, e := range d.Tiers {
		t := e.Value
		add(e.Name, t.Calls, shownDown(t.Unavailability, t.fails()), t.DowntimeShare, t.Outages)
	}
	for _, e := range d.Dependencies {
		add(e.Name, e.Value.Calls, float64(e.Value.Unavailability), e.Value.DowntimeShare, nil)
		s.Table.Columns[0].Heading = "Tier or dependency"
	}
	if len(s.Bars) < 2 || d.Unavailability == 0 {
		return page.Section{}
	}
	s.Bars = largestBars(s.Bars)
	switch {
	case d.Regions != nil:
		s.Note = "Every tier's row counts the lost regions, so these may add up to more than the whole."
	case d.WorstZone != nil:
		s.Note = "One lost zone can take several tiers down, so these may add up to more than the whole."
	}
	return s
}

// largestBars sorts bars, marks the first, and keeps as many as a chart can show.
func largestBars(bars []page.Bar) []page.Bar {
	slices.SortStableFunc(bars, func(a, b page.Bar) int { return cmp.Compare(b.Value, a.Value) })
	if len(bars) > 0 {
		bars[0].Marked = true
	}
	return bars[:min(len(bars), mostBars)]
}

// loadSection draws how busy each tier is when only its needed servers are up.
func (d *Design) loadSection(targets Targets) page.Section {
	s := page.Section{Heading: "The busiest tiers", FullBar: 1, ReportOnly: true, Note: "At the target load, with no more servers up than the tier needs."}
	for _, t := range d.Tiers {
		if busy := float64(targets.Throughput / t.Value.Capacity); busy > 0 {
			s.Bars = append(s.Bars, page.Bar{Label: t.Name, Text: human.Percent(busy), Value: busy})
		}
	}
	if s.Bars = largestBars(s.Bars); len(s.Bars) < 2 {
		return page.Section{}
	}
	return s
}
