//go:build !purego

package chain

import "golang.org/x/sys/cpu"

// The assembly checks no bounds. These wrappers check the vectors; the columns
// of a matrix are in range by construction.

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasBMI2

func addRows(sum, cells []float64, offsets []int, factors []float64) {
	if hasVectors && len(factors) > 0 {
		_ = cells[offsets[len(factors)-1]:][:len(sum)] // the offsets rise
		addRowsAVX2(sum, cells, offsets, factors)
	} else {
		addRowsPortable(sum, cells, offsets, factors)
	}
}

func dot(x, y []float64) float64 {
	if hasVectors {
		return dotAVX2(x, y[:len(x)])
	}
	return dotPortable(x, y)
}

func widen(to []float64, from []float32) {
	if hasVectors && len(from)%8 == 0 {
		widenAVX2(to[:len(from)], from)
	} else {
		widenPortable(to, from)
	}
}

func multiply(r *rows, y, x []float64, first int) {
	if hasVectors {
		multiplyFMA(y, x[:r.len()], r.start[first:first+len(y)+1], r.entries, r.rates, uint64(r.shift))
	} else {
		multiplyPortable(r, y, x, first)
	}
}

func relaxRows(c *Chain, x []float64, change []float32, first, end int) {
	if hasVectors {
		r := &c.in
		relaxFMA(x[first:end], x[:c.Len()], r.start[first:end+1], r.entries, r.rates, uint64(r.shift), c.exit[first:end], change[first:end], leastProbability, negligible)
	} else {
		relaxRowsPortable(c, x, change, first, end)
	}
}

func relaxBands(c *Chain, x []float64, change []float32, first, end int) float32 {
	if !hasVectors {
		return relaxBandsPortable(c, x, change, first, end)
	}
	if change != nil {
		change = change[first:end]
	}
	b := c.bands
	return relaxBandsAVX2(x[first:end], x[:c.Len()], b.start[first/bandSize:end/bandSize+1], b.diagonals, b.quads, c.exit[first:end], change, leastProbability, negligible)
}

func grow(x, changes []float64) float64 {
	if hasVectors && len(x)%4 == 0 {
		return growAVX2(x, changes[:len(x)], longestChange, 2)
	}
	return growPortable(x, changes)
}

func largest(v []float64) float64 {
	if hasVectors && len(v)%8 == 0 {
		return largestAVX2(v)
	}
	return largestPortable(v)
}

//go:noescape
func growAVX2(x, changes []float64, longest, two float64) float64

//go:noescape
func largestAVX2(v []float64) float64

//go:noescape
func addRowsAVX2(sum, cells []float64, offsets []int, factors []float64)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func widenAVX2(to []float64, from []float32)

//go:noescape
func multiplyFMA(y, x []float64, start, entries []uint32, rates []float64, shift uint64)

//go:noescape
func relaxFMA(y, x []float64, start, entries []uint32, rates []float64, shift uint64, exit []float64, change []float32, least, floor float64)

//go:noescape
func relaxBandsAVX2(y, x []float64, start []uint32, diagonals []diagonal, quads []quad, exit []float64, change []float32, least, floor float64) float32
