package output

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

func (p *Plan) checkPage(clock human.Clock) page.Page {
	out := page.Page{Warnings: p.Warnings, Assumptions: p.assumptions()}
	out.Verdict, out.Tone = "This design meets the targets, at a cost of "+p.total(), page.Proven
	switch {
	case p.Status == Misses:
		out.Verdict, out.Tone = "This design MISSES "+prose.And(p.missedLabels(), mostNames)+", at a cost of "+p.total(), page.Failed
	case len(p.Margins) == 0:
		out.Verdict, out.Tone = "The file has no target to check; this design costs "+p.total(), page.Neutral
	}
	out.Warnings = slices.Concat(out.Warnings, p.cheapestWarnings())
	sentences := []string{p.zoneSentence(), p.limitSentence(clock), p.roomSentence(), p.cheapestSentence()}
	out.Summary = strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
	p.describe(&out, p, clock)
	out.Add(p.latencyCharts(clock))
	out.Add(p.sensitivitySection(clock))
	out.Add(p.marginSection(clock))
	out.Add(p.changeSection(clock))
	return out
}

// cheapestWarnings returns those of the cheapest design that the present one has nothing like.
func (p *Plan) cheapestWarnings() []string {
	if p.Cheapest == nil || len(p.Cheapest.Changes) == 0 {
		return nil
	}
	var texts []string
	for _, w := range p.Cheapest.warnings() {
		if !slices.Contains(p.WarningCodes, string(w.Code)) {
			texts = append(texts, "for the cheapest design: "+w.Text)
		}
	}
	return texts
}

// missedLabels names the targets that are missed, down to the part.
func (a *Audit) missedLabels() []string {
	var labels []string
	for _, m := range a.Margins {
		if !m.Value.Met && !slices.Contains(labels, m.Value.label()) {
			labels = append(labels, m.Value.label())
		}
	}
	return labels
}

func (m Margin) label() string {
	switch {
	case m.Of == "":
		return targetLabel(m.Key)
	case m.Unit == optimize.UnitTime:
		return targetLabel(m.Key) + " " + timeLabel(m.Of)
	case m.Unit == optimize.UnitServers:
		return targetLabel(m.Key) + " (" + m.Of + ")"
	}
	return strings.TrimSuffix(targetLabel(m.Key), " uses") + " " + m.Of
}

// limitText writes the highest load that meets the targets, rounded down.
func (a *Audit) limitText(clock human.Clock) string {
	suffix, factor := clock.RateUnit(float64(a.LoadLimit.Value))
	return human.Number(human.Toward(float64(a.LoadLimit.Value)*factor, 0, planDigits), planDigits) + suffix
}

// limitSentence says for how long the design will do.
func (p *Plan) limitSentence(clock human.Clock) string {
	switch {
	case p.Targets.Throughput == 0:
		return ""
	case p.LoadLimit == nil && p.Status == Meets:
		return "No load is too much for it."
	case p.LoadLimit == nil:
		return "It misses a target at any load."
	}
	growth := float64(p.LoadLimit.Value/p.Targets.Throughput - 1)
	change := human.Percent(math.Abs(growth)) + prose.When(growth > 0, " above") + prose.When(growth < 0, " below")
	if math.Abs(growth) <= sameRate {
		change = "which is"
	}
	return "It meets every target up to a load of " + p.limitText(clock) + ", " + change + " the target load; beyond that it misses " + targetLabel(p.LoadLimit.Target) + "."
}

// roomSentence says how far the data may grow. The highest load leaves what the
// tiers use as it is, although more load often means more data, as in a log.
func (p *Plan) roomSentence() string {
	name, _, strain := p.fullestAmount()
	if name == "" || p.Status != Meets || p.Targets.Throughput == 0 {
		return ""
	}
	room := "no more"
	if growth := 1/strain - 1; growth > sameRate {
		room = human.Percent(growth) + " more"
	}
	return "That is if the data does not grow with the load: " + name + " has room for " + room + "."
}

// fixedDataNote is roomSentence for a sweep of checks.
func (s *Sweep) fixedDataNote() string {
	stores := func(p *Plan) bool { return p.Audit != nil && p.LoadLimit != nil && p.fullest() != "" }
	return prose.When(slices.ContainsFunc(s.plans(), stores), `"Good up to" holds if the data does not grow with the load.`)
}

// zoneSentence names the tiers that go with a zone, if they are several: a missed loss names only the one that does worst.
func (p *Plan) zoneSentence() string {
	var lost []string
	for _, t := range p.Tiers {
		if t.Value.lostWithZone() {
			lost = append(lost, t.Name)
		}
	}
	if len(lost) < 2 || !slices.Contains(p.Missed, "survive") && !slices.Contains(p.Missed, "survive_zones") {
		return ""
	}
	return "One lost zone leaves too few servers in " + prose.And(lost, mostNames) + "."
}

