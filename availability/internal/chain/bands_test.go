package chain

import (
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// stripedChain has arcs of a few fixed lengths, short ones too, of which some are missing or parallel.
// Each rate is one of so many. If connected, each state is also entered from an earlier one.
func stripedChain(rng *rand.Rand, n, rates int, connected bool) [][]testArc {
	lengths := []int{-1 - rng.IntN(n/2), 1 + rng.IntN(n/2), -1 - rng.IntN(n/9), 1 + rng.IntN(n/9), -1 - rng.IntN(12), 8 + rng.IntN(3)}
	lengths = append(lengths, lengths[0])
	out := make([][]testArc, n)
	add := func(i, length int) {
		if j := i + length; j >= 0 && j < n {
			out[i] = append(out[i], testArc{j, float64(1+rng.IntN(rates)) / 4})
		}
	}
	for i := range out {
		for _, length := range lengths {
			if rng.IntN(5) > 0 {
				add(i, length)
			}
		}
		if i%300 < 20 {
			add(i, 1+rng.IntN(7)) // which makes some bands awkward
		}
		add(i, min(-1, max(-i, -50)))
		if connected {
			add(i, 50)
		}
		if i < 50 {
			add(i, 1)
		}
	}
	return out
}

// buildAlike passes the arcs to a Builder in sheets of 500 states, in an order that rng picks.
// The first sheet does not come as alike.
func buildAlike(t *testing.T, out [][]testArc, rng *rand.Rand) *Chain {
	const size = 500
	var b Builder
	for _, part := range rng.Perm((len(out) + size - 1) / size) {
		s := Sheet{First: part * size, Start: []uint32{0}}
		for _, arcs := range out[s.First:min(s.First+size, len(out))] {
			for _, a := range arcs {
				s.Targets, s.Rates = append(s.Targets, uint32(a.to)), append(s.Rates, a.rate)
			}
			s.Start = append(s.Start, uint32(len(s.Targets)))
		}
		if part == 0 {
			b.Add(s)
		} else {
			b.AddAlike(s)
		}
	}
	c, err := b.Chain(len(out), newSolver(t).Monitor)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// sameArcs compares two chains whose rates add up without rounding.
func sameArcs(a, b *Chain) bool {
	sums := func(c *Chain, j int, rates map[int]float64) map[int]float64 {
		clear(rates)
		for i, rate := range c.arcsInto(j) {
			rates[i] += rate
		}
		return rates
	}
	first, second := map[int]float64{}, map[int]float64{}
	for j := range a.Len() {
		if !maps.Equal(sums(a, j, first), sums(b, j, second)) {
			return false
		}
	}
	return slices.Equal(a.exit, b.exit)
}

func randomVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Exp(4 * rng.Float64())
	}
	return x
}

func TestBandsAgreeWithRows(t *testing.T) {
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 10))
		n := 28_000 + rng.IntN(100)
		out := stripedChain(rng, n, 3, seed%2 == 0)
		banded, plain := buildAlike(t, out, rng), build(out)
		if banded.bands == nil || len(banded.bands.awkward) < 10 || !sameArcs(banded, plain) {
			t.Fatalf("seed %d: the chain has no bands, no awkward ones, or other arcs", seed)
		}

		got, first, end := randomVector(rng, n), rng.IntN(20), n-rng.IntN(3)
		want, changes, wantChanges := slices.Clone(got), make([]float32, n), make([]float32, n)
		most := banded.relax(got, changes, first, end)
		plain.relax(want, wantChanges, first, end)
		near := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 }
		if worst(got, want, 0) > 1e-13 || !slices.EqualFunc(changes, wantChanges, near) || most != max(slices.Max(changes), -slices.Min(changes)) {
			t.Errorf("seed %d: a sweep differs by %g, or in its changes", seed, worst(got, want, 0))
		}

		if banded.plainlyIrreducible() != (seed%2 == 0) || banded.bands.allLeadToFirst() != plain.allLeadToFirst() || banded.levels() != plain.levels() {
			t.Errorf("seed %d: the tests of the graph differ", seed)
		}
		banded.unfold()
		unfolded := &Chain{in: banded.in, exit: banded.exit}
		peaks := func(c *Chain) []int32 { return (&landscape{Chain: c, x: want, share: 0.1}).peaks(0, n) }
		if !sameArcs(unfolded, plain) || !slices.Equal(peaks(banded), peaks(unfolded)) {
			t.Errorf("seed %d: the rows of the bands have other arcs, or other peaks", seed)
		}
	}
}

