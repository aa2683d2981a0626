package output

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// A Comparison is the cheapest plan under each choice of one aspect.
type Comparison struct {
	By   optimize.Aspect   `json:"by"`
	Tier string            `json:"tier,omitempty"`
	Rows List[Alternative] `json:"rows"`
	Pricing
	Caveats
	// Unfinished says that the search was stopped before every choice had a row.
	Unfinished bool `json:"unfinished,omitzero"`

	curves []page.Series
}

// An Alternative is one row of a Comparison.
type Alternative struct {
	Choice Choice `json:"choice"`
	*Plan
	Extra *Float `json:"extra_cost,omitempty"`
	// ExtraShare is Extra over the least cost. It is nil if only that is 0.
	ExtraShare *Float `json:"extra_share,omitempty"`
}

// A Choice is a name, or a count that JSON shows as a number.
type Choice struct {
	text  string
	count bool
}

// MarshalJSON implements json.Marshaler.
func (c Choice) MarshalJSON() ([]byte, error) {
	if c.count {
		return []byte(c.text), nil
	}
	return marshal(c.text)
}

// NewComparison describes the rows that optimize.Compare gave.
func NewComparison(p *optimize.Problem, tier string, by optimize.Aspect, rows []optimize.Alternative) *Comparison {
	c := &Comparison{By: by, Tier: tier}
	for _, r := range rows {
		a := Alternative{Choice: Choice{r.Choice, by == optimize.ByCount}, Plan: NewPlan(p, r.Result)}
		if r.Design != nil {
			a.Extra = new(Float(r.Extra))
			if r.Extra == 0 {
				a.ExtraShare = new(Float(0))
			} else if share := Float(r.Extra / (r.Design.Cost - r.Extra)); share.finite() {
				a.ExtraShare = &share
			}
		}
		c.Rows = append(c.Rows, a)
	}
	return c
}

// AddCurve adds a line to the chart of a comparison by count: the same
// comparison under one scheme.
func (c *Comparison) AddCurve(name string, other *Comparison) {
	if len(other.Rows) > 1 {
		c.curves = append(c.curves, other.curve(name))
	}
}

func (c *Comparison) curve(name string) page.Series {
	s := page.Series{Name: name}
	for _, r := range c.Rows {
		count, _ := strconv.Atoi(r.Choice.text)
		s.Points = append(s.Points, page.Point{X: float64(count), Y: r.cost()})
	}
	slices.SortStableFunc(s.Points, func(a, b page.Point) int { return cmp.Compare(a.X, b.X) })
	return s
}

// cost is NaN if there is no design.
func (p *Plan) cost() float64 {
	if p.Design == nil {
		return math.NaN()
	}
	return float64(p.Cost)
}

func (c *Comparison) records() []record {
	var records []record
	for _, r := range c.Rows {
		lead := record{text("choice", r.Choice.text), number("extra_cost", orNaN(r.Extra)), number("extra_share", orNaN(r.ExtraShare))}
		records = append(records, append(lead, r.record()...))
	}
	return records
}

func (c *Comparison) page(clock human.Clock) page.Page {
	var plans []*Plan
	var labels, cheapest []string
	var best *Plan
	for _, r := range c.Rows {
		at := len(plans)
		if orNaN(r.Extra) == 0 {
			at = len(cheapest) // their warnings matter most
			best, cheapest = r.Plan, append(cheapest, r.Choice.text)
		}
		plans = slices.Insert(plans, at, r.Plan)
		labels = slices.Insert(labels, at, prose.When(r.Choice.count, "count ")+r.Choice.text)
	}
	money := planMoney(plans)
	p := page.Page{Verdict: "No " + string(c.By) + " meets the targets", Tone: page.Failed}
	p.Warnings = slices.Concat(c.Warnings, gatherWarnings(labels, plans, (*Plan).warnings))
	subject := string(c.By) + prose.When(c.Tier != "", " for "+c.Tier)
	switch proven := !c.Unfinished && allProven(plans); {
	case best != nil && proven:
		p.Verdict, p.Tone = "Cheapest "+subject+": "+prose.And(cheapest, mostNames)+", at a cost of "+money(best.cost())+c.period(), page.Proven
	case best != nil:
		p.Verdict, p.Tone = "Best "+subject+" so far: "+prose.And(cheapest, mostNames)+", at a cost of "+money(best.cost())+c.period()+" (NOT proven cheapest)", page.Unproven
	case !proven:
		p.Verdict, p.Tone = "Stopped before a design was found", page.Unproven
	}
	if c.By == optimize.ByScheme && len(cheapest) == len(c.Rows) && p.Tone == page.Proven {
		p.Summary = "No choice of scheme changes the cost. Try --by server or --by count."
	}
	p.Add(c.section(plans, money, clock))
	if best != nil {
		best.addToReport(&p, clock)
	}
	p.Assumptions = assumptionsOf(plans)
	return p
}

func (c *Comparison) section(plans []*Plan, money func(float64) string, clock human.Clock) page.Section {
	var s page.Section
	s.Table.Columns = []page.Column{
		page.Text(strings.ToUpper(string(c.By[:1])) + string(c.By[1:])), page.Numeric("Cost"), page.Numeric("Extra"),
		page.Text("Availability"), page.Numeric("Throughput"), leadTimeColumn(plans), page.Text("Fullest"), page.Text("Design"),
	}
	varying := contrastOf(plans...)
	for _, r := range c.Rows {
		if r.Design == nil {
			s.Table.Rows = append(s.Table.Rows, page.Row{Cells: []string{r.Choice.text}, Remark: r.obstacle()})
			continue
		}
		extra := "best"
		if *r.Extra > 0 {
			extra = "+" + money(float64(*r.Extra)) + prose.When(r.ExtraShare != nil, " ("+human.Percent(orNaN(r.ExtraShare))+")")
		}
		s.Table.Rows = append(s.Table.Rows, page.Row{Marked: *r.Extra == 0, Cells: []string{
			r.Choice.text, money(r.cost()), extra, human.Availability(r.down()),
			prose.When(r.Throughput.finite(), clock.Rate(float64(r.Throughput), planDigits)), r.leadTime(clock).text, r.fullest(), r.brief(varying, clock),
		}})
		s.Bars = append(s.Bars, page.Bar{Label: r.Choice.text, Text: money(r.cost()), Value: r.cost(), Marked: *r.Extra == 0})
	}
	if c.By == optimize.ByCount && len(s.Bars) > 0 {
		s.Bars, s.Charts = nil, []page.Chart{c.countChart()}
	}
	return s
}

func (c *Comparison) countChart() page.Chart {
	chart := page.Chart{
		Title: "Cost against the number of servers", Series: c.curves,
		X: page.Axis{Label: "servers", Whole: true}, Y: page.Axis{Label: c.costLabel(), FromZero: true},
	}
	if len(chart.Series) == 0 {
		chart.Series = []page.Series{c.curve("cost")}
	}
	return chart
}
