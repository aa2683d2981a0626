package input

import (
	"regexp"
	"strings"

	"github.com/quorate/quorate/internal/typed"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// A param is read before it is known what it is for, and "50/50" or "+25%" is a
// slip only for some keys. So a key looks at the text that it gets its value from.

// origin returns v, or if v only names a param, the value that this ends at.
func (b *binder) origin(v *value) *value {
	if p := b.params.byName[strings.Trim(v.Text, " '`")]; p != nil && p.origin != nil {
		return p.origin
	}
	return v
}

// sweptPoint matches a point of a swept range, which comes as (from) + i*(step).
var sweptPoint = regexp.MustCompile(`^\((.+)\) \+ \d+\*\(.+\)$`)

// asTyped returns the text of v's origin. For a point of a swept range, that is the range's start.
func (b *binder) asTyped(v *value) string {
	from := b.origin(v)
	if b.flags[from] != "" {
		if m := sweptPoint.FindStringSubmatch(from.Text); m != nil {
			return m[1]
		}
	}
	return strings.TrimSpace(from.Text)
}

// failOutside is failValue for a value outside its limits. A range, read as a
// subtraction, often is, and then the advice is about that.
func (b *binder) failOutside(v *value, format string, args ...any) {
	if r, ok := typed.ParseRange(b.asTyped(v)); ok {
		b.failValue(v, "%s", r.Advice())
		return
	}
	b.failValue(v, format, args...)
}

// warnValue warns of a value that may have a second reading, and shows the params that it uses.
func (b *binder) warnValue(v *value, format string, args ...any) {
	b.warn(warning.TwoReadings, v, format+"%s", append(args, b.params.explain(v))...)
}

// warnOfReadings warns where v, which is sound, may be meant as something else than e.
func (b *binder) warnOfReadings(v *value, e petri.Expr, want petri.Dimension) {
	text := b.asTyped(v)
	if product := typed.NotationOf(e).Raised; product != "" {
		b.warnValue(v, "a percentage is added as a plain number here: for a share of what it is added to write %s", quote(product))
	}
	if r, ok := typed.ParseRange(text); ok && b.mayBeRange(v, r) {
		b.warnValue(v, "%s is read as a subtraction: if it is a range, write one value, such as %s", quote(text), quote(r.High))
	}
	if want == petri.Time || want == petri.Rate || want == petri.Price || want == petri.Bytes {
		if number := typed.PointedThousands(text); number != "" {
			b.warnValue(v, "the point in %s is a decimal point: for thousands write %s, and otherwise %s",
				number, strings.Replace(number, ".", "", 1), strings.TrimSuffix(strings.TrimRight(number, "0"), "."))
		}
	}
	if b.flags[b.origin(v)] != "" && strings.HasPrefix(text, "+") {
		b.warnValue(v, "%s replaces the file's value, and is not added to it: write the whole value", quote(text))
	}
	b.warnOfChanges(v)
}

// mayBeRange reports whether r, which was read as a subtraction, takes an amount with a unit from one without.
func (b *binder) mayBeRange(v *value, r typed.Range) bool {
	if !r.Bare {
		return false
	}
	dimension := dimensionOf(r.High, b.constants.Scope)
	if dimension == petri.Share && r.Low == "1" { // a complement, such as 1 - 2%
		return !r.Spaced && !shareKindOf(v).isAvailability()
	}
	return dimension != petri.Plain
}

// dimensionOf returns what the units in text make it for certain, or else petri.Plain.
func dimensionOf(text string, s petri.Scope) petri.Dimension {
	e, _ := s.Parse(text) // the zero Expr is plain
	if dimension, certain := e.Dimension(); certain {
		return dimension
	}
	return petri.Plain
}

// warnOfChanges warns of a product such as "load * growth", where growth is "+25%".
func (b *binder) warnOfChanges(v *value) {
	text := b.origin(v).Text
	if !strings.ContainsAny(text, "*/") || strings.ContainsAny(text, "+-") {
		return
	}
	for _, name := range petri.Names(text) {
		if change := b.asTyped(&value{Text: name}); strings.HasPrefix(change, "+") && typed.Factor(change) != "" {
			b.warnValue(v, "%s is a factor here, and not a rise: for a rise write (1 + %s)", quote(change), name)
		}
	}
}
