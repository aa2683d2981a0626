package costmodels

import (
	"math"
	"strings"
	"testing"
)

func TestPrices(t *testing.T) {
	for _, c := range []struct {
		curve   Curve
		q, want float64
	}{
		{Exponential{K: 15000, B: 15, D: 14}, 1.0 / 15, 15000},
		{Odds{K: 2, A: 0.5}, 0.1, 6},
		{Odds{K: 1, A: 1}, 1e-20, 1e20},
		{Formula(func(p float64) float64 { return 100 * p * p }), 0.5, 25},
	} {
		if got := c.curve.Price(c.q); !(math.Abs(got-c.want) <= 1e-14*c.want) {
			t.Errorf("%v at %v: got %v, want %v", c.curve, c.q, got, c.want)
		}
	}
}

func TestCheck(t *testing.T) {
	for name, c := range map[string]struct {
		curve Curve
		want  string
	}{
		"exponential":      {Exponential{K: 1, B: 2}, ""},
		"steps":            {Formula(func(p float64) float64 { return math.Floor(10 * p) }), ""},
		"no value at 1":    {Formula(func(p float64) float64 { return (1 - p) / (1 - p) / (1 - p) }), ""},
		"falling exponent": {Exponential{K: 1, B: -2}, "not increasing"},
		"zero power":       {Odds{K: 1}, "not increasing"},
		"constant":         {Formula(func(float64) float64 { return 3 }), "not increasing"},
		"valley":           {Formula(func(p float64) float64 { return 1 + (p-0.6)*(p-0.6) }), "not increasing"},
		"dip among nines":  {Formula(func(p float64) float64 { return p + math.Abs(math.Log10(1-p)+7) - 0.99*math.Log10(1-p) }), "not increasing"},
		"negative":         {Formula(func(p float64) float64 { return p - 0.7 }), "0 or more"},
		"not a number":     {Formula(func(p float64) float64 { return math.Sqrt(p - 0.7) }), "must be a number"},
	} {
		err := Check(c.curve, 0, 0.5)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
	if err := Check(Formula(func(p float64) float64 { return (p - 0.6) * (p - 0.6) }), 0.01, 0.3); err != nil {
		t.Errorf("a valley outside the range: %v", err)
	}
}
