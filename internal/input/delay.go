package input

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/petri"
)

// lawKeys holds the key that picks each law of a drawn delay.
var lawKeys = map[petri.Law]string{petri.Uniform: "uniform", petri.Erlang: "erlang", petri.Weibull: "weibull", petri.Lognormal: "lognormal"}

const (
	fixedAdvice       = `a fixed time needs no table: write delay = "30s"`
	exponentialAdvice = `an exponential time is the transition's own key: write mean = "30s" in place of delay`
	uniformExample    = `uniform = ["150ms", "300ms"]`
)

// foreignLaws says what to write for the laws and parameters that other tools have.
var foreignLaws = map[string]string{
	"fixed": fixedAdvice, "constant": fixedAdvice, "deterministic": fixedAdvice, "det": fixedAdvice, "time": fixedAdvice,
	"exponential": exponentialAdvice, "exp": exponentialAdvice,
	"min": "write the two ends as in " + uniformExample, "max": "write the two ends as in " + uniformExample,
	"normal":   `a normal time may be negative: write { lognormal = 0.2, mean = "30s" }, whose spread is about 20% of its mean`,
	"gamma":    `there is no gamma law: for a whole shape write { erlang = 3, mean = "30s" }`,
	"rate":     "a delay has no rate: give the mean of the whole delay",
	"scale":    "a delay has no scale: give its mean, which for a Weibull law is scale * Γ(1 + 1/shape)",
	"mu":       "a delay has no mu: give its mean, which for a lognormal law is exp(mu + sigma²/2)",
	"median":   "a delay has no median: give its mean, which for a lognormal law is median * exp(sigma²/2)",
	"shape":    `the shape is the value of the law: write { weibull = 1.5, mean = "30s" }`,
	"sigma":    `sigma is the value of the law: write { lognormal = 0.5, mean = "30s" }`,
	"stages":   `the stages are the value of the law: write { erlang = 3, mean = "30s" }`,
	"gaussian": `a normal time may be negative: write { lognormal = 0.2, mean = "30s" }, whose spread is about 20% of its mean`,
}

// delayed reads the timing of a transition that has a delay.
func (r *netReader) delayed(t *petri.Transition, s section) {
	v := s.get("delay")
	before := r.mistakes
	t.Delay, t.Servers = new(r.delay(v, s.has("mean"))), 1
	if s.has("mean") && r.mistakes == before {
		r.fail(s.get("mean"), "the transition has a delay too: keep mean for an exponential time, or delay for a fixed or drawn one")
	}
	r.forbid(s, "the transition has a delay too: keep rate for an exponential time, or delay for a fixed or drawn one", "rate")
	r.idle(s.get("weight"), "1", "only an immediate transition has a weight; of delays that end together, the first in the file fires first")
	servers := r.serverCount(s.get("servers"))
	if servers > 1 || servers == petri.InfiniteServers {
		r.failValue(s.get("servers"), "a transition with a delay has one clock, and so one server: leave servers out, or write a transition for each")
	}
}

// delay reads a time, or the table of a law. meanOutside says that the transition has a mean of its own.
func (r *netReader) delay(v *value, meanOutside bool) petri.Delay {
	switch v.Kind {
	case document.Table:
		return r.drawnDelay(v, meanOutside)
	case document.List:
		r.fail(v, "this is a list: write one time, or for a time between two ends { %s }", uniformExample)
		return petri.Delay{}
	}
	if law := r.lawInText(v); law != "" {
		r.fail(v, `a law goes in a table, without quotes around it: write { %s }`, lawExample(law))
		return petri.Delay{}
	}
	return petri.Delay{Time: r.delayTime(v)}
}

// lawInText returns the law that a text such as "uniform(1s, 2s)" names, or "".
func (r *netReader) lawInText(v *value) string {
	name := lawPattern.FindString(v.Text)
	if r.params.byName[name] != nil {
		return ""
	}
	return strings.ToLower(name)
}

var lawPattern = regexp.MustCompile(`(?i)\b(uniform|erlang|weibull|lognormal)\b`)

