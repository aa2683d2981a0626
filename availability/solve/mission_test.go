package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// downOver returns the mean time for which one component, up at time 0, is down until time t.
func (u unit) downOver(t float64) float64 {
	x := (u.fail + u.repair) * t
	share := 1 + math.Expm1(-x)/x
	if x < 1e-3 {
		share = x / 2 * (1 - x/3*(1-x/4*(1-x/5)))
	}
	return u.fail / (u.fail + u.repair) * t * share
}

func TestMissionOfIndependentUnits(t *testing.T) {
	for _, c := range []struct {
		method string
		units  []unit
		times  []float64
	}{
		{"uniformisation", []unit{{3, 0.01, 0.5}, {2, 1, 2}}, []float64{1e-100, 1e-6, 0.3, 24, 720}},
		{"uniformisation", []unit{{3, 1e-15, 1}, {2, 1, 2}}, []float64{0.1, 720}},
		{"implicit", []unit{{3, 1e-15, 1e-2}, {2, 1e7, 2e7}}, []float64{0.3, 720, 1e9, 1e100}},
	} {
		u := c.units[0]
		for _, time := range c.times {
			at, over := u.downAt(time), u.downOver(time)
			want := map[string]float64{}
			for text, v := range map[string]float64{
				"E_at(down0, T)":                         3 * at,
				"E_at(-down0, T)":                        -3 * at,
				"E_at(up0 - 2*down0, T)":                 3 - 9*at,
				"1 - E_at(up0, T)/3":                     at,
				"E_at(up0 + down0, T) - E_at(up0, T)":    3 * at,
				"E_over(down0, T)":                       3 * over,
				"E_over(down0 - up0, T)":                 6*over - 3*time,
				"E_over(2, T)":                           2 * time,
				"3*T - E_over(up0, T)":                   3 * over,
				"T - E_over(up0, T)/3":                   over,
				"1 - E_over(up0, T)/(3*T)":               over / time,
				"3 - E_over(up0, T)/T":                   3 * over / time,
				"2*E_over(up0, T) - E_over(up0, T*1)":    3*time - 3*over,
				"E_over(up0, T) - E_over(down0, 2*T)/10": 3*time - 3*over - 0.3*u.downOver(2*time),
			} {
				want[strings.ReplaceAll(text, "T", fmt.Sprint(time))] = v
			}
			expectMethod(t, expect(t, independent(t, c.units...), want), c.method)
		}
	}
}

// Terms of different times or kinds are not merged.
func TestDifferencesOfUnlikeTerms(t *testing.T) {
	u := unit{1, 1, 3}
	expect(t, independent(t, u), map[string]float64{
		"E_at(down0, 1) - E_at(down0, 0.1)":      u.downAt(1) - u.downAt(0.1),
		"E(down0) - P_at(down0, 0.1)":            0.25 - u.downAt(0.1),
		"E_at(down0, 1) - E_over(down0, 1)":      u.downAt(1) - u.downOver(1),
		"1 - E_over(down0, 2)":                   1 - u.downOver(2),
		"1 - E_over(down0, 2)/3":                 1 - u.downOver(2)/3,
		"E_over(down0, 2) - E_over(down0, 2)/2":  u.downOver(2) / 2,
		"2*P_at(down0, 1) - E_at(3*down0, 1)/2":  u.downAt(1) / 2,
		"E_over(up0, 2)/2 - E_over(down0, 2)/10": 1 - 0.6*u.downOver(2),
	})
}

func TestMissionOfNoLength(t *testing.T) {
	net := parseNet(t, "start=1 a b\nleft: start -> a*2; weight 3\nright: start -> b\ngo: a -> b; rate 1\nend: b ->; rate 1")
	expect(t, net, map[string]float64{
		"E_at(a - b, 0)": 1.25, "E_at(1/(a + b), 0)": 0.625, "E_over(a, 0)": 0, "E_over(1/a, 0)": 0, "0 - E_over(a, 0)": 0, "E_at(start, 0)": 0,
	})
}

func TestMissionOfAbsorbingChain(t *testing.T) {
	net := parseNet(t, "up=1 down\nfail: up -> down; rate 0.25")
	for _, time := range []float64{1e-9, 2, 1e4, 1e12, 1e100} {
		expect(t, net, map[string]float64{
			fmt.Sprintf("E_over(up, %v)", time):       -4 * math.Expm1(-time/4),
			fmt.Sprintf("E_over(deadlock, %v)", time): unit{1, 0.25, 0}.downOver(time),
		})
	}
}

