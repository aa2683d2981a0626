package input

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/input/pricelist"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// This file binds the names in the expressions of [catalogue] to the cells of a row.

// A cellSet is the cells that some expressions read of each row.
type cellSet struct {
	*catalogue
	expressions []rowExpression
	sources     []cellSource
	cells       []pricelist.Number // of the row in hand, one for each source
}

// A rowExpression is a value that names columns.
type rowExpression struct {
	value     *value
	variables []pricelist.Variable
}

type cellSource struct {
	column  int
	test    *pricelist.TextTest // nil if the cell is read as a number
	applied string              // the unit that the expression gives it
	user    *value              // the first expression that reads it
}

// add finds the columns that v names, and those of every value within it.
func (s *cellSet) add(v *value) {
	for _, item := range v.Items {
		s.add(item)
	}
	if v.Kind != document.String || strings.EqualFold(v.Key, "model") && strings.EqualFold(v.Parent.Key, "cost") {
		return
	}
	var tests []pricelist.TextTest
	v.Text, tests = s.table.TextTests(v.Text)
	e := rowExpression{value: v}
	for _, name := range petri.Names(v.Text) {
		source, ok := s.sourceOf(v, name, tests)
		if !ok {
			continue
		}
		i := slices.IndexFunc(s.sources, func(other cellSource) bool {
			return other.column == source.column && other.test == source.test && other.applied == source.applied
		})
		if i < 0 {
			i, s.sources = len(s.sources), append(s.sources, source)
		}
		e.variables = append(e.variables, pricelist.Variable{Name: name, Cell: i})
	}
	s.useParams(v, s.constants)
	if e.variables != nil {
		s.expressions = append(s.expressions, e)
	}
}

// sourceOf returns the cell that a name in v stands for, if it stands for one.
func (s *cellSet) sourceOf(v *value, name string, tests []pricelist.TextTest) (cellSource, bool) {
	source, column := cellSource{user: v, applied: pricelist.AppliedUnit(v.Text, name)}, name
	isParam := s.params.byName[name] != nil
	switch i := slices.IndexFunc(tests, func(t pricelist.TextTest) bool { return t.Name == name }); {
	case i >= 0:
		source.test, column = &tests[i], tests[i].Column
	case name == "p" && strings.EqualFold(v.Key, "formula"):
		return source, false
	case !s.table.Has(name):
		if !isParam && !s.params.unreadable && !isBuiltIn(name) {
			s.failUnknownColumn(v, name)
		}
		return source, false
	case isParam:
		s.warn(warning.Shadowed, v, "%s is both a column and a param, and means the column here: rename one", quote(name))
	}
	var err error
	source.column, err = s.table.Column(column)
	if err != nil {
		s.fail(v, "%s: %v", s.file, err)
	}
	return source, err == nil
}

func (c *catalogue) failUnknownColumn(v *value, name string) {
	message := unknown("column", name, slices.Concat(c.table.Keys(), slices.Sorted(maps.Keys(c.params.byName))))
	if strings.Contains(strings.ReplaceAll(v.Text, " ", ""), "="+name) {
		message += "; text goes in quotes, as in '" + clip.Text(name) + "'"
	}
	c.fail(v, "%s: %s", c.file, message)
}

// isBuiltIn reports whether the parser gives a name a meaning, or better advice than that it is no column.
func isBuiltIn(name string) bool {
	_, err := petri.Scope{}.Parse("1/" + name)
	return err == nil || slices.Contains([]string{"per", "and", "or", "m"}, strings.ToLower(name))
}

func (s *cellSet) numericColumns() []int {
	var columns []int
	for _, source := range s.sources {
		if source.test == nil {
			columns = append(columns, source.column)
		}
	}
	return columns
}

// A badCell is one that could not be read.
type badCell struct {
	cellSource
	err error
}

// load reads the cells of a row, and returns those that are bad.
func (s *cellSet) load(row pricelist.Row) []badCell {
	var bad []badCell
	s.cells = s.cells[:0]
	for _, source := range s.sources {
		text := row.Cell(source.column)
		if source.test != nil {
			text = source.test.Answer(text)
		}
		x, err := s.numbers.Read(text, source.applied)
		if err == nil && source.test == nil {
			err = s.checkKind(row, source, x)
		}
		if err != nil {
			bad = append(bad, badCell{source, err})
		}
		s.cells = append(s.cells, x)
	}
	return bad
}

func (c *catalogue) failCells(row pricelist.Row, bad []badCell) {
	for _, cell := range bad {
		c.fail(cell.user, "%s, column %s: %v", c.locateRow(row), quote(c.table.Header.Cells[cell.column]), cell.err)
	}
}

// A columnKind is the dimension of a column, with the row that showed it.
type columnKind struct {
	dimension petri.Dimension
	row       pricelist.Row
}

// checkKind refuses a cell such as 16 in a column that has 8 GiB: its unit would be a guess.
func (c *catalogue) checkKind(row pricelist.Row, source cellSource, x pricelist.Number) error {
	column := source.column
	dimension, _ := x.Unit.One.Dimension()
	if dimension == petri.Money || dimension == petri.Share {
		dimension = petri.Plain
	}
	first, known := c.columnKinds[source]
	switch {
	case x.Count == 0:
	case !known:
		c.columnKinds[source] = columnKind{dimension, row}
	case first.dimension != dimension:
		return fmt.Errorf("%s is not the same kind of value as %s in row %d: give every cell of the column its unit, or none",
			quote(row.Cell(column)), quote(first.row.Cell(column)), first.row.Number)
	}
	return nil
}

