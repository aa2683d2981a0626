package page

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/page/pagetest"
)

func markdownOf(t *testing.T, p Page) string {
	var out strings.Builder
	if err := p.WriteMarkdown(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestMarkdownLayout(t *testing.T) {
	table := Table{Columns: []Column{Text("Name"), Numeric("Unused"), Numeric("Cost")}}
	table.Add("東京", "", "$5")
	table.Rows = append(table.Rows,
		Row{Cells: []string{"a\x1bb", "", "1,200"}, Marked: true},
		Row{Cells: []string{"c"}, Remark: "across the rest"})
	p := Page{
		Title: "Title", Verdict: "Answer", Summary: "1.5 of read_time, or ~2 & more.",
		Facts: []Fact{{"Up", "99%", "note"}, {"Longer", "1", ""}}, Warnings: []string{"mind", "ask (@ops)."},
		Assumptions: []string{"not here"},
	}
	p.Add(Section{Heading: "Table", Table: table, Note: "From $5 to $6."})
	p.Add(Section{Heading: "Drawn", Note: "not here", ReportOnly: true})
	want := strings.ReplaceAll(`# Title

**Answer**

1.5 of read_time, or ~2 & more.

| Figure | Value | Note |
| ------ | ----- | ---- |
| Up     | 99%   | note |
| Longer | 1     |      |

## Table

| Name    |  Cost | Remark          |
| ------- | ----: | --------------- |
| 東京    |   \$5 |                 |
| **a�b** | 1,200 |                 |
| c       |       | across the rest |

From '$5' to '$6'.

## Warnings

- mind
- ask ('@ops').
`, "'", "`")
	if got := markdownOf(t, p); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// pieces are texts that mean something to Markdown or to GitHub, and some that do not.
var pieces = append(strings.Split("|*_`~$[]()<>&#!\\:@-+=.,;\"'/^{}1a \n\té東\u00a0\u3000", ""),
	"**", "__", "~~", "~~~", "```", "---", "===", "    ", "\n\n", "  \n", `\|`, "1. ", "23) ", "- ", "# ", " #", "> ", "[ ] ",
	"<b>", "</td>", "<!--", "-->", "<script>", "&amp;", "&#35;", "&#x41;", "&copy", "[a](b)", "![a](b)", "[a]: b", "[^1]", "[!NOTE]",
	"https://example.com/a_b", "<https://example.com>", "www.example.com", "ftp://example.com", "me@example.com",
	"@octocat", "#123", "GH-12", "a/b#1", ":smile:", ":+1:", "$x$", "$$", "$`x`$", "| --- |", "word", "snake_case",
)

// checkStaysText puts text in every part of a page, and sees that it is all that comes out there.
func checkStaysText(t *testing.T, text string) {
	t.Helper()
	p := Page{Title: text, Verdict: text, Summary: text, Facts: []Fact{{text, text, text}}, Warnings: []string{text, text}}
	p.Add(Section{Heading: text, Note: text, Table: Table{
		Columns: []Column{Numeric(text), Text(text)},
		Rows:    []Row{{Cells: []string{text, text}, Marked: true}, {Cells: []string{text}, Remark: text}},
	}})
	cell := pagetest.Block{Tag: "td", Text: text}
	want := []pagetest.Block{
		{Tag: "h1", Text: text}, {Tag: "p", Text: text, Bold: true}, {Tag: "p", Text: text},
		{Tag: "th", Text: "Figure"}, {Tag: "th", Text: "Value"}, {Tag: "th", Text: "Note"}, cell, cell, cell,
		{Tag: "h2", Text: text},
		{Tag: "th", Text: text, Right: true}, {Tag: "th", Text: text},
		{Tag: "td", Text: text, Right: true, Bold: true}, cell,
		{Tag: "td", Text: text, Right: true}, cell,
		{Tag: "p", Text: text},
		{Tag: "h2", Text: "Warnings"}, {Tag: "li", Text: text}, {Tag: "li", Text: text},
	}
	source := markdownOf(t, p)
	if got := pagetest.Render(t, source); !slices.Equal(got, want) {
		t.Fatalf("%q is written as\n%s\nand comes out as\n%+v", text, source, got)
	}
}

func TestMarkdownKeepsTextAsText(t *testing.T) {
	for _, piece := range pieces {
		checkStaysText(t, piece)
	}
	random := rand.New(rand.NewPCG(17, 2))
	for range *trials {
		text := ""
		for range 2 + random.IntN(6) {
			text += pieces[random.IntN(len(pieces))]
		}
		checkStaysText(t, text)
	}
}

var trials = flag.Int("trials", 600, "the number of random texts to put through Markdown")

// Goldmark would show each of these as text, with or without the marks that GitHub needs.
func TestMarksForGitHub(t *testing.T) {
	for text, want := range map[string]string{
		"at a71fe24.": "at `a71fe24`.", "~ a": `\~ a`, "12345678": "12345678", "1.2345678e-05": "1.2345678e-05", "0.000382814975": "0.000382814975",
	} {
		if got := literal(text); got != want {
			t.Errorf("%q is written as %q, want %q", text, got, want)
		}
	}
}