func TestMissionWithoutValue(t *testing.T) {
	net := independent(t, unit{2, 1, 1})
	for text, want := range map[string]string{
		"E_at(1/up0, 1)":                "E_at(1 / up0, 1) has no value: the expression is +Inf in marking {down0: 2}",
		"E_at(1/down0, 0)":              "is +Inf in marking {up0: 2}",
		"E_over(down0/down0, 5)":        "E_over(down0 / down0, 5) has no value: the expression is NaN",
		"E_over(1e300*up0, 1e10)":       "too extreme",
		"E_over(1e300, 1e10)":           "too extreme",
		"E_at(up0 - down0, 100)":        "short of the relative accuracy",
		"E_over(up0, 0)/E_at(down0, 0)": "0/0",
	} {
		_, err := solve.Measures(t.Context(), net, parseMeasures(t, net, text), solve.Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}

// A signed mean that cancels stands with an error that covers the truth.
func TestSignedMeanHasHonestMargin(t *testing.T) {
	net := independent(t, unit{2, 1, 1})
	r, err := solve.Measures(t.Context(), net, parseMeasures(t, net, "E_at(up0 - down0, 12)"), solve.Options{Partial: true})
	want := 2 * math.Exp(-24)
	if err != nil || r.Shortfalls[0].Margin == 0 || r.Shortfalls[0].Margin > want/100 || math.Abs(r.Values[0]-want) > r.Shortfalls[0].Margin {
		t.Errorf("got %+v, %v; want %g", r, err, want)
	}
}

// over returns the mean time in each marking until time t. It doubles a span so short that one step covers it.
func (w *twin) over(t float64) []float64 {
	p, rate := w.walk()
	doublings := max(0, int(math.Log2(rate*t))) + 50
	span := math.Ldexp(t, -doublings)
	one := w.diagonal(func(int) bool { return true })
	var step, total mat.Dense
	step.Scale(rate*span, p)
	total.Scale(span, one)
	power, integral := stochastic(sum(one, &step)), &total
	for range doublings {
		integral, power = sum(integral, product(power, integral)), stochastic(product(power, power))
	}
	return product(w.settle, integral).RawRowView(0)
}

// isDead is deadlock by the reference rules of firing, as a condition that lists markings.
func (w *twin) isDead(t *testing.T) petri.Expr {
	text := "0"
	for i, m := range w.markings {
		if len(w.firings[i]) == 0 {
			text += fmt.Sprintf(" || a == %d && b == %d && c == %d && d == %d", m[0], m[1], m[2], m[3])
		}
	}
	return parseExpr(t, w.net, text)
}

func TestMissionsAndDeadlocksAgreeWithDenseTwin(t *testing.T) {
	solved, dying := 0, 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 3))
		net, text := randomNet(t, rng, float64(seed%3*4+1))
		w := newTwin(t, net, petri.Expr{})
		if w == nil || w.trapped() {
			continue
		}
		time := math.Pow(10, float64(rng.IntN(9)-2))
		at, over, dead := w.at(time), w.over(time), w.isDead(t)
		p, _ := w.walk()
		limit, _ := powers(p, p)
		reward := parseExpr(t, net, "b + 2.5*d")
		want := map[string]float64{
			"P(deadlock)":   w.mean(product(w.settle, limit).RawRowView(0), dead),
			"mtt(deadlock)": w.meanTime(dead),
		}
		for text, v := range map[string]float64{
			"E_at(b + 2.5*d, %v)":   w.mean(at, reward),
			"E_over(b + 2.5*d, %v)": w.mean(over, reward),
			"E_over(!deadlock, %v)": w.mean(over, dead.Complement()),
			"P_at(deadlock, %v)":    w.mean(at, dead),
			"P_by(deadlock, %v)":    w.mean(at, dead),
		} {
			if v == 0 || v > 1e-240 {
				want[fmt.Sprintf(text, time)] = v
			}
		}
		solved++
		if want["P(deadlock)"] > 0 {
			dying++
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(text)
			expect(t, net, want)
		})
	}
	if solved < 50 || dying < 15 || solved-dying < 15 {
		t.Errorf("%d nets were solved, and %d of them can deadlock", solved, dying)
	}
}

func TestDeadlockByEachRule(t *testing.T) {
	for _, rule := range []string{"; rate 2; guard n < 3", "; rate n < 3 ? 2 : 0"} {
		net := parseNet(t, "n\nstep: -> n%s\nnever: -> n; rate 0\nidle: n -> n; weight 0", rule)
		expect(t, net, map[string]float64{"P(deadlock)": 1, "mtt(deadlock)": 1.5, "P_by(deadlock, 1)": poisson(2, func(k int) bool { return k >= 3 })})
	}
	inhibited := parseNet(t, "n v\nstep: !n*3 -> v; rate 2\npass: v -> n")
	expect(t, inhibited, map[string]float64{"mtt(deadlock)": 1.5, "P_at(deadlock, 1)": poisson(2, func(k int) bool { return k >= 3 })})
	looping := parseNet(t, "a=1 b\ngo: a -> b; rate 1\nspin: b -> b; rate 1")
	expect(t, looping, map[string]float64{"P(deadlock)": 0, "mtt(deadlock)": math.Inf(1), "E_over(deadlock, 9)": 0})
}
