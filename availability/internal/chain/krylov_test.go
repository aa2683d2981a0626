package chain

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var krylovTrials = flag.Int("krylov-trials", 6, "the number of seeded chains of each family on which to try Krylov steps")

// denseTransient returns the distribution at time t from state 0, and its mean until then.
// It doubles a span so short that one move covers it, and never subtracts.
func denseTransient(out [][]testArc, t float64) (end, mean []float64) {
	n, fastest := len(out), 0.0
	for _, arcs := range out {
		for _, a := range arcs {
			fastest = max(fastest, a.rate)
		}
	}
	doublings := max(0, int(math.Log2(fastest*t))) + 56
	p, square := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i, arcs := range out {
		for _, a := range arcs {
			p.Set(i, a.to, p.At(i, a.to)+a.rate*math.Ldexp(t, -doublings))
		}
		p.Set(i, i, 1)
	}
	mean = make([]float64, n)
	mean[0] = 1
	for range doublings {
		var later mat.VecDense
		later.MulVec(p.T(), mat.NewVecDense(n, mean))
		floats.Add(mean, later.RawVector().Data)
		floats.Scale(0.5, mean)
		square.Mul(p, p)
		p, square = square, p
		for i := range n {
			floats.Scale(1/floats.Sum(p.RawRowView(i)), p.RawRowView(i))
		}
	}
	return p.RawRowView(0), mean
}

// coupledParts returns a chain of some parts with the given numbers of states. Each is a ring or a
// row of servers, at a pace of its own, and its rates depend on the state of the next part.
func coupledParts(rng *rand.Rand, decades float64, sizes ...int) [][]testArc {
	n := 1
	for _, size := range sizes {
		n *= size
	}
	out, stride := make([][]testArc, n), 1
	for part, size := range sizes {
		pace, isRing := math.Pow(10, -decades*rng.Float64()), rng.IntN(3) == 0
		wear, coupling := math.Pow(10, -4*rng.Float64()), 3*rng.Float64()
		for i := range out {
			own, other := i/stride%size, i/(stride*size)%sizes[(part+1)%len(sizes)]
			if part == len(sizes)-1 {
				other = i % sizes[0]
			}
			rate := pace * (1 + coupling*float64(other))
			if isRing {
				out[i] = append(out[i], testArc{i + ((own+1)%size-own)*stride, rate})
				continue
			}
			if own < size-1 {
				out[i] = append(out[i], testArc{i + stride, rate * wear * float64(size-1-own)})
			}
			if own > 0 && (other != 1 || coupling < 2) {
				out[i] = append(out[i], testArc{i - stride, pace * float64(min(own, 2))})
			}
		}
		stride *= size
	}
	return out
}

// withTraps makes a few states absorbing, and leaves out what can then no longer be reached.
func withTraps(rng *rand.Rand, out [][]testArc) (reached [][]testArc) {
	for range 1 + rng.IntN(3) {
		out[len(out)/4+rng.IntN(len(out)*3/4)] = nil
	}
	order, index := []int{0}, map[int]int{0: 0}
	for i := 0; i < len(order); i++ {
		var arcs []testArc
		for _, a := range out[order[i]] {
			if _, ok := index[a.to]; !ok {
				index[a.to], order = len(order), append(order, a.to)
			}
			arcs = append(arcs, testArc{index[a.to], a.rate})
		}
		reached = append(reached, arcs)
	}
	return reached
}

func withoutLimit(float64) bool { return true }

// Krylov steps may give up, but an answer must be as good as it claims.
func TestKrylovStepsAgreeWithTwins(t *testing.T) {
	small := func(rng *rand.Rand) [][]testArc {
		return coupledParts(rng, 10, 2+rng.IntN(4), 3+rng.IntN(3), 3+rng.IntN(4))
	}
	families := map[string]func(*rand.Rand) [][]testArc{
		"coupled":   small,
		"absorbing": func(rng *rand.Rand) [][]testArc { return withTraps(rng, small(rng)) },
		"random":    func(rng *rand.Rand) [][]testArc { return randomChain(rng, 50+rng.IntN(50), 2+rng.IntN(9)) },
		"larger":    func(rng *rand.Rand) [][]testArc { return coupledParts(rng, 10, 3, 3+rng.IntN(4), 4, 3+rng.IntN(6)) },
	}
	for name, family := range families {
		t.Run(name, func(t *testing.T) {
			gaveUp, worstError, worstShare := 0, 0.0, 0.0
			for seed := range uint64(*krylovTrials) {
				rng := rand.New(rand.NewPCG(seed, 10))
				out := family(rng)
				s, c, start, time := newSolver(t), build(out), []Mass{{0, 1}}, math.Pow(10, 2+10*rng.Float64())
				readings := randomReadings(rng, c.Len())
				if seed%2 == 1 {
					readings = readings[rng.IntN(len(readings)):][:1] // so that more states are left out
				}
				got, accuracy, err := s.krylov(c, start, time, readings, mostKrylovBytes, withoutLimit)
				if errors.Is(err, errTooManySteps) {
					t.Logf("seed %d: gave up", seed)
					gaveUp++
					continue
				}
				want, slack := referenceOf(t, out, time, readings)
				off := worst(got, want, accuracy.Floor)
				if err != nil || !(off <= accuracy.Relative+slack) || accuracy.Relative > 2*s.Tolerance {
					t.Errorf("seed %d: got %v, %v; want %v. That is off by %.1e, and claims %.1e", seed, got, err, want, off, accuracy.Relative)
				}
				worstError, worstShare = max(worstError, off), max(worstShare, off/(accuracy.Relative+slack))
			}
			t.Logf("gave up on %d chains; the worst error is %.1e, and at most %.2f of the claim", gaveUp, worstError, worstShare)
			if gaveUp > *krylovTrials/20 {
				t.Errorf("gave up on %d chains of %d", gaveUp, *krylovTrials)
			}
		})
	}
}

