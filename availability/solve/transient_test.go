package solve_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/quorate/quorate/petri"
)

// Requests take milliseconds and failures years: the fastest rate times t is 1e12 and more.
func TestStiffTransient(t *testing.T) {
	u := []unit{{7, 1e3, 2e3}, {7, 3e-9, 1e-8}, {15, 1e-10, 2e-8}, {1, 2e-9, 1e-3}}
	const time = 5e7
	r := expect(t, independent(t, u...), map[string]float64{
		"P_at(down1 >= 2, 5e7)":                atLeastDown(7, 2, u[1].downAt(time)),
		"P_at(down2 == 15 && down1 == 7, 5e7)": math.Pow(u[2].downAt(time), 15) * math.Pow(u[1].downAt(time), 7),
		"P_by(down3 > 0, 5e7)":                 -math.Expm1(-2e-9 * time),
		"mtt(down3 > 0)":                       5e8,
	})
	expectMethod(t, r, "implicit")
}

func TestSurvivalKeepsItsDigits(t *testing.T) {
	net := independent(t, unit{3, 1e6, 1e6}, unit{1, 1e-3, 1})
	expect(t, net, map[string]float64{"1 - P_by(down1 > 0, 2e5)": math.Exp(-200), "P_by(down1 > 0, 1e-30)": 1e-33, "P_by(down1 > 0, 1e30)": 1})
}

// poisson returns the chance of a count for which keep holds.
func poisson(mean float64, keep func(k int) bool) (p float64) {
	weight := math.Exp(-mean)
	for k := range 2000 {
		if keep(k) {
			p += weight
		}
		weight *= mean / float64(k+1)
	}
	return p
}

// A clock of 60 phases keeps its beat for many turns. Implicit steps that are too long would smooth it away.
func TestOscillationBesideFastRates(t *testing.T) {
	net := parseNet(t, "phase on=1 off\ntick: !phase*59 -> phase; rate 1\nwrap: phase*59 ->; rate 1\nflip: on -> off; rate 1e9\nflop: off -> on; rate 1e9")
	r := expect(t, net, map[string]float64{
		"P_at(phase < 30, 675)": poisson(675, func(k int) bool { return k%60 < 30 }),
		"P_by(phase == 59, 5)":  poisson(5, func(k int) bool { return k >= 59 }),
	})
	expectMethod(t, r, "implicit")
}

// The chain is too large to factor and the time too long to walk, but the walk settles.
func TestTransientOfLargeChainSettles(t *testing.T) {
	u := []unit{{2, 1e-13, 1}}
	for i := range 13 {
		u = append(u, unit{1, 1 + float64(i)/10, 2})
	}
	// With two components, failure rate f and repair rate r, the time to the loss of both is all but exponential.
	const f, r = 1e-13, 1
	expect(t, independent(t, u...), map[string]float64{
		"P_at(down0 == 2, 1e11)": f * f,
		"P_by(down0 == 2, 1e25)": -math.Expm1(-1e25 * 2 * f * f / r),
		"mtt(down0 == 2)":        (3*f + r) / (2 * f * f),
	})
}

func TestConditionThatHoldsOnlyInVanishingMarkings(t *testing.T) {
	net := parseNet(t, "idle=1 choose alarm\nrun: idle -> choose; rate 4\nfine: choose -> idle; weight 3\nfault: choose -> alarm\nreset: alarm -> idle")
	expect(t, net, map[string]float64{"P(alarm > 0)": 0, "P_at(alarm > 0, 2)": 0, "P_by(alarm > 0, 2)": -math.Expm1(-2), "mtt(alarm > 0)": 1, "mtt(idle > 0)": 0})
}

// The middle state's probability underflows, and yet all the mass passes through it.
func TestFlowThroughUnderflowIsNotLostQuietly(t *testing.T) {
	net := parseNet(t, "a=1 b c\nslow: a -> b; rate 1e-9\nfast: b -> c; rate 1e300")
	expectError(t, net, "P_at(c > 0, 1)", petri.ErrLimit, "too small")
}

func TestPassageInUnboundedNet(t *testing.T) {
	net := parseNet(t, "q\narrive: -> q; rate 1\nserve: q ->; rate 2")
	for _, level := range []int{1, 10, 300} {
		r := expect(t, net, map[string]float64{fmt.Sprintf("mtt(q == %d)", level): math.Ldexp(2, level) - float64(level) - 2})
		expectWarning(t, r, "unbounded")
	}
	expectError(t, net, "mtt(q < 0)", petri.ErrLimit, "unbounded")
}
