// Package page describes a result as people read it, and writes it as text or Markdown.
// The HTML report is drawn from the same description, so they always agree.
package page

// A Page gives the answer first, then the detail.
type Page struct {
	Title    string
	Verdict  string // the answer in one line
	Tone     Tone
	Summary  string   // a paragraph under the verdict
	Picture  *Picture // of a design, in the report only; it may be nil
	Facts    []Fact
	Sections []Section
	Warnings []string
	// Assumptions are shown in the report only.
	Assumptions []string
}

// A Tone says how far a verdict can be relied on.
type Tone string

// The tones.
const (
	Neutral  Tone = ""
	Proven   Tone = "proven"
	Unproven Tone = "unproven"
	Failed   Tone = "failed"
)

// A Fact is a headline figure.
type Fact struct{ Label, Value, Note string }

// A Section is a table, charts or both. Text and Markdown leave out charts and bars.
type Section struct {
	Heading string
	Charts  []Chart
	Bars    []Bar
	// FullBar is the least value that fills a line of Bars.
	FullBar float64
	Table   Table
	Note    string
	// ReportOnly keeps the whole section out of text and Markdown.
	ReportOnly bool
}

// Add appends a section unless there is nothing in it.
func (p *Page) Add(s Section) {
	if len(s.Table.Rows) > 0 || len(s.Charts) > 0 || len(s.Bars) > 0 || s.Note != "" {
		p.Sections = append(p.Sections, s)
	}
}

// AddFact appends a headline figure.
func (p *Page) AddFact(label, value, note string) {
	p.Facts = append(p.Facts, Fact{label, value, note})
}

// A Bar is one line of a bar chart.
type Bar struct {
	Label, Text string
	Value       float64 // 0 or more; an infinite one fills the line
	Marked      bool
}

// A Chart draws series of points against two axes.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Steps keeps each series level until its next point.
	Steps bool
}

// An Axis is one scale of a chart.
type Axis struct {
	Label string
	// Whole puts ticks on whole numbers only.
	Whole bool
	// FromZero starts a linear scale at 0.
	FromZero bool
	// MayLog allows a logarithmic scale, where the values span powers of ten.
	MayLog bool
}

// A Series is a named line. A point that is not finite leaves a gap in it.
type Series struct {
	Name   string
	Points []Point
	// Reference marks a line to compare with, such as a target. It is dashed.
	Reference bool
}

// A Point is a position in a chart.
type Point struct{ X, Y float64 }
