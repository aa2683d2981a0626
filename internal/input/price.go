package input

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/typed"
	"github.com/quorate/quorate/petri"
)

// month is the length of a month in a price: a twelfth of a year.
const month = 730 * time.Hour

// money is what is known of a file's prices.
type money struct {
	period     petri.Expr // for which costs are given, in the file's time unit
	periodName string
	declared   bool // by cost_per
	// firstBare and firstPeriodic are the first prices above 0 without a period, and with one.
	firstBare, firstPeriodic *value
	prices                   []price // those that name a currency
}

// A price is a value that names its currency.
type price struct {
	value *value
	row   string // as in binder.rowOf
	typed.Notation
}

// periodText cuts a period such as "per 3 years" into its count and its unit.
var periodText = regexp.MustCompile(`(?i)^\s*(?:/|per\s|an?\s)?\s*([1-9]\d{0,5})?\s*(\pL+)\s*$`)

// readCostPer reads the period for which costs are given.
func (b *binder) readCostPer(v *value) {
	const advice = `a period such as "month", "h", "y" or "3y"`
	b.money.period, b.money.periodName = spanIn(month, b.constants.TimeUnit), "month"
	if !b.is(v, document.String, advice) {
		return
	}
	m := periodText.FindStringSubmatch(plainCharacters(v.Text))
	if m == nil {
		b.fail(v, "%s is not a period: write %s", quote(v.Text), advice)
		return
	}
	count, word := m[1], strings.ToLower(m[2])
	if !slices.Contains([]string{"mo", "mon", "month", "months"}, word) {
		unit, err := petri.ParseTimeUnit(word)
		if err != nil {
			b.fail(v, "%s is not a period: write %s", quote(v.Text), advice)
			return
		}
		b.money.period, b.money.periodName = spanIn(unit, b.constants.TimeUnit), unitWords[unit]
	}
	if times, _ := shortNumber(count); count != "" && count != "1" {
		b.money.period = petri.Apply(petri.OpMul, times, b.money.period)
		b.money.periodName = count + " " + b.money.periodName + "s"
	}
	b.money.declared = true
}

// costPer names the period of the costs, or returns "" if the file says nothing of periods.
func (b *binder) costPer() string {
	if b.money.declared || b.money.firstPeriodic != nil {
		return b.money.periodName
	}
	return ""
}

// price reads an amount of money, and returns it for the period of the costs.
func (b *binder) price(v *value) float64 { return b.forPeriod(v, b.amount(v, petri.Price)) }

// positivePrice is price for one above 0.
func (b *binder) positivePrice(v *value) float64 { return b.forPeriod(v, b.positive(v, petri.Price)) }

// forPeriod converts x, the price that was read from v.
func (b *binder) forPeriod(v *value, x float64) float64 {
	if x == 0 {
		return 0 // for any period
	}
	e := b.parse(v, b.constants)
	x, _ = petri.Apply(petri.OpMul, e, b.periodFactor(v, e)).Constant()
	if math.IsInf(x, 0) {
		b.failValue(v, "this is infinite: write a finite value")
		return 0
	}
	return x
}

// stepPrice reads the price of a speedup. Without per, "$10/s" could be that of each second saved.
func (b *binder) stepPrice(s section) float64 {
	v := b.require(s, "price", "the price of each step")
	x := b.price(v)
	if x > 0 && !s.has("per") && hasPeriod(b.parse(v, b.constants)) {
		b.lacks(s, `per is missing: beside a price with a period, give the time that it buys, as in per = "1ms"`)
	}
	return x
}

func hasPeriod(e petri.Expr) bool {
	dimension, _ := e.Dimension()
	return dimension == petri.Rate
}

// timesHours matches a product with the hours of a month or a year, as in "hourly * 730".
var timesHours = regexp.MustCompile(`\*\s*(720|730|744|8760)\s*$|^\s*(720|730|744|8760)\s*\*`)

