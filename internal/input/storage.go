package input

import (
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// This file reads what a server has, what a tier stores, and how safely.

const (
	// maxAmounts bounds the names in one has, uses or each.
	maxAmounts = 100
	// afrPeriod is the year of a server's afr.
	afrPeriod = 365 * 24 * time.Hour
)

// A namedAmount is a value under has, uses or each.
type namedAmount struct {
	value     *value
	dimension petri.Dimension
}

// amountNouns holds the dimensions that such a value may have.
var amountNouns = map[petri.Dimension]string{
	petri.Plain: "a plain count", petri.Bytes: "an amount of data", petri.Bandwidth: "a rate of data", petri.Rate: "a rate",
}

// amountItems returns the items of a table of amounts.
func (b *binder) amountItems(v *value) []*value {
	if !b.isTable(v, `{ disk = "2TB", gpus = 2 }`) {
		return nil
	}
	if len(v.Items) == 0 {
		b.warnIfIdle(v, "it names no amount")
	}
	return b.entries(v, maxAmounts)
}

// namedAmounts reads a table of amounts. It is nil if there are none.
func (b *binder) namedAmounts(v *value) optimize.Amounts {
	items := b.amountItems(v)
	if len(items) == 0 {
		return nil
	}
	amounts := optimize.Amounts{}
	for _, item := range items {
		amounts[item.Key] = b.namedAmount(item)
	}
	return amounts
}

// namedAmount reads one amount, which must be of the same kind as all others of its name.
func (b *binder) namedAmount(v *value) float64 {
	e := b.parse(v, b.constants)
	if e.IsZero() {
		return 0
	}
	dimension, _ := e.Dimension()
	if amountNouns[dimension] == "" || e.Expect(dimension) != nil {
		dimension = petri.Bytes // for the advice
	}
	before := b.mistakes
	x := b.amount(v, dimension)
	first, known := b.amounts[v.Key]
	switch {
	case b.mistakes != before, x == 0 && dimension == petri.Plain:
	case !known:
		b.amounts[v.Key] = namedAmount{v, dimension}
	case first.dimension != dimension:
		b.failValue(v, "this is %s, and %s is %s: give every amount of one name the same kind of unit",
			amountNouns[dimension], describeKey(first.value), amountNouns[first.dimension])
	}
	return x
}

func (b *binder) amountDimensions() map[string]petri.Dimension {
	if len(b.amounts) == 0 {
		return nil
	}
	dimensions := map[string]petri.Dimension{}
	for name, first := range b.amounts {
		dimensions[name] = first.dimension
	}
	return dimensions
}

// has reads what one server has.
func (b *binder) has(v *value) *optimize.Amounts {
	amounts := b.namedAmounts(v)
	if amounts == nil {
		return nil
	}
	return &amounts
}

// afr reads a server's losses in a year: a share, or a rate such as "1%/y".
func (b *binder) afr(v *value) float64 {
	e := b.parse(v, b.constants)
	if e.IsZero() {
		return 0
	}
	if !hasPeriod(e) {
		share, _, _ := b.share(v)
		return share
	}
	if b.amount(v, petri.Rate) == 0 {
		return 0
	}
	yearly, _ := petri.Apply(petri.OpMul, e, spanIn(afrPeriod, b.constants.TimeUnit)).Constant()
	return yearly
}

// storage reads what a tier must hold.
func (r *planReader) storage(t *optimize.Tier, s section) {
	t.Uses, t.Each = r.namedAmounts(s.get("uses")), r.namedAmounts(s.get("each"))
	t.Fill = r.fill(s, t.Uses)
	t.Rebuild = r.positive(s.get("rebuild"), petri.Time)
	t.YearlyLoss = r.yearlyLoss(s.get("durability"))
	if s.has("durability") {
		r.require(s, "rebuild", "the time to replace a lost piece beside durability")
	}
}

// fill reads one share for all that a tier uses, or one for each name.
func (b *binder) fill(s section, uses optimize.Amounts) optimize.Amounts {
	v := s.get("fill")
	if v == nil {
		return nil
	}
	fill := optimize.Amounts{}
	if v.Kind != document.Table {
		share := b.positiveShare(v)
		for name := range uses {
			fill[name] = share
		}
	}
	switch {
	case !s.has("uses") && !s.damaged:
		b.warnIfIdle(v, "it is a share of what a server has for the tier's uses, and there is none")
		return nil
	case v.Kind == document.Table:
		for _, item := range b.amountItems(v) {
			fill[item.Key] = b.positiveShare(item)
			if _, used := uses[item.Key]; !used && uses != nil {
				b.failUnknown(item, "amount", item.Key, slices.Sorted(maps.Keys(uses)))
			}
		}
	}
	return fill
}

// yearlyLoss reads a durability, and returns its exact complement.
func (b *binder) yearlyLoss(v *value) *float64 {
	// mostNines is the largest whole number that is likelier a count of nines than a percentage.
	const mostNines = 30
	if v == nil {
		return nil
	}
	if n, _ := strconv.Atoi(b.asTyped(v)); n > 1 && n <= mostNines {
		b.failValue(v, `%d is more than 1: write "%[1]d nines"`, n)
		return nil
	}
	kept, lost, ok := b.share(v)
	if !ok {
		return nil
	}
	if kept < lowAvailability {
		b.warnValue(v, "this is the chance of losing no data: if it is that of a loss, write %s", quote("1 - "+b.asTyped(v)))
	}
	return &lost
}

// loadTest reads the calls that one server carried: one rate, or one for each kind of server, which are read already.
func (r *planReader) loadTest(t *optimize.Tier, s section) {
	v := s.get("capacity")
	if v == nil {
		return
	}
	r.forbid(s, "capacity is given too, and stands in place of a service time: write one or the other", "time", "read_time", "write_time")
	if v.Kind != document.Table {
		t.LoadTest.Capacity = r.positive(v, petri.Rate)
		return
	}
	if !s.has("servers") || len(v.Items) == 0 {
		r.fail(v, `a table gives a rate for each name in the tier's servers: for one kind of server write its rate, as in "100/s"`)
		return
	}
	t.LoadTest.ByServer = optimize.Amounts{}
	offered := map[string]bool{}
	for _, server := range t.Servers {
		offered[server.Name] = true
	}
	for _, item := range r.entries(v, maxEntries) {
		if !offered[item.Key] && len(t.Servers) > 0 {
			r.warnIfIdle(item, "the tier has no server of this name")
		}
		t.LoadTest.ByServer[item.Key] = r.positive(item, petri.Rate)
	}
}

func (t readTier) idleHas() string {
	if t.Uses == nil && t.Each == nil {
		return "the tier has neither uses nor each"
	}
	return ""
}

func (t readTier) idleAFR() string {
	if t.Rebuild == 0 {
		return "the tier has no rebuild, and so no figure of durability"
	}
	return ""
}

func (t readTier) idleRebuild() string {
	if t.alone() && !t.regional() {
		return whyAlone + ", so nothing is left to rebuild from, and any time gives the same chance of loss"
	}
	return ""
}
