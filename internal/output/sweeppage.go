package output

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// A report draws at most so many charts, and so many lines in each.
const mostCharts, mostLines = 8, 8

// A figure is one value of a sweep's row: a cell, a point in a chart, or both.
type figure struct {
	name string
	text string // empty for one that is only drawn
	// prose is text that is aligned on the left.
	prose bool
	// measure tells a name that the user chose from one of ours.
	measure bool

	chart string // the label of its chart's y axis; empty if it is not drawn
	noun  string // what a sentence calls it, if not that
	value Float
	kind  Kind
	// reference marks a further line of a chart, to hold the first against.
	reference bool
	// beside marks a further line of a chart that is the first one's equal.
	beside bool
}

func (s *Sweep) page(clock human.Clock) page.Page {
	var p page.Page
	var names, labels []string
	var results []Point
	for _, a := range s.Axes {
		names = append(names, a.Name)
	}
	for _, r := range s.Rows {
		if r.Result != nil {
			results, labels = append(results, r.Result), append(labels, s.label(r, clock))
		}
	}
	p.Verdict = "Sweep of " + prose.And(names, mostNames) + ": " + human.Plural(s.Points, "point")
	if s.Part != nil {
		p.Verdict += fmt.Sprintf(", of which part %s has %d", s.Part, len(s.Rows))
	} else if len(s.Rows) < s.Points {
		p.Verdict, p.Tone = p.Verdict+", of which "+human.Count(s.Points-len(s.Rows))+" MISSING", page.Unproven
	}
	if failed := len(s.Rows) - len(results); failed > 0 {
		p.Verdict, p.Tone = p.Verdict+", "+human.Count(failed)+" without a result", page.Unproven
	}
	figures := s.figures(clock)
	p.Summary = strings.TrimSpace(s.extremes(figures, clock) + " " + s.infeasibleSentence(clock))
	s.judgeChecks(&p, clock)
	p.Add(s.chartSection(figures, clock))
	p.Add(page.Section{Table: s.table(figures, clock), Note: strings.TrimSpace(s.neededNote() + " " + s.fixedDataNote())})
	p.Warnings = slices.Concat(s.Warnings, gatherWarnings(labels, results, Point.warnings))
	p.Assumptions = assumptionsOf(s.plans())
	for _, r := range results {
		if p.Assumptions != nil {
			break
		}
		p.Assumptions = r.page(clock).Assumptions
	}
	return p
}

// plans returns the rows that are plans.
func (s *Sweep) plans() []*Plan {
	var plans []*Plan
	for _, r := range s.Rows {
		if p, ok := r.Result.(*Plan); ok {
			plans = append(plans, p)
		}
	}
	return plans
}

// label names a row by its parameters, as in "n=3 mttr=2 h".
func (s *Sweep) label(r Row, clock human.Clock) string { return s.labelWithout(r, -1, clock) }

// labelWithout is label for all axes but one.
func (s *Sweep) labelWithout(r Row, axis int, clock human.Clock) string {
	var parts []string
	for i, a := range s.Axes {
		if i != axis {
			parts = append(parts, a.Name+"="+a.label(r.Params[i].Value, clock))
		}
	}
	return strings.Join(parts, " ")
}

// figures returns those of each row.
func (s *Sweep) figures(clock human.Clock) [][]figure {
	plans := s.plans()
	money, varying := human.Money(costsOf(plans)...), contrastOf(plans...)
	figures := make([][]figure, len(s.Rows))
	for i, r := range s.Rows {
		switch result := r.Result.(type) {
		case *Plan:
			figures[i] = result.figures(money, varying, clock)
		case interface{ figures(human.Clock) []figure }:
			figures[i] = result.figures(clock)
		}
	}
	return figures
}

