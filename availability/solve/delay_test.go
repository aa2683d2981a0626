package solve_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// parseDelay reads "fixed TIME", "uniform MIN MAX", or another law with its mean and shape.
func parseDelay(t testing.TB, text string) *petri.Delay {
	var law string
	var a, b float64
	if n, _ := fmt.Sscan(text, &law, &a, &b); n < 2 {
		t.Fatalf("bad delay %q", text)
	}
	if law == "uniform" {
		return &petri.Delay{Law: petri.Uniform, Min: a, Max: b}
	}
	laws := map[string]petri.Law{"fixed": petri.Fixed, "erlang": petri.Erlang, "weibull": petri.Weibull, "lognormal": petri.Lognormal}
	return &petri.Delay{Law: laws[law], Time: a, Shape: b}
}

// meansOfOne are delays of mean 1, with the mean of their squares.
var meansOfOne = map[string]float64{
	"fixed 1":           1,
	"uniform 1 1":       1,
	"uniform 0 2":       4.0 / 3,
	"uniform 0.5 1.5":   13.0 / 12,
	"erlang 1 1":        2,
	"erlang 1 4":        1.25,
	"weibull 1 0.7":     math.Gamma(1+2/0.7) / math.Pow(math.Gamma(1+1/0.7), 2),
	"weibull 1 2":       4 / math.Pi,
	"weibull 1 1000":    math.Gamma(1.002) / math.Pow(math.Gamma(1.001), 2),
	"lognormal 1 0.001": math.Exp(1e-6),
	"lognormal 1 0.4":   math.Exp(0.16),
}

func queue(t testing.TB, room int, arrivals float64, service string) *petri.Net {
	return parseNet(t, "q\narrive: !q*%d -> q; rate %v\nserve: q ->; delay %s", room, arrivals, service)
}

// A queue that is never full has the mean of Pollaczek and Khinchine.
func TestQueueWithAnyService(t *testing.T) {
	const load = 0.3
	for service, square := range meansOfOne {
		t.Run(service, func(t *testing.T) {
			expect(t, queue(t, 100, load, service), map[string]float64{
				"P(q == 0)": 1 - load,
				"X(serve)":  load,
				"E(q)":      load + load*load*square/(2*(1-load)),
			})
		})
	}
}

// fullWithFixedService returns the chance that an M/D/1/K queue is full, by Brun and Garcia's alternating sum in wide numbers.
func fullWithFixedService(room int, load float64) float64 {
	number := func(v float64) *big.Float { return new(big.Float).SetPrec(4000).SetFloat64(v) }
	exp, term := number(1), number(1)
	for k := 1.0; k < 800; k++ {
		exp.Add(exp, term.Quo(term.Mul(term, number(load)), number(k)))
	}
	b, power := number(0), number(1)
	for j := range room {
		term, base := number(0).Set(power), number(0).Mul(number(float64(-j)), number(load))
		for k := 1; k < room-j; k++ {
			term.Quo(term.Mul(term, base), number(float64(k)))
		}
		b.Add(b, term)
		power.Mul(power, exp)
	}
	served := number(0).Quo(b, number(0).Add(number(1), number(0).Mul(b, number(load))))
	full, _ := served.Sub(number(1), served).Float64()
	return full
}

func TestFixedServiceKeepsTheDigitsOfATinyChance(t *testing.T) {
	for _, c := range []struct {
		room int
		load float64
	}{{1, 0.5}, {5, 0.9}, {40, 0.01}, {200, 0.5}, {200, 1}, {50, 20}} {
		r := expect(t, queue(t, c.room, c.load, "fixed 1"), map[string]float64{fmt.Sprintf("P(q == %d)", c.room): fullWithFixedService(c.room, c.load)})
		if r.States != c.room+1 {
			t.Errorf("%d states for a queue with room for %d", r.States, c.room)
		}
	}
}

// overLaw returns the mean of f over a Weibull or lognormal delay, by Gauss's rule in the logarithm of time.
func overLaw(d *petri.Delay, f func(time float64) float64) (mean float64) {
	logDensity := distuv.LogNormal{Mu: math.Log(d.Time) - d.Shape*d.Shape/2, Sigma: d.Shape}.LogProb
	if d.Law == petri.Weibull {
		logDensity = distuv.Weibull{K: d.Shape, Lambda: d.Time / math.Gamma(1+1/d.Shape)}.LogProb
	}
	for x := -400.0; x < 80; x += 0.25 {
		mean += quad.Fixed(func(x float64) float64 { return math.Exp(x+logDensity(math.Exp(x))) * f(math.Exp(x)) }, x, x+0.25, 20, nil, 0)
	}
	return mean
}

