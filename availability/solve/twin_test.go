package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// A twin solves a net in the plainest way: petri's reference semantics, dense
// matrices over all markings, and repeated squaring where the solver eliminates.
type twin struct {
	net       *petri.Net
	markings  []petri.Marking
	firings   [][]petri.Firing // with chances for rates where they are immediate
	next      [][]int
	vanishing []bool

	visits *mat.Dense // to each marking, from each, before time passes
	settle *mat.Dense // the chance of each tangible marking being the first
	rates  *mat.Dense // between tangible markings
}

// newTwin stops at the markings where target holds. It returns nil for a net that is too large.
func newTwin(t *testing.T, net *petri.Net, target petri.Expr) *twin {
	const mostMarkings = 60
	w := &twin{net: net, markings: []petri.Marking{net.Initial()}}
	index := map[string]int{fmt.Sprint(net.Initial()): 0}
	for i := 0; i < len(w.markings); i++ {
		if len(w.markings) > mostMarkings {
			return nil
		}
		firings, err := net.Enabled(w.markings[i])
		if err != nil {
			t.Fatal(err)
		}
		if !target.IsZero() && target.Eval(w.markings[i]) != 0 {
			firings = nil
		}
		next, total := []int{}, 0.0
		for _, f := range firings {
			m, _ := net.Fire(w.markings[i], f.Transition)
			if _, ok := index[fmt.Sprint(m)]; !ok {
				index[fmt.Sprint(m)], w.markings = len(w.markings), append(w.markings, m)
			}
			next, total = append(next, index[fmt.Sprint(m)]), total+f.Rate
		}
		vanishing := len(firings) > 0 && net.Transitions[firings[0].Transition].Immediate()
		for k := 0; vanishing && k < len(firings); k++ {
			firings[k].Rate /= total
		}
		w.firings, w.next, w.vanishing = append(w.firings, firings), append(w.next, next), append(w.vanishing, vanishing)
	}
	rest := w.diagonal(func(i int) bool { return !w.vanishing[i] })
	w.settle, w.visits = powers(sum(w.arcs(true), rest), w.diagonal(func(i int) bool { return w.vanishing[i] }))
	w.rates = product(w.arcs(false), w.settle)
	return w
}

func (w *twin) diagonal(one func(int) bool) *mat.Dense {
	d := mat.NewDense(len(w.markings), len(w.markings), nil)
	for i := range w.markings {
		if one(i) {
			d.Set(i, i, 1)
		}
	}
	return d
}

func (w *twin) arcs(immediate bool) *mat.Dense {
	a := w.diagonal(func(int) bool { return false })
	for i, firings := range w.firings {
		for k := 0; k < len(firings) && w.vanishing[i] == immediate; k++ {
			a.Set(i, w.next[i][k], a.At(i, w.next[i][k])+firings[k].Rate)
		}
	}
	return a
}

func product(a, b mat.Matrix) *mat.Dense { c := new(mat.Dense); c.Mul(a, b); return c }
func sum(a, b mat.Matrix) *mat.Dense     { c := new(mat.Dense); c.Add(a, b); return c }

// stochastic scales each row to a sum of 1, so that squaring does not magnify rounding errors.
func stochastic(p *mat.Dense) *mat.Dense {
	for i := range p.RawMatrix().Rows {
		floats.Scale(1/floats.Sum(p.RawRowView(i)), p.RawRowView(i))
	}
	return p
}

// powers returns p to the power 2^150, and the sum of all lower powers times count.
func powers(p, count *mat.Dense) (limit, total *mat.Dense) {
	for range 150 {
		count, p = sum(count, product(p, count)), stochastic(product(p, p))
	}
	return p, count
}

// walk returns I + Q/rate for a rate well above all others.
func (w *twin) walk() (p *mat.Dense, rate float64) {
	p, rate = mat.DenseCopyOf(w.rates), 1+2*mat.Sum(w.rates)
	p.Scale(1/rate, p)
	for i := range w.markings {
		p.Set(i, i, p.At(i, i)+1-floats.Sum(p.RawRowView(i)))
	}
	return p, rate
}

// at returns the distribution at time t, by a Taylor series and squaring.
func (w *twin) at(t float64) []float64 {
	p, rate := w.walk()
	squarings := max(0, int(math.Log2(rate*t))) + 10
	power := w.diagonal(func(int) bool { return true })
	series := mat.DenseCopyOf(power)
	for k := 1.0; k < 12; k++ {
		power = product(power, p)
		power.Scale(math.Ldexp(rate*t, -squarings)/k, power)
		series = sum(series, power)
	}
	for series = stochastic(series); squarings > 0; squarings-- {
		series = stochastic(product(series, series))
	}
	return product(w.settle, series).RawRowView(0)
}

func (w *twin) mean(x []float64, e petri.Expr) (mean float64) {
	for i, m := range w.markings {
		mean += x[i] * e.Eval(m)
	}
	return mean
}

func (w *twin) throughput(x []float64, transition int) (rate float64) {
	visits := product(product(mat.NewDense(1, len(x), x), w.arcs(false)), w.visits)
	for i, firings := range w.firings {
		for _, f := range firings {
			if f.Transition == transition {
				rate += (x[i] + visits.At(0, i)) * f.Rate
			}
		}
	}
	return rate
}

