package chain

import "math"

// This file has the innermost loops in plain Go. Each has a twin in assembly for
// amd64, which may differ in the last bit.

// addRowsPortable adds factors[k] × cells[offsets[k]:] to sum, for each k.
func addRowsPortable(sum, cells []float64, offsets []int, factors []float64) {
	k := 0
	for ; k+4 <= len(factors); k += 4 {
		a, b := cells[offsets[k]:][:len(sum)], cells[offsets[k+1]:][:len(sum)]
		c, d := cells[offsets[k+2]:][:len(sum)], cells[offsets[k+3]:][:len(sum)]
		fa, fb, fc, fd := factors[k], factors[k+1], factors[k+2], factors[k+3]
		for j := range sum {
			sum[j] += (fa*a[j] + fb*b[j]) + (fc*c[j] + fd*d[j])
		}
	}
	for ; k < len(factors); k++ {
		a, fa := cells[offsets[k]:][:len(sum)], factors[k]
		for j := range sum {
			sum[j] += fa * a[j]
		}
	}
}

// dotPortable returns the inner product of x and the start of y.
func dotPortable(x, y []float64) float64 {
	var even, odd float64
	y = y[:len(x)]
	for j := 1; j < len(x); j += 2 {
		even += x[j-1] * y[j-1]
		odd += x[j] * y[j]
	}
	if len(x)%2 == 1 {
		even += x[len(x)-1] * y[len(x)-1]
	}
	return even + odd
}

// widenPortable copies from to the start of to.
func widenPortable(to []float64, from []float32) {
	to = to[:len(from)]
	for i, v := range from {
		to[i] = float64(v)
	}
}

// multiplyPortable sets y to the products of x with the rows of r from first on.
func multiplyPortable(r *rows, y, x []float64, first int) {
	for i := range y {
		y[i] = r.dot(first+i, x)
	}
}

// relaxPortable balances the states first to end-1, one after the other:
// x(j) = Σ x(i) rate(i, j) / exit(j). It notes their relative changes.
func relaxPortable(c *Chain, x []float64, change []float32, first, end int) {
	for j := first; j < end; j++ {
		next := c.in.dot(j, x)/c.exit[j] + leastProbability
		change[j], x[j] = relativeChange(x[j], next), next
	}
}

// longestChange keeps the factor of an extrapolation between 1/39 and 39.
const longestChange = 1.9

// growPortable applies relative changes to x, as the inverse of relativeChange, and returns the new sum.
func growPortable(x, changes []float64) (sum float64) {
	for i, change := range changes[:len(x)] {
		if math.Abs(change) > longestChange {
			change = math.Copysign(longestChange, change)
		}
		x[i] *= (2 + change) / (2 - change)
		sum += x[i]
	}
	return sum
}

// largestPortable returns the largest absolute value.
func largestPortable(v []float64) float64 {
	var most uint64 // such values are in the order of their bits
	for _, f := range v {
		most = max(most, math.Float64bits(f)<<1)
	}
	return math.Float64frombits(most >> 1)
}
