package lp

import "math"

// largestCost is the size to which the largest cost is scaled. With
// dualTolerance, it lets the simplex method tell apart costs that differ by
// 1e-12 of the largest.
const largestCost = 1 << 10

// An entry is one nonzero of a sparse vector.
type entry struct {
	index int
	value float64
}

// A sparse is a list of sparse vectors that share one array.
type sparse struct {
	ends    []int
	entries []entry
}

func (s *sparse) at(i int) []entry {
	if i == 0 {
		return s.entries[:s.ends[0]]
	}
	return s.entries[s.ends[i-1]:s.ends[i]]
}

// add appends an entry to the vector being written, and finish closes that vector.
func (s *sparse) add(index int, value float64) { s.entries = append(s.entries, entry{index, value}) }
func (s *sparse) finish()                      { s.ends = append(s.ends, len(s.entries)) }
func (s *sparse) reset()                       { s.ends, s.entries = s.ends[:0], s.entries[:0] }

// transpose overwrites s with the transpose of t, whose indices are below width.
func (s *sparse) transpose(t *sparse, width int) {
	s.ends = append(s.ends[:0], make([]int, width)...)
	s.entries = append(s.entries[:0], t.entries...)
	for _, e := range t.entries {
		s.ends[e.index]++
	}
	start := 0
	for j, count := range s.ends {
		s.ends[j] = start
		start += count
	}
	for i := range t.ends {
		for _, e := range t.at(i) {
			s.entries[s.ends[e.index]] = entry{i, e.value}
			s.ends[e.index]++
		}
	}
}

// A model is a Problem scaled and put in the form
//
//	minimise cost·x  subject to  [A −I]·x = 0,  lower ≤ x ≤ upper.
//
// The first n variables are the problem's. Variable n+i is the sum of row i.
// All scale factors are powers of two, so scaling rounds nothing.
type model struct {
	m, n               int
	rows, cols         sparse
	cost, lower, upper []float64

	// unit[j] is the problem's value for one unit of variable j, and costUnit
	// the problem's cost for one unit of cost.
	unit     []float64
	costUnit float64
}

func newModel(p *Problem) *model {
	n, size := len(p.Vars), len(p.Vars)+len(p.Rows)
	m := &model{
		m: len(p.Rows), n: n, unit: scaleUnits(p), costUnit: 1,
		cost: make([]float64, size), lower: make([]float64, size), upper: make([]float64, size),
	}
	largest := 0.0
	for j, v := range p.Vars {
		m.lower[j], m.upper[j] = v.Lower/m.unit[j], v.Upper/m.unit[j]
		largest = max(largest, math.Abs(v.Cost*m.unit[j]))
	}
	if largest > 0 {
		m.costUnit = powerOfTwo(largest / largestCost)
	}
	for j, v := range p.Vars {
		m.cost[j] = v.Cost * m.unit[j] / m.costUnit
	}
	count := m.m
	for _, r := range p.Rows {
		count += len(r.Terms)
	}
	m.rows = sparse{make([]int, 0, m.m), make([]entry, 0, count)}
	for i, r := range p.Rows {
		unit := m.unit[n+i]
		m.lower[n+i], m.upper[n+i] = r.Lower/unit, r.Upper/unit
		for _, t := range r.Terms {
			m.rows.add(t.Var, t.Coef*m.unit[t.Var]/unit)
		}
		m.rows.add(n+i, -1)
		m.rows.finish()
	}
	m.cols.transpose(&m.rows, size)
	return m
}

// point converts scaled values to those of p, within their bounds and with
// integer variables rounded.
func (m *model) point(p *Problem, scaled []float64) []float64 {
	x := make([]float64, m.n)
	for j, v := range p.Vars {
		x[j] = min(max(scaled[j]*m.unit[j], v.Lower), v.Upper)
		if v.Integer {
			x[j] = math.Round(x[j])
		}
		if x[j] == 0 {
			x[j] = 0 // never −0
		}
	}
	return x
}

// optimum converts a scaled optimum of a linear program, with its duals.
func (m *model) optimum(p *Problem, x, y []float64) Solution {
	s := Solution{Status: Optimal, X: m.point(p, x), Duals: make([]float64, m.m)}
	s.Objective = p.cost(s.X)
	s.Bound = s.Objective
	for i := range s.Duals {
		s.Duals[i] = y[i] * m.costUnit / m.unit[m.n+i]
	}
	return s
}

// satisfies reports whether the scaled values x keep every row.
func (m *model) satisfies(x []float64) bool {
	for i := range m.m {
		row := m.rows.at(i)
		sum, size := 0.0, 1.0
		for _, e := range row[:len(row)-1] {
			sum += e.value * x[e.index]
			size += math.Abs(e.value * x[e.index])
		}
		if slack := primalTolerance + roundingNoise*size; sum < m.lower[m.n+i]-slack || sum > m.upper[m.n+i]+slack {
			return false
		}
	}
	return true
}
