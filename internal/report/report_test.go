package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/page"
)

func html(t *testing.T, p page.Page, origin Origin) string {
	var out strings.Builder
	if err := Write(&out, p, origin); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestEveryTextIsEscaped(t *testing.T) {
	const x = `"><mark>`
	points := []page.Point{{X: 1, Y: 1}, {X: 2, Y: 2}}
	section := page.Section{
		Heading: x, Note: x, Bars: []page.Bar{{Label: x, Text: x, Value: 1}},
		Table: page.Table{Columns: []page.Column{page.Text(x)}, Rows: []page.Row{{Cells: []string{x}, Remark: x}}},
		Charts: []page.Chart{{
			Title: x, X: page.Axis{Label: x}, Y: page.Axis{Label: x},
			Series: []page.Series{{Name: x, Points: points}, {Name: x, Points: points}},
		}},
	}
	band := page.Band{Name: x, Notes: []string{x}, Roles: []string{x}, Lines: []page.Line{{Label: x, Cells: [][]page.Cell{{{1}, {1}}}}}}
	picture := &page.Picture{
		Title: x, Summary: x, Note: x, Tiers: []page.Band{band}, Dependencies: []page.Band{band},
		Regions: []page.Region{{Place: page.Place{Name: x}, Zones: []page.Place{{Name: x}, {Name: x}}}},
	}
	got := html(t, page.Page{
		Picture: picture, Title: x, Verdict: x, Summary: x, Facts: []page.Fact{{Label: x, Value: x, Note: x}},
		Sections: []page.Section{section}, Warnings: []string{x}, Assumptions: []string{x},
	}, Origin{x, x, x, x})
	if strings.Contains(got, "<mark>") || !strings.Contains(got, "&lt;mark&gt;</text>") || strings.Contains(got, "http:") {
		t.Error(got)
	}
}

func TestAwkwardValuesAreDrawn(t *testing.T) {
	for _, ys := range [][]float64{
		{0}, {5}, {-3, -3}, {1, 1 + 1e-15}, {1e-290, 1, 1e290}, {5e-324, 1e-320}, {-1e299, 1e299}, {1, math.NaN(), 3, math.Inf(1)},
	} {
		var line page.Series
		for _, y := range ys {
			line.Points = append(line.Points, page.Point{X: y, Y: y})
		}
		chart := page.Chart{X: page.Axis{Whole: true}, Y: page.Axis{MayLog: true}, Series: []page.Series{line}}
		got := html(t, page.Page{Sections: []page.Section{{Charts: []page.Chart{chart}}}}, Origin{})
		if !strings.Contains(got, "<figure>") || strings.Contains(got, "NaN") || strings.Contains(got, "Inf") {
			t.Errorf("%v is not drawn", ys)
		}
	}
	if f := newFigure(page.Chart{Series: []page.Series{{Points: []page.Point{{X: 1, Y: math.NaN()}}}}}); f != nil {
		t.Error("a chart without a point is drawn")
	}
}

func TestMarks(t *testing.T) {
	for i, test := range [][2][]float64{
		{linearMarks(0, 87, 5, false), {0, 20, 40, 60, 80, 100}},
		{linearMarks(1, 3, 8, true), {1, 2, 3}},
		{logMarks(3e-4, 0.02, 5), {1e-4, 1e-3, 1e-2, 1e-1}},
		{barLengths(page.Section{Bars: []page.Bar{{Value: 2}, {Value: 8}, {Value: math.Inf(1)}, {}}}), {25, 100, 100, 0}},
		{barLengths(page.Section{FullBar: 1, Bars: []page.Bar{{Value: 0.5}}}), {50}},
	} {
		if !slices.Equal(test[0], test[1]) {
			t.Errorf("case %d: got %v, want %v", i, test[0], test[1])
		}
	}
}

func TestALongNameDoesNotSplitATable(t *testing.T) {
	table := page.Table{Columns: []page.Column{page.Text("Tier"), page.Numeric("A"), page.Numeric("B")}}
	table.Add(strings.Repeat("n", 2*tableWidth), "1", "2")
	if got := len(splitTable(table)); got != 1 {
		t.Errorf("got %d tables", got)
	}
}
