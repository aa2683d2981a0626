package input

import (
	"github.com/quorate/quorate/costmodels"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// server reads the keys of a server, from [servers] or from a tier.
func (b *binder) server(s section) optimize.Server {
	server := optimize.Server{Slots: b.whole(s.get("slots"), 1), Speed: b.speed(s.get("speed"))}
	server.Has, server.AFR = b.has(s.get("has")), b.afr(s.get("afr"))
	if s.has("cost") {
		b.forbid(s, "cost gives a curve on which the planner picks the price and the availability: remove one or the other", "price", "mttf", "mttr")
		server.Curve = b.curve(s.get("cost"))
		server.CurveBest, server.CurveWorst = b.curveRange(s.get("availability"))
		return server
	}
	if v := s.get("availability"); v != nil && v.Kind == document.Table && !s.damaged {
		b.fail(v, "a range of availabilities needs a cost curve: give cost, or one availability")
		return server
	}
	if !s.has("price") && !s.damaged {
		b.warn(warning.NoPrice, s.self, "there is no price, so these servers count as free")
	}
	server.Price, server.Failures = b.price(s.get("price")), b.failures(s)
	return server
}

// failures reads availability, or mttf and mttr.
func (b *binder) failures(s section) optimize.Failures {
	mttf, mttr := s.get("mttf"), s.get("mttr")
	if s.has("availability") {
		if v := s.first("mttf", "mttr"); v != nil {
			b.fail(v, "availability is given too: write either availability, or mttf and mttr")
		}
		q, _ := b.unavailability(s.get("availability"))
		return optimize.Failures{Unavailability: q}
	}
	if mttf == nil && mttr == nil {
		return optimize.Failures{}
	}
	before := b.mistakes
	f := optimize.Failures{
		MTTF: b.positive(b.require(s, "mttf", "the mean time to failure beside mttr"), petri.Time),
		MTTR: b.amount(b.require(s, "mttr", "the mean time to repair beside mttf"), petri.Time),
	}
	switch {
	case b.mistakes != before || f.MTTR == 0:
		return optimize.Failures{}
	case f.MTTR > f.MTTF:
		b.warn(warning.SwappedTimes, mttr, "mttr is longer than mttf, so this is down most of the time: are the two swapped?")
	}
	return f
}

// curveRange reads the availabilities that the planner may pick from, as unavailabilities.
func (b *binder) curveRange(v *value) (best, worst float64) {
	least, most := v, v
	if v != nil && v.Kind == document.Table {
		s := b.section(v, rangeKeys)
		least, most = s.get("min"), s.get("max")
	}
	worst, hasLeast := b.unavailability(least)
	best, _ = b.unavailability(most)
	switch {
	case hasLeast && worst == 0:
		b.failValue(least, "a cost curve needs an availability below 1")
	case hasLeast && best > worst:
		b.failValue(least, "the range is empty: min is above max")
	}
	return best, worst
}

func (b *binder) curve(v *value) costmodels.Curve {
	if !b.is(v, document.Table, `a curve, such as { model = "odds", a = 1 }; for a fixed amount write price`) {
		return nil
	}
	s := b.section(v, costKeys)
	model := "formula"
	if !s.has("formula") || s.has("model") {
		model = keyword(b, b.require(s, "model", "exponential, odds or formula"), "exponential", "odds", "formula")
	}
	k := 1.0
	if s.has("k") {
		k = b.positivePrice(s.get("k"))
	} else if model != "formula" {
		b.notePeriod(v, false)
	}
	switch model {
	case "exponential":
		b.forbid(s, "the exponential model takes k, b and d only", "a", "formula")
		if !s.has("k") || !s.has("d") {
			b.warn(warning.Defaulted, v, "k*exp(b*p - d) lacks k or d: k is taken as 1 and d as 0 unless given")
		}
		d, _ := b.constant(s.get("d"), petri.Plain)
		return costmodels.Exponential{K: k, B: b.positive(b.require(s, "b", "the b of k*exp(b*p - d)"), petri.Plain), D: d}
	case "odds":
		b.forbid(s, "the odds model takes k and a only", "b", "d", "formula")
		return costmodels.Odds{K: k, A: b.positive(b.require(s, "a", "the a of k*(p/(1-p))^a"), petri.Plain)}
	case "formula":
		b.forbid(s, "the formula model takes formula only: put constants in it, or in [params]", "k", "b", "d", "a")
		return b.formula(b.require(s, "formula", `an increasing expression in p, such as "10/(1-p)"`))
	}
	return nil
}

func (b *binder) formula(v *value) costmodels.Curve {
	if !b.is(v, document.String, `an expression in p, in quotes, such as "10/(1-p)"`) {
		return nil
	}
	if !b.useParams(v, b.constants) {
		b.mistakes++
		return nil
	}
	if b.params.byName["p"] != nil {
		b.warn(warning.Shadowed, v, "p is the server's availability here, and not the param of that name")
	}
	f, err := b.constants.ParseFunc(v.Text, "p")
	if err != nil {
		b.fail(v, "%v", err)
		return nil
	}
	inP := b.constants.Scope
	inP.Places = map[string]int{"p": 0}
	e, _ := inP.Parse(v.Text) // as ParseFunc has just read it
	b.noteCurrency(v, e)
	b.warnOfHiddenUnit(v, b.constants, false)
	factor, _ := b.periodFactor(v, e).Constant()
	return costmodels.Formula(func(p float64) float64 { return factor * f(p) })
}
