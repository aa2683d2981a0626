package input

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/typed"
	"github.com/quorate/quorate/petri"
)

// floatDigits is the number of decimal digits that survive a trip through a float64.
const floatDigits = 15

// expression reads a number, or a string with an expression, of the wanted
// dimension. It returns the zero Expr if v is not given or is unsound.
func (b *binder) expression(v *value, s *scope, want petri.Dimension) petri.Expr {
	e := b.parse(v, s)
	if e.IsZero() || want == petri.Rate && !b.checkRate(v, s) {
		return petri.Expr{}
	}
	if err := e.Expect(want); err != nil {
		b.failDimension(v, e, want, err)
		return petri.Expr{}
	}
	b.warnOfHiddenUnit(v, s, want == petri.Rate)
	b.warnOfReadings(v, e, want)
	switch want {
	case petri.Time, petri.Rate:
		b.noteTime(v, e, want)
	case petri.Price:
		b.noteCurrency(v, e)
	}
	return e
}

// failDimension reports that e, the value of v, is not of the wanted dimension.
func (b *binder) failDimension(v *value, e petri.Expr, want petri.Dimension, err error) {
	got, _ := e.Dimension()
	if got == petri.Bandwidth && want == petri.Rate {
		b.failValue(v, `this is a rate of data, where a rate of requests belongs: divide it by the size of one, as in "150MB/s / 1kB"`)
		return
	}
	b.failValue(v, "%v", err)
}

// parse is expression for a value of any dimension.
func (b *binder) parse(v *value, s *scope) petri.Expr {
	switch {
	case v == nil:
		return petri.Expr{}
	case v.Kind == document.Table && len(v.Items) == 1 && !slices.Contains(rangeKeys, v.Items[0].Key):
		b.fail(v, "this is a table, where a number belongs: a name with a dot goes in quotes, as in %s", quote(v.Key+"."+v.Items[0].Key))
		return petri.Expr{}
	case v.Kind != document.String && v.Kind != document.Number && v.Kind != document.Bool || b.full():
		b.fail(v, "this is %v: write one number, or an expression in quotes", v.Kind)
		return petri.Expr{}
	case v.Kind == document.Number:
		if e, ok := shortNumber(v.Text); ok {
			return e
		}
		if strings.HasSuffix(v.Text, "nan") {
			b.fail(v, "nan is not a number: write one")
			return petri.Expr{}
		}
	}
	e, ok := s.known[v.Text]
	if !ok {
		if e = b.parseText(v, s, s.Parse); !e.IsZero() {
			s.known[v.Text] = e
		}
	}
	return e
}

// shortNumber reads a TOML number without the expression parser, where that loses nothing.
func shortNumber(text string) (petri.Expr, bool) {
	if n, err := strconv.ParseInt(text, 0, 53); err == nil {
		return petri.Const(float64(n)), true
	}
	f, err := strconv.ParseFloat(text, 64)
	return petri.Const(f), err == nil && len(text) <= floatDigits && f != 0 && !math.IsNaN(f)
}

// parseText reads v's text with parse, once the params that it uses are known to be sound.
func (b *binder) parseText(v *value, s *scope, parse func(string) (petri.Expr, error)) petri.Expr {
	if !b.useParams(v, s) {
		b.mistakes++
		return petri.Expr{}
	}
	e, err := parse(v.Text)
	if err == nil {
		return e
	}
	if period := periodWords[strings.ToLower(v.Text)]; period != "" && strings.EqualFold(v.Key, "every") {
		b.fail(v, "%s is not a time: write %s", quote(v.Text), quote(period))
		return e
	}
	if plain := plainCharacters(v.Text); plain != v.Text {
		if mended, stillWrong := parse(plain); stillWrong == nil && !isNegativeRange(plain, mended) {
			b.fail(v, "this has a long dash or full-width characters: write %s", quote(plain))
			return e
		}
	}
	b.failValue(v, "%v%s", err, b.explainPlace(v, s))
	return e
}

// isNegativeRange reports whether text, which gives e, is a range such as 1ms-2ms.
func isNegativeRange(text string, e petri.Expr) bool {
	_, isRange := typed.ParseRange(text)
	x, _ := e.Constant()
	return isRange && x < 0
}

