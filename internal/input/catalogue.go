package input

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/input/pricelist"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// This file opens [catalogue], and says which of its rows are servers. A row is
// read only once a tier names it, so that a bad cell elsewhere does not matter.

// maxUnsoundRows is how many rows are reported. One slip often spoils a whole column.
const maxUnsoundRows = 10

// A catalogue is the kinds of server in a CSV file.
type catalogue struct {
	*binder
	section section
	file    string // for messages
	table   *pricelist.Table
	numbers *pricelist.Numbers
	// columnKinds holds the first cell of each column that is not 0, which the others must be like.
	columnKinds map[cellSource]columnKind

	where []*condition
	keys  *rowKeys

	rows        []catalogueRow
	byName      map[string][]int // built when a tier first names a row in full
	taken       map[string]int   // the row that each server came from
	unsoundRows int
	asides      []string // the reasons for which rows were skipped
}

// A catalogueRow is what came of a row.
type catalogueRow struct {
	read   bool
	server *optimize.Server // nil if the row is left out or unsound
}

// openCatalogue returns nil if v is not given, or is unsound.
func (b *binder) openCatalogue(v *value) *catalogue {
	if v == nil {
		return nil
	}
	before := b.mistakes
	c := &catalogue{binder: b, section: b.section(v, catalogueKeys), columnKinds: map[cellSource]columnKind{}}
	c.openTable()
	if b.mistakes != before {
		return nil
	}
	c.where, c.keys = c.conditions(c.section.get("where")), c.rowKeys()
	if b.mistakes != before {
		return nil
	}
	columns := c.keys.numericColumns()
	for _, condition := range c.where {
		columns = append(columns, condition.numericColumns()...)
	}
	c.numbers = c.table.Numbers(columns, b.constants.TimeUnit)
	c.rows, c.taken = make([]catalogueRow, len(c.table.Rows)), make(map[string]int, len(c.table.Rows))
	c.warnOfUnreadColumns(columns)
	return c
}

func (c *catalogue) openTable() {
	before := c.mistakes
	file, names := c.require(c.section, "file", `the CSV file, as in file = "prices.csv"`), c.section.get("name")
	c.file = c.text(file)
	nameColumn := "name"
	if names != nil {
		nameColumn = c.text(names)
	}
	if c.mistakes != before {
		return
	}
	list, err := c.source.openList(c.file, nameColumn)
	noHeader, lacksNames := errors.AsType[*pricelist.NoHeaderError](err)
	switch {
	case lacksNames && len(noHeader.Likely) == 0:
		c.fail(file, "%s is empty", c.file)
	case lacksNames && names == nil:
		c.fail(c.section.self, "name is missing: give the column of %s that has the servers' names, as in name = %s", c.file, quote(noHeader.Likely[0]))
	case lacksNames:
		c.fail(names, "%s: %s", c.file, unknown("column", nameColumn, noHeader.Likely))
	case errors.Is(err, petri.ErrLimit):
		c.failLimit(file, "%v", err)
	case err != nil:
		c.fail(file, "%v", err)
	case len(list.table.Rows) == 0:
		c.fail(file, "%s has no row below its header", c.file)
	case list.doubt != nil:
		c.warn(warning.Encoding, file, "%s:%d: %s", c.file, list.doubt.Line, list.doubt.Message)
	}
	c.table = list.table
}

// A parsedList is a CSV file that a source names.
type parsedList struct {
	table *pricelist.Table
	doubt *document.Problem // about its encoding
}