// extremes says where the first figure that is drawn is lowest, and where highest, unless it is one of several equals.
func (s *Sweep) extremes(figures [][]figure, clock human.Clock) string {
	var low, high figure
	var lowAt, highAt Row
	for i, row := range figures {
		j := slices.IndexFunc(row, func(f figure) bool { return f.chart != "" })
		if j < 0 || !row[j].value.finite() || slices.ContainsFunc(row, func(f figure) bool { return f.beside }) {
			continue
		}
		if low.chart == "" || row[j].value < low.value {
			low, lowAt = row[j], s.Rows[i]
		}
		if high.chart == "" || row[j].value > high.value {
			high, highAt = row[j], s.Rows[i]
		}
	}
	if low.text == high.text || low.chart != high.chart {
		return ""
	}
	return fmt.Sprintf("Lowest %s: %s at %s. Highest: %s at %s.", cmp.Or(low.noun, low.chart), low.text, s.label(lowAt, clock), high.text, s.label(highAt, clock))
}

// infeasibleSentence names the points at which no design meets the targets, which extremes passes over.
func (s *Sweep) infeasibleSentence(clock human.Clock) string {
	var labels []string
	for _, r := range s.Rows {
		p, ok := r.Result.(*Plan)
		if ok && p.Status == optimize.Infeasible {
			labels = append(labels, s.label(r, clock))
		}
	}
	return prose.When(len(labels) > 0, "No design meets the targets at "+prose.And(labels, mostParts)+".")
}

func (p *Plan) figures(money func(float64) string, shown contrast, clock human.Clock) []figure {
	if p.Design == nil {
		return nil
	}
	u, delivered := p.down(), Float(orNaN(p.Delivered))
	figures := []figure{
		{name: "Cost" + p.period(), text: human.InCurrency(money(p.cost()), p.Currency), chart: p.costLabel(), noun: "cost" + p.period(), value: p.Cost},
		{name: "Availability", text: human.Availability(u), prose: true, chart: "nines of availability", value: Float(-math.Log10(u))},
		{name: "Throughput", text: prose.When(p.Throughput.finite(), clock.Rate(float64(p.Throughput), planDigits))},
		{name: "Delivered", text: prose.When(delivered.finite(), prose.When(p.DeliveredInterval != nil, "~")+clock.Rate(float64(delivered), planDigits))},
		p.leadTime(clock),
		{name: "Fullest", text: p.fullest(), prose: true},
	}
	if p.Audit != nil {
		// The design is the user's own, and the verdict and the highest load say more than these.
		figures = slices.DeleteFunc(figures, func(f figure) bool { return f.name == "Throughput" || f.name == "Fullest" })
		return append(figures, p.checkFigures(money, clock)...)
	}
	return append(figures, figure{name: "Design", text: p.brief(shown, clock), prose: true})
}

