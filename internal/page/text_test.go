package page

import (
	"fmt"
	"strings"
	"testing"
)

func render(t *testing.T, p Page, colour bool) string {
	var out strings.Builder
	if err := p.WriteText(&out, colour); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestLayout(t *testing.T) {
	table := Table{Columns: []Column{Text("Name"), Numeric("Unused"), Numeric("Cost"), Text("Note")}}
	table.Add("東京", "", "5", "wide")
	table.Add("a\x1b\nb", "", "1,200")
	table.Rows = append(table.Rows, Row{Cells: []string{"c"}, Remark: "across the rest"})
	p := Page{Verdict: "Answer", Facts: []Fact{{"Up", "99%", "note"}, {"Longer", "1", ""}}, Warnings: []string{"mind"}}
	p.Add(Section{Heading: "Table", Table: table})
	p.Add(Section{Heading: "Empty"})
	p.Add(Section{Heading: "Drawn", Note: "not here", ReportOnly: true})
	want := `Answer

  Up      99%  note
  Longer  1

Table
  Name   Cost  Note
  東京      5  wide
  a� b  1,200
  c     across the rest

Warning: mind
`
	if got := render(t, p, false); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestWideTableKeepsEveryCellWithinTheWidth(t *testing.T) {
	table := Table{Keys: 1, Columns: []Column{Text("key")}, Rows: []Row{{Cells: []string{"first"}}}}
	for c := range 40 {
		table.Columns = append(table.Columns, Numeric("column"))
		table.Rows[0].Cells = append(table.Rows[0].Cells, fmt.Sprintf("<%d>", c))
	}
	table.Columns = append(table.Columns, Text("prose"))
	table.Rows[0].Cells = append(table.Rows[0].Cells, strings.Repeat("word ", 60))
	text := render(t, Page{Sections: []Section{{Table: table}}}, false)
	for line := range strings.Lines(text) {
		if len(line) > Width+1 || strings.Contains(line, "<") && !strings.HasPrefix(line, "  first") {
			t.Errorf("too long, or without its key: %q", line)
		}
	}
	if strings.Count(text, "<") != 40 || strings.Count(text, "word") != 60 {
		t.Errorf("cells are lost:\n%s", text)
	}
}

func TestTonesDifferInColour(t *testing.T) {
	seen := map[string]bool{}
	for _, tone := range []Tone{Neutral, Proven, Unproven, Failed} {
		seen[render(t, Page{Verdict: "Answer", Tone: tone}, true)] = true
	}
	if len(seen) != 4 {
		t.Errorf("got %v", seen)
	}
}
