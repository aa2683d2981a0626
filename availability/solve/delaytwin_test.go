package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// A delayTwin solves a net in which one delay runs at a time, Erlang ones included, by the
// textbook: dense matrices over all markings, and Gauss's rule over the density of the delay.
// Each step of its embedded chain is a run of a clock, or one firing where none runs.
type delayTwin struct {
	*twin
	step  *mat.Dense // between tangible markings
	time  *mat.Dense // spent in each marking during a step
	ended *mat.Dense // the chance that the step's delay ends in each marking
}

// clocks returns the transitions with a delay whose clocks run in a marking.
func (w *twin) clocks(t *testing.T, marking int) (running []int) {
	timed := w.net.Clone()
	for i := range timed.Transitions {
		if timed.Transitions[i].Immediate() {
			timed.Transitions[i].Guard = petri.Const(0)
		}
	}
	firings, err := timed.Enabled(w.markings[marking])
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range firings {
		if timed.Transitions[f.Transition].Delay != nil && len(w.firings[marking]) > 0 {
			running = append(running, f.Transition)
		}
	}
	return running
}

// flows returns the rates of the exponential transitions, or 1 for those with a delay.
func (w *twin) flows(delayed bool) *mat.Dense {
	a := w.diagonal(func(int) bool { return false })
	for i, firings := range w.firings {
		for k, f := range firings {
			if w.vanishing[i] || (w.net.Transitions[f.Transition].Delay != nil) != delayed {
				continue
			}
			if delayed {
				f.Rate = 1
			}
			a.Set(i, w.next[i][k], a.At(i, w.next[i][k])+f.Rate)
		}
	}
	return a
}

// newDelayTwin returns nil if two clocks run in some tangible marking.
func newDelayTwin(t *testing.T, w *twin) *delayTwin {
	zero := func() *mat.Dense { return w.diagonal(func(int) bool { return false }) }
	d := &delayTwin{twin: w, step: zero(), time: zero(), ended: zero()}
	exponential := product(w.flows(false), w.settle)
	for i := range w.markings {
		exit := floats.Sum(exponential.RawRowView(i))
		switch {
		case w.vanishing[i] || len(w.clocks(t, i)) == 1:
		case len(w.clocks(t, i)) > 1:
			return nil
		case exit == 0:
			d.time.Set(i, i, 1)
			d.step.Set(i, i, 1)
		default:
			d.time.Set(i, i, 1/exit)
			floats.ScaleTo(d.step.RawRowView(i), 1/exit, exponential.RawRowView(i))
		}
	}
	for transition, tr := range w.net.Transitions {
		if tr.Delay != nil {
			d.addRuns(t, transition, exponential)
		}
	}
	d.step = sum(d.step, w.diagonal(func(i int) bool { return w.vanishing[i] }))
	return d
}

func (d *delayTwin) addRuns(t *testing.T, transition int, exponential *mat.Dense) {
	runs := func(i int) bool { return slices.Contains(d.clocks(t, i), transition) }
	// The clock goes on only along paths on which it runs in every marking.
	here := d.diagonal(func(i int) bool { return runs(i) && !d.vanishing[i] })
	stopped := d.diagonal(func(i int) bool { return !runs(i) })
	through, _ := powers(sum(sum(product(d.diagonal(runs), d.arcs(true)), here), stopped), here)
	paths := product(product(here, d.flows(false)), through)
	q, resets := product(paths, here), product(product(paths, stopped), d.settle)
	for i := range d.markings {
		q.Set(i, i, q.At(i, i)-here.At(i, i)*floats.Sum(exponential.RawRowView(i)))
	}
	ended, time := overDelay(q, *d.net.Transitions[transition].Delay)
	ended, time = product(here, ended), product(here, time)
	d.ended, d.time = sum(d.ended, ended), sum(d.time, time)
	d.step = sum(d.step, sum(product(product(ended, d.flows(true)), d.settle), product(time, resets)))
}

// overDelay returns the means over a delay T of exp(qT), and of its integral from 0 to T.
func overDelay(q *mat.Dense, d petri.Delay) (ended, time *mat.Dense) {
	n, _ := q.Dims()
	both, mean := mat.NewDense(2*n, 2*n, nil), mat.NewDense(2*n, 2*n, nil)
	both.Copy(q)
	for i := range n {
		both.Set(i, n+i, 1)
	}
	times, weights := gaussRule(d)
	var term mat.Dense
	for i := range times {
		term.Scale(times[i], both)
		term.Exp(mat.DenseCopyOf(&term))
		term.Scale(weights[i], &term)
		mean.Add(mean, &term)
	}
	return mat.DenseCopyOf(mean.Slice(0, n, 0, n)), mat.DenseCopyOf(mean.Slice(0, n, n, 2*n))
}

