package availability

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// bigTails sums the binomial terms in 256 bits.
func bigTails(n int, q float64) []float64 {
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(256).SetFloat64(x) }
	down, term, sum := number(q), number(1), number(0)
	up := number(1).Sub(number(1), down)
	for range n {
		term.Mul(term, down)
	}
	tails := make([]float64, n+1)
	for j := range tails {
		tails[j], _ = sum.Float64()
		sum.Add(sum, term)
		term.Mul(term, up).Quo(term, down).Mul(term, number(float64(n-j))).Quo(term, number(float64(j+1)))
	}
	return tails
}

func TestTwelveDigits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 3, 5, 17, 60, 999, 1001, 5000, 10_000} {
		for _, q := range []float64{1e-300, 1e-17, 1e-6, 1e-3, 0.01, 0.1, 0.5, 0.9, 1 - 1e-9, r.Float64(), math.Pow(r.Float64(), 8)} {
			table := Unavailabilities(n, q)
			for k, want := range bigTails(n, q) {
				for _, got := range []float64{Unavailability(k, n, q), table[k]} {
					if !(math.Abs(got-want) <= 5e-13*max(want, 1e-300)) {
						t.Fatalf("%d of %d at q = %v: got %v, want %v", k, n, q, got, want)
					}
				}
			}
		}
	}
}

func TestEdges(t *testing.T) {
	for _, c := range []struct {
		k, n    int
		q, want float64
	}{{0, 3, 0.5, 0}, {4, 3, 0, 1}, {1, 0, 0.5, 1}, {3, 3, 0, 0}, {1, 3, 1, 1}, {1, 1, 0.01, 0.01}} {
		if got := Unavailability(c.k, c.n, c.q); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
		if c.k <= c.n && Unavailabilities(c.n, c.q)[c.k] != c.want {
			t.Errorf("%+v: the table has %v", c, Unavailabilities(c.n, c.q))
		}
	}
	for _, q := range []float64{-0.1, 1.1, math.NaN()} {
		if !math.IsNaN(Unavailability(1, 2, q)) || Unavailabilities(2, q) != nil {
			t.Errorf("q = %v has an answer", q)
		}
	}
}

func BenchmarkUnavailability(b *testing.B) {
	for b.Loop() {
		Unavailability(9800, 10_000, 0.01)
	}
}
