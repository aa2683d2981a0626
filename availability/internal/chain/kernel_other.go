//go:build !amd64 || purego

package chain

func addRows(sum, cells []float64, offsets []int, factors []float64) {
	addRowsPortable(sum, cells, offsets, factors)
}
