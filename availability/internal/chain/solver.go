package chain

import (
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

// Roundoff is the relative error of one floating-point operation.
const Roundoff = 0x1p-53

// The names of the methods.
const (
	methodElimination    = "GTH elimination"
	methodSweeps         = "accelerated Gauss-Seidel"
	methodMultilevel     = "multilevel aggregation"
	methodUniformisation = "uniformisation"
	methodImplicit       = "extrapolated implicit steps"
)

// A Solver picks a method for each problem that it is given. It belongs to one goroutine.
type Solver struct {
	Monitor *work.Monitor
	// Tolerance is the relative error at which an iteration may stop.
	Tolerance float64
	// Methods names those used so far, in the order of their first use.
	Methods []string
}

// Used adds a method to Methods, unless it is there.
func (s *Solver) Used(method string) {
	if !slices.Contains(s.Methods, method) {
		s.Methods = append(s.Methods, method)
	}
}

// Iterated reports whether a lower Tolerance could have made a difference.
func (s *Solver) Iterated() bool {
	return slices.ContainsFunc(s.Methods, func(m string) bool { return m != methodElimination && m != methodImplicit })
}

// An Accuracy estimates the error of a vector: the sum of any of its elements
// is off by at most Relative times that sum, plus Floor, which stands for underflow.
type Accuracy struct{ Relative, Floor float64 }

// A Sum adds numbers with Neumaier's compensation, so that its error does not grow with their count.
type Sum struct{ high, low float64 }

// Add adds v to the sum.
func (s *Sum) Add(v float64) {
	next := s.high + v
	if math.Abs(s.high) >= math.Abs(v) {
		s.low += (s.high - next) + v
	} else {
		s.low += (v - next) + s.high
	}
	s.high = next
}

// Value returns the sum.
func (s *Sum) Value() float64 {
	if math.IsInf(s.high, 0) {
		return s.high
	}
	return s.high + s.low
}

// Total returns the sum of x.
func Total(x []float64) float64 {
	var sum Sum
	for _, v := range x {
		sum.Add(v)
	}
	return sum.Value()
}

// totalOver returns the sum of x over a set.
func totalOver(x []float64, set []bool) float64 {
	var sum Sum
	for i, inside := range set {
		if inside {
			sum.Add(x[i])
		}
	}
	return sum.Value()
}

// normalise scales x to a sum of 1, and returns the sum that it had.
func normalise(x []float64) float64 {
	totals := make([]float64, work.Parts(len(x), statesPerTask))
	work.Ranges(len(x), statesPerTask, func(part, lo, hi int) { totals[part] = Total(x[lo:hi]) })
	total := Total(totals)
	work.Ranges(len(x), statesPerTask, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			x[i] /= total
		}
	})
	return total
}

// dense returns a distribution as a vector of length n.
func dense(n int, masses []Mass) []float64 {
	x := work.Array[float64](n)
	for _, m := range masses {
		x[m.State] += m.Probability
	}
	return x
}
