package output

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/optimize"
)

const (
	// planDigits are the significant digits of a plan's times and rates.
	planDigits = 4
	// mostNames is the length of a list of names within a sentence.
	mostNames = 6
	// mostBars is the length of a bar chart.
	mostBars = 12
	// sameRate is the relative difference below which two rates count as equal,
	// as they do when a capacity is held against its target.
	sameRate = 1e-9
)

func (p *Plan) page(clock human.Clock) page.Page {
	out := page.Page{Warnings: p.Warnings}
	design := p.Design
	switch p.Status {
	case optimize.Infeasible:
		out.Verdict, out.Tone, out.Summary = "No design meets the targets", page.Failed, sentence(p.Reason)
		if design = p.Closest; design == nil {
			return out
		}
		out.Summary += " The figures below are of the design that comes closest, which costs " + design.money()(float64(design.Cost)) + "."
	case optimize.Optimal:
		out.Verdict, out.Tone = "Cheapest design: cost "+p.money()(float64(p.Cost))+" ("+p.proof()+")", page.Proven
	default:
		out.Verdict, out.Tone = "Best design so far: cost "+p.money()(float64(p.Cost))+" (NOT proven cheapest)", page.Unproven
		out.Summary = sentence(p.Reason) + " It meets the targets, but a design up to " + human.Gap(orNaN(p.Gap)) + " cheaper may exist."
	}
	design.describe(&out, p.Targets, clock)
	out.Add(sensitivitySection(p.Sensitivity, clock))
	if f := p.frontier; f != nil && len(f.Rows) > 1 {
		nines := f.nineSection(planMoney(f.Rows))
		nines.ReportOnly = true
		out.Add(nines)
	}
	if c := p.counts; c != nil && len(c.curves) > 0 {
		out.Add(page.Section{Heading: "Other numbers of servers for " + c.Tier, Charts: []page.Chart{c.countChart()}, ReportOnly: true})
	}
	out.Assumptions = design.assumptions()
	return out
}

// proof says how far the cost of a feasible plan is proven.
func (p *Plan) proof() string {
	switch gap := orNaN(p.Gap); {
	case p.Status != optimize.Optimal:
		return "not proven, gap " + human.Gap(gap)
	case gap > 0:
		return "proven to within " + human.Gap(gap)
	}
	return "proven optimal"
}

