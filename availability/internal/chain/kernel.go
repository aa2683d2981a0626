package chain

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