func (w *twin) meanTime(target petri.Expr) float64 {
	p, rate := w.walk()
	limit, steps := powers(p, w.diagonal(func(i int) bool { return target.Eval(w.markings[i]) == 0 }))
	if w.mean(product(w.settle, limit).RawRowView(0), target.Complement()) > 0 {
		return math.Inf(1)
	}
	return floats.Sum(product(w.settle, steps).RawRowView(0)) / rate
}

// trapped reports whether some marking leads to immediate firings without end.
func (w *twin) trapped() bool {
	return mat.Sum(product(w.settle, w.diagonal(func(i int) bool { return w.vanishing[i] }))) > 0
}

// randomNet uses every feature of the format. Its rates span the given number of decades.
func randomNet(t *testing.T, rng *rand.Rand, decades float64) (*petri.Net, string) {
	place := func() string { return string(rune('a' + rng.IntN(4))) }
	sometimes := func(n int, text string) string {
		if rng.IntN(n) == 0 {
			return text
		}
		return ""
	}
	text := fmt.Sprintf("a=%d b=%d c d", 1+rng.IntN(3), rng.IntN(3))
	for i := range 4 + rng.IntN(7) {
		from, count := place(), sometimes(6, "*2")
		if rng.IntN(8) == 0 {
			count = "*" + from
		}
		text += fmt.Sprintf("\nt%d: %s%s%s -> %s%s", i, from, count, sometimes(6, " !"+place()+"*(1+"+sometimes(2, place()+"+")+"1)"), place(), sometimes(12, "*2"))
		if count != "" && !strings.HasSuffix(text, "*2") {
			text += count
		}
		value := fmt.Sprintf("%.3g%s", math.Pow(10, decades*(rng.Float64()-0.5)), sometimes(5, "*"+place()))
		if rng.IntN(4) == 0 {
			text += "; weight " + value
		} else {
			text += "; rate " + value + sometimes(3, "; servers inf") + sometimes(6, "; servers 2")
		}
		text += sometimes(6, "; guard "+place()+" <= "+place()) + sometimes(8, fmt.Sprint("; priority ", rng.IntN(3)))
	}
	return parseNet(t, "%s", text), text
}

func TestRandomNetsAgreeWithDenseTwin(t *testing.T) {
	solved, trapped := 0, 0
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 1))
		net, text := randomNet(t, rng, float64(seed%3*4+1))
		w := newTwin(t, net, petri.Expr{})
		if w == nil {
			continue
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(text)
			if w.trapped() {
				trapped++
				if _, err := solve.Measures(t.Context(), net, nil, solve.Options{}); err == nil || !strings.Contains(err.Error(), "immediate") {
					t.Errorf("a timeless trap gave %v", err)
				}
				return
			}
			solved++
			compareWithTwin(t, w, math.Pow(10, float64(rng.IntN(9)-2)))
		})
	}
	if solved < 150 || trapped < 10 {
		t.Errorf("only %d nets were solved and %d trapped", solved, trapped)
	}
}

func compareWithTwin(t *testing.T, w *twin, time float64) {
	net := w.net
	condition := parseExpr(t, net, "c > a")
	stopped := newTwin(t, net, condition)
	p, _ := w.walk()
	limit, _ := powers(p, p)
	x := product(w.settle, limit).RawRowView(0)
	want := map[string]float64{
		"P(c > a)":   w.mean(x, condition),
		"E(b + 2*d)": w.mean(x, parseExpr(t, net, "b + 2*d")),
		"mtt(c > a)": stopped.meanTime(condition),
	}
	for i, tr := range net.Transitions {
		want["X("+tr.Name+")"] = w.throughput(x, i)
	}
	for text, v := range map[string]float64{
		"P_at(c > a, %v)":     w.mean(w.at(time), condition),
		"P_by(c > a, %v)":     stopped.mean(stopped.at(time), condition),
		"1 - P_by(c > a, %v)": stopped.mean(stopped.at(time), condition.Complement()),
	} {
		if v == 0 || v > 1e-240 {
			want[fmt.Sprintf(text, time)] = v
		}
	}
	r := expect(t, net, want)

	inspection, err := solve.Inspect(t.Context(), net, solve.Options{})
	vanishing := int(mat.Sum(w.diagonal(func(i int) bool { return w.vanishing[i] })))
	if err != nil || r.States != len(x)-vanishing || inspection.States != r.States || inspection.Vanishing != vanishing {
		t.Errorf("%d states and %+v (%v), want %d markings of which %d vanish", r.States, inspection, err, len(x), vanishing)
	}
}

func TestCacheChangesNoResult(t *testing.T) {
	var cache solve.Cache
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 2))
		net, text := randomNet(t, rng, 3)
		measures := parseMeasures(t, net, "P(c > a)", "X(t0)", "mtt(d > 0)", "P_by(d > 0, 0.01)")
		for round := range 4 {
			options := solve.Options{MaxStates: 500, Entries: []petri.Expr{parseExpr(t, net, "a == 0")}}
			want, wantErr := solve.Measures(t.Context(), net, measures, options)
			options.Cache = &cache
			got, err := solve.Measures(t.Context(), net, measures, options)
			if !reflect.DeepEqual(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
				t.Fatalf("round %d of\n%s\ngave %+v, %v with the cache and %+v, %v without", round, text, got, err, want, wantErr)
			}
			net = net.Clone()
			if tr := &net.Transitions[rng.IntN(len(net.Transitions))]; !tr.Immediate() {
				tr.Rate = parseExpr(t, net, []string{"0", "7", "1 + a", "b"}[rng.IntN(4)])
				tr.Servers = rng.IntN(3)
			}
		}
	}
}