// gaussRule returns times and weights that stand for a delay of modest spread.
func gaussRule(d petri.Delay) (times, weights []float64) {
	const points = 60
	var density func(float64) float64
	low, high := 0.0, 0.0
	switch d.Law {
	case petri.Fixed:
		return []float64{d.Time}, []float64{1}
	case petri.Uniform:
		density, low, high = distuv.Uniform{Min: d.Min, Max: d.Max}.Prob, d.Min, d.Max
	case petri.Erlang:
		density, high = distuv.Gamma{Alpha: d.Shape, Beta: d.Shape / d.Time}.Prob, 15*d.Time
	case petri.Weibull:
		density, high = distuv.Weibull{K: d.Shape, Lambda: d.Time / math.Gamma(1+1/d.Shape)}.Prob, 4*d.Time
	case petri.Lognormal:
		density, low, high = distuv.LogNormal{Mu: math.Log(d.Time) - d.Shape*d.Shape/2, Sigma: d.Shape}.Prob, 0.4*d.Time, 2.5*d.Time
	}
	times, weights = make([]float64, points), make([]float64, points)
	quad.Legendre{}.FixedLocations(times, weights, low, high)
	for i, time := range times {
		weights[i] *= density(time)
	}
	return times, weights
}

// longRun returns the share of time in each marking, and how often a delay ends there.
func (d *delayTwin) longRun() (shares, ends []float64) {
	lazy := stochastic(sum(d.step, d.diagonal(func(int) bool { return true })))
	limit, _ := powers(lazy, lazy)
	// Each row is the stationary vector of a closed class, or a mix of those, which the second product takes apart.
	time, ended := product(limit, d.time), product(limit, d.ended)
	for i := range d.markings {
		if total := floats.Sum(time.RawRowView(i)); total > 0 {
			floats.Scale(1/total, time.RawRowView(i))
			floats.Scale(1/total, ended.RawRowView(i))
		}
	}
	start := product(d.settle, limit)
	return product(start, time).RawRowView(0), product(start, ended).RawRowView(0)
}

func (d *delayTwin) throughput(shares, ends []float64, transition int) (rate float64) {
	row := func(x []float64) *mat.Dense { return mat.NewDense(1, len(x), x) }
	visits := product(sum(product(row(shares), d.flows(false)), product(row(ends), d.flows(true))), d.visits)
	for i, firings := range d.firings {
		for _, f := range firings {
			if f.Transition == transition && d.net.Transitions[transition].Delay != nil {
				rate += ends[i]
			} else if f.Transition == transition {
				rate += (shares[i] + visits.At(0, i)) * f.Rate
			}
		}
	}
	return rate
}

func (d *delayTwin) meanTime(target petri.Expr) float64 {
	if math.IsInf(d.twin.meanTime(target), 1) {
		return math.Inf(1)
	}
	_, time := powers(d.step, product(d.diagonal(func(i int) bool { return target.Eval(d.markings[i]) == 0 }), d.time))
	return floats.Sum(product(d.settle, time).RawRowView(0))
}

func TestRandomNetsWithDelaysAgreeWithTwin(t *testing.T) {
	delays := []string{"fixed 0.7", "uniform 0 1.5", "uniform 0.4 0.9", "erlang 0.6 3", "weibull 0.8 3", "lognormal 0.9 0.1"}
	solved, refused := 0, 0
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 3))
		net, text := randomNet(t, rng, 0.5)
		for range 1 + rng.IntN(3) {
			tr, delay := &net.Transitions[rng.IntN(len(net.Transitions))], delays[rng.IntN(len(delays))]
			if !tr.Immediate() {
				tr.Rate, tr.Servers, tr.Delay = petri.Expr{}, 0, parseDelay(t, delay)
				text += fmt.Sprintf("\n%s has delay %s", tr.Name, delay)
			}
		}
		w := newTwin(t, net, petri.Expr{})
		if w == nil || w.trapped() || len(w.markings) > 20 || mat.Sum(w.flows(true)) == 0 {
			continue
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(text)
			if d := newDelayTwin(t, w); d != nil {
				solved++
				compareWithDelayTwin(t, d)
			} else if !strings.Contains(text, "erlang") {
				refused++
				_, err := solve.Measures(t.Context(), net, parseMeasures(t, net, "E(a)"), solve.Options{})
				if err == nil || !strings.Contains(err.Error(), "overlap") {
					t.Errorf("two clocks at once gave %v", err)
				}
			}
		})
	}
	if solved < 80 || refused < 10 {
		t.Errorf("only %d nets were solved and %d refused", solved, refused)
	}
}

func compareWithDelayTwin(t *testing.T, d *delayTwin) {
	net := d.net
	condition := parseExpr(t, net, "c > a")
	shares, ends := d.longRun()
	want := map[string]float64{
		"P(c > a)":   d.mean(shares, condition),
		"E(b + 2*d)": d.mean(shares, parseExpr(t, net, "b + 2*d")),
		"mtt(c > a)": newDelayTwin(t, newTwin(t, net, condition)).meanTime(condition),
	}
	for i, tr := range net.Transitions {
		want["X("+tr.Name+")"] = d.throughput(shares, ends, i)
	}
	expect(t, net, want)
}
