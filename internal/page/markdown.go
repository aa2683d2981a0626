package page

import (
	"io"
	"math"
	"slices"
	"strings"
)

const (
	// widestPadding is the most that a column is padded to. A longer cell sticks
	// out, so that one long message does not stretch every row of the raw table.
	widestPadding = 60
	// narrowestColumn leaves room for the rule under a heading.
	narrowestColumn = 3
)

// WriteMarkdown writes what WriteText does, as GitHub Flavored Markdown. No
// paragraph is wrapped, since a pull request would keep each line break.
func (p Page) WriteMarkdown(w io.Writer) error {
	var m markdownWriter
	m.heading("#", p.Title)
	m.block(strong(literal(p.Verdict)))
	m.block(literalLine(p.Summary))
	m.facts(p.Facts)
	for _, s := range p.Sections {
		m.section(s)
	}
	m.warnings(p.Warnings)
	_, err := io.WriteString(w, m.out.String())
	return err
}

type markdownWriter struct{ out strings.Builder }

// block writes lines of Markdown, with an empty line between them and the block before.
func (m *markdownWriter) block(lines ...string) {
	text := strings.Join(lines, "\n")
	if text == "" {
		return
	}
	if m.out.Len() > 0 {
		m.out.WriteByte('\n')
	}
	m.out.WriteString(text + "\n")
}

func (m *markdownWriter) heading(marks, text string) {
	if text != "" {
		m.block(marks + " " + literal(text))
	}
}

func (m *markdownWriter) facts(facts []Fact) {
	table := Table{Columns: []Column{Text("Figure"), Text("Value"), Text("Note")}}
	for _, f := range facts {
		table.Add(f.Label, f.Value, f.Note)
	}
	m.tables(table, math.MaxInt)
}

func (m *markdownWriter) section(s Section) {
	if s.ReportOnly {
		return
	}
	m.heading("##", s.Heading)
	m.tables(s.Table, Width-len(indent))
	m.block(literalLine(s.Note))
}

func (m *markdownWriter) warnings(warnings []string) {
	if len(warnings) == 0 {
		return
	}
	m.heading("##", "Warnings")
	var items []string
	for _, text := range warnings {
		items = append(items, "- "+literalLine(text))
	}
	m.block(items...)
}

func (m *markdownWriter) tables(table Table, width int) {
	for _, part := range table.Split(width) {
		m.table(markedUp(withoutRemarks(part)))
	}
}

// table writes a table whose cells are Markdown, padded so that it reads raw too.
func (m *markdownWriter) table(t Table) {
	widths := t.widths()
	var headings, rules []string
	for c, column := range t.Columns {
		widths[c] = min(max(widths[c], narrowestColumn), widestPadding)
		rule := strings.Repeat("-", widths[c])
		if column.Numeric {
			rule = rule[1:] + ":"
		}
		headings = append(headings, column.Heading)
		rules = append(rules, rule)
	}
	line := func(cells []string) string {
		padded := make([]string, len(cells))
		for c, cell := range cells {
			padded[c] = align(cell, widths[c], t.Columns[c].Numeric)
		}
		return "| " + strings.Join(padded, " | ") + " |"
	}
	lines := []string{line(headings), line(rules)}
	for _, row := range t.Rows {
		lines = append(lines, line(row.Cells))
	}
	m.block(lines...)
}

// withoutRemarks gives every row a cell for each column. No cell of Markdown spans
// columns, so a remark goes in the last one, which is added unless it is free for text.
func withoutRemarks(t Table) Table {
	columns := slices.Clone(t.Columns)
	lacksRoom := func(row Row) bool {
		return row.Remark != "" && (len(row.Cells) == len(columns) || columns[len(columns)-1].Numeric)
	}
	if slices.ContainsFunc(t.Rows, lacksRoom) {
		columns = append(columns, Text("Remark"))
	}
	full := Table{Columns: columns}
	for _, row := range t.Rows {
		cells := make([]string, len(columns))
		copy(cells, row.Cells)
		if row.Remark != "" {
			cells[len(cells)-1] = row.Remark
		}
		full.Rows = append(full.Rows, Row{Cells: cells, Marked: row.Marked})
	}
	return full
}

// markedUp returns t with Markdown in place of its text. A marked row has its first
// cell in bold, which leaves the digits of the other columns in line when it is read raw.
func markedUp(t Table) Table {
	var marked Table
	for _, column := range t.Columns {
		marked.Columns = append(marked.Columns, Column{Heading: literal(column.Heading), Numeric: column.Numeric})
	}
	for _, row := range t.Rows {
		cells := make([]string, len(row.Cells))
		for c, cell := range row.Cells {
			cells[c] = literal(cell)
		}
		if row.Marked {
			cells[0] = strong(cells[0])
		}
		marked.Add(cells...)
	}
	return marked
}

func strong(markdown string) string {
	if markdown == "" {
		return ""
	}
	return "**" + markdown + "**"
}