// cheapestSentence holds the design against the cheapest one.
func (p *Plan) cheapestSentence() string {
	c := p.Cheapest
	switch {
	case c == nil:
		return ""
	case c.Design == nil && p.Status == Meets:
		return "It lies outside the file's ranges, within which no design meets the targets."
	case c.Design == nil:
		return "No other design meets the targets: " + strings.TrimSuffix(c.Reason, ".") + "."
	}
	extra := float64(*c.Extra)
	difference := p.writer(p.cost(), c.cost())(math.Abs(extra))
	subject := "The cheapest design that meets the targets"
	if c.Status != optimize.Optimal {
		subject = "The best design so far (NOT proven cheapest)"
	}
	switch {
	case extra == 0 && p.Status == Meets && c.Status == optimize.Optimal:
		return "No design that meets the targets is cheaper."
	case extra == 0:
		return subject + " costs the same."
	case extra < 0:
		return subject + " costs " + c.total() + ", which saves " + difference + "."
	case p.Status == Meets && c.Status == optimize.Optimal:
		return "It lies outside the file's ranges, within which the cheapest design costs " + difference + " more."
	}
	return subject + " costs " + c.total() + ", which is " + difference + " more."
}

func (a *Audit) marginSection(clock human.Clock) page.Section {
	s := page.Section{Heading: "Margins"}
	s.Table.Columns = []page.Column{page.Text("Target"), page.Numeric("This design"), page.Numeric("Limit"), page.Text("Margin")}
	for _, e := range a.Margins {
		m := e.Value
		value, limit := m.figures(clock)
		s.Table.Rows = append(s.Table.Rows, page.Row{Cells: []string{m.label(), value, limit, m.verdict()}, Marked: !m.Met})
	}
	return s
}

// isUptime reports whether the margin's chances are those of being down.
func (m Margin) isUptime() bool { return m.Key == "availability" || m.Key == "write_availability" }

func (m Margin) figures(clock human.Clock) (value, limit string) {
	switch {
	case m.isUptime():
		return human.Availability(float64(m.Value)), human.Target(float64(m.Limit))
	case m.Unit == optimize.UnitChance:
		return chanceText(m.Value), human.Number(float64(m.Limit), rowDigits)
	case m.Unit == optimize.UnitTime:
		return timeText(m.Value, clock), limitText(m.Limit, clock)
	case m.Unit == optimize.UnitShare:
		return shareText(m.Value), shareText(m.Limit)
	case m.Unit == optimize.UnitRate && !m.Value.finite():
		return "unlimited", clock.Rate(float64(m.Limit), planDigits)
	case m.Unit == optimize.UnitRate:
		return clock.Rate(float64(m.Value), planDigits), clock.Rate(float64(m.Limit), planDigits)
	}
	return human.Count(int(m.Value)) + " left", human.Count(int(m.Limit))
}

// verdict says by how much the target is met or missed.
func (m Margin) verdict() string {
	size := math.Abs(float64(m.Spare))
	amount := human.Percent(size)
	switch {
	case m.Met && size <= sameRate:
		return "none to spare"
	case m.isUptime():
		amount = human.Downtime(math.Abs(float64(m.Limit-m.Value))) + " a year"
	case !m.Spare.finite():
		return cmp.Or(prose.When(m.Met, "met"), "MISSED")
	case m.Unit == optimize.UnitServers:
		amount = human.Plural(int(size), "server")
	case !m.Met && size >= 1 && m.Unit != optimize.UnitRate:
		amount = "a factor of " + human.Significant(size+1, 3)
	}
	if m.Met {
		return amount + " to spare"
	}
	return "MISSED by " + amount
}

