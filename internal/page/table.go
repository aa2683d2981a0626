package page

import (
	"github.com/mattn/go-runewidth"

	"github.com/quorate/quorate/internal/printable"
)

// gutter is the space between two columns of text.
const gutter = 2

// A Table has a heading for each column.
type Table struct {
	Columns []Column
	Rows    []Row
	// Keys is the number of leading columns that say which row it is; at least 1.
	Keys int
}

// A Column holds text, or numbers that are aligned on the right.
type Column struct {
	Heading string
	Numeric bool
}

// Text returns a column of text.
func Text(heading string) Column { return Column{Heading: heading} }

// Numeric returns a column of numbers.
func Numeric(heading string) Column { return Column{Heading: heading, Numeric: true} }

// A Row has a cell for each column, or fewer and a remark across the rest.
type Row struct {
	Cells  []string
	Remark string
	Marked bool // the best row, or the one that matters most
}

// Add appends a row of cells.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, Row{Cells: cells}) }

// Split drops the columns that are empty, and deals the others into as few
// tables as fit the width in characters. Each of them repeats the keys. A last
// column of text may wrap, so it needs little room.
func (t Table) Split(width int) []Table {
	if len(t.Rows) == 0 {
		return nil
	}
	keys := max(t.Keys, 1)
	widths := t.widths()
	last := len(widths) - 1
	for last >= keys && !t.filled(last) {
		last--
	}
	var groups [][]int
	var group []int
	used, keyWidth := 0, 0
	for c, w := range widths {
		if c >= keys && !t.filled(c) {
			continue
		}
		if c >= keys && c == last && !t.Columns[c].Numeric {
			w = min(w, narrowestWrap)
		}
		if len(group) > keys && used+w > width {
			groups = append(groups, group)
			group, used = group[:keys:keys], keyWidth
		}
		group, used = append(group, c), used+w+gutter
		if c < keys {
			keyWidth = used
		}
	}
	var tables []Table
	for i, group := range append(groups, group) {
		tables = append(tables, t.pick(group, i == 0))
	}
	return tables
}

// Fits reports whether text shows t as one table.
func (t Table) Fits() bool { return len(t.Split(Width-len(indent))) <= 1 }

// pick returns the given columns. Rows that are a remark go in the first table only.
func (t Table) pick(columns []int, first bool) Table {
	part := Table{Keys: max(t.Keys, 1)}
	for _, c := range columns {
		part.Columns = append(part.Columns, t.Columns[c])
	}
	for _, row := range t.Rows {
		if row.Remark != "" && !first {
			continue
		}
		picked := Row{Remark: row.Remark, Marked: row.Marked}
		for _, c := range columns {
			if c < len(row.Cells) {
				picked.Cells = append(picked.Cells, row.Cells[c])
			}
		}
		part.Rows = append(part.Rows, picked)
	}
	return part
}

func (t Table) filled(column int) bool {
	for _, row := range t.Rows {
		if column < len(row.Cells) && row.Cells[column] != "" {
			return true
		}
	}
	return false
}

func (t Table) widths() []int {
	widths := make([]int, len(t.Columns))
	for c, column := range t.Columns {
		widths[c] = displayWidth(column.Heading)
	}
	for _, row := range t.Rows {
		for c, cell := range row.Cells {
			widths[c] = max(widths[c], displayWidth(cell))
		}
	}
	return widths
}

// narrow measures text alike in every locale.
var narrow = runewidth.Condition{StrictEmojiNeutral: true}

func displayWidth(s string) int { return narrow.StringWidth(printable.Line(s)) }
