package input

import (
	"strings"
	"testing"
)

func TestPricesAreForOnePeriod(t *testing.T) {
	for _, c := range []struct {
		top, price string
		want       float64
		per        string
	}{
		{"", "70", 70, ""},
		{`cost_per = "y"`, "70", 70, "year"},
		{"", "$0.096/h", 70.08, "month"},
		{`time_unit = "d"`, "$0.096 per hour", 70.08, "month"},
		{"", "70 EUR/month", 70, "month"},
		{"", "900/y", 75, "month"},
		{"", "$3600 / 3y + $5/mo", 105, "month"},
		{`cost_per = "h"`, "73/month", 0.1, "hour"},
		{`cost_per = "per Week"`, "1/d", 7, "week"},
		{`cost_per = "3y"`, "10/month", 360, "3 years"},
		{`cost_per = "6 months"`, "10/y", 5, "6 months"},
		{"", "$0.1/h * 730h", 73, ""},
	} {
		direct := c.top + "\n" + edit(t, samplePlan, "70", `"`+c.price+`"`)
		throughSet := c.top + "\n" + edit(t, samplePlan, "70", `"p"`, "[params]", "[params]\np = '1/h'")
		for _, m := range []*Model{mustLoad(t, direct, Options{}), mustLoad(t, throughSet, Options{Set: []string{"p=" + c.price}})} {
			if got := m.Problem.Tiers[0].Servers[0].Price; got != c.want || m.CostPer != c.per {
				t.Errorf("%+v: got %v per %q", c, got, m.CostPer)
			}
		}
	}
}

func TestAReleasedPriceForTheTimeUnitKeepsItsValue(t *testing.T) {
	text := "time_unit = 'y'\n" + edit(t, samplePlan, "70", `"outlay / life"`, "[params]", "[params]\noutlay = 3600\nlife = '3y'")
	m := mustLoad(t, text+"[tiers.other]\nprice = 5", Options{})
	if got := m.Problem.Tiers[0].Servers[0].Price; got != 1200 || m.CostPer != "" || len(m.Warnings) != 1 {
		t.Errorf("got %v per %q, with %v", got, m.CostPer, m.Warnings)
	}
	if got := mustLoad(t, "cost_per = 'month'\n"+text, Options{}).Problem.Tiers[0].Servers[0].Price; got != 100 {
		t.Errorf("with cost_per, got %v", got)
	}
}

const everyPrice = sampleNet + `[workload]
reference = "repair"
[tiers.plain]
price = "1/h"
scheme = "majority"
arbiters = 1
arbiter_price = "2/h"
[tiers.voting]
price = 0
mttf = "1y"
mttr = "1h"
scheme = "voting"
witnesses = 1
witness_price = "3/h"
[tiers.odds]
cost = { model = "odds", a = 1, k = "4/h" }
[tiers.formula]
cost = { formula = "5/h / (1 - p)" }
[dependencies]
dns = { availability = 0.99, price = "6/h" }
[speedups.crew]
transition = "repair"
price = "7/h"
per = "1min"
`

func TestEveryPriceIsConverted(t *testing.T) {
	p := mustLoad(t, everyPrice, Options{}).Problem
	for i, got := range []float64{
		p.Tiers[0].Servers[0].Price, p.Tiers[0].ArbiterPrice, p.Tiers[1].WitnessPrice,
		p.Tiers[2].Servers[0].Curve.Price(0.5), p.Tiers[3].Servers[0].Curve.Price(0.5) / 2, p.Dependencies[0].Price, p.Speedups[0].Price,
	} {
		hourly := float64(i + 1)
		if !near(got, 730*hourly) {
			t.Errorf("%v/h is %v a month", hourly, got)
		}
		bare := edit(t, everyPrice, formatNumber(hourly)+"/h", formatNumber(hourly))
		if _, err := load(bare, Options{}); err == nil || !strings.Contains(err.Error(), "give every price its period") {
			t.Errorf("a bare %v beside prices with periods gives %v", hourly, err)
		}
	}
}

func TestMistakesOfPeriods(t *testing.T) {
	for _, c := range [][3]string{
		{`"1/h"`, `"1/h + 5"`, `"5" has no period`},
		{`"1/h"`, `"1/h * 730"`, "remove the factor 730"},
		{`"1/h"`, `"1/m"`, "ambiguous"},
		{`"1/h"`, `"$1/GB/month"`, "where a price belongs"},
		{`, k = "4/h"`, ``, "this price has no period"},
		{`per = "1min"`, ``, "per is missing"},
		{`time_unit = "h"`, `cost_per = "fortnight"`, "is not a period"},
		{`time_unit = "h"`, `cost_per = 730`, "cost_per: this is a number"},
	} {
		if _, err := load(edit(t, everyPrice, c[0], c[1]), Options{}); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %s", c[1], err, c[2])
		}
	}
}
