package input

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/typed"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// bareTimes gathers the times and rates that are written without a unit, in a file that
// does not say what their unit is.
type bareTimes struct {
	list []bareTime
	seen map[*value]bool // those in list, and those warned of already
	// othersHaveUnits says that some time or rate of the file does have a unit.
	othersHaveUnits bool
}

type bareTime struct {
	from *value // where the number is written
	key  *value // what it is for
	want petri.Dimension
}

// noteTime keeps track of whether e, a time or a rate that was read from v, has a unit.
func (b *binder) noteTime(v *value, e petri.Expr, want petri.Dimension) {
	if b.declaresUnit {
		return
	}
	if term := typed.NotationOf(e).Unitless; term != "" {
		b.warn(warning.BareTime, v, "in this sum %s has no unit, so it is in seconds: write its unit%s", quote(term), b.params.explain(v))
	}
	t, from := &b.bareTimes, b.origin(v)
	dimension, _ := e.Dimension()
	x, constant := e.Constant()
	doubtful := !constant || needsUnit(x)
	if want == petri.Rate {
		doubtful = x > 0 && x < 1 // what is faster, people do count by the second
	}
	switch {
	case dimension != petri.Plain:
		t.othersHaveUnits = true
	case doubtful && !t.seen[from]:
		t.list, t.seen[from] = append(t.list, bareTime{from, v, want}), true
	}
}

// needsUnit reports whether a time or a rate means something else in another unit.
func needsUnit(x float64) bool { return x != 0 && !math.IsInf(x, 0) }

// warnBareTimes warns of the times and rates that are in seconds only by default.
// A file with no unit anywhere may be in abstract time. There only a time that
// comes from a param gets a warning, since its key does not stand beside it.
func (b *binder) warnBareTimes() {
	const mostNamed = 3
	var inFile []bareTime
	for _, t := range b.bareTimes.list {
		switch {
		case !b.bareTimes.othersHaveUnits && (t.from == t.key || t.want != petri.Time):
		case b.flags[t.from] != "":
			b.warn(warning.BareTime, t.from, "this has no unit, so it is %s: write one, as in %s", inUnit(t.want, time.Second), t.example())
		default:
			inFile = append(inFile, t)
		}
	}
	if len(inFile) == 0 {
		return
	}
	slices.SortStableFunc(inFile, func(a, b bareTime) int { return a.from.Line - b.from.Line })
	var others []string
	for _, t := range inFile[1:] {
		others = append(others, document.Dotted(t.from.Path()))
	}
	likewise := ""
	if len(others) > 0 {
		likewise = "; likewise " + prose.And(others, mostNamed)
	}
	first := inFile[0]
	b.warn(warning.BareTime, first.from, "%s has no unit, so it is %s: write one, as in %s, or give time_unit%s",
		written(first.from), inUnit(first.want, time.Second), first.example(), likewise)
}

// example returns t, or some number if t is a formula, with a unit that is usual for its key.
func (t bareTime) example() string {
	number := t.from.Text
	if _, err := strconv.ParseFloat(number, 64); err != nil {
		number = "8"
	}
	switch key := strings.ToLower(t.key.Key); {
	case t.want == petri.Rate:
		return quote(number + "/h")
	case strings.HasSuffix(key, "time"), key == "delay", percentileKey.MatchString(key):
		return quote(number + "ms")
	case key == "failover", key == "handover":
		return quote(number + "s")
	case key == "every":
		return quote(number + "d")
	}
	return quote(number + "h")
}

// unitAfter matches a number with one unit, such as 180d or 360k/min, and has that unit as its group.
var unitAfter = regexp.MustCompile(`^[\d_.]+(?:[kM]\b)?\s*/?\s*([a-zµμ]+)$`)

// warnDroppedUnits warns of each --set that puts a bare number in place of a time
// or a rate. It is in the file's time unit, which need not be that of the value it replaces.
func (b *binder) warnDroppedUnits() {
	for _, p := range b.params.list {
		e := b.constants.Params[p.name]
		x, _ := e.Constant()
		if dimension, _ := e.Dimension(); p.replaced == nil || !needsUnit(x) || dimension != petri.Plain {
			continue
		}
		was := dimensionOf(p.replaced.Text, b.constants.Scope)
		if was != petri.Time && was != petri.Rate || b.isInTimeUnit(p.replaced.Text) {
			continue
		}
		b.bareTimes.seen[p.value] = true
		b.warn(warning.BareTime, p.value, "this has no unit, so it is %s, where the file has %s: write its unit",
			inUnit(was, b.constants.TimeUnit), quote(p.replaced.Text))
	}
}

// isInTimeUnit reports whether text is a number that would mean the same without its unit.
func (b *binder) isInTimeUnit(text string) bool {
	m := unitAfter.FindStringSubmatch(text)
	if m == nil {
		return false
	}
	e, _ := b.constants.Parse("1" + m[1])
	x, _ := e.Constant()
	return x == 1
}

// inUnit says what a bare time or rate is, such as "in seconds" or "per hour".
func inUnit(dimension petri.Dimension, unit time.Duration) string {
	if dimension == petri.Rate {
		return "per " + unitWords[unit]
	}
	return "in " + unitWords[unit] + "s"
}