// referenceOf returns the readings from state 0 and their relative error, by dense matrices or, if those are large, by implicit steps.
func referenceOf(t *testing.T, out [][]testArc, time float64, readings []Reading) (want []float64, slack float64) {
	const mostDense, denseError = 150, 1e-13
	if len(out) > mostDense {
		s, c := newSolver(t), build(out)
		p, err := s.plan(c, largestBudget)
		if err != nil {
			t.Fatal(err)
		}
		want, accuracy, err := s.implicit(c, p, []Mass{{0, 1}}, time, readings)
		if err != nil {
			t.Fatal(err)
		}
		return want, accuracy.Relative
	}
	end, mean := denseTransient(out, time)
	for _, r := range readings {
		if r.Averaged {
			want = append(want, r.of(mean))
		} else {
			want = append(want, r.of(end))
		}
	}
	return want, denseError
}

// clockBesideFastCycle is a ring of phases that ticks at rate 1, beside a cycle of three states at the given rate.
// The cycle runs against the order of the states, where sweeps are at their worst.
func clockBesideFastCycle(phases int, fast float64) [][]testArc {
	out := make([][]testArc, 3*phases)
	for i := range out {
		out[i] = []testArc{{(i + 3) % len(out), 1}, {i/3*3 + (i+2)%3, fast}}
	}
	return out
}

// The clock keeps its beat for many turns. A step that is too long would smooth it away.
func TestKrylovStepsFollowAnOscillation(t *testing.T) {
	for _, c := range []struct{ phases, time float64 }{{60, 675}, {24, 300}} {
		chain := build(clockBesideFastCycle(int(c.phases), 1e8))
		firstHalf := Reading{States: make([]bool, chain.Len())}
		for i := range chain.Len() / 2 {
			firstHalf.States[i] = true
		}
		want := 0.0
		for ticks, weight := 0.0, math.Exp(-c.time); ticks < 2*c.time; ticks++ {
			if math.Mod(ticks, c.phases) < c.phases/2 {
				want += weight
			}
			weight *= c.time / (ticks + 1)
		}
		got, accuracy, err := newSolver(t).krylov(chain, []Mass{{0, 1}}, c.time, []Reading{firstHalf}, mostKrylovBytes, withoutLimit)
		if err != nil || !(math.Abs(got[0]/want-1) <= accuracy.Relative) {
			t.Errorf("%v: got %v, %v, %v; want %v", c, got, accuracy, err, want)
		}
	}
}

// The forecast is far too high for a survival, and the first attempt leaves out too much.
func TestKrylovStepsKeepTheDigitsOfADecay(t *testing.T) {
	out := append(clockBesideFastCycle(15, 1e6), nil)
	alive := Reading{States: make([]bool, len(out))}
	for i := range len(out) - 1 {
		out[i], alive.States[i] = append(out[i], testArc{len(out) - 1, 1e-3}), true
	}
	for _, decay := range []float64{30, 100} {
		got, accuracy, err := newSolver(t).krylov(build(out), []Mass{{0, 1}}, decay*1e3, []Reading{alive}, mostKrylovBytes, withoutLimit)
		if want := math.Exp(-decay); err != nil || !(math.Abs(got[0]/want-1) <= accuracy.Relative) || accuracy.Floor > transientFloor {
			t.Errorf("got %v, %v, %v; want %v", got, accuracy, err, want)
		}
	}
}

func TestKrylovStepsStopWhenTheyCostTooMuch(t *testing.T) {
	c := build(clockBesideFastCycle(60, 1e8))
	s, readings := newSolver(t), randomReadings(rand.New(rand.NewPCG(1, 1)), c.Len())
	for _, allowed := range []float64{0, 1e5, 1e6} {
		_, _, err := s.krylov(c, []Mass{{0, 1}}, 675, readings, mostKrylovBytes, func(cost float64) bool { return cost <= allowed })
		if !errors.Is(err, errTooManySteps) || len(s.Methods) > 0 {
			t.Errorf("with a budget of %g: got %v and the methods %v", allowed, err, s.Methods)
		}
	}
}
