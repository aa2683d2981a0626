package page

import (
	"io"
	"strings"

	"github.com/quorate/quorate/internal/printable"
)

const (
	// Width is the length of a line of text, in characters.
	Width = 100
	// narrowestWrap is the least room that wrapped text gets.
	narrowestWrap = 24
	indent        = "  "
)

// A style is the parameter of an ANSI "select graphic rendition" sequence.
type style string

const (
	plain   style = ""
	bold    style = "1"
	dim     style = "2"
	warning style = "33"
)

var toneStyles = map[Tone]style{Neutral: bold, Proven: "1;32", Unproven: "1;33", Failed: "1;31"}

// WriteText writes p as aligned text, in colour if asked.
func (p Page) WriteText(w io.Writer, colour bool) error {
	t := &textWriter{colour: colour}
	t.paragraph("", p.Title, bold)
	t.gap()
	t.paragraph("", p.Verdict, toneStyles[p.Tone])
	t.paragraph("", p.Summary, plain)
	t.gap()
	t.facts(p.Facts)
	for _, s := range p.Sections {
		t.section(s)
	}
	t.gap()
	for _, text := range p.Warnings {
		t.paragraph("Warning: ", text, warning)
	}
	_, err := io.WriteString(w, t.out.String())
	return err
}

type textWriter struct {
	out     strings.Builder
	colour  bool
	wantGap bool
}

// gap asks for one empty line before whatever is written next.
func (t *textWriter) gap() { t.wantGap = t.out.Len() > 0 }

func (t *textWriter) line(text string, s style) {
	if t.wantGap {
		t.out.WriteByte('\n')
		t.wantGap = false
	}
	text = strings.TrimRight(printable.Line(text), " ")
	if t.colour && s != plain {
		text = "\x1b[" + string(s) + "m" + text + "\x1b[0m"
	}
	t.out.WriteString(text + "\n")
}

// paragraph writes text after lead, wrapped so that it hangs under itself.
func (t *textWriter) paragraph(lead, text string, s style) {
	if lead == "" && text == "" {
		return
	}
	hang := displayWidth(lead)
	for _, line := range wrap(text, max(Width-hang, narrowestWrap)) {
		t.line(lead+line, s)
		lead = strings.Repeat(" ", hang)
	}
}

func (t *textWriter) facts(facts []Fact) {
	labels, values := 0, 0
	for _, f := range facts {
		labels = max(labels, displayWidth(f.Label))
		if f.Note != "" {
			values = max(values, displayWidth(f.Value))
		}
	}
	for _, f := range facts {
		lead := indent + pad(f.Label, labels, false)
		if f.Note == "" {
			t.paragraph(lead, f.Value, plain)
		} else {
			t.paragraph(lead+pad(f.Value, values, false), f.Note, plain)
		}
	}
}

func (t *textWriter) section(s Section) {
	if s.ReportOnly {
		return
	}
	t.gap()
	t.paragraph("", s.Heading, bold)
	for i, table := range s.Table.Split(Width - len(indent)) {
		if i > 0 {
			t.gap()
		}
		t.table(table)
	}
	if s.Note != "" {
		t.paragraph(indent, s.Note, plain)
	}
}

func (t *textWriter) table(table Table) {
	widths := table.widths()
	var head Row
	for _, c := range table.Columns {
		head.Cells = append(head.Cells, c.Heading)
	}
	for i, row := range append([]Row{head}, table.Rows...) {
		lead, rest := indent, row.Remark
		for c, cell := range row.Cells {
			if c == len(widths)-1 && !table.Columns[c].Numeric && rest == "" {
				rest = cell
			} else {
				lead += pad(cell, widths[c], table.Columns[c].Numeric)
			}
		}
		switch {
		case i == 0:
			t.paragraph(lead, rest, dim)
		case row.Marked:
			t.paragraph(lead, rest, bold)
		default:
			t.paragraph(lead, rest, plain)
		}
	}
}

// pad fills a cell to its width and adds the gutter.
func pad(cell string, width int, right bool) string {
	return align(cell, width, right) + strings.Repeat(" ", gutter)
}

// align fills a cell to its width.
func align(cell string, width int, right bool) string {
	fill := strings.Repeat(" ", max(0, width-displayWidth(cell)))
	if right {
		return fill + cell
	}
	return cell + fill
}

// wrap breaks text at spaces, but keeps a short clause between semicolons
// together. It returns one line at least.
func wrap(text string, width int) []string {
	const shortClause = 48
	var words []string
	for clause := range strings.SplitAfterSeq(text, "; ") {
		if clause = strings.TrimSpace(clause); displayWidth(clause) <= min(width, shortClause) {
			words = append(words, clause)
		} else {
			words = append(words, strings.Fields(clause)...)
		}
	}
	lines, used := []string{""}, 0
	for _, word := range words {
		last, w := len(lines)-1, displayWidth(word)
		switch {
		case used == 0:
			lines[last], used = word, w
		case used+1+w <= width:
			lines[last], used = lines[last]+" "+word, used+1+w
		default:
			lines, used = append(lines, word), w
		}
	}
	return lines
}
