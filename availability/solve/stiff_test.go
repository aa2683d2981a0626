package solve_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

const year = 8760 // hours

// tiers restart in seconds and are repaired in days. They have 63,882 states.
var tiers = []unit{{12, 1.0 / 24, 1800}, {8, 1.0 / 168, 120}, {6, 1.0 / 720, 6}, {5, 1.0 / year, 1.0 / 8}, {12, 0.2 / year, 1.0 / 336}}

const tiersDown = "down0 > 2 || down1 > 2 || down2 > 1 || down3 > 2 || down4 > 2"

// coupledTiers have two crews each, and wear faster and mend slower while the tier before has servers down.
func coupledTiers(t testing.TB, units ...unit) *petri.Net {
	net := independent(t, units...)
	for i, u := range units {
		before := (i + len(units) - 1) % len(units)
		fail, repair := &net.Transitions[2*i], &net.Transitions[2*i+1]
		fail.Rate = parseExpr(t, net, fmt.Sprintf("%v * (1 + down%d)", u.fail, before))
		repair.Rate, repair.Servers = parseExpr(t, net, fmt.Sprintf("%v / (1 + down%d/2)", u.repair, before)), 2
	}
	return net
}

func TestStiffTiersAtFullSize(t *testing.T) {
	const time = 720
	logUp := 0.0
	for i, spare := range []int{2, 2, 1, 2, 2} {
		logUp += math.Log1p(-atLeastDown(tiers[i].count, spare+1, tiers[i].downAt(time)))
	}
	r := expect(t, independent(t, tiers...), map[string]float64{
		"P_at(" + tiersDown + ", 720)": -math.Expm1(logUp),
		"P_at(down0 > 2, 720)":         atLeastDown(12, 3, tiers[0].downAt(time)),
		"1 - P_by(down1 > 0, 720)":     math.Exp(-8 * tiers[1].fail * time),
		"E_at(down4, 720)":             12 * tiers[4].downAt(time),
		"5*720 - E_over(up3, 720)":     5 * tiers[3].downOver(time),
	})
	expectMethod(t, r, "Krylov")
}

// After ten years the start is long forgotten, so the long run is a check by another method.
func TestCoupledTiersReachTheLongRun(t *testing.T) {
	net := coupledTiers(t, tiers[0], tiers[1], unit{3, 1.0 / 720, 6}, tiers[3], unit{6, 0.2 / year, 1.0 / 336})
	const rare = "down4 > 4 && down1 > 0"
	limit, err := solve.Measures(t.Context(), net, parseMeasures(t, net, "P("+rare+")"), solve.Options{})
	if err != nil || limit.Values[0] > 1e-10 {
		t.Fatal(limit, err)
	}
	expectMethod(t, expect(t, net, map[string]float64{"P_at(" + rare + ", 87600)": limit.Values[0]}), "Krylov")
}

func BenchmarkStiffTransient(b *testing.B) {
	larger := append([]unit{{7, 1.0 / 2000, 1}}, tiers...)
	// Every group is often down, so that hardly a state can be left out.
	busy := []unit{{12, 7.2e5, 1.8e6}, {8, 180, 120}, {6, 2, 6}, {5, 1.0 / 24, 1.0 / 8}, {12, 1.0 / 1440, 1.0 / 336}}
	for _, c := range []struct {
		name    string
		net     *petri.Net
		measure string
	}{
		{"independent", independent(b, tiers...), "P_at(" + tiersDown + ", 720)"},
		{"coupled", coupledTiers(b, tiers...), "P_at(" + tiersDown + ", 720)"},
		{"downtime", coupledTiers(b, tiers...), "E_over(" + tiersDown + ", 87600)"},
		{"passage", coupledTiers(b, tiers...), "P_by(down4 > 6 && down3 > 1, 87600)"},
		{"rare", coupledTiers(b, tiers...), "P_at(down4 > 10, 87600)"},
		{"larger", coupledTiers(b, larger...), "P_at(" + tiersDown + ", 720)"},
		{"busy", independent(b, busy...), "P_at(down4 > 6 && down0 > 9, 720)"},
	} {
		b.Run(c.name, func(b *testing.B) { benchmark(b, c.net, parseMeasures(b, c.net, c.measure), solve.Options{}) })
	}
}
