//go:build !purego

package chain

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// addRows is addRowsPortable, for at least one row.
func addRows(sum, cells []float64, offsets []int, factors []float64) {
	if hasVectors {
		addRowsAVX2(sum, cells, offsets, factors)
	} else {
		addRowsPortable(sum, cells, offsets, factors)
	}
}

//go:noescape
func addRowsAVX2(sum, cells []float64, offsets []int, factors []float64)