// appendUnits adds to a key what the loaded cells share with all others of the same units.
// A 0 has any unit, so it counts as one of its own.
func (s *cellSet) appendUnits(key []byte) []byte {
	for _, x := range s.cells {
		id := 2 * x.Unit.ID
		if x.Count == 0 {
			id++
		}
		key = binary.AppendUvarint(key, uint64(id))
	}
	return key
}

// appendValues adds to a key the loaded cells that an expression reads, units aside.
func (s *cellSet) appendValues(key []byte, e rowExpression) []byte {
	for _, v := range e.variables {
		key = append(append(key, s.cells[v.Cell].Digits...), 0)
	}
	return key
}

func (s *cellSet) compile(e rowExpression) (pricelist.Formula, bool) {
	return pricelist.Compile(s.constants.Scope, e.value.Text, e.variables, s.cells)
}

// exactly calls read with the loaded cells as params, so that a row passes every
// check that a value of the file does. It reports whether that found no mistake.
func (s *cellSet) exactly(row pricelist.Row, read func()) bool {
	outer, mistakes, problems, warnings := s.constants, s.mistakes, len(s.problems), len(s.warnings)
	s.constants, s.rowOf = newScope(outer.Scope), map[*value]string{}
	s.constants.Params = maps.Clone(outer.Params)
	for _, e := range s.expressions {
		var shown []string
		for _, v := range e.variables {
			source := s.sources[v.Cell]
			exact, err := s.numbers.Exact(s.cells[v.Cell])
			if err != nil {
				s.failCells(row, []badCell{{source, err}})
			}
			s.constants.Params[v.Name] = exact
			cell := fmt.Sprintf("column %s is %s", quote(s.table.Header.Cells[source.column]), quote(row.Cell(source.column)))
			if !slices.Contains(shown, cell) {
				shown = append(shown, cell)
			}
		}
		s.rowOf[e.value] = s.locateRow(row) + ", where " + prose.And(shown, mostKnown) + ": "
	}
	if s.mistakes == mistakes {
		read()
	}
	s.constants, s.rowOf = outer, nil
	s.dropRepeatedWarnings(warnings)
	if len(s.problems) > problems {
		s.unsoundRows = maxUnsoundRows // what is wrong with an expression is so in most rows
	}
	return s.mistakes == mistakes
}

// copyValue returns a copy of v and of all within it, which may be changed.
func (b *binder) copyValue(v, parent *value) *value {
	c := &value{Kind: v.Kind, Line: v.Line, Key: v.Key, Text: v.Text, Parent: parent}
	for _, item := range v.Items {
		c.Items = append(c.Items, b.copyValue(item, c))
	}
	if flag := b.flags[v]; flag != "" {
		b.flags[c] = flag
	}
	return c
}

// A condition is one of the parts of where that a row must all meet.
type condition struct {
	cellSet
	value *value
	// formulas and answers are by the units, and by the units and the values, of the cells.
	formulas map[string]*pricelist.Formula
	answers  map[string]bool
}

func (c *catalogue) conditions(v *value) []*condition {
	if !c.is(v, document.String, `a condition in quotes, such as "cores >= 2"`) {
		return nil
	}
	var all []*condition
	for _, text := range pricelist.Conjuncts(v.Text) {
		part := &condition{cellSet: cellSet{catalogue: c}, value: c.copyValue(v, v.Parent), formulas: map[string]*pricelist.Formula{}, answers: map[string]bool{}}
		part.value.Text = text
		part.add(part.value)
		all = append(all, part)
	}
	return all
}

// picks reports whether a row meets where. A bad cell is a mistake unless the row fails another part.
func (c *catalogue) picks(row pricelist.Row) bool {
	var bad []badCell
	for _, part := range c.where {
		cells := part.load(row)
		if cells == nil && !part.holds(row) {
			return false
		}
		bad = append(bad, cells...)
	}
	c.failCells(row, bad)
	return bad == nil
}

// formulaFor compiles the condition for the units of the loaded cells. It returns nil if that gives no formula.
func (c *condition) formulaFor(row pricelist.Row, e rowExpression) *pricelist.Formula {
	f, ok := c.compile(e)
	hasZero := slices.ContainsFunc(c.cells, func(x pricelist.Number) bool { return x.Count == 0 })
	if f.ComparesUnlike() && !hasZero {
		c.exactly(row, func() {
			c.fail(c.value, `only one side of a comparison has a unit of time: give both one, as in "price < $0.5/h", or neither`)
		})
	}
	if !ok {
		return nil
	}
	return &f
}

// holds tests the loaded cells.
func (c *condition) holds(row pricelist.Row) bool {
	key := c.appendUnits(nil)
	for _, e := range c.expressions { // there is one at most
		f, compiled := c.formulas[string(key)]
		if !compiled {
			f = c.formulaFor(row, e)
			c.formulas[string(key)] = f
		}
		if f != nil {
			if x, sure := f.Of(c.cells); sure {
				return x != 0
			}
		}
		key = c.appendValues(key, e)
	}
	answer, known := c.answers[string(key)]
	if !known {
		c.exactly(row, func() {
			x, _ := c.parse(c.value, c.constants).Constant()
			answer = x != 0
		})
		c.answers[string(key)] = answer
	}
	return answer
}
