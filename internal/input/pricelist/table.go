// Package pricelist reads a CSV file as people and spreadsheets save one: its
// rows, the numbers in its cells, and formulas over its columns. It knows nothing
// of servers. docs/catalogues.md describes what it accepts.
package pricelist

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/quorate/quorate/petri"
)

const (
	// MaxRows is several times the longest list that a cloud publishes for one region.
	MaxRows = 200_000
	// MaxColumns is well above the hundred or so of such a list.
	MaxColumns = 1_000
	// maxCells bounds the memory of a file that is little but separators.
	maxCells = 10_000_000
	// maxTitleRows is how many rows that are not empty may stand above the header.
	maxTitleRows = 100
)

// A Table is a file's rows below its header. It does not change once it is read.
type Table struct {
	Header Row
	Rows   []Row // without empty ones, and repeats of the header

	separator  rune
	nameColumn int
	columns    map[string][]int // by Key
}

// A Row holds cells without the spaces around them.
type Row struct {
	Number int // as a spreadsheet counts it, from 1
	Cells  []string
}

// Cell returns "" for a column that the row stops short of.
func (r Row) Cell(column int) string {
	if column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Filled returns the number of cells that are not empty.
func (r Row) Filled() int {
	n := 0
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// A NoHeaderError says that no row has the column of names.
type NoHeaderError struct {
	// Likely holds the cells of the row that looks most like a header.
	Likely []string
}

func (*NoHeaderError) Error() string { return "no row has the column of names" }

// Read parses text, in which the header is the row with a cell nameColumn.
func Read(text, nameColumn string) (*Table, error) {
	t := &Table{columns: map[string][]int{}}
	rest, err := t.findHeader(text, Key(nameColumn))
	if err != nil {
		return nil, err
	}
	if len(t.Header.Cells) > MaxColumns {
		return nil, petri.Limitf("%d columns are more than the limit of %d", len(t.Header.Cells), MaxColumns)
	}
	for i, cell := range t.Header.Cells {
		t.columns[Key(cell)] = append(t.columns[Key(cell)], i)
	}
	t.nameColumn, err = t.Column(nameColumn)
	if err != nil {
		return nil, err
	}
	t.Rows = make([]Row, 0, min(strings.Count(text, "\n"), MaxRows))
	for cells := 0; ; {
		row, err := rest.next()
		cells += len(row.Cells)
		switch {
		case err == io.EOF:
			return t, nil
		case err != nil:
			return nil, err
		case len(t.Rows) == MaxRows || cells > maxCells:
			return nil, petri.Limitf("the list is longer than the limit of %d rows or %d cells", MaxRows, maxCells)
		case !slices.Equal(row.Cells, t.Header.Cells):
			t.Rows = append(t.Rows, row)
		}
	}
}

// findHeader sets the header and the separator, and returns a reader of the rows below.
// Of the rows that have the key, it takes the fullest, since a title may have it too.
func (t *Table) findHeader(text, key string) (*rowReader, error) {
	var likely Row
	for _, separator := range ",;\t" {
		rows := newRowReader(text, separator)
		for range maxTitleRows + 1 {
			row, err := rows.next()
			if err == io.EOF {
				break
			}
			if row.Filled() > likely.Filled() {
				likely = row
			}
			if row.Filled() > t.Header.Filled() && slices.ContainsFunc(row.Cells, func(cell string) bool { return Key(cell) == key }) {
				t.Header, t.separator = row, separator
			}
		}
	}
	if t.separator == 0 || key == "" {
		return nil, &NoHeaderError{likely.Cells}
	}
	rows := newRowReader(text, t.separator)
	for {
		row, _ := rows.next() // a title may have any quotes, and the header is known to come
		if row.Number == t.Header.Number {
			return rows, nil
		}
	}
}

// Key returns the form in which the names of columns are compared: "Memory (GiB)" is memory_gib.
func Key(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(words, "_")
}

// Has reports whether a column has that name.
func (t *Table) Has(name string) bool { return Key(name) != "" && t.columns[Key(name)] != nil }

// Column returns the index of a column that the table has. Of several with the same Key, the name must spell one.
func (t *Table) Column(name string) (int, error) {
	all := t.columns[Key(name)]
	spelt := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return t.Header.Cells[i] != name })
	switch {
	case len(all) == 1:
		return all[0], nil
	case len(spelt) == 1:
		return spelt[0], nil
	}
	return 0, fmt.Errorf("columns %d and %d of row %d are both named %s: rename one", all[0]+1, all[1]+1, t.Header.Number, Key(name))
}

// Keys returns the Key of each column that has a name, from the left.
func (t *Table) Keys() []string {
	var keys []string
	for _, cell := range t.Header.Cells {
		if Key(cell) != "" {
			keys = append(keys, Key(cell))
		}
	}
	return keys
}

// Name returns a row's cell in the column of names.
func (t *Table) Name(r Row) string { return r.Cell(t.nameColumn) }

// Overflows reports whether a row has text past the end of the header, so that its cells may have shifted.
func (t *Table) Overflows(r Row) bool {
	return Row{Cells: r.Cells[min(len(r.Cells), len(t.Header.Cells)):]}.Filled() > 0
}

// A rowReader gives the rows of a text that are not empty.
type rowReader struct {
	text string
	csv  *csv.Reader
	// wrapped counts the line ends within cells so far, which start no row.
	wrapped int
}

func newRowReader(text string, separator rune) *rowReader {
	return &rowReader{text: text, csv: newCSV(text, separator)}
}

func newCSV(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord = separator, -1
	r.TrimLeadingSpace = separator != '\t' // it would take an empty cell's tab for a space
	return r
}

func (r *rowReader) next() (Row, error) {
	for {
		cells, line, err := r.record()
		if err != nil {
			return Row{}, err
		}
		row := Row{Number: line - r.wrapped, Cells: cells}
		for i, cell := range cells {
			r.wrapped += strings.Count(cell, "\n")
			cells[i] = strings.TrimFunc(cell, isBlank)
		}
		if row.Filled() > 0 {
			return row, nil
		}
	}
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// record returns the next cells and their first line. It takes a quote within a cell,
// as in 2.5" SSD, for text. A quote that opens a cell must close it, or it could swallow rows.
func (r *rowReader) record() (cells []string, line int, err error) {
	start := r.csv.InputOffset()
	cells, err = r.csv.Read()
	parseError, isParseError := errors.AsType[*csv.ParseError](err)
	switch {
	case err == nil:
		line, _ = r.csv.FieldPos(0)
		return cells, line, nil
	case !isParseError:
		return nil, 0, err
	case parseError.Err == csv.ErrBareQuote && parseError.Line == parseError.StartLine:
		lenient := newCSV(r.text[start:r.csv.InputOffset()], r.csv.Comma)
		lenient.LazyQuotes = true
		cells, err = lenient.Read()
		return cells, parseError.Line, err
	}
	return nil, 0, fmt.Errorf(`row %d, column %d: a cell that starts with a quote must end with one, and any within it be doubled`, parseError.StartLine-r.wrapped, len(cells)+1)
}