// periodFactor returns what turns e, the price at v, into one for the period of the costs.
func (b *binder) periodFactor(v *value, e petri.Expr) petri.Expr {
	periodic := hasPeriod(e)
	if periodic && b.isPerTimeUnit(v, e) {
		periodic = false
		b.warnValue(v, "this is read as a price for the time_unit, like the other prices: to have it converted, give cost_per")
	}
	b.notePeriod(v, periodic)
	if !periodic {
		return petri.Const(1)
	}
	if term := typed.NotationOf(e).Periodless; term != "" {
		b.failValue(v, "in this sum %s has no period: give it one, as in %s", quote(term), quote(term+"/month"))
	}
	if m := timesHours.FindStringSubmatch(v.Text); m != nil && !perMonthOrYear.MatchString(v.Text) {
		b.failValue(v, "the price has a period already, and is converted by it: remove the factor %s", m[1]+m[2])
	}
	return b.money.period
}

// isPerTimeUnit finds a price such as "outlay / life", with a bare param, in a file that gives its time_unit
// and nothing else of periods. The first release took that as it stands, and such a file keeps its costs.
func (b *binder) isPerTimeUnit(v *value, e petri.Expr) bool {
	_, certain := e.Dimension()
	isUnit := func(name string) bool { return b.params.byName[name] == nil }
	return !certain && b.declaresUnit && b.costPer() == "" && b.rowOf == nil && !slices.ContainsFunc(petri.Names(b.origin(v).Text), isUnit)
}

// perMonthOrYear matches the period of a price that such a product has made, as in "730 * hourly / month".
var perMonthOrYear = regexp.MustCompile(`(?i)(?:/|\sper\s)\s*1?(?:mo|y)`)

// notePeriod refuses a price with a period beside one without.
func (b *binder) notePeriod(v *value, periodic bool) {
	m := &b.money
	switch {
	case periodic && m.firstBare != nil:
		b.failValue(v, "this price has a period, and %s has none: give every price its period, or none", describeKey(m.firstBare))
	case periodic:
		m.firstPeriodic = cmp.Or(m.firstPeriodic, v)
	case m.firstPeriodic != nil:
		b.failValue(v, `this price has no period, and %s has one: give every price its period, as in "70/month", or none`, describeKey(m.firstPeriodic))
	default:
		m.firstBare = cmp.Or(m.firstBare, v)
	}
}

// describeKey names v in a message about another value.
func describeKey(v *value) string {
	if v.Line == 0 {
		return document.Dotted(v.Path())
	}
	return fmt.Sprintf("%s on line %d", document.Dotted(v.Path()), v.Line)
}

// noteCurrency keeps the currency of e, which was read from v, for oneCurrency.
func (b *binder) noteCurrency(v *value, e petri.Expr) {
	if n := typed.NotationOf(e); n.Currency != "" {
		b.money.prices = append(b.money.prices, price{v, b.rowOf[v], n})
	}
}

// oneCurrency returns the currency of the file's prices, or "" if none names one.
// A price in another is a mistake, unless it may have been converted.
func (b *binder) oneCurrency() string {
	if len(b.money.prices) == 0 {
		return ""
	}
	first := b.money.prices[0]
	for _, p := range b.money.prices {
		if !p.Converted {
			first = p
			break
		}
	}
	const differs = "this price is in %s and the one on line %d is in %s: "
	for _, p := range b.money.prices {
		b.rowOf = map[*value]string{p.value: p.row}
		switch {
		case p.Currency == first.Currency:
		case p.Converted:
			b.warnValue(p.value, differs+"its factor is taken for the rate of exchange", p.Currency, first.value.Line, first.Currency)
		default:
			b.failValue(p.value, differs+"write every price in one currency", p.Currency, first.value.Line, first.Currency)
		}
	}
	b.rowOf = nil
	return first.Currency
}
