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

// relaxRowsPortable is Chain.relax on rows.
func relaxRowsPortable(c *Chain, x []float64, change []float32, first, end int) {
	for j := first; j < end; j++ {
		next := c.in.dot(j, x)/c.exit[j] + leastProbability
		change[j], x[j] = relativeChange(x[j], next), next
	}
}

// relaxBandsPortable is Chain.relax on whole bands, of which none is awkward.
func relaxBandsPortable(c *Chain, x []float64, change []float32, first, end int) (most float32) {
	for ; first < end; first += bandSize {
		inflow := c.bands.inflow(c.bands.into(first/bandSize), x)
		for lane := range inflow {
			most = max(most, balance(c, x, change, first+lane, inflow[lane]))
		}
	}
	return most
}

// relaxInBand is Chain.relax on some states of any one band. It has no twin.
func relaxInBand(c *Chain, x []float64, change []float32, first, end int) (most float32) {
	const usual = 32 // diagonals, which then need no memory from the heap
	b, band := c.bands, first/bandSize
	far, near := make([]diagonal, 0, usual), make([]diagonal, 0, usual)
	for _, d := range b.into(band) {
		if lag := uint(band*bandSize - int(d.source)); lag >= bandSize && b.fits(d) {
			far = append(far, d)
		} else {
			near = append(near, d)
		}
	}
	inflow := b.inflow(far, x)
	for j := first; j < end; j++ {
		lane := j % bandSize
		for _, d := range near {
			if rate := b.rate(d.rates, lane); rate != 0 {
				inflow[lane] += x[int(d.source)+lane] * rate
			}
		}
		most = max(most, balance(c, x, change, j, inflow[lane]))
	}
	return most
}

// inflow returns the flow along some diagonals into each state of their band.
func (b *bands) inflow(diagonals []diagonal, x []float64) bandRates {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	quads := b.quads
	for _, d := range diagonals {
		p, low, high := (*bandRates)(x[d.source:int(d.source)+bandSize]), &quads[d.rates.low], &quads[d.rates.high]
		s0, s1, s2, s3 = s0+p[0]*low[0], s1+p[1]*low[1], s2+p[2]*low[2], s3+p[3]*low[3]
		s4, s5, s6, s7 = s4+p[4]*high[0], s5+p[5]*high[1], s6+p[6]*high[2], s7+p[7]*high[3]
	}
	return bandRates{s0, s1, s2, s3, s4, s5, s6, s7}
}

// balance sets x[j] by its inflow, notes the change unless change is nil, and returns its size.
func balance(c *Chain, x []float64, change []float32, j int, inflow float64) float32 {
	next := inflow/c.exit[j] + leastProbability
	moved := relativeChange(x[j], next)
	x[j] = next
	if change != nil {
		change[j] = moved
	}
	return float32(math.Abs(float64(moved)))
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