// openList returns such a file. It is parsed once for all the points of a sweep.
func (s *Source) openList(name, nameColumn string) (parsedList, error) {
	file, err := s.readNamed(name)
	if err != nil {
		return parsedList{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	key := [2]string{file.Path, nameColumn}
	if list, ok := s.lists[key]; ok {
		return list, nil
	}
	text, doubt, err := document.Decode(file.Data, maxFileBytes)
	switch {
	case errors.Is(err, document.ErrTooLong):
		return parsedList{}, tooLarge(name)
	case err != nil:
		return parsedList{}, fmt.Errorf("%s is not a text file: save it as CSV", name)
	}
	table, err := pricelist.Read(text, nameColumn)
	if err != nil {
		return parsedList{}, fmt.Errorf("%s: %w", name, err)
	}
	if s.lists == nil {
		s.lists = map[[2]string]parsedList{}
	}
	s.lists[key] = parsedList{table, doubt}
	return s.lists[key], nil
}

// warnOfUnreadColumns warns of a column such as "MTTF (h)", which is almost named like a key that is not given.
func (c *catalogue) warnOfUnreadColumns(read []int) {
	for i, header := range c.table.Header.Cells {
		key, _, almost := strings.Cut(pricelist.Key(header), "_")
		if almost && c.keys.isOpen(key) && !slices.Contains(read, i) && key != "availability" {
			c.warn(warning.NotRead, c.section.self, "the column %s of %s is not read: if it is the servers' %s, give that key as an expression over %s",
				quote(header), c.file, key, pricelist.Key(header))
		}
	}
}

// named returns the rows of exactly that name.
func (c *catalogue) named(name string) []int {
	if c.byName == nil {
		c.byName = make(map[string][]int, len(c.rows))
		for i, row := range c.table.Rows {
			c.byName[c.table.Name(row)] = append(c.byName[c.table.Name(row)], i)
		}
	}
	return c.byName[name]
}

// matching returns the rows whose names fit a pattern.
func (c *catalogue) matching(p pricelist.Pattern) []int {
	rows := make([]int, 0, len(c.rows))
	for i, row := range c.table.Rows {
		if p.Matches(c.table.Name(row)) {
			rows = append(rows, i)
		}
	}
	return rows
}

// names returns those of the rows, for a message.
func (c *catalogue) names() []string {
	var names []string
	for _, row := range c.table.Rows[:min(len(c.table.Rows), maxEntries)] {
		names = append(names, c.table.Name(row))
	}
	return names
}

// serverOf returns the server of a row, or nil if the row is left out or unsound.
func (c *catalogue) serverOf(i int) *optimize.Server {
	r := &c.rows[i]
	if r.read || c.unsoundRows >= maxUnsoundRows {
		return r.server
	}
	before := c.mistakes
	r.read, r.server = true, c.readRow(i)
	if c.mistakes != before {
		r.server = nil
		c.unsoundRows++
	}
	return r.server
}

func (c *catalogue) readRow(i int) *optimize.Server {
	row, file := c.table.Rows[i], c.section.get("file")
	name := c.table.Name(row)
	switch aside := c.asideOf(i); {
	case aside != "":
		c.noteAside(row, aside)
		return nil
	case c.table.Overflows(row):
		c.fail(file, "%s has %d cells, and the header has %d: put a cell that holds the separator in quotes",
			c.locateRow(row), len(row.Cells), len(c.table.Header.Cells))
		return nil
	case !c.picks(row):
		return nil
	case name == "":
		c.fail(file, "%s has no name: write one, or remove the row", c.locateRow(row))
		return nil
	}
	server, ok := c.keys.server(row)
	if !ok {
		return nil
	}
	if len(row.Cells) < len(c.table.Header.Cells) && c.table.Header.Cells[len(row.Cells)] != "" {
		c.warnOnce(warning.TwoReadings, file, "%s has fewer cells than the header: the last ones are taken to be empty, here and in any other such row", c.locateRow(row))
	}
	server.Name = name
	first, taken := c.taken[name]
	switch {
	case !taken:
		c.taken[name] = i
		return &server
	case !reflect.DeepEqual(*c.rows[first].server, server):
		c.fail(file, "%s has the name %s, like row %d, and other figures: rename one, or pick one with where",
			c.locateRow(row), quote(name), c.table.Rows[first].Number)
	}
	return c.rows[first].server
}

// totals are the names that a spreadsheet gives a row which sums others up.
var totals = []string{"total", "totals", "total:", "subtotal", "grand total", "sum", "average", "summe", "gesamt"}

// asideOf says why a row is no server, or returns "".
func (c *catalogue) asideOf(i int) string {
	row := c.table.Rows[i]
	hasDigit := func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
	switch {
	case row.Filled() == 1 && c.table.Header.Filled() > 2:
		return "has only one cell, so it is taken for a note"
	case slices.ContainsFunc(totals, func(word string) bool { return strings.EqualFold(word, c.table.Name(row)) }):
		return "is taken for a total"
	case i == 0 && len(c.keys.numericColumns()) > 0 && !slices.ContainsFunc(row.Cells, hasDigit):
		return "has no digit, so it is taken for a line of units, which are not read"
	}
	return ""
}

// noteAside warns of the first row that is skipped for each reason.
func (c *catalogue) noteAside(row pricelist.Row, reason string) {
	if !slices.Contains(c.asides, reason) {
		c.asides = append(c.asides, reason)
		c.warn(warning.NotRead, c.section.get("file"), "%s %s: it is skipped, as is any other such row", c.locateRow(row), reason)
	}
}

func (c *catalogue) locateRow(row pricelist.Row) string {
	return fmt.Sprintf("%s, row %d", c.file, row.Number)
}

// warnOnce is warn for what may hold of every row.
func (c *catalogue) warnOnce(code warning.Code, v *value, format string, args ...any) {
	before := len(c.warnings)
	c.warn(code, v, format, args...)
	c.dropRepeatedWarnings(before)
}

// dropRepeatedWarnings removes each warning from an index on that an earlier row has given at its key.
func (c *catalogue) dropRepeatedWarnings(from int) {
	kept := c.warnings[:from]
	for _, w := range c.warnings[from:] {
		if !slices.ContainsFunc(kept, func(k problem) bool { return k.code == w.code && slices.Equal(k.Path, w.Path) }) {
			kept = append(kept, w)
		}
	}
	c.warnings = kept
}
