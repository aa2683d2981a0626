// Package sweep turns lists and ranges of parameter values into a grid of
// points, shares the points out, and runs them on all cores.
package sweep

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/typed"
	"github.com/quorate/quorate/petri"
)

// MaxPoints limits a grid. Its rows are held in memory until all are done.
const MaxPoints = 100_000

// A Grid has a point for every combination of its axes' values. The last axis
// changes fastest.
type Grid []Axis

// An Axis is the values that one parameter takes.
type Axis struct {
	Name   string
	Values []Value
}

// A Value is one setting of a parameter.
type Value struct {
	Text      string // an expression that gives it exactly
	Number    float64
	Dimension petri.Dimension
	// Word says that it is no number, but a name, a list or a table.
	Word bool
}

// Parse reads axes such as "n=1,2,4" and "mttr=1h:8h:30min". An item of a list
// may be a range. A range ends at the last step that does not pass its end, and
// is computed in exact decimals, so that it does not drift. takesWords says
// of a name whether its values may be other than numbers.
func Parse(specs []string, scope petri.Scope, takesWords func(name string) bool) (Grid, error) {
	var names []string
	var spans [][]span
	points := 1.0
	for _, spec := range specs {
		name, list, err := parseSpans(spec, scope, takesWords)
		if err == nil && slices.Contains(names, name) {
			err = fmt.Errorf("%s is swept twice: put its values in one list", name)
		}
		if err != nil {
			return nil, fmt.Errorf("--sweep %s: %w", spec, err)
		}
		size := 0.0
		for _, s := range list {
			size += s.count
		}
		names, spans, points = append(names, name), append(spans, list), points*size
	}
	if points > MaxPoints {
		return nil, petri.Limitf("--sweep: %s points are more than the limit of %s: take larger steps or fewer values",
			human.Number(points, 3), human.Count(MaxPoints))
	}
	grid := make(Grid, len(names))
	for i, name := range names {
		grid[i].Name = name
		for _, s := range spans[i] {
			values, err := s.values(scope)
			if err != nil {
				return nil, fmt.Errorf("--sweep %s: %w", specs[i], err)
			}
			grid[i].Values = append(grid[i].Values, values...)
		}
	}
	return grid, nil
}

// Size returns the number of points.
func (g Grid) Size() int {
	size := 1
	for _, a := range g {
		size *= len(a.Values)
	}
	return size
}

// Point returns each axis's value at a point, counted from 0.
func (g Grid) Point(index int) []Value {
	point := make([]Value, len(g))
	for i, a := range slices.Backward(g) {
		point[i] = a.Values[index%len(a.Values)]
		index /= len(a.Values)
	}
	return point
}

// Settings returns a point as name=value pairs.
func (g Grid) Settings(index int) []string {
	var settings []string
	for i, v := range g.Point(index) {
		settings = append(settings, g[i].Name+"="+v.Text)
	}
	return settings
}

// A span is a range that is counted but not yet listed, or a single value.
type span struct {
	from, step string
	count      float64
	word       bool
}

