package availability

import (
	"math"
	"sync"
)

// A wide is the positive number (hi + lo) * 2^exp, with about 30 digits and no
// limit on its exponent. A binomial term is a product of three factors that are
// each far outside the range of a float, and a power of 10,000 would magnify a
// float's rounding into the twelfth digit.
type wide struct {
	hi, lo float64
	exp    int
}

func widen(hi, lo float64) wide {
	sum := hi + lo
	frac, exp := math.Frexp(sum)
	return wide{frac, math.Ldexp(lo-(sum-hi), -exp), exp}
}

func (a wide) times(b wide) wide {
	hi := float64(a.hi * b.hi)
	lo := math.FMA(a.hi, b.hi, -hi) + (a.hi*b.lo + a.lo*b.hi)
	sum := hi + lo
	w := wide{sum, lo - (sum - hi), a.exp + b.exp}
	if w.hi < 0.5 {
		return wide{2 * w.hi, 2 * w.lo, w.exp - 1}
	}
	return w
}

func (a wide) power(n int) wide {
	result := wide{hi: 1}
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			result = result.times(a)
		}
		a = a.times(a)
	}
	return result
}

// over returns a / b as a float.
func (a wide) over(b wide) float64 { return math.Ldexp(a.hi/b.hi, a.exp-b.exp) }

// commonServers is the size of the factorial table that serves most calls.
const commonServers = 1000

var (
	commonFactorials = sync.OnceValue(func() []wide { return factorials(commonServers) })
	allFactorials    = sync.OnceValue(func() []wide { return factorials(MaxServers) })
)

func factorials(n int) []wide {
	table := make([]wide, n+1)
	table[0] = wide{hi: 1}
	for i := 1; i <= n; i++ {
		table[i] = table[i-1].times(widen(float64(i), 0))
	}
	return table
}

// exactlyUp returns the chance that exactly j of n servers are up, to a few
// units of the last place, for 0 < q < 1.
func exactlyUp(j, n int, q float64) float64 {
	f := commonFactorials()
	if n > commonServers {
		f = allFactorials()
	}
	return f[n].times(widen(1, -q).power(j)).times(widen(q, 0).power(n - j)).over(f[j].times(f[n-j]))
}