// A mirror loses data if its second disk fails while the first is rebuilt. A pod that restarts
// a thousand million times as often changes nothing but the stiffness.
func TestMirrorWithAnyRebuild(t *testing.T) {
	const fail = 1e-7
	lost := func(time float64) float64 { return -math.Expm1(-fail * time) }
	chances := map[string]float64{"fixed 30": lost(30), "uniform 10 50": quad.Fixed(lost, 10, 50, 20, nil, 0) / 40}
	for _, rebuild := range []string{"weibull 30 0.1", "weibull 30 0.5", "weibull 30 6", "lognormal 30 1", "lognormal 30 5"} {
		chances[rebuild] = overLaw(parseDelay(t, rebuild), lost)
	}
	for rebuild, chance := range chances {
		for _, restarts := range []float64{0, 1e-3, 1e9} {
			t.Run(fmt.Sprint(rebuild, " ", restarts), func(t *testing.T) {
				net := parseNet(t, `up=2 down pod=1 off
					fail: up -> down; rate %v; servers inf
					rebuild: down !down*2 -> up; delay %s
					stop: pod -> off; rate %[3]v / 7
					start: off -> pod; rate %[3]v`, fail, rebuild, restarts)
				expect(t, net, map[string]float64{"mtt(up == 0)": 1/(2*fail*chance) + 1/fail})
			})
		}
	}
}

// A disk that is replaced on a timer, whatever its state, beside a fast process that it does not touch.
func TestPeriodicRenewal(t *testing.T) {
	for _, fail := range []float64{1e-15, 1e-3, 50} {
		for _, fast := range []float64{1, 1e12} {
			net := parseNet(t, `up=1 down a=1 b
				fail: up -> down; rate %v
				renew: up*up down*down -> up; delay fixed 2
				there: a -> b; rate %[2]v
				back: b -> a; rate 3 * %[2]v`, fail, fast)
			down := quad.Fixed(func(time float64) float64 { return -math.Expm1(-fail * time) }, 0, 2, 200, nil, 0) / 2
			expect(t, net, map[string]float64{"P(down > 0)": down, "P(down > 0 && b > 0)": down / 4, "X(renew)": 0.5})
			r, err := solve.Measures(t.Context(), net, nil, solve.Options{Entries: []petri.Expr{parseExpr(t, net, "down > 0"), parseExpr(t, net, "up > 0")}})
			if want := -math.Expm1(-2*fail) / 2; err != nil || !near(r.Entries[0], want) || !near(r.Entries[1], want) {
				t.Errorf("the rates of failing and of being renewed are %v (%v), want %v", r.Entries, err, want)
			}
		}
	}
}

// A watchdog barks after a second without a beat. A beat resets it only if it takes its token away, if only for no time.
func TestClockIsForgottenInAVanishingMarking(t *testing.T) {
	const dog = "armed=1 fed barked\nbark: armed -> barked; delay %s\nrearm: fed -> armed\nbeat: armed -> %s; rate 30"
	for delay, quiet := range map[string]float64{"fixed 1": math.Exp(-30), "erlang 1 5": math.Pow(5.0/35, 5)} {
		expect(t, parseNet(t, dog, delay, "fed"), map[string]float64{"mtt(deadlock)": (1/quiet - 1) / 30})
		expect(t, parseNet(t, dog, delay, "armed"), map[string]float64{"mtt(deadlock)": 1})
	}
}

func TestErlangDelaysOverlapAndHaveTransients(t *testing.T) {
	net := parseNet(t, "a=1 b=1 done\nfirst: a -> done; delay erlang 2 3\nsecond: b -> done; delay erlang 5 40")
	first, second := distuv.Gamma{Alpha: 3, Beta: 1.5}, distuv.Gamma{Alpha: 40, Beta: 8}
	expect(t, net, map[string]float64{"P_at(done == 2, 4)": first.CDF(4) * second.CDF(4), "P_by(a == 0, 0.001)": first.CDF(0.001), "mtt(b == 0)": 5})

	// The slower of a fixed time and an Erlang one.
	net.Transitions[1].Delay = parseDelay(t, "fixed 1")
	expect(t, net, map[string]float64{"mtt(done == 2)": 1 + quad.Fixed(first.Survival, 1, 40, 200, nil, 0)})
}