// A search that must turn at every step outlasts the scans, and is left to the queue.
func TestBandsFollowAWindingWay(t *testing.T) {
	const n = 2001
	for _, broken := range []bool{false, true} {
		// The way to state 0 leads through n/2, n/2+1, n/2-1 and so on, outwards.
		out := make([][]testArc, n)
		for i := 1; i < n; i++ {
			out[i] = []testArc{{n - 1 - i, 1}}
			if i <= n/2 {
				out[i][0].to++
			}
		}
		if broken {
			out[n/2] = nil
		}
		banded, plain := bandsOf(out), build(out)
		if got := banded.allLeadToFirst(); got == broken || got != plain.allLeadToFirst() {
			t.Errorf("broken %v: all lead to the first state: %v", broken, got)
		}
	}
}

// bandsOf folds any chain, however poorly.
func bandsOf(out [][]testArc) *bands {
	var b Builder
	b.AddAlike(blockOf(out).sheet())
	return newBanded(len(out), b.foldedArcs, b.folds, &b.quads, func() error { return nil }).bands
}

func TestBandKernelAgreesWithPortableTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 11))
	c := buildAlike(t, stripedChain(rng, 20_000, 3, true), rng)
	got := randomVector(rng, c.Len())
	want, changes, wantChanges := slices.Clone(got), make([]float32, c.Len()), make([]float32, c.Len())
	for i, band := range c.bands.awkward[1:] {
		first, end := int(c.bands.awkward[i]+1)*bandSize, int(band)*bandSize
		most, wantMost := relaxBands(c, got, changes, first, end), relaxBandsPortable(c, want, wantChanges, first, end)
		again, wantAgain := relaxBands(c, got, nil, first, end), relaxBandsPortable(c, want, nil, first, end)
		if math.Abs(float64(most-wantMost))+math.Abs(float64(again-wantAgain)) > 1e-6 {
			t.Fatalf("from state %d the largest changes are %v and %v, want %v and %v", first, most, again, wantMost, wantAgain)
		}
	}
	if worst(got, want, 0) > 1e-13 || !slices.EqualFunc(changes, wantChanges, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 }) {
		t.Errorf("the kernels differ by %g, or in their changes", worst(got, want, 0))
	}
}

// Which sheets find the table of quads full depends on their order, and the chain must not.
func TestManyRatesGiveTheSameRowsInAnyOrder(t *testing.T) {
	out := stripedChain(rand.New(rand.NewPCG(1, 12)), 50_000, 1<<20, true)
	a, b := buildAlike(t, out, rand.New(rand.NewPCG(1, 13))), buildAlike(t, out, rand.New(rand.NewPCG(2, 13)))
	if a.bands != nil || !reflect.DeepEqual(a.in, b.in) || !sameArcs(a, build(out)) {
		t.Error("the chain has bands, depends on the order of its sheets, or has other arcs")
	}
}

func TestWideRowsOfBands(t *testing.T) {
	out := make([][]testArc, 1<<maxRateBits+100)
	for i := range out {
		out[i] = []testArc{{(i + 9) % len(out), float64(1 + i)}}
	}
	plain := build(out)
	if r := bandsOf(out).rows(); r.shift != 0 || !sameArcs(&Chain{in: r, exit: plain.exit}, plain) {
		t.Error("the rows have a table of rates, or other arcs")
	}
}

// Few recorded sweeps see less of a slow error than many, and the estimate must hold all the same.
func TestLeanSweepsAreAsGoodAsTheyClaim(t *testing.T) {
	s, answers := newSolver(t), 0
	for seed := range uint64(*leanChains) {
		rng := rand.New(rand.NewPCG(seed, 14))
		out := randomChain(rng, 2+rng.IntN(200), []int{0, 2, 4, 6}[seed%4])
		c := build(out)
		got, accuracy, err := s.sweeps(&Chain{exit: c.exit, bands: bandsOf(out)})
		if err != nil {
			continue
		}
		answers++
		if off := worst(got, denseGTH(out), accuracy.Floor); !(off <= 5*accuracy.Relative+1e-13) {
			t.Errorf("seed %d: off by %.1e, with a claim of %.1e", seed, off, accuracy.Relative)
		}
	}
	if answers < *leanChains/3 {
		t.Errorf("only %d answers for %d chains", answers, *leanChains)
	}
}

var leanChains = flag.Int("lean-chains", 60, "random chains on which to try lean sweeps")
