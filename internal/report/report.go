// Package report writes a page as one HTML file that needs nothing else: no
// script, no font and no network.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/printable"
)

const (
	// tableWidth is the number of characters that fit across a printed page.
	tableWidth = 124
	// phoneWidth is the number that fit across a phone. The rows of a wider
	// table are stacked there.
	phoneWidth = 48
	// nameWidth is the number that the first column needs at most, since a longer name wraps.
	nameWidth = 32
)

var (
	//go:embed report.html
	layout string
	//go:embed report.css
	styles string
	//go:embed picture.html
	pictureLayout string
	//go:embed picture.css
	pictureStyles string
)

// Origin says where a report came from.
type Origin struct {
	Version string
	Command string // the command line
	File    string // the name of the input; empty if there is none
	Text    string // the input
}

// beforeUnit finds the space in "8 h", where a line must not break.
var beforeUnit = regexp.MustCompile(`(\d) ([num]?s|min|[hdy])\b`)

// styleComment finds a line of a style sheet that is a comment.
var styleComment = regexp.MustCompile(`(?m)^/\*.*\*/\r?\n`)

func withoutComments(css string) template.CSS {
	return template.CSS(styleComment.ReplaceAllString(css, ""))
}

var parsed = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report").Funcs(template.FuncMap{
		"styles":  func() template.CSS { return withoutComments(styles) },
		"tables":  splitTable,
		"stacked": func(t page.Table) bool { return len(t.Split(phoneWidth)) > 1 },
		"rest":    func(t page.Table, r page.Row) int { return max(1, len(t.Columns)-len(r.Cells)) },
		"glued":   func(s string) string { return beforeUnit.ReplaceAllString(s, "$1\u00a0$2") },
		"figure":  newFigure,
		"lengths": barLengths,

		"pictureStyles": func() template.CSS { return withoutComments(pictureStyles) },
		"plural":        human.Plural,
		"strokes":       strokes,
	}).Parse(layout + pictureLayout))
})

// Write writes p as HTML.
func Write(w io.Writer, p page.Page, origin Origin) error {
	var html strings.Builder
	err := parsed().Execute(&html, struct {
		page.Page
		Origin  Origin
		Drawing *drawing
	}{p, origin, newDrawing(p.Picture)})
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, withoutControls(html.String()))
	return err
}

// withoutControls replaces the control characters that escaping lets through. The
// markup has none, so one pass over a whole page reaches every text, in charts too.
func withoutControls(html string) string {
	return strings.Map(func(r rune) rune {
		if printable.Steers(r) {
			return unicode.ReplacementChar
		}
		return r
	}, strings.ReplaceAll(html, "\r\n", "\n"))
}

// splitTable deals the columns of a table into as few tables as fit a printed page.
func splitTable(t page.Table) []page.Table {
	longest := nameWidth
	for _, row := range t.Rows {
		if len(row.Cells) > 0 {
			longest = max(longest, utf8.RuneCountInString(row.Cells[0]))
		}
	}
	return t.Split(tableWidth + longest - nameWidth)
}

// barLengths gives each bar's length in percent of the line.
func barLengths(s page.Section) []float64 {
	bars, longest := s.Bars, s.FullBar
	for _, b := range bars {
		if !math.IsInf(b.Value, 0) && b.Value > longest {
			longest = b.Value
		}
	}
	lengths := make([]float64, len(bars))
	for i, b := range bars {
		if b.Value > 0 {
			lengths[i] = math.Round(1000*min(1, b.Value/longest)) / 10
		}
	}
	return lengths
}