// sentence gives text a full stop, and a capital unless it may start with a name.
func sentence(text string) string {
	if text == "" {
		return ""
	}
	first, _, _ := strings.Cut(text, " ")
	if slices.Contains([]string{"the", "no", "a", "an", "even", "with", "tier", "each", "stopped", "interrupted"}, first) {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	return strings.TrimSuffix(text, ".") + "."
}

func (d *Design) money() func(float64) string {
	amounts := []float64{float64(d.Cost)}
	for _, t := range d.Tiers {
		amounts = append(amounts, float64(t.Value.Cost))
	}
	return human.Money(amounts...)
}

func (d *Design) describe(p *page.Page, targets Targets, clock human.Clock) {
	d.availabilityFacts(p, targets, clock)
	d.throughputFacts(p, targets, clock)
	p.Add(d.tierSection(clock))
	p.Add(d.speedupSection(clock))
	p.Add(d.downtimeSection(clock))
	p.Add(d.zoneSection())
	p.Add(d.loadSection(targets))
}

func (d *Design) availabilityFacts(p *page.Page, targets Targets, clock human.Clock) {
	add := func(label string, down Float, target *Float) {
		u := float64(down)
		note := "nothing in the file fails"
		if u > 0 {
			note = human.Nines(u) + " nines, down " + human.Downtime(u) + " a year"
		} else if slices.ContainsFunc(d.Tiers, func(t Entry[Tier]) bool { return t.Value.ServerUnavailability > 0 }) {
			note = "the downtime is too small to count"
		}
		if target != nil {
			note += "; target " + human.Target(float64(*target))
		}
		p.AddFact(label, human.Availability(u), note)
	}
	add("Availability", d.Unavailability, targets.Unavailability)
	if targets.WriteUnavailability != nil || human.Availability(float64(d.WriteUnavailability)) != human.Availability(float64(d.Unavailability)) {
		add("Writes alone", d.WriteUnavailability, targets.WriteUnavailability)
	}
	if o := d.Outages; o != nil && o.PerYear > 0 {
		note := "lasting " + clock.Time(float64(o.MeanLength), 3) + " on average"
		if o.PerYear < 0.5 {
			note = "one in " + human.Significant(1/float64(o.PerYear), 2) + " years, " + note
		}
		p.AddFact("Outages a year", human.Number(float64(o.PerYear), 3), note)
	}
}

func (d *Design) throughputFacts(p *page.Page, targets Targets, clock human.Clock) {
	if !d.Throughput.finite() {
		return
	}
	p.AddFact("Throughput", clock.Rate(float64(d.Throughput), planDigits), targets.against(d.Throughput, clock))
	if d.Delivered != nil {
		note := "solved exactly"
		if i := d.DeliveredInterval; i != nil {
			note = "simulated, 95% interval " + clock.Rate(float64(i[0]), planDigits) + " to " + clock.Rate(float64(i[1]), planDigits)
		}
		if targets.Throughput > 0 {
			note += "; " + targets.margin(*d.Delivered)
		}
		p.AddFact("Delivered", clock.Rate(float64(*d.Delivered), planDigits), note)
	}
	if len(d.Bottleneck) > 0 {
		p.AddFact("Bottleneck", human.List(d.Bottleneck, mostNames), "")
	}
}

// against holds a capacity against the load.
func (t Targets) against(capacity Float, clock human.Clock) string {
	if t.Throughput == 0 {
		return "no target"
	}
	note := "target " + clock.Rate(float64(t.Throughput), planDigits)
	if t.Utilization != 1 {
		note += " at " + human.Number(100*float64(t.Utilization), 6) + "% utilization"
	}
	return note + "; " + t.margin(capacity)
}

func (t Targets) margin(capacity Float) string {
	switch spare := float64(capacity*t.Utilization/t.Throughput - 1); {
	case math.Abs(spare) <= sameRate:
		return "no headroom"
	case spare < 0:
		return human.Percent(-spare) + " short"
	default:
		return human.Percent(spare) + " headroom"
	}
}

func (d *Design) tierSection(clock human.Clock) page.Section {
	table := page.Table{Columns: []page.Column{
		page.Text("Tier"), page.Text("Servers"), page.Numeric("To buy"), page.Text("Must be up"), page.Text("Scheme"),
		page.Numeric("Capacity"), page.Numeric("Tokens"), page.Numeric("Cost"),
	}}
	money := d.money()
	someOwned := slices.ContainsFunc(d.Tiers, func(t Entry[Tier]) bool { return t.Value.Bought != t.Value.Count*t.Value.Shards })
	var notes []string
	for _, e := range d.Tiers {
		t := e.Value
		table.Add(e.Name, t.members(), when(someOwned, human.Count(t.Bought)), t.mustBeUp(), t.rule(),
			when(t.Capacity.finite(), clock.Rate(float64(t.Capacity), planDigits)), when(t.Tokens > 0, human.Count(t.Tokens)), money(float64(t.Cost)))
		if t.OnCurve {
			notes = append(notes, fmt.Sprintf("Each server of %s must be %s available, and costs %s.", e.Name,
				human.ServerAvailability(float64(t.ServerUnavailability)), human.Money(float64(t.ServerPrice))(float64(t.ServerPrice))))
		}
	}
	return page.Section{Heading: "Tiers", Table: table, Note: strings.Join(notes, " ")}
}

// reportedTiers is the table of tiers for the report of a command that lists several plans.
func (d *Design) reportedTiers(clock human.Clock) page.Section {
	s := d.tierSection(clock)
	s.Heading, s.ReportOnly = "Tiers of the design that costs least", true
	return s
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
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
	switch {
	case t.Scheme == optimize.SchemeVoting:
		return "a majority"
	case t.Arbiters > 0:
		return fmt.Sprintf("%d and a majority", t.Needed)
	case read == write:
		return human.Count(read)
	}
	return fmt.Sprintf("%d (%d to write)", read, write)
}

// rule names the scheme and its settings, as in "quorum r=2 w=4".
func (t Tier) rule() string {
	switch t.Scheme {
	case optimize.SchemePool, optimize.SchemeNet:
		return string(t.Scheme)
	case optimize.SchemeVoting:
		return string(t.Voting) + " voting" + when(t.Witnesses > 0, ", prefer "+t.Prefer)
	}
	return fmt.Sprintf("%s r=%d w=%d", t.Scheme, t.ReadQuorum, t.WriteQuorum)
}

// brief describes a tier within one cell of a table of plans.
func (t Tier) brief() string {
	s := t.members()
	if t.OnCurve {
		s += " at " + human.ServerAvailability(float64(t.ServerUnavailability))
	}
	if t.Scheme != optimize.SchemePool && t.Scheme != optimize.SchemeNet {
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
	if len(d.Tiers) < 2 || d.Unavailability == 0 {
		return s
	}
	s.Table.Columns = []page.Column{
		page.Text("Tier"), page.Text("Availability"), page.Numeric("Down a year"), page.Numeric("Share"),
		page.Numeric("Outages a year"), page.Numeric("Mean length"),
	}
	for _, e := range d.Tiers {
		t, often, long := e.Value, "", ""
		if o := t.Outages; o != nil && o.PerYear > 0 {
			often, long = human.Number(float64(o.PerYear), 3), clock.Time(float64(o.MeanLength), 3)
		}
		share := human.Percent(float64(t.DowntimeShare))
		s.Table.Add(e.Name, human.Availability(float64(t.Unavailability)), human.Downtime(float64(t.Unavailability)), share, often, long)
		s.Bars = append(s.Bars, page.Bar{Label: e.Name, Text: share, Value: float64(t.DowntimeShare)})
	}
	s.Bars = largestBars(s.Bars)
	if d.WorstZone != nil {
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

func (d *Design) zoneSection() page.Section {
	s := page.Section{Heading: "Zones"}
	if d.WorstZone == nil {
		return s
	}
	s.Table.Columns = []page.Column{
		page.Text("Tier"), page.Text("Servers by zone"), page.Text("Arbiters by zone"),
		page.Text(fmt.Sprintf("Left without zone %d", d.WorstZone.Zone)),
	}
	for _, e := range d.Tiers {
		t := e.Value
		if t.WorstZone == nil {
			s.Table.Rows = append(s.Table.Rows, page.Row{Cells: []string{e.Name}, Remark: "zones not applied: it models its own failures"})
			continue
		}
		left := fmt.Sprintf("%d of %d: enough", t.WorstZone.Left, t.Count)
		if !t.WorstZone.Survives {
			left = fmt.Sprintf("%d of %d: NOT enough for the load and for writes", t.WorstZone.Left, t.Count)
		}
		s.Table.Add(e.Name, spread(t.Zones)+when(t.Shards > 1, " in each shard"), when(t.Arbiters > 0, spread(t.ArbiterZones)), left)
	}
	z := d.WorstZone
	s.Note = fmt.Sprintf("Zone %d is the worst to lose. While it alone is down, availability is %s (writes: %s).",
		z.Zone, human.Availability(float64(z.Unavailability)), human.Availability(float64(z.WriteUnavailability)))
	return s
}

func spread(counts []int) string {
	texts := make([]string, len(counts))
	for i, n := range counts {
		texts[i] = strconv.Itoa(n)
	}
	return strings.Join(texts, " + ")
}

func (d *Design) assumptions() []string {
	list := []string{
		"Available means able to carry the target load: capacity is counted only on the servers that must be up.",
		"Servers fail and are repaired independently, at the rates in the input. Bad releases, operator errors and network partitions are not counted.",
		"Costs are in the currency and for the period of the prices in the input. A year is 365 days.",
	}
	if d.WorstZone != nil {
		list = append(list, "A zone that is down takes its servers in every tier. Zones fail independently of each other.")
	}
	has := func(test func(Tier) bool) bool {
		return slices.ContainsFunc(d.Tiers, func(t Entry[Tier]) bool { return test(t.Value) })
	}
	if has(func(t Tier) bool { return t.Shards > 1 }) {
		list = append(list, "A request touches one shard, so availability is that of one shard, not the chance that all are up.")
	}
	if has(func(t Tier) bool { return t.Scheme == optimize.SchemeVoting }) {
		list = append(list, "A voting tier's downtime is the time spent rebuilding the file; the wait until a request finds it down is left out. Its witnesses acknowledge writes.")
	}
	if d.Delivered != nil || len(d.Speedups) > 0 || has(func(t Tier) bool { return t.Tokens > 0 }) {
		list = append(list, "The throughput of the workload's net is an upper bound. The delivered throughput takes every time in the net as exponential.")
	}
	return list
}
