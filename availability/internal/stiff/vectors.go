package stiff

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A pool keeps long vectors for reuse. They come back with any contents.
type pool struct{ free [][]float64 }

func (p *pool) take(count, length int) (vectors [][]float64) {
	for len(vectors) < count {
		last := len(p.free) - 1
		if last < 0 {
			vectors = append(vectors, make([]float64, length))
			continue
		}
		if cap(p.free[last]) >= length {
			vectors = append(vectors, p.free[last][:length])
		}
		p.free = p.free[:last]
	}
	return vectors
}

func (p *pool) giveBack(vectors [][]float64) { p.free = append(p.free, vectors...) }

// normalise gives v a length of 1, unless it is 0, and returns the length that it had.
func normalise(v []float64) float64 {
	length := math.Sqrt(floats.Dot(v, v))
	if length > 0 {
		floats.Scale(1/length, v)
	}
	return length
}

// orthogonalise takes from v its parts along an orthonormal basis, and adds their sizes to parts.
func orthogonalise(v []float64, basis [][]float64, parts []float64) {
	for i, b := range basis {
		part := floats.Dot(v, b)
		floats.AddScaled(v, -part, b)
		parts[i] += part
	}
}

// combine sets y to a combination of the first vectors of a basis, and returns it.
func combine(y []float64, basis [][]float64, weights []float64) []float64 {
	clear(y)
	for i, weight := range slices.Backward(weights) {
		floats.AddScaled(y, weight, basis[i])
	}
	return y
}

// leastSquares is the small problem of GMRES: a Hessenberg matrix, made triangular by rotations as it grows.
type leastSquares struct {
	columns      [][]float64
	cosine, sine []float64
	target       []float64
}

func newLeastSquares(first float64) *leastSquares { return &leastSquares{target: []float64{first}} }

// add takes over a column, and returns the norm of the least residual.
func (q *leastSquares) add(column []float64) float64 {
	last := len(q.columns)
	for i, c := range q.cosine {
		column[i], column[i+1] = c*column[i]+q.sine[i]*column[i+1], c*column[i+1]-q.sine[i]*column[i]
	}
	length := math.Hypot(column[last], column[last+1])
	c, s := column[last]/length, column[last+1]/length
	column[last] = length
	q.columns, q.cosine, q.sine = append(q.columns, column), append(q.cosine, c), append(q.sine, s)
	q.target = append(q.target, -s*q.target[last])
	q.target[last] *= c
	return math.Abs(q.target[last+1])
}

func (q *leastSquares) solution() []float64 {
	weights := slices.Clone(q.target[:len(q.columns)])
	for i, column := range slices.Backward(q.columns) {
		weights[i] /= column[i]
		floats.AddScaled(weights[:i], -weights[i], column[:i])
	}
	return weights
}
