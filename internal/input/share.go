package input

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/typed"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// A ShareKind is what a share is of, which decides how people mistype it.
type ShareKind int

// The kinds.
const (
	AnyShare ShareKind = iota
	Reads
	Availability
	// targetAvailability has another key for the time that it is down.
	targetAvailability
)

func (k ShareKind) isAvailability() bool { return k == Availability || k == targetAvailability }

func shareKindOf(v *value) ShareKind {
	key := strings.ToLower(v.Key)
	if slices.Contains(rangeKeys, key) && v.Parent != nil {
		key = strings.ToLower(v.Parent.Key)
	}
	path := v.Path()
	inSection := func(name string) bool { return len(path) == 2 && strings.EqualFold(path[0], name) }
	switch {
	case inSection("dependencies"): // the key is the user's name for it
		return Availability
	case inSection("targets") && key == "availability":
		return targetAvailability
	case key == "reads":
		return Reads
	case strings.HasSuffix(key, "availability"):
		return Availability
	}
	return AnyShare
}

// share reads a value from 0 to 1, and returns it with its exact complement.
func (b *binder) share(v *value) (p, q float64, ok bool) {
	if v == nil {
		return 0, 0, false
	}
	kind, text := shareKindOf(v), b.asTyped(v)
	if err := checkShare(kind, text, b.constants.Scope); err != nil {
		b.failValue(v, "%v", err)
		return 0, 0, false
	}
	if _, ok = b.constant(v, petri.Share); !ok {
		return 0, 0, false
	}
	e := b.parse(v, b.constants)
	p, _ = e.Constant()
	q, _ = e.Complement().Constant()
	dimension, _ := e.Dimension()
	lacksUnit := dimension != petri.Share && !strings.Contains(text, "/")
	switch {
	case p >= 0 && q >= 0:
		if split, reading := readSplit(kind, text); reading == maybeSplit {
			b.warnValue(v, "%s is read as arithmetic, which gives %.4g%%: for a split write %q", quote(text), 100*p, split.Share())
		}
		return p, q, true
	case lacksUnit && p > 1 && p < 10 && p == math.Trunc(p) && kind.isAvailability():
		b.failValue(v, `%s is more than 1: write "%[1]s nines", or a percentage with its percent sign`, formatNumber(p))
	case lacksUnit && p > 1 && p <= 100:
		b.failValue(v, `%s is more than 1: for a percentage write "%[1]s%%", with the percent sign`, formatNumber(p))
	default:
		b.failOutside(v, `%s is out of range: write a share from 0 to 1, or from "0%%" to "100%%"`, quote(text))
	}
	return 0, 0, false
}

// positiveShare reads a share above 0. It is 0 if v is not given.
func (b *binder) positiveShare(v *value) float64 {
	p, _, ok := b.share(v)
	if ok && p == 0 {
		b.failValue(v, `this is 0: write a share above 0, such as "70%%"`)
	}
	return p
}

// CheckShare returns an error if text, as the value of a flag, is a share that
// arithmetic would misread, such as 50/50. Other mistakes are left to its parser.
func CheckShare(kind ShareKind, text string) error {
	return checkShare(kind, strings.TrimSpace(text), petri.Scope{})
}

func checkShare(kind ShareKind, text string, s petri.Scope) error {
	if split, reading := readSplit(kind, text); reading == surelySplit {
		return errors.New(split.Advice())
	}
	if !kind.isAvailability() || !isDowntime(text, s) {
		return nil
	}
	const misplaced = "this is the time that it is down, where the share that it is up belongs: "
	if kind == targetAvailability {
		return fmt.Errorf(misplaced+"write downtime = %s in its place", quote(text))
	}
	return fmt.Errorf(misplaced+"write %s", quote("1 - "+text))
}

// A splitReading says whether two numbers are the parts of a whole, or arithmetic.
type splitReading int

const (
	noSplit splitReading = iota
	maybeSplit
	surelySplit
)

// readSplit tells 70/30 from 3/4. Parts of 100, or of 1, are a split of anything.
// Reads are also given against writes, as 3/1, 5/5 or perhaps 3/7.
func readSplit(kind ShareKind, text string) (typed.Split, splitReading) {
	s, ok := typed.ParseSplit(text)
	divides := s.Mark == "/"
	switch {
	case !ok || !divides && s.Mark != "-": // the parser refuses the other marks
		return s, noSplit
	case divides && s.First == "0": // 0 by either reading
		return s, noSplit
	case s.AddsUpTo(100) && !divides && strings.Count(text, "%") == 2:
		return s, maybeSplit
	case s.AddsUpTo(100) && divides && s.First == "1" && kind != Reads:
		return s, maybeSplit
	case s.AddsUpTo(100), divides && s.AddsUpTo(1), divides && kind == Reads && !s.Rises():
		return s, surelySplit
	case divides && kind == Reads && s.AddsUpTo(10):
		return s, maybeSplit
	}
	return s, noSplit
}

// perPeriod cuts a text such as 52min/y at its last division.
var perPeriod = regexp.MustCompile(`(?i)^(.+)(?:/|\sper\s)([^/]+)$`)

// mostDowntime is the largest share of a period that is taken for downtime, and
// refused as an availability. Above it, "8h/d" may be the hours that something runs.
const mostDowntime = 0.1

// isPeriod reports whether a time divided by text is a share, as it is for "y" or "month".
func isPeriod(text string) bool {
	e, err := petri.Scope{}.Parse("1s/" + text)
	dimension, _ := e.Dimension()
	return err == nil && dimension == petri.Plain
}

// isDowntime reports whether text is a short time for each period, such as 52min/y.
func isDowntime(text string, s petri.Scope) bool {
	m := perPeriod.FindStringSubmatch(text)
	if m == nil || dimensionOf(m[1], s) != petri.Time || !isPeriod(m[2]) {
		return false
	}
	e, _ := s.Parse(text)
	share, _ := e.Constant()
	return share > 0 && share <= mostDowntime
}

const (
	// lowAvailability is the availability below which a slip is likelier than the
	// value: the share of downtime, written for that of uptime.
	lowAvailability = 0.5
	// strayPercent is the least that "0.9%" or "0.999%" can be, where the sign may be the slip.
	strayPercent = 0.009
)

// unavailability reads an availability, and returns its exact complement.
func (b *binder) unavailability(v *value) (float64, bool) {
	p, q, ok := b.share(v)
	if p == 0 || p >= lowAvailability {
		return q, ok
	}
	advice := fmt.Sprintf(`if that is the share of downtime, write "%.15g%%"`, 100*q)
	if p >= strayPercent && p < 0.01 && strings.HasSuffix(b.asTyped(v), "%") {
		advice = fmt.Sprintf("write %.12g without the percent sign, or %s", 100*p, advice)
	}
	b.warn(warning.LowAvailability, v, "%s means up only %.6g%% of the time: %s%s", quote(b.asTyped(v)), 100*p, advice, b.params.explain(v))
	return q, ok
}
