package output

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/optimize"
)

// smallStep is the share of the downtime that a row must save to be listed on a page.
const smallStep = 0.05

// A Frontier is cost against availability.
type Frontier struct {
	Rows    List[*Plan] `json:"rows"`
	Nines   List[Nine]  `json:"nines"`
	Thinned bool        `json:"thinned"`
	Pricing
	Caveats
	// Unfinished says that the search was stopped before the last row.
	Unfinished bool `json:"unfinished,omitzero"`
}

// A Nine is the price of a whole number of nines.
type Nine struct {
	Nines int   `json:"nines"`
	Cost  Float `json:"cost"`
	Extra Float `json:"extra_cost"`
}

// NewFrontier describes what optimize.Frontier gave. It must have a row.
func NewFrontier(p *optimize.Problem, t optimize.Tradeoff) *Frontier {
	f := &Frontier{Thinned: t.Thinned, Caveats: newCaveats(t.Warnings, t.WarningCodes)}
	for _, r := range t.Rows {
		f.Rows = append(f.Rows, NewPlan(p, r))
	}
	for _, n := range t.Nines {
		f.Nines = append(f.Nines, Nine{n.Nines, Float(n.Cost), Float(n.Extra)})
	}
	return f
}

func (f *Frontier) records() []record {
	var records []record
	for _, r := range f.Rows {
		records = append(records, r.record())
	}
	return records
}

func (f *Frontier) page(clock human.Clock) page.Page {
	first := f.Rows[0]
	if first.Design == nil {
		return first.page(clock)
	}
	money := planMoney(f.Rows)
	p := page.Page{Tone: page.Proven, Assumptions: assumptionsOf(f.Rows)}
	p.Verdict = fmt.Sprintf("The cheapest design costs %s and gives %s", money(first.cost())+first.period(), human.Availability(first.down()))
	if first.Status != optimize.Optimal {
		p.Verdict = "Best design so far: cost " + money(first.cost()) + first.period() + " (NOT proven cheapest)"
	} else if len(f.Nines) > 0 {
		p.Verdict += fmt.Sprintf("; %s would cost %s more", human.Plural(f.Nines[0].Nines, "nine"), money(float64(f.Nines[0].Extra)))
	}
	if f.Unfinished || !allProven(f.Rows) {
		p.Tone, p.Summary = page.Unproven, "The search was stopped: the list is NOT complete."
	} else if len(f.Rows) == 1 {
		p.Summary = "No design that the file allows is more available."
	}
	first.addToReport(&p, clock)
	p.Add(f.nineSection(money))
	p.Add(f.stepSection(money, clock))
	// The warnings of a row that is in neither table would name a cost that the reader cannot find.
	steps := f.steps()
	var shown []*Plan
	var labels []string
	for _, r := range f.Rows {
		if slices.Contains(steps, r) || slices.ContainsFunc(f.Nines, func(n Nine) bool { return n.Cost == r.Cost }) {
			shown, labels = append(shown, r), append(labels, "cost "+money(r.cost()))
		}
	}
	p.Warnings = slices.Concat(f.Warnings, gatherWarnings(labels, shown, (*Plan).warnings))
	return p
}

// steps returns the first row, and each that saves at least smallStep of the downtime of the one before it.
func (f *Frontier) steps() []*Plan {
	steps := []*Plan{f.Rows[0]}
	for _, r := range f.Rows[1:] {
		if r.Unavailability <= steps[len(steps)-1].Unavailability*(1-smallStep) {
			steps = append(steps, r)
		}
	}
	return steps
}

func (f *Frontier) nineSection(money func(float64) string) page.Section {
	s := page.Section{Heading: "The price of each further nine"}
	s.Table.Columns = []page.Column{
		page.Numeric("Nines"), page.Text("Availability"), page.Numeric("Down a year"), page.Numeric("Cost"), page.Numeric("Extra"),
	}
	for _, n := range f.Nines {
		u := math.Pow10(-n.Nines)
		s.Table.Add(human.Count(n.Nines), human.Target(u), human.Downtime(u), money(float64(n.Cost)), "+"+money(float64(n.Extra)))
	}
	curve := page.Series{Name: "cheapest design"}
	for _, r := range f.Rows {
		curve.Points = append(curve.Points, page.Point{X: r.cost(), Y: -math.Log10(r.down())})
	}
	s.ReportOnly = len(f.Nines) == 0
	if len(f.Rows) > 1 {
		s.Charts = []page.Chart{{
			Title: "What more money buys", Steps: !f.Thinned, Series: []page.Series{curve},
			X: page.Axis{Label: f.costLabel()}, Y: page.Axis{Label: "nines of availability"},
		}}
	}
	return s
}

func (f *Frontier) stepSection(money func(float64) string, clock human.Clock) page.Section {
	s := page.Section{Heading: "Each step up"}
	s.Table.Columns = []page.Column{
		page.Numeric("Cost"), page.Text("Availability"), page.Numeric("Nines"), page.Numeric("Down a year"), leadTimeColumn(f.Rows), page.Text("What changes"),
	}
	shown := f.Rows[0]
	for _, r := range f.steps() {
		u, changed := r.down(), contrastOf(shown, r)
		s.Table.Add(money(r.cost()), human.Availability(u), human.Nines(u), human.Downtime(u), r.leadTime(clock).text, r.brief(changed, clock))
		shown = r
	}
	if left := len(f.Rows) - len(s.Table.Rows); left > 0 {
		s.Note = fmt.Sprintf("Left out here, but in JSON and CSV: %s that would cut the downtime by less than %s. ", human.Plural(left, "step"), human.Percent(smallStep))
	}
	if f.Thinned {
		s.Note += "The list is thinned: there are designs between these rows. --rows asks for more."
	}
	return s
}