var dashes = strings.NewReplacer("–", "-", "—", "-", "‑", "-", "‐", "-")

// plainCharacters replaces what a word processor or an Asian keyboard makes of ASCII.
func plainCharacters(text string) string { return dashes.Replace(width.Fold.String(text)) }

// failValue is fail for a mistake that may come from the params that v uses, which it shows.
func (b *binder) failValue(v *value, format string, args ...any) {
	b.fail(v, "%s%s", fmt.Sprintf(format, args...), b.params.explain(v))
}

// constant reads a finite value that does not depend on the marking.
func (b *binder) constant(v *value, want petri.Dimension) (float64, bool) {
	if v != nil && v.Kind == document.Bool {
		b.fail(v, "this is %s: write a number", v.Text)
		return 0, false
	}
	x, ok := b.expression(v, b.constants, want).Constant()
	if ok && math.IsInf(x, 0) {
		b.failValue(v, "this is infinite: write a finite value")
		return 0, false
	}
	return x, ok
}

var nouns = map[petri.Dimension]string{
	petri.Plain: "the value", petri.Time: "a time", petri.Rate: "a rate", petri.Price: "a price", petri.Bytes: "an amount", petri.Bandwidth: "a rate",
}

// amount reads a constant of 0 or more. It is 0 if v is not given.
func (b *binder) amount(v *value, want petri.Dimension) float64 {
	x, _ := b.constant(v, want)
	if x < 0 {
		b.failOutside(v, "%s is negative, and %s cannot be: write 0 or more", written(v), nouns[want])
		return 0
	}
	return x
}

// positive reads a constant above 0. It is 0 if v is not given.
func (b *binder) positive(v *value, want petri.Dimension) float64 {
	x, ok := b.constant(v, want)
	switch {
	case x < 0:
		b.failOutside(v, "%s is negative, and %s cannot be: write more than 0", written(v), nouns[want])
	case ok && x == 0:
		b.failValue(v, "this is 0: write more than 0, or leave the key out")
	}
	return max(x, 0)
}

// speed reads the factor that divides a server's service times. It is 0 if v is not given.
func (b *binder) speed(v *value) float64 {
	if v == nil {
		return 0
	}
	text := b.asTyped(v)
	if factor := typed.Factor(text); factor != "" && factor[0] != '-' {
		b.failValue(v, "%s reads as a change, where a factor belongs: write %s", quote(text), factor)
		return 0
	}
	return b.positive(v, petri.Plain)
}

// whole reads a whole number of least or more. It is 0 if v is not given.
func (b *binder) whole(v *value, least int) int {
	x, ok := b.constant(v, petri.Plain)
	if !ok {
		return 0
	}
	switch dimension, _ := b.parse(v, b.constants).Dimension(); {
	case dimension == petri.Share:
		b.failValue(v, "this is a percentage: write a whole number")
	case x != math.Trunc(x):
		b.failValue(v, "%s is not a whole number: write one, or round with floor() or ceil()", formatNumber(x))
	case x < float64(least):
		b.failOutside(v, "%s is too small: write %d or more", formatNumber(x), least)
	case x > math.MaxInt32:
		b.failValue(v, "%s is too large: write at most %d", formatNumber(x), math.MaxInt32)
	default:
		return int(x)
	}
	return max(least, 0)
}

// boolean reads true or false, or an expression that is 1 or 0.
func (b *binder) boolean(v *value) bool {
	if v != nil && v.Kind == document.String && b.params.byName[v.Text] == nil {
		if i := slices.Index([]string{"no", "yes", "off", "on"}, keywordOf(v.Text)); i >= 0 {
			return i%2 == 1
		}
	}
	x, ok := b.parse(v, b.constants).Constant()
	if ok && x != 0 && x != 1 {
		b.failValue(v, "%s is neither true nor false", written(v))
	}
	return x == 1
}

// written returns a scalar as the file has it, for a message.
func written(v *value) string {
	if v.Kind == document.String {
		return quote(v.Text)
	}
	return clip.Text(v.Text)
}

func formatNumber(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
