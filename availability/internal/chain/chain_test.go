package chain

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quorate/quorate/availability/internal/work"
)

type testArc struct {
	to   int
	rate float64
}

func build(out [][]testArc) *Chain { return New(len(out), []*Block{blockOf(out)}) }

func blockOf(out [][]testArc) *Block {
	start, targets, rates := []uint32{0}, []uint32{}, []float64{}
	for i, arcs := range out {
		for _, a := range arcs {
			if a.to != i {
				targets, rates = append(targets, uint32(a.to)), append(rates, a.rate)
			}
		}
		start = append(start, uint32(len(targets)))
	}
	return NewBlock(0, start, targets, rates)
}

// randomChain is a cycle with more arcs of a random reach, and sometimes a hub.
// Its rates are powers of 10 within the given number of decades.
func randomChain(rng *rand.Rand, n, decades int) [][]testArc {
	rate := func() float64 { return math.Pow(10, -float64(rng.IntN(decades+1))) }
	out, reach, hub := make([][]testArc, n), 1+rng.IntN(n), rng.IntN(3) == 0
	for i := range out {
		out[i] = append(out[i], testArc{(i + 1) % n, rate()})
		for range rng.IntN(5) {
			out[i] = append(out[i], testArc{min(n-1, max(0, i+rng.IntN(2*reach+1)-reach)), rate()})
		}
		if hub {
			out[i] = append(out[i], testArc{0, rate()})
		}
	}
	return out
}

// denseGTH is the textbook algorithm.
func denseGTH(out [][]testArc) []float64 {
	n := len(out)
	q, x := make([][]float64, n), make([]float64, n)
	for i, arcs := range out {
		q[i] = make([]float64, n)
		for _, a := range arcs {
			q[i][a.to] += a.rate
		}
	}
	for k := n - 1; k > 0; k-- {
		pivot := Total(q[k][:k])
		for i := range k {
			q[i][k] /= pivot
			for j := range k {
				q[i][j] += q[i][k] * q[k][j]
			}
		}
	}
	x[0] = 1
	for k := 1; k < n; k++ {
		for i := range k {
			x[k] += x[i] * q[i][k]
		}
	}
	normalise(x)
	return x
}

func newSolver(t *testing.T) *Solver {
	return &Solver{Monitor: work.NewMonitor(t.Context(), nil), Tolerance: 4e-10}
}

// worst returns the largest relative difference that floor does not excuse.
func worst(got, want []float64, floor float64) (relative float64) {
	for i := range want {
		if off := math.Abs(got[i] - want[i]); !(off <= floor) {
			relative = max(relative, off/want[i])
		}
	}
	return relative
}

// Each method may give up, but an answer must be as good as it claims, in every state.
func TestStationaryMethodsAgreeWithDenseTwin(t *testing.T) {
	s := newSolver(t)
	methods := map[string]method{"elimination": s.eliminateAtAnyCost, "sweeps": s.sweeps, "multilevel": s.multilevel}
	answers := map[string]int{}
	const chains = 120
	for seed := range uint64(chains) {
		rng := rand.New(rand.NewPCG(seed, 4))
		out := randomChain(rng, 2+rng.IntN(300), []int{0, 2, 6, 20}[seed%4])
		c, want := build(out), denseGTH(out)
		for name, solve := range methods {
			if got, accuracy, err := solve(c); err == nil {
				answers[name]++
				if off := worst(got, want, accuracy.Floor); !(off <= 5*accuracy.Relative+1e-13) {
					t.Errorf("seed %d: %s is off by %.1e, and claims %.1e", seed, name, off, accuracy.Relative)
				}
			}
		}
	}
	if answers["elimination"] < chains || answers["multilevel"] < chains*9/10 || answers["sweeps"] < chains/3 {
		t.Errorf("too few answers for %d chains: %v", chains, answers)
	}
}

