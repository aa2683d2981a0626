package output

import (
	"math"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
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
	if p.Audit != nil {
		return p.checkPage(clock)
	}
	out := page.Page{Warnings: p.Warnings}
	design := p.Design
	switch p.Status {
	case optimize.Infeasible:
		out.Verdict, out.Tone, out.Summary = "No design meets the targets", page.Failed, sentence(p.Reason)
		if design = p.Closest; design == nil {
			return out
		}
		out.Summary += " The figures below are of the design that comes closest, which costs " + design.total() + "."
	case optimize.Optimal:
		out.Verdict, out.Tone = "Cheapest design: cost "+p.total()+" ("+p.proof()+")", page.Proven
	default:
		out.Verdict, out.Tone = "Best design so far: cost "+p.total()+" (NOT proven cheapest)", page.Unproven
		out.Summary = sentence(p.Reason) + " It meets the targets, but a design up to " + human.Gap(orNaN(p.Gap)) + " cheaper may exist."
		if orNaN(p.Gap) == 0 {
			out.Verdict = "Cheapest design: cost " + p.total() + " (ties NOT settled)"
			out.Summary = sentence(p.Reason) + " It meets the targets."
		}
	}
	design.describe(&out, p, clock)
	out.Add(p.latencyCharts(clock))
	out.Add(p.sensitivitySection(clock))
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
	gap := orNaN(p.Gap)
	switch {
	case p.Status != optimize.Optimal && gap == 0:
		return "ties not settled"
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
	for _, e := range d.Dependencies {
		amounts = append(amounts, float64(e.Value.Cost))
	}
	return d.writer(amounts...)
}

// shownDown keeps the unavailability of something that fails above 0, where it has underflowed.
func shownDown(u Float, fails bool) float64 {
	if fails {
		return max(float64(u), human.Tiniest)
	}
	return float64(u)
}

// fails reports whether the tier is sure to fail some requests.
func (t Tier) fails() bool {
	return t.ServerUnavailability > 0 && t.Scheme != optimize.SchemeNet && !t.spared() && t.Fallback == ""
}

func (d *Design) fails() bool { return d.has(Tier.fails) }

func (d *Design) has(test func(Tier) bool) bool {
	return slices.ContainsFunc(d.Tiers, func(t Entry[Tier]) bool { return test(t.Value) })
}

// down is the design's unavailability as it is shown.
func (d *Design) down() float64 { return shownDown(d.Unavailability, d.fails()) }

// describe lays out d, which is the design of plan or the closest to one.
func (d *Design) describe(p *page.Page, plan *Plan, clock human.Clock) {
	targets := plan.Targets
	d.availabilityFacts(p, targets, clock)
	d.throughputFacts(p, targets, clock)
	d.latencyFacts(p, targets, clock)
	p.Add(d.tierSection(clock))
	p.Add(d.sizeSection(targets, plan.Audit != nil))
	p.Add(d.latencySection(targets, clock))
	p.Add(d.speedupSection(clock))
	p.Add(d.downtimeSection(clock))
	p.Add(d.causeSection())
	p.Add(d.zoneSection(targets))
	p.Add(d.regionSection())
	p.Add(d.loadSection(targets))
}

func (d *Design) availabilityFacts(p *page.Page, targets Targets, clock human.Clock) {
	add := func(label string, down Float, target *Float) {
		u := shownDown(down, d.fails())
		note := "nothing in this design fails"
		if u > 0 {
			note = human.Nines(u) + " nines, down " + human.Downtime(u) + " a year"
		} else if len(d.sparedNotes()) > 0 {
			note = "nothing that a request needs fails"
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
		note, digits := "solved exactly", planDigits
		if i := d.DeliveredInterval; i != nil {
			if i[0] != i[1] {
				digits = max(digits, intervalDigits(*d.Delivered, *i))
			}
			note = "simulated, 95% interval " + clock.Rate(float64(i[0]), digits) + " to " + clock.Rate(float64(i[1]), digits)
		}
		if targets.Throughput > 0 {
			note += "; " + targets.margin(*d.Delivered)
		}
		p.AddFact("Delivered", clock.Rate(float64(*d.Delivered), digits), note)
	}
	if len(d.Bottleneck) > 0 {
		p.AddFact("Bottleneck", prose.And(d.Bottleneck, mostNames), "")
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
