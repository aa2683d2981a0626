package bounds_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/quorate/quorate/availability/simulate"
	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

func TestADelayThatRunsToItsEndCountsItsMean(t *testing.T) {
	for _, delay := range []string{"fixed=2", "uniform=1,3", "erlang=3,2", "weibull=0.3,2", "lognormal=2,2"} {
		for tokens, want := range map[string]float64{"1": 1.0 / (2 + 6), "9": 1.0 / 2} { // the cycle, and the one server
			b := bound(t, parse("a="+tokens+"\nT: a -> b ; "+delay+"\nU: b -> a ; mean=6"))
			if !near(b.Throughput, want, 1e-12) || b.Weakened != "" {
				t.Errorf("%s with %s tokens: %v (%s), want %v", delay, tokens, b.Throughput, b.Weakened, want)
			}
		}
	}
}

// A timeout of 2 against a service of mean 1 wins e⁻² of the races, and not the third that its
// rate would. So the slow step after it holds the cycle up less than it would in an equal conflict.
func TestARaceAgainstADelayIsNotDecidedByRates(t *testing.T) {
	b := bound(t, parse("a=1\nserve: a -> done ; mean=1\nnext: done -> a\ntimeout: a -> b ; fixed=2\nrecover: b -> a ; mean=100"))
	lost := math.Exp(-2)
	exact := (1 - lost) / (1 - lost + 100*lost)
	if b.Throughput < exact || b.Throughput > 1 || !strings.Contains(b.Weakened, "timeout may be disabled before its delay ends") {
		t.Errorf("the bound is %v (%s), and the throughput %v", b.Throughput, b.Weakened, exact)
	}
}

// retried gives up on a try when the timeout ends, and starts another.
func retried(delay string) string {
	return "a=1\ntry: a -> a ; " + delay + "\ntimeout: a -> b ; fixed=1\nretry: b -> a"
}

func TestARetriedLognormalIsBoundedByTheBestTimeout(t *testing.T) {
	for text, sigma := range map[string]float64{"0.2": 0.2, "0.8": 0.8, "1.5": 1.5, "3": 3} {
		law := distuv.LogNormal{Mu: -sigma * sigma / 2, Sigma: sigma}
		const step = 1.001
		best, spent := 0.0, 1e-12 // spent is the integral of the survival function
		for age := spent; age < 1e4; age *= step {
			spent += age * (step - 1) * law.Survival(age*(1+step)/2)
			best = max(best, law.CDF(age*step)/spent)
		}
		b := bound(t, parse(retried("lognormal="+text+",1")))
		if !near(b.Throughput, best, 1e-5) || strings.Contains(b.Weakened, "of its mean is counted") != (best > 1.0001) {
			t.Errorf("sigma %v: the bound is %v (%s), and the best timeout gives %v", sigma, b.Throughput, b.Weakened, best)
		}
	}
}

func TestARetriedWeibullCountsOnlyIfItAges(t *testing.T) {
	if b := bound(t, parse(retried("weibull=1.5,4"))); !near(b.Throughput, 0.25, 1e-12) {
		t.Errorf("the bound is %v, want 0.25", b.Throughput)
	}
	for _, text := range []string{
		retried("weibull=0.5,4"),
		"a=1 on=1\ntry: a -> a ; weibull=0.5,4 guard=on>0\nU: on -> off ; mean=1\nV: off -> on",
		"a=1 on=1\ntry: a -> a ; weibull=0.5,4 inhibit=off\nU: on -> off ; mean=1\nV: off -> on",
		"a=1 on=1\ntry: a -> a ; weibull=0.5,4\nU: on -> off ; mean=1\nV: off -> on ; mean=1 priority=1",
	} {
		_, err := bounds.Throughput(t.Context(), parse(text), 0, bounds.Options{})
		wantError(t, err, "gives no bound", "the clock of try may start again")
	}
}

// withDelays gives some timed transitions of a net a delay of the same mean.
func withDelays(rng *rand.Rand, net *petri.Net, share float64) *petri.Net {
	for i := range net.Transitions {
		t := &net.Transitions[i]
		rate, constant := t.Rate.Constant()
		if !constant || rate == 0 || rng.Float64() > share {
			continue
		}
		t.Rate, t.Servers, t.Delay = petri.Expr{}, 1, new(pick(rng,
			petri.Delay{Time: 1 / rate},
			petri.Delay{Law: petri.Uniform, Max: 2 / rate},
			petri.Delay{Law: petri.Erlang, Shape: 2, Time: 1 / rate},
			petri.Delay{Law: petri.Weibull, Shape: pick(rng, 0.5, 2), Time: 1 / rate},
			petri.Delay{Law: petri.Lognormal, Shape: pick(rng, 0.5, 1.5), Time: 1 / rate}))
	}
	return net
}

