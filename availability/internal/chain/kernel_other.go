//go:build !amd64 || purego

package chain

func addRows(sum, cells []float64, offsets []int, factors []float64) {
	addRowsPortable(sum, cells, offsets, factors)
}

func dot(x, y []float64) float64 { return dotPortable(x, y) }

func widen(to []float64, from []float32) { widenPortable(to, from) }

func multiply(r *rows, y, x []float64, first int) { multiplyPortable(r, y, x, first) }

func relaxRows(c *Chain, x []float64, change []float32, first, end int) {
	relaxRowsPortable(c, x, change, first, end)
}

func relaxBands(c *Chain, x []float64, change []float32, first, end int) float32 {
	return relaxBandsPortable(c, x, change, first, end)
}

func grow(x, changes []float64) float64 { return growPortable(x, changes) }

func largest(v []float64) float64 { return largestPortable(v) }