func TestEndlessDelayNeverFires(t *testing.T) {
	net := parseNet(t, "a=1 b\nnever: a -> b; delay fixed +Inf")
	expect(t, net, map[string]float64{"P(deadlock)": 1, "P_at(b > 0, 5)": 0, "mtt(b > 0)": math.Inf(1)})
}

func TestWhatDelaysRuleOutIsRefusedByName(t *testing.T) {
	net := parseNet(t, `a=1 b c d
		boot: a -> b c; delay fixed 3
		timeout: b -> d; delay fixed 2
		elect: c -> d; delay uniform 1 4`)
	r, err := solve.Measures(t.Context(), net, parseMeasures(t, net, "mtt(a == 0)", "E(d)", "P_by(a == 0, 1)"), solve.Options{Partial: true})
	if !errors.Is(err, petri.ErrLimit) || len(r.Values) != 3 || !near(r.Values[0], 3) {
		t.Fatalf("got %v, %v, want the mtt alone", r.Values, err)
	}
	for i, words := range map[int]string{1: "timeout and elect both run in marking {b: 1, c: 1}", 2: "transition boot has a delay"} {
		if failure := fmt.Sprint(r.Shortfalls[i].Failure); !strings.Contains(failure, words) || !strings.Contains(failure, "simulate") {
			t.Errorf("measure %d failed with %q, want %q and a pointer to simulate", i, failure, words)
		}
	}
	net = queue(t, 3, 1, "fixed 1")
	if _, err := solve.Measures(t.Context(), net, parseMeasures(t, net, "P_at(q > 0, 1)"), solve.Options{}); !errors.Is(err, petri.ErrLimit) {
		t.Errorf("P_at under a fixed delay gave %v", err)
	}
}

// The only way out has a chance of exp(-2000), which must not pass for none.
func TestUnderflowInADelayIsNoAnswer(t *testing.T) {
	net := parseNet(t, "armed=1 fed barked\nbark: armed -> barked; delay fixed 1\nrearm: fed -> armed\nbeat: armed -> fed; rate 2000")
	for _, measure := range []string{"mtt(barked > 0)", "P(barked > 0)"} {
		if r, err := solve.Measures(t.Context(), net, parseMeasures(t, net, measure), solve.Options{}); !errors.Is(err, petri.ErrLimit) {
			t.Errorf("%s = %v, %v, want a limit", measure, r.Values, err)
		}
	}
}

func TestUnboundedQueueWithADelay(t *testing.T) {
	net := parseNet(t, "q\narrive: -> q; rate 1\nserve: q ->; delay fixed 0.5")
	if _, err := solve.Measures(t.Context(), net, parseMeasures(t, net, "E(q)"), solve.Options{}); err == nil || !strings.Contains(err.Error(), "place q grows") {
		t.Errorf("got %v, want the place that grows", err)
	}
}

func BenchmarkDelays(b *testing.B) {
	withFixedFork := func(cards int) *petri.Net {
		net := kanban(b, cards)
		fork := &net.Transitions[net.TransitionIndex("fork")]
		fork.Rate, fork.Delay = petri.Expr{}, parseDelay(b, "fixed 2.5")
		return net
	}
	for _, c := range []struct {
		name, measure string
		net           *petri.Net
	}{
		{"fixed service", "E(q)", queue(b, 10_000, 0.99, "fixed 1")},
		{"lognormal service", "E(q)", queue(b, 1000, 0.9, "lognormal 1 1")},
		{"kanban 2", "X(fork)", withFixedFork(2)},
		{"kanban 3", "X(fork)", withFixedFork(3)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				r, err := solve.Measures(b.Context(), c.net, parseMeasures(b, c.net, c.measure), solve.Options{})
				if err != nil {
					b.Fatal(err)
				}
				b.Log(r.States, r.Method, r.Values, r.Error)
			}
		})
	}
}