// changeSection lists the parts in which the cheapest design differs.
func (p *Plan) changeSection(clock human.Clock) page.Section {
	c := p.Cheapest
	if c == nil || len(c.Changes) == 0 {
		return page.Section{}
	}
	s := page.Section{Heading: "Changes that give the cheapest design"}
	if c.Status != optimize.Optimal {
		s.Heading = "Changes that give the best design so far"
	}
	s.Table.Columns = []page.Column{page.Text("Change"), page.Text("From"), page.Text("To"), page.Numeric("Cost" + p.period())}
	differences := contrastOf(p, c.Plan)
	now, then := p.parts(differences, clock), c.parts(differences, clock)
	costs, nextCosts := p.partCosts(), c.partCosts()
	money := p.writer(slices.Concat(costs, nextCosts)...)
	for i, part := range now {
		changed := func(change Change) bool {
			return change.Tier == part.Name && i < len(p.Tiers) || change.Speedup == part.Name && i >= len(p.Tiers)
		}
		if slices.ContainsFunc(c.Changes, changed) {
			extra := nextCosts[i] - costs[i]
			s.Table.Add(part.Name, part.Value, then[i].Value, prose.When(extra > 0, "+")+prose.When(extra < 0, "-")+money(math.Abs(extra)))
		}
	}
	gives := []string{"an availability of " + human.Availability(c.down())}
	if c.Throughput.finite() {
		gives = append(gives, "a throughput of "+clock.Rate(float64(c.Throughput), planDigits))
	}
	if lead := c.leadTime(clock); lead.name != "" {
		gives = append(gives, "a "+lead.chart+" of "+lead.text)
	}
	s.Note = "That design costs " + c.total() + ", with " + prose.And(gives, mostNames) + "."
	if len(c.Unoffered) > 0 {
		s.Note += " Its kind of server for " + prose.And(c.Unoffered, mostNames) + " is not the one that the file pins, so plan would not pick it."
	}
	var unsized []string
	for i, t := range p.Tiers {
		if c.Tiers[i].Value.Shards < t.Value.Shards && len(t.Value.Filled) == 0 {
			unsized = append(unsized, t.Name)
		}
	}
	if len(unsized) > 0 {
		s.Note += " It has fewer shards in " + prose.And(unsized, mostNames) + ": if those are there to hold data, say so with uses."
	}
	return s
}

// partCosts has the cost of each of d.parts.
func (d *Design) partCosts() []float64 {
	var costs []float64
	for _, t := range d.Tiers {
		costs = append(costs, float64(t.Value.Cost))
	}
	for _, s := range d.SpeedupDetails {
		costs = append(costs, float64(s.Value.Cost))
	}
	return costs
}

// checkFigures are those that a check adds to the row of a sweep.
func (p *Plan) checkFigures(money func(float64) string, clock human.Clock) []figure {
	limit, cheapest := figure{name: "Good up to"}, figure{name: "Cheapest"}
	if p.LoadLimit != nil {
		limit.text, limit.chart, limit.value, limit.kind = p.limitText(clock), "highest load", p.LoadLimit.Value, kindRate
	}
	if c := p.Cheapest; c != nil && c.Design != nil {
		cheapest.text = human.InCurrency(money(c.cost()), p.Currency) + prose.When(c.Status != optimize.Optimal, " (not proven)")
		cheapest.chart, cheapest.value, cheapest.reference = p.costLabel(), c.Cost, true
	} else if c != nil {
		cheapest.text = "none"
	}
	verdict := figure{name: "Verdict", text: "meets", prose: true}
	if p.Status == Misses {
		verdict.text = "MISSES " + prose.And(p.missedLabels(), mostParts)
	}
	return []figure{limit, cheapest, verdict}
}

// neededNote warns, for a sweep of checks, that its rows count different numbers of servers as enough.
// Without that, a latency that falls as the load rises would make no sense.
func (s *Sweep) neededNote() string {
	var names []string
	needed := map[string][]int{}
	for _, p := range s.plans() {
		if p.Audit == nil || p.Design == nil {
			continue
		}
		for _, t := range p.Tiers {
			if needed[t.Name] == nil {
				names = append(names, t.Name)
			}
			needed[t.Name] = append(needed[t.Name], t.Value.Needed)
		}
	}
	var ranges []string
	for _, name := range names {
		least, most := slices.Min(needed[name]), slices.Max(needed[name])
		if least < most {
			ranges = append(ranges, human.Count(least)+" to "+human.Count(most)+" of "+name)
		}
	}
	return prose.When(len(ranges) > 0, "The rows differ in how many servers must be up ("+prose.And(ranges, mostParts)+"), and their figures rest on that.")
}

// judgeChecks says, for a sweep of checks, where the design misses a target.
func (s *Sweep) judgeChecks(p *page.Page, clock human.Clock) {
	var missing []string
	checks := 0
	for _, r := range s.Rows {
		plan, ok := r.Result.(*Plan)
		if !ok || plan.Audit == nil {
			continue
		}
		checks++
		if plan.Status == Misses {
			missing = append(missing, s.label(r, clock))
		}
	}
	switch {
	case len(missing) > 0:
		p.Summary, p.Tone = "A target is MISSED at "+prose.And(missing, mostParts)+".", page.Failed
	case checks > 0:
		p.Summary = "Every target is met at " + prose.When(checks > 1, "all ") + human.Plural(checks, "point") + prose.When(checks < len(s.Rows), " with a result") + "."
	}
}
