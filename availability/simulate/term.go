package simulate

import (
	"math"

	"github.com/quorate/quorate/availability/internal/enabling"
	"github.com/quorate/quorate/petri"
)

// A term is a petri.Term with what is known of it so far.
type term struct {
	petri.Term
	name       string
	value      func(petri.Marking) float64 // of its argument; 0 or 1 for a condition
	places     []int
	experiment *experiment // nil if the value is certain
	certain    bool

	sample          sample
	mean, low, high float64
	rare            bool   // too few groups saw it vary
	unseen          bool   // no group did
	doubt           string // why low and high are wider than the sample suggests
	remedy          remedy
	trend           trend
	widened         bool    // low and high are wider than the sample suggests, for no reason to doubt it
	missed          bool    // the doubt is of streaks that a survey found
	excess          float64 // the most by which a measure with this term misses the precision, as a factor

	terrain             *terrain // nil until it is scouted
	checked             bool     // for unlikely streaks
	triedSplitting      bool
	plainLow, plainHigh float64 // the interval before that
}

func (t *term) longRun() bool { return t.Op == petri.OpP || t.Op == petri.OpE || t.Op == petri.OpX }

// isMean reports whether t's argument is a number, and not a condition.
func (t *term) isMean() bool {
	return t.Op == petri.OpE || t.Op == petri.OpEAt || t.Op == petri.OpEOver
}

// passage reports whether a run of t ends once its condition holds.
func (t *term) passage() bool { return t.Op == petri.OpPBy || t.Op == petri.OpMTT }

// endless reports whether a run of t has no other end than that.
func (t *term) endless() bool { return t.Op == petri.OpMTT }

// instant reports whether t counts only at its horizon.
func (t *term) instant() bool { return t.Op == petri.OpPAt || t.Op == petri.OpEAt }

// span returns what t would be if its argument were always 1.
func (t *term) span() float64 {
	if t.Op == petri.OpEOver {
		return t.Time
	}
	return 1
}

// usual returns the value around which t's argument varies, or for an X or an mtt the rate.
func (t *term) usual() float64 {
	value := t.mean
	if t.rare {
		value, _ = t.sample.mode()
	}
	switch {
	case math.IsNaN(value) || t.Op == petri.OpPBy || t.endless() && t.rare:
		return 0
	case t.endless():
		return 1 / value
	}
	return value / t.span()
}

// bounds returns the values that t can take at all.
func (t *term) bounds() (low, high float64) {
	switch {
	case t.isMean() && enabling.IsCondition(t.Arg.Op()):
		return 0, t.span()
	case t.isMean() && t.Arg.Op() != petri.OpTokens:
		return math.Inf(-1), math.Inf(1)
	case t.isMean() || t.Op == petri.OpX || t.Op == petri.OpMTT:
		return 0, math.Inf(1)
	}
	return 0, 1
}

// settle records that t's value is known without error.
func (t *term) settle(value float64) {
	t.experiment, t.rare, t.unseen, t.doubt = nil, false, false, ""
	t.mean, t.low, t.high, t.certain = value, value, value, true
	for g := range t.sample {
		t.sample[g] = value
	}
}

// forget records that nothing is known of t's value, for the reason given.
func (t *term) forget(reason string) {
	t.mean, t.rare, t.unseen, t.doubt = math.NaN(), false, false, reason
	t.low, t.high = t.bounds()
}

// widen makes t's interval include from and to.
func (t *term) widen(from, to float64) {
	least, most := t.bounds()
	t.low, t.high = max(min(t.low, from), least), min(max(t.high, to), most)
}

// distrust widens t's interval to include from and to, for the reason given.
// The first reason stands.
func (t *term) distrust(reason string, r remedy, from, to float64) {
	t.widen(from, to)
	if t.doubt == "" {
		t.doubt, t.remedy = reason, r
	}
}
