package bounds_test

import (
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

// naiveSemiflows tries every set of places. It is the support of a minimal
// semiflow if its rows of C have a single dependency, which is positive.
func naiveSemiflows(net *petri.Net) (all []bounds.Semiflow) {
	for set := 1; set < 1<<len(net.Places); set++ {
		var places []int
		for p := range net.Places {
			if set>>p&1 == 1 {
				places = append(places, p)
			}
		}
		if weights := soleDependency(net, places); weights != nil {
			all = append(all, bounds.Semiflow{Places: places, Weights: weights})
		}
	}
	slices.SortFunc(all, func(a, b bounds.Semiflow) int { return slices.Compare(a.Places, b.Places) })
	return all
}

func tokensOn(arcs []petri.Arc, place int) int64 {
	for _, a := range arcs {
		if count, given := a.Count.Constant(); a.Place == place && given {
			return int64(count)
		} else if a.Place == place {
			return 1
		}
	}
	return 0
}

// soleDependency runs Gaussian elimination on [C | I], without fractions.
func soleDependency(net *petri.Net, places []int) []int64 {
	width := len(net.Transitions)
	var rows [][]int64
	for k, p := range places {
		row := make([]int64, width+len(places))
		for i, t := range net.Transitions {
			row[i] = tokensOn(t.Out, p) - tokensOn(t.In, p)
		}
		row[width+k], rows = 1, append(rows, row)
	}
	for column := range width {
		k := slices.IndexFunc(rows, func(row []int64) bool { return row[column] != 0 })
		if k < 0 {
			continue
		}
		pivot := rows[k]
		rows = slices.Delete(rows, k, k+1)
		for _, row := range rows {
			times, common := row[column], new(big.Int)
			for i := range row {
				row[i] = row[i]*pivot[column] - times*pivot[i]
				common.GCD(nil, nil, common, big.NewInt(row[i]))
			}
			if row[len(row)-1] < 0 {
				common.Neg(common)
			}
			for i := range row {
				row[i] /= common.Int64()
			}
		}
	}
	if len(rows) != 1 || slices.Min(rows[0][width:]) <= 0 {
		return nil
	}
	return rows[0][width:]
}

func TestSemiflowsMatchNaiveTwin(t *testing.T) {
	most := 0
	for seed := range 200 * *effort {
		rng := seeded(seed)
		net := parse(randomIncidence(rng, 3+rng.IntN(7), 1+rng.IntN(5)))
		net.Untimed = true
		got, want := must(bounds.Semiflows(t.Context(), net)), naiveSemiflows(net)
		if most = max(most, len(want)); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d:\n got %v\nwant %v", seed, got, want)
		}
	}
	if most < 10 {
		t.Errorf("no net has more than %d semiflows", most)
	}
}

// forks returns a cycle through n forks into two branches, which has 2ⁿ minimal
// semiflows. The branches take 1 and 2 time units.
func forks(n, tokensPerBranch int) *petri.Net {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "a%d=%d b%[1]d=%[2]d\n", i, tokensPerBranch)
		fmt.Fprintf(&text, "F%d: s%[1]d -> a%[1]d b%[1]d\nJ%[1]d: c%[1]d d%[1]d -> s%d\n", i, (i+1)%n)
		fmt.Fprintf(&text, "A%d: a%[1]d -> c%[1]d ; mean=1\nB%[1]d: b%[1]d -> d%[1]d ; mean=2\n", i)
	}
	return parse(text.String() + "s0=1")
}

func TestTheBoundNeedsNoListOfSemiflows(t *testing.T) {
	for _, tokens := range []int{0, 1} { // marked branches are left to the LP
		if n := len(must(bounds.Semiflows(t.Context(), forks(10, tokens)))); n != 1024 {
			t.Errorf("10 forks have %d semiflows, want 1024", n)
		}
		net := forks(100, tokens)
		if _, err := bounds.Semiflows(t.Context(), net); !errors.Is(err, petri.ErrLimit) {
			t.Errorf("listing 2^100 semiflows gives %v", err)
		}
		if got, want := bound(t, net).Throughput, float64(1+100*tokens)/200; !near(got, want, 1e-12) {
			t.Errorf("the bound is %v, want %v", got, want)
		}
	}
}

func TestLargeWeights(t *testing.T) {
	chain := func(n int) *petri.Net {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, "T%d: p%[1]d*1000000 -> p%d\n", i, i+1)
		}
		return parse(text.String())
	}
	got := must(bounds.Semiflows(t.Context(), chain(3)))
	if len(got) != 1 || !slices.Equal(got[0].Weights, []int64{1, 1e6, 1e12, 1e18}) {
		t.Errorf("got %v", got)
	}
	if _, err := bounds.Semiflows(t.Context(), chain(4)); !errors.Is(err, petri.ErrLimit) {
		t.Errorf("a weight of 1e24 gives %v", err)
	}
}

func TestSemiflowsWithVariableArcs(t *testing.T) {
	got := must(bounds.Semiflows(t.Context(), parse("a=2 b=0 c=1 d=0\n all: a*a -> b*a\n any: c*c -> d")))
	if want := []bounds.Semiflow{{Places: []int{0, 1}, Weights: []int64{1, 1}}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