func TestBoundIsNeverBelowTheThroughputWithDelays(t *testing.T) {
	const slack = 1 + 1e-6 // the accuracy of the solver
	seen := map[string]int{}
	for seed := range 50 * *effort {
		rng := seeded(seed)
		text := pick(rng, randomNet, randomRegularNet)(rng)
		net := withDelays(rng, parse(text), 0.3)
		if delaysOf(net) == "" {
			continue
		}
		for reference, x := range throughputs(t, net) {
			b, err := bounds.Throughput(t.Context(), net, reference, bounds.Options{})
			if err != nil && strings.Contains(err.Error(), "gives no bound") {
				continue
			}
			if x > b.Throughput*slack { // a reference that cannot keep firing has a bound of 0
				t.Fatalf("seed %d, T%d: the bound %v (%v) is below the throughput %v\n%s%s", seed, reference, b.Throughput, err, x, text, delaysOf(net))
			}
			if x > 0 {
				seen[fmt.Sprintf("weakened %t, tight %t", b.Weakened != "", near(x, b.Throughput, 1e-6))]++
			}
		}
	}
	if t.Log(seen); len(seen) < 3 {
		t.Error("the nets lack some outcome")
	}
}

// Only a simulation takes nets in which many clocks run at once.
func TestBoundIsNeverBelowTheSimulatedThroughputWithDelays(t *testing.T) {
	const widths = 2 // of the interval: the estimate is never that far out by chance
	compared := 0
	for seed := range 12 * *effort {
		rng := seeded(seed)
		text := pick(rng, randomNet, randomRegularNet, randomRegularNet)(rng)
		net := withDelays(rng, parse(text), 0.7)
		reference := rng.IntN(len(net.Transitions))
		b, err := bounds.Throughput(t.Context(), net, reference, bounds.Options{})
		if err != nil || b.Throughput == 0 {
			continue
		}
		measures := []petri.Measure{{Name: "X", Expr: petri.Throughput(reference)}}
		r, err := simulate.Measures(t.Context(), net, measures, simulate.Options{Precision: 0.02, MaxFirings: 200_000})
		if err != nil || !(r.Estimates[0].Low > 0) {
			continue
		}
		compared++
		e := r.Estimates[0]
		if e.Value-widths*(e.High-e.Low) > b.Throughput*(1+1e-3) {
			t.Errorf("seed %d, T%d: the bound %v is below the throughput %+v\n%s%s", seed, reference, b.Throughput, e, text, delaysOf(net))
		}
	}
	if t.Log(compared, "nets compared"); compared < 5 {
		t.Error("too few nets were compared")
	}
}

func delaysOf(net *petri.Net) string {
	var text strings.Builder
	for _, t := range net.Transitions {
		if t.Delay != nil {
			fmt.Fprintf(&text, "%s has %+v\n", t.Name, *t.Delay)
		}
	}
	return text.String()
}

func TestAFaultMayNotRestartAnotherClock(t *testing.T) {
	fault := []bounds.Fault{{Name: "slip", Transition: "work", Detection: bounds.Preemptive, FaultHandling: bounds.Diagnosis}}
	for text, refused := range map[string]bool{
		"a=1 on=1\nwork: a on -> b on ; mean=1\ntimer: on -> off ; fixed=9":             true,
		"a=1 on=1\nwork: a -> b ; mean=1\ntimer: on -> off ; fixed=9 guard=a+b>0":       true,
		"a=1 on=1\nwork: a -> b ; mean=1 guard=on>0\ntimer: on -> off ; fixed=9":        false,
		"a=1 on=1\nwork: a on -> b on ; fixed=1\ntimer: a -> off ; fixed=9 guard=on<=a": true,
		"a=1 on=1\nwork: a on -> b on ; fixed=1\ntimer: a -> off ; fixed=9":             false,
	} {
		_, err := bounds.Compose(parse(text), fault)
		if refused {
			wantError(t, err, "faults.slip.transition", "timer has a delay")
		} else if err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}
