// Package availability gives the chance that too few of a group of independent
// servers are up: for k-out-of-n groups, read and write quorums, and weighted
// votes. Its subpackages take availability from a stochastic Petri net instead.
//
// Every argument and result is an unavailability, since an availability of
// 1 - 1e-17 is 1 in floating point.
package availability

import "math"

// MaxServers is the largest group that this package takes.
const MaxServers = 100_000

// negligible is the size, relative to the sum so far, of the term at which a
// falling tail is cut. All that follows is below the sum's last digit.
const negligible = 1e-19

// Unavailability returns the chance that fewer than k of n servers are up, when
// each is down with chance q:
//
//	sum over j < k of C(n, j) (1-q)^j q^(n-j)
//
// It keeps 12 digits down to 1e-300. It is 0 for k <= 0 and 1 for k > n, and NaN
// unless 0 <= q <= 1 and 0 <= n <= MaxServers.
func Unavailability(k, n int, q float64) float64 {
	switch {
	case !legal(n, q):
		return math.NaN()
	case k <= 0:
		return 0
	case k > n:
		return 1
	case q == 0 || q == 1:
		return q
	}
	// Add the tail that lies away from the mode, from its largest term outward.
	if k <= mode(n, q) {
		term, sum, odds := 1.0, 1.0, q/(1-q)
		for j := k - 1; j > 0 && term > negligible*sum; j-- {
			term *= odds * float64(j) / float64(n-j+1)
			sum += term
		}
		return sum * exactlyUp(k-1, n, q)
	}
	if k == n {
		return -math.Expm1(float64(n) * math.Log1p(-q))
	}
	// More than the most likely number are needed, so the result is above 1/3
	// and the subtraction costs no digit.
	term, sum, odds := 1.0, 1.0, (1-q)/q
	for j := k; j < n && term > negligible*sum; j++ {
		term *= odds * float64(n-j) / float64(j+1)
		sum += term
	}
	return 1 - sum*exactlyUp(k, n, q)
}

// Unavailabilities returns Unavailability(k, n, q) for every k from 0 to n, in
// time proportional to n. It returns nil for an illegal n or q.
func Unavailabilities(n int, q float64) []float64 {
	if !legal(n, q) {
		return nil
	}
	up := make([]float64, n+1)
	m := mode(n, q)
	if up[m] = 1; q > 0 && q < 1 {
		up[m] = exactlyUp(m, n, q)
	}
	// Terms below the normal floats are dropped: they are slow, and have few digits.
	const smallest = 1e-315
	for j, odds := m, q/(1-q); j > 0 && up[j] > smallest; j-- {
		up[j-1] = up[j] * (odds * float64(j) / float64(n-j+1))
	}
	for j, odds := m, (1-q)/q; j < n && up[j] > negligible; j++ {
		up[j+1] = up[j] * (odds * float64(n-j) / float64(j+1))
	}
	return fewerThan(up)
}

// fewerThan turns the chances of exactly j into those of fewer than j, in place.
func fewerThan(exactly []float64) []float64 {
	sum := 0.0
	for j, p := range exactly {
		exactly[j], sum = min(sum, 1), sum+p
	}
	return exactly
}

func legal(n int, q float64) bool { return q >= 0 && q <= 1 && n >= 0 && n <= MaxServers }

// mode returns the most likely number of servers that are up.
func mode(n int, q float64) int { return min(n, int(float64(n+1)*(1-q))) }