func (s span) values(scope petri.Scope) ([]Value, error) {
	if s.word {
		return []Value{{Text: s.from, Word: true}}, nil
	}
	values := make([]Value, int(s.count))
	for i := range values {
		text := s.from
		if s.step != "" {
			text = fmt.Sprintf("(%s) + %d*(%s)", s.from, i, s.step)
		}
		var err error
		if values[i], err = evaluate(text, scope); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// groupedDigits finds what is left of 6,000 when it is split at the comma.
var groupedDigits = regexp.MustCompile(`\d,0\d\d`)

func parseSpans(spec string, scope petri.Scope, takesWords func(string) bool) (name string, spans []span, err error) {
	name, list, _ := document.CutUnquoted(spec, '=')
	if name = strings.TrimSpace(name); name == "" || strings.TrimSpace(list) == "" {
		return "", nil, errors.New("write name=a,b,c or name=from:to:step")
	}
	if err := splitPrice(list, scope); err != nil {
		return "", nil, err
	}
	if items := split(list, ','); takesWords(name) && areWords(items, scope) {
		for _, item := range items {
			spans = append(spans, span{from: item, count: 1, word: true})
		}
		return name, spans, nil
	}
	if groupedDigits.MatchString(list) {
		return "", nil, errors.New("a comma separates values: write 6000, not 6,000")
	}
	var written []Value
	for _, item := range split(list, ',') {
		var parts []Value
		for _, text := range split(item, ':') {
			v, err := evaluate(text, scope)
			if err != nil {
				return "", nil, err
			}
			parts = append(parts, v)
		}
		s, err := newSpan(parts, scope)
		if err != nil {
			return "", nil, err
		}
		spans, written = append(spans, s), append(written, parts...)
	}
	return name, spans, sameUnits(written)
}

// thousands matches the two sides of a comma that may stand between thousands.
var thousands = struct{ before, after *regexp.Regexp }{
	regexp.MustCompile(`(^|[^\d.])[1-9]\d{0,2}$`), regexp.MustCompile(`^\d{3}(\D|$)`),
}

// splitPrice refuses $1,200 and 1,200 EUR. Each would pass for two values, since a price needs no currency.
func splitPrice(list string, scope petri.Scope) error {
	items := split(list, ',')
	for i := 1; i < len(items); i++ {
		ends := split(items[i-1], ':')
		before, after := ends[len(ends)-1], split(items[i], ':')[0]
		if !thousands.before.MatchString(before) || !thousands.after.MatchString(after) {
			continue
		}
		joined, err := scope.Parse(before + after)
		if err == nil && typed.NotationOf(joined).Currency != "" {
			return fmt.Errorf("a comma separates values: write %s for one price, or give both %s and %s their currency", before+after, before, after)
		}
	}
	return nil
}

// areWords reports whether some items of a list are not numbers, and none is missing or a range.
func areWords(items []string, scope petri.Scope) bool {
	some := false
	for _, item := range items {
		if item == "" || len(split(item, ':')) > 1 {
			return false
		}
		_, err := evaluate(item, scope)
		some = some || err != nil || item == "true" || item == "false"
	}
	return some
}

func newSpan(parts []Value, scope petri.Scope) (span, error) {
	if len(parts) == 1 {
		return span{from: parts[0].Text, count: 1}, nil
	}
	if len(parts) != 3 {
		return span{}, errors.New("a range has three parts: write from:to:step, as in 1:10:1")
	}
	from, to, step := parts[0], parts[1], parts[2]
	if err := sameUnits(parts); err != nil {
		return span{}, err
	}
	switch {
	case step.Number == 0:
		return span{}, errors.New("the step is 0")
	case strings.Contains(strings.ToLower(step.Text), "nine"):
		return span{}, errors.New("nines do not add up: list them, as in 99.9%,99.99%,99.999%")
	}
	steps, err := evaluate(fmt.Sprintf("floor(((%s) - (%s)) / (%s))", to.Text, from.Text, step.Text), scope)
	if err != nil {
		return span{}, err
	}
	if steps.Number < 0 {
		return span{}, fmt.Errorf("a step of %s leads away from %s: change its sign, or swap the ends", step.Text, to.Text)
	}
	return span{from: from.Text, step: step.Text, count: steps.Number + 1}, nil
}

// sameUnits refuses 1,2,4h, whose bare numbers would be taken in another unit
// than was meant. Zero needs no unit, and a share may be a bare fraction.
func sameUnits(values []Value) error {
	i := slices.IndexFunc(values, func(v Value) bool { return v.Dimension != petri.Plain })
	if i < 0 {
		return nil
	}
	with := values[i]
	for _, v := range values {
		bare := v.Dimension == petri.Plain
		switch {
		case v.Dimension == with.Dimension, bare && v.Number == 0:
		case bare && (with.Dimension == petri.Money || with.Dimension == petri.Share && math.Abs(v.Number) <= 1):
		case bare:
			return fmt.Errorf("%s has a unit and %s has none: give every value its unit", with.Text, v.Text)
		default:
			return fmt.Errorf("%s and %s are different kinds of quantity", with.Text, v.Text)
		}
	}
	return nil
}

func evaluate(text string, scope petri.Scope) (Value, error) {
	if text == "" {
		return Value{}, errors.New("a value is missing")
	}
	e, err := scope.Parse(text)
	if err != nil {
		return Value{}, err
	}
	number, ok := e.Constant()
	if !ok || math.IsInf(number, 0) || math.IsNaN(number) {
		return Value{}, fmt.Errorf("%s is not a finite number", text)
	}
	dimension, _ := e.Dimension()
	return Value{Text: text, Number: number, Dimension: dimension}, nil
}

// split cuts text at each separator outside brackets and double quotes, and trims the pieces.
func split(text string, separator rune) []string {
	var pieces []string
	depth, start, quoted := 0, 0, false
	for i, r := range text {
		switch {
		case r == '"':
			quoted = !quoted
		case quoted:
		case strings.ContainsRune("([{", r):
			depth++
		case strings.ContainsRune(")]}", r):
			depth--
		case r == separator && depth <= 0:
			pieces, start = append(pieces, strings.TrimSpace(text[start:i])), i+1
		}
	}
	return append(pieces, strings.TrimSpace(text[start:]))
}