func (s *Sweep) table(figures [][]figure, clock human.Clock) page.Table {
	table := page.Table{Keys: len(s.Axes)}
	for _, a := range s.Axes {
		table.Columns = append(table.Columns, page.Column{Heading: a.Name, Numeric: a.Kind != kindWord})
	}
	type key struct {
		name    string
		measure bool
	}
	columns := map[key]int{}
	for i, r := range s.Rows {
		var row page.Row
		for j, a := range s.Axes {
			row.Cells = append(row.Cells, a.label(r.Params[j].Value, clock))
		}
		if r.Failure != nil {
			row.Remark = string(r.Failure.Status) + ": " + r.Failure.Reason
		} else if p, ok := r.Result.(*Plan); ok && p.Status == optimize.Infeasible {
			row.Remark = p.obstacle()
		}
		for _, f := range figures[i] {
			c, ok := columns[key{f.name, f.measure}]
			if !ok {
				c = len(table.Columns)
				columns[key{f.name, f.measure}] = c
				table.Columns = append(table.Columns, page.Column{Heading: f.name, Numeric: !f.prose})
			}
			for len(row.Cells) <= c {
				row.Cells = append(row.Cells, "")
			}
			row.Cells[c] = f.text
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// chartSection draws each figure against the first axis of numbers.
func (s *Sweep) chartSection(figures [][]figure, clock human.Clock) page.Section {
	section := page.Section{ReportOnly: true}
	across := slices.IndexFunc(s.Axes, func(a Axis) bool { return a.Kind != kindWord })
	if across < 0 {
		return s.barSection(figures, clock)
	}
	var drawn []string
	cut := false
	for _, row := range figures {
		for _, f := range row {
			if f.chart == "" || f.reference || !f.value.finite() || slices.Contains(drawn, f.chart) {
				continue
			}
			if len(drawn) == mostCharts {
				cut = true
				break
			}
			chart := s.chart(f, across, figures, clock)
			cut = cut || len(chart.Series) > mostLines
			chart.Series = chart.Series[:min(len(chart.Series), mostLines)]
			drawn, section.Charts = append(drawn, f.chart), append(section.Charts, chart)
		}
	}
	if cut {
		section.Note = fmt.Sprintf("At most %d charts of %d lines are drawn. The table has every figure.", mostCharts, mostLines)
	}
	return section
}

// chart draws lead, the first figure of its chart. With one axis the chart's
// other figures are further lines; with more, the other axes' values are.
func (s *Sweep) chart(lead figure, across int, figures [][]figure, clock human.Clock) page.Chart {
	x := s.Axes[across]
	chart := page.Chart{Title: lead.chart + " against " + x.Name, X: page.Axis{Label: x.Name, Whole: true, MayLog: true}}
	chart.Y = page.Axis{Label: lead.chart, MayLog: lead.measure, FromZero: !lead.measure}
	lines := map[string]int{}
	add := func(name string, r Row, y Float, reference bool) {
		if _, ok := lines[name]; !ok {
			lines[name] = len(chart.Series)
			chart.Series = append(chart.Series, page.Series{Name: name, Reference: reference})
		}
		line := &chart.Series[lines[name]]
		line.Points = append(line.Points, page.Point{X: float64(r.Params[across].Value.Number), Y: float64(y)})
	}
	for i, r := range s.Rows {
		name := lead.name
		if len(s.Axes) > 1 {
			name = s.labelWithout(r, across, clock)
		}
		y := Float(math.NaN())
		if j := slices.IndexFunc(figures[i], func(f figure) bool { return f.chart == lead.chart && f.name == lead.name }); j >= 0 {
			y = figures[i][j].value
		}
		add(name, r, y, false)
		for _, f := range figures[i] {
			if len(s.Axes) == 1 && f.chart == lead.chart && (f.reference || f.beside && f.name != lead.name) {
				add(f.name, r, f.value, f.reference)
			}
		}
	}
	rescale(&chart, &chart.X, x.Kind, clock, func(p *page.Point) *float64 { return &p.X })
	rescale(&chart, &chart.Y, lead.kind, clock, func(p *page.Point) *float64 { return &p.Y })
	for _, line := range chart.Series {
		slices.SortStableFunc(line.Points, func(a, b page.Point) int { return cmp.Compare(a.X, b.X) })
	}
	return chart
}

// rescale puts one coordinate of a chart in the unit that suits its largest value.
func rescale(chart *page.Chart, axis *page.Axis, kind Kind, clock human.Clock, coordinate func(*page.Point) *float64) {
	var values []*float64
	largest := 0.0
	for _, line := range chart.Series {
		for i := range line.Points {
			if v := coordinate(&line.Points[i]); Float(*v).finite() {
				values, largest = append(values, v), max(largest, math.Abs(*v))
			}
		}
	}
	suffix, factor := kind.unit(largest, clock)
	if suffix != "" {
		axis.Label += " (" + strings.Replace(strings.TrimSpace(suffix), "/", "per ", 1) + ")"
	}
	for _, v := range values {
		*v *= factor
		axis.Whole = axis.Whole && *v == math.Trunc(*v)
	}
}