func lawExample(law string) string {
	if law == "uniform" {
		return uniformExample
	}
	shape := map[string]string{"erlang": "3", "weibull": "1.5", "lognormal": "0.5"}[law]
	return law + " = " + shape + `, mean = "30s"`
}

func (r *netReader) drawnDelay(v *value, meanOutside bool) petri.Delay {
	for _, item := range v.Items {
		if advice := foreignLaws[keywordOf(item.Key)]; advice != "" {
			r.fail(item, "%s", advice)
			return petri.Delay{}
		}
	}
	s := r.section(v, delayKeys)
	law, given := r.law(s)
	switch {
	case given == nil:
		return petri.Delay{}
	case law == petri.Uniform:
		r.forbid(s, "a uniform delay has its mean halfway between its ends: leave mean out", "mean")
		return r.uniformDelay(given)
	case !s.has("mean") && meanOutside:
		r.lacks(s, "the mean goes inside the braces: write { %s }", lawExample(lawKeys[law]))
		return petri.Delay{}
	}
	mean := r.require(s, "mean", "the mean of the whole delay, as in { "+lawExample(lawKeys[law])+" }")
	return petri.Delay{Law: law, Shape: r.shape(law, given), Time: r.delayTime(mean)}
}

// law returns the one law of s and the value of its key, which is nil if there is not just one.
func (r *netReader) law(s section) (law petri.Law, given *value) {
	for candidate := petri.Uniform; candidate <= petri.Lognormal; candidate++ {
		v := s.get(lawKeys[candidate])
		if v != nil && given != nil {
			r.fail(v, "the delay is %s too: keep one law", lawKeys[law])
			return law, nil
		}
		if v != nil {
			law, given = candidate, v
		}
	}
	if given == nil {
		r.lacks(s, `the delay has no law: add uniform, erlang, weibull or lognormal, or write a fixed time as in delay = "30s"`)
	}
	return law, given
}

func (r *netReader) uniformDelay(v *value) petri.Delay {
	if !r.is(v, document.List, "the two ends as in "+uniformExample) {
		return petri.Delay{}
	}
	if len(v.Items) != 2 {
		r.fail(v, "a uniform delay has two ends, and this list has %d: write them as in %s", len(v.Items), uniformExample)
		return petri.Delay{}
	}
	before := r.mistakes
	low, high := v.Items[0], v.Items[1]
	d := petri.Delay{Law: petri.Uniform, Min: r.amount(low, petri.Time), Max: r.amount(high, petri.Time)}
	switch {
	case r.mistakes != before:
	case d.Min > d.Max:
		r.fail(v, "%s%s is longer than %s%s: write the shorter time first", written(low), r.params.explain(low), written(high), r.params.explain(high))
	default:
		r.checkDelay(high, d)
	}
	return d
}

// shape reads the value of a law's key: a number of stages, a shape or a sigma.
func (r *netReader) shape(law petri.Law, v *value) float64 {
	x, ok := r.constant(v, petri.Plain)
	if ok {
		r.checkDelay(v, petri.Delay{Law: law, Shape: x, Time: 1})
	}
	return x
}

// delayTime reads a fixed time or a mean. An infinite one never ends, like an infinite mean.
func (r *netReader) delayTime(v *value) float64 {
	if v != nil && v.Kind == document.Bool {
		r.fail(v, "this is %s: write a time", v.Text)
		return 0
	}
	x, ok := r.expression(v, r.constants, petri.Time).Constant()
	switch {
	case !ok:
	case x < 0:
		r.failOutside(v, "%s is negative, and a time cannot be: write more than 0", written(v))
	case math.IsInf(1/x, 0):
		r.failValue(v, "the delay is 0: write more than 0, or leave it out to make the transition immediate")
	}
	return x
}

// checkDelay reports at v whatever petri has against d, so that the limits of the laws stand in one place.
func (r *netReader) checkDelay(v *value, d petri.Delay) {
	net := petri.Net{Transitions: []petri.Transition{{Name: "t", Delay: &d}}}
	if field, ok := errors.AsType[*petri.FieldError](net.Validate()); ok {
		r.failValue(v, "%s", field.Message)
	}
}
