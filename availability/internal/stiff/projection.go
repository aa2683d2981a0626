package stiff

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A projection is the course of one step within a Krylov space.
//
// Let R = σ (σ - Q)⁻¹ and, with vectors as columns, R V = V H + h v eₘᵀ. The step follows V u(s)
// for s from 0 to 1, where u' = θ (I - G) u, G = H⁻¹, and θ is σ times the step's length.
// That misses the chain's equation by a multiple of (σ - Q) v, namely h (G u)ₘ. No
// chain magnifies an error, so integration by parts bounds the step's error by
//
//	h |v| (|G u(0)| + |G u(1)| + θ ∫ |G² u|)ₘ
//
// whatever the eigenvalues of Q. An oscillation that the space cannot follow shows there, however fast it is.
type projection struct {
	end, mean []float64 // of u
	// byResult has the bracket above for each column. It is the gain of an error in that column of R V.
	byResult []float64
	// bySource is θ ∫ |G u|, the gain of an error in the vector that R was applied to.
	bySource []float64
}

// samples is the number of times at which u is looked at, whenever s doubles.
const samples = 8

// project follows u from (first, 0, 0, …). The columns are those of H. It returns nil if H is of no use.
func project(columns [][]float64, first, theta float64) *projection {
	m := len(columns)
	h := mat.NewDense(m, m, nil)
	for j, column := range columns {
		for i, v := range column[:min(len(column), m)] {
			h.Set(i, j, v)
		}
	}
	// A fast rate leaves H close to singular, but only in its last rows, where u is tiny.
	var g, z mat.Dense
	var condition mat.Condition
	if err := g.Inverse(h); err != nil && (!errors.As(err, &condition) || math.IsInf(float64(condition), 0)) {
		return nil
	}
	z.Scale(-theta, &g)
	for i := range m {
		z.Set(i, i, theta*(1-g.At(i, i)))
	}
	norm := mat.Norm(&z, 1)
	if !(norm < 1/(roundoff*roundoff)) {
		return nil
	}
	_, exponent := math.Frexp(max(norm/shortNorm, 2*samples))
	stride := newStride(&z, math.Ldexp(1, -exponent))

	p := &projection{end: make([]float64, m), mean: make([]float64, m), byResult: make([]float64, m), bySource: make([]float64, m)}
	u, once, twice, scratch := p.end, make([]float64, m), make([]float64, m), make([]float64, m)
	u[0] = first
	addAbs(p.byResult, 1, multiply(once, &g, u))
	for s := 0.0; s < 1; s += stride.length {
		if s == 2*samples*stride.length {
			stride.double()
		}
		floats.Add(u, multiply(scratch, stride.growth, u))
		floats.Add(p.mean, multiply(scratch, stride.growth, p.mean))
		floats.AddScaled(p.mean, first, stride.integral)
		addAbs(p.bySource, theta*stride.length, multiply(once, &g, u))
		addAbs(p.byResult, theta*stride.length, multiply(twice, &g, once))
	}
	addAbs(p.byResult, 1, once)
	if total := floats.Sum(p.byResult); math.IsNaN(total) || math.IsInf(total, 0) {
		return nil
	}
	return p
}

// A stride advances the solution of u' = Z u.
type stride struct {
	length float64
	// growth is exp(Z length) - I. Without the I, doubling does not lose what changes slowly.
	growth *mat.Dense
	// integral is that of u over the stride, from u = (1, 0, 0, …).
	integral []float64
	spare    *mat.Dense
}

// For a matrix of norm shortNorm, taylorTerms give the exponential to the last digit.
const (
	shortNorm   = 1.0 / 64
	taylorTerms = 7
)

func newStride(z *mat.Dense, length float64) *stride {
	m, _ := z.Dims()
	// Horner's rule gives sum = (exp(A) - I) / A, for A = Z length.
	sum, product := mat.NewDense(m, m, nil), mat.NewDense(m, m, nil)
	for k := float64(taylorTerms); k > 0; k-- {
		sum.Scale(length/(k+1), product)
		for i := range m {
			sum.Set(i, i, 1+sum.At(i, i))
		}
		product.Mul(z, sum)
	}
	product.Scale(length, product)
	integral := mat.Col(nil, 0, sum)
	floats.Scale(length, integral)
	return &stride{length: length, growth: product, integral: integral, spare: sum}
}

func (s *stride) double() {
	floats.AddScaledTo(s.integral, multiply(slices.Clone(s.integral), s.growth, s.integral), 2, s.integral)
	s.spare.Mul(s.growth, s.growth)
	floats.AddScaled(s.spare.RawMatrix().Data, 2, s.growth.RawMatrix().Data)
	s.growth, s.spare, s.length = s.spare, s.growth, 2*s.length
}

// multiply sets y to a x, and returns it.
func multiply(y []float64, a *mat.Dense, x []float64) []float64 {
	for i := range y {
		y[i] = floats.Dot(a.RawRowView(i), x)
	}
	return y
}

func addAbs(sum []float64, factor float64, x []float64) {
	for i, v := range x {
		sum[i] += factor * math.Abs(v)
	}
}