func TestClassesAgreeWithReachability(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 6))
		n := 2 + rng.IntN(12)
		out, reaches := make([][]testArc, n), make([]uint, n)
		for i := range out {
			reaches[i] = 1 << i
			for range rng.IntN(5) {
				j := rng.IntN(min(n, i+3))
				out[i], reaches[i] = append(out[i], testArc{j, 1}), reaches[i]|1<<j
			}
		}
		for k := range n {
			for i := range n {
				reaches[i] |= reaches[k] * (reaches[i] >> k & 1)
			}
		}
		c := build(out)
		classes := c.Classes()
		for i := range n {
			for j := range n {
				to, back := reaches[i]>>j&1 == 1, reaches[j]>>i&1 == 1
				if to && back != (classes.of[i] == classes.of[j]) || to && classes.of[i] > classes.of[j] || to && !back && !classes.leaks[classes.of[i]] {
					t.Fatalf("seed %d: states %d and %d are in classes %v", seed, i, j, classes.of)
				}
			}
		}
		if c.plainlyIrreducible() && classes.Len() != 1 {
			t.Fatalf("seed %d: %d classes passed for one", seed, classes.Len())
		}
	}
}

func TestKernelsAgreeWithPortableTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	random := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = rng.Float64()
		}
		return x
	}
	same := func(what string, got, want []float64, tolerance float64) {
		if worst(got, want, 0) > tolerance {
			t.Errorf("%s: got %v, want %v", what, got, want)
		}
	}
	for n := range 80 {
		cells, factors, offsets := random(n+50), random(5), []int{0, 3, 10, 21, 50}
		got := random(n)
		want := slices.Clone(got)
		addRows(got, cells, offsets, factors)
		addRowsPortable(want, cells, offsets, factors)
		same(fmt.Sprint("addRows ", n), got, want, 1e-15)
		same(fmt.Sprint("dot ", n), []float64{dot(got, cells)}, []float64{dotPortable(got, cells)}, 1e-14)
		for i := range cells {
			cells[i] = 6*cells[i] - 3
		}
		same(fmt.Sprint("largest ", n), []float64{largest(cells[:n])}, []float64{largestPortable(cells[:n])}, 0)
		sum, wantSum := grow(got, cells), growPortable(want, cells)
		same(fmt.Sprint("grow ", n), append(got, sum), append(want, wantSum), 1e-14)
	}
	for _, n := range []int{40, 4000} { // a wide matrix, and a packed one
		c := build(randomChain(rng, n, 3))
		got, y, z := random(n), make([]float64, n-3), make([]float64, n-3)
		want, changes, wantChanges := slices.Clone(got), make([]float32, n), make([]float32, n)
		multiply(&c.in, y, got, 2)
		multiplyPortable(&c.in, z, got, 2)
		same("multiply", y, z, 1e-14)
		relaxRows(c, got, changes, 2, n-1)
		relaxRowsPortable(c, want, wantChanges, 2, n-1)
		same("relax", got, want, 1e-13)
		widen(got, changes)
		widenPortable(want, wantChanges)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
			t.Errorf("the changes differ for %d states", n)
		}
	}
}

func TestLanesSweepAsOneCoreWould(t *testing.T) {
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 9))
		c := build(randomChain(rng, 2*leastLane+rng.IntN(20_000), 2))
		s, changes := newSweeper(c), newHistory(c.Len(), 3)
		got := slices.Repeat([]float64{1}, c.Len())
		want := slices.Clone(got)
		if _, err := s.steps(got, changes, newSolver(t).Monitor); err != nil {
			t.Fatal(err)
		}
		for turn := range 2 * s.laneSize * len(changes) {
			chunk := turn%2*s.laneSize + turn/2%s.laneSize
			c.relax(want, changes[0], min(c.Len(), chunk<<s.chunkBits), min(c.Len(), (chunk+1)<<s.chunkBits))
		}
		if !slices.Equal(got, want) {
			t.Errorf("seed %d: the lanes differ from one core by %g", seed, worst(got, want, 0))
		}
	}
}
