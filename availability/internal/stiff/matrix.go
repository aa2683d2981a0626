package stiff

import (
	"math"
	"slices"
)

// A matrix holds the arcs of a chain by their targets.
type matrix struct {
	// The arcs into state j are start[j] to start[j+1]-1. Those from lower states end at middle[j].
	start, middle []int32
	source        []int32
	rate          []float64
	// The total rate out of a state is exit + exitRest, to twice the usual precision.
	exit, exitRest []float64
}

// newMatrix returns a matrix of n states and no rows yet, with room for some arcs.
func newMatrix(n, arcs int) *matrix {
	return &matrix{
		start: make([]int32, 1, n+1), middle: make([]int32, 0, n),
		source: make([]int32, 0, arcs), rate: make([]float64, 0, arcs),
		exit: make([]float64, n), exitRest: make([]float64, n),
	}
}

func matrixOf(c Chain) *matrix {
	m := newMatrix(c.Len(), c.Arcs())
	c.EachArc(func(from, to int, rate float64) {
		for len(m.middle) < to {
			m.endRow()
		}
		m.add(int32(from), rate)
	})
	for len(m.middle) < m.len() {
		m.endRow()
	}
	return m
}

func (m *matrix) len() int { return len(m.exit) }

// size is the work of one pass over the matrix.
func (m *matrix) size() float64 {
	const perState = 3 // arcs
	return float64(len(m.source) + perState*m.len())
}

func (m *matrix) fastest() float64 { return slices.Max(m.exit) }

// add puts an arc in the open row.
func (m *matrix) add(source int32, rate float64) {
	m.source, m.rate = append(m.source, source), append(m.rate, rate)
}

// endRow closes the open row.
func (m *matrix) endRow() {
	j := int32(len(m.middle))
	middle, end := m.start[j], int32(len(m.source))
	for k := middle; k < end; k++ {
		i := m.source[k]
		var lost float64
		m.exit[i], lost = exactSum(m.exit[i], m.rate[k])
		m.exitRest[i] += lost
		if i < j {
			m.source[k], m.source[middle] = m.source[middle], i
			m.rate[k], m.rate[middle] = m.rate[middle], m.rate[k]
			middle++
		}
	}
	m.start, m.middle = append(m.start, end), append(m.middle, middle)
}

// flow returns the flow along the arcs lo to hi-1.
func (m *matrix) flow(lo, hi int32, x []float64) (sum float64) {
	sources := m.source[lo:hi]
	rates := m.rate[lo:hi][:len(sources)]
	for k, i := range sources {
		sum += x[i] * rates[k]
	}
	return sum
}

func (m *matrix) inflow(j int, x []float64) float64 { return m.flow(m.start[j], m.start[j+1], x) }

// deduct takes y (shift - Q) from the vector high + low.
//
// Fast arcs carry flows that nearly cancel, and what slow arcs add to them can be less
// than their rounding. So the sums have twice the usual precision.
func (m *matrix) deduct(high, low, y []float64, shift float64) {
	for j := range high {
		sum, rest := high[j], low[j]-y[j]*m.exitRest[j]
		sum, rest = addProduct(sum, rest, -y[j], m.exit[j])
		sum, rest = addProduct(sum, rest, -y[j], shift)
		for k := m.start[j]; k < m.start[j+1]; k++ {
			sum, rest = addProduct(sum, rest, y[m.source[k]], m.rate[k])
		}
		high[j], low[j] = exactSum(sum, rest)
	}
}

// exactSum returns a + b, and what rounding took from it.
func exactSum(a, b float64) (sum, lost float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// addProduct adds a × b to the number sum + rest.
func addProduct(sum, rest, a, b float64) (float64, float64) {
	product := float64(a * b) // the conversion keeps the compiler from fusing it with the sum
	sum, lost := exactSum(sum, product)
	return sum, rest + (lost + math.FMA(a, b, -product))
}
