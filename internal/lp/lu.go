package lp

import (
	"math"
	"slices"
)

const (
	// pivotThreshold is the least size of a pivot relative to the largest entry
	// of its column. It trades stability against sparsity.
	pivotThreshold = 0.1

	// singularTolerance is the size, relative to the terms that were added up to
	// make it, below which a pivot is taken for a zero.
	singularTolerance = 1e-13
)

// A pivot is one step of Gaussian elimination, or one update.
type pivot struct {
	row, position int
	value         float64
}

// An lu is a sparse LU factorisation of a basis, with later changes of column
// kept in product form. Its buffers are reused from one basis to the next.
type lu struct {
	pivots       []pivot
	lower, upper sparse // the columns of L and U by step, without the diagonal
	updates      []pivot
	etas         sparse // the column of each update, without its pivot

	columns, rows      sparse // the basis
	rowCount, colCount []int  // entries not yet eliminated; negative once pivoted
	queue, pattern     []int
	work, size         []float64
}

func newLU(m int) *lu {
	return &lu{
		rowCount: make([]int, m), colCount: make([]int, m),
		work: make([]float64, m), size: make([]float64, m),
	}
}

// factor factorises the columns of md that basic lists. Where they are
// linearly dependent it puts row variables in their place, changing basic, and
// returns the variables that it took out.
func (f *lu) factor(md *model, basic []int) (removed []int) {
	f.load(md, basic)
	f.pivotColumnSingletons()
	f.pivotRowSingletons()
	dependent := f.pivotNucleus()
	row := 0
	for _, position := range dependent {
		for f.rowCount[row] < 0 {
			row++
		}
		removed = append(removed, basic[position])
		basic[position] = md.n + row
		f.finishStep(pivot{row, position, -1})
	}
	return removed
}

func (f *lu) load(md *model, basic []int) {
	f.pivots, f.updates = f.pivots[:0], f.updates[:0]
	f.lower.reset()
	f.upper.reset()
	f.etas.reset()
	f.columns.reset()
	for position, j := range basic {
		column := md.cols.at(j)
		f.columns.entries = append(f.columns.entries, column...)
		f.columns.finish()
		f.colCount[position] = len(column)
	}
	f.rows.transpose(&f.columns, md.m)
	for i := range f.rowCount {
		f.rowCount[i] = len(f.rows.at(i))
	}
}

func (f *lu) finishStep(p pivot) {
	f.pivots = append(f.pivots, p)
	f.lower.finish()
	f.upper.finish()
	f.rowCount[p.row], f.colCount[p.position] = -1, -1
}

// pivotSingleton records a step that changes no other column.
func (f *lu) pivotSingleton(p pivot) {
	for _, e := range f.columns.at(p.position) {
		switch {
		case e.index == p.row:
		case f.rowCount[e.index] < 0:
			f.upper.add(e.index, e.value)
		default:
			f.lower.add(e.index, e.value/p.value)
		}
	}
	f.finishStep(p)
}

func (f *lu) pivotColumnSingletons() {
	f.peel(&f.columns, &f.rows, f.colCount, f.rowCount, func(position int, e entry) pivot {
		return pivot{e.index, position, e.value}
	})
}

func (f *lu) pivotRowSingletons() {
	f.peel(&f.rows, &f.columns, f.rowCount, f.colCount, func(row int, e entry) pivot {
		return pivot{row, e.index, e.value}
	})
}

// peel pivots on lines (rows or columns) with a single entry left until there
// are none. The crossing lines are the columns or rows.
func (f *lu) peel(lines, crossing *sparse, count, crossingCount []int, pivotAt func(int, entry) pivot) {
	f.queue = f.queue[:0]
	for line, c := range count {
		if c == 1 {
			f.queue = append(f.queue, line)
		}
	}
	for next := 0; next < len(f.queue); next++ {
		line := f.queue[next]
		if count[line] != 1 {
			continue
		}
		for _, e := range lines.at(line) {
			if crossingCount[e.index] < 0 {
				continue
			}
			f.pivotSingleton(pivotAt(line, e))
			for _, other := range crossing.at(e.index) {
				if count[other.index] > 0 {
					if count[other.index]--; count[other.index] == 1 {
						f.queue = append(f.queue, other.index)
					}
				}
			}
			break
		}
	}
}

// pivotNucleus eliminates what the singletons left, column by column with the
// sparsest first. It returns the positions of the columns with no pivot.
func (f *lu) pivotNucleus() (dependent []int) {
	f.queue = f.queue[:0]
	for position, c := range f.colCount {
		if c >= 0 {
			f.queue = append(f.queue, position)
		}
	}
	slices.SortStableFunc(f.queue, func(a, b int) int { return f.colCount[a] - f.colCount[b] })
	first := len(f.pivots)
	for _, position := range f.queue {
		f.reduceColumn(position, first)
		if row := f.choosePivotRow(); row >= 0 {
			f.storeColumn(pivot{row, position, f.work[row]})
		} else {
			dependent = append(dependent, position)
		}
		for _, i := range f.pattern {
			f.work[i], f.size[i] = 0, 0
		}
	}
	return dependent
}

// reduceColumn applies the steps from first on to a column, leaving its values
// in work and their rows in pattern.
func (f *lu) reduceColumn(position, first int) {
	f.pattern = f.pattern[:0]
	f.accumulate(f.columns.at(position), 1)
	for k := first; k < len(f.pivots); k++ {
		if t := f.work[f.pivots[k].row]; t != 0 {
			f.accumulate(f.lower.at(k), -t)
		}
	}
}

func (f *lu) accumulate(column []entry, times float64) {
	for _, e := range column {
		term := e.value * times
		if term == 0 {
			continue
		}
		if f.size[e.index] == 0 {
			f.pattern = append(f.pattern, e.index)
		}
		f.work[e.index] += term
		f.size[e.index] += math.Abs(term)
	}
}

// choosePivotRow returns the sparsest row with a large enough entry, or -1.
func (f *lu) choosePivotRow() int {
	largest := 0.0
	for _, i := range f.pattern {
		if math.Abs(f.work[i]) <= singularTolerance*f.size[i] {
			f.work[i] = 0
		} else if f.rowCount[i] >= 0 {
			largest = max(largest, math.Abs(f.work[i]))
		}
	}
	best := -1
	for _, i := range f.pattern {
		if f.rowCount[i] >= 0 && f.work[i] != 0 && math.Abs(f.work[i]) >= pivotThreshold*largest &&
			(best < 0 || f.rowCount[i] < f.rowCount[best]) {
			best = i
		}
	}
	return best
}

func (f *lu) storeColumn(p pivot) {
	for _, i := range f.pattern {
		switch {
		case i == p.row || f.work[i] == 0:
		case f.rowCount[i] < 0:
			f.upper.add(i, f.work[i])
		default:
			f.lower.add(i, f.work[i]/p.value)
		}
	}
	f.finishStep(p)
}

// update replaces the column at a position by the one whose solve is given.
func (f *lu) update(position int, solved []float64) {
	for i, v := range solved {
		if v != 0 && i != position {
			f.etas.add(i, v)
		}
	}
	f.etas.finish()
	f.updates = append(f.updates, pivot{position: position, value: solved[position]})
}

// solve sets x, indexed by position, to the solution of B·x = b. It leaves b zero.
func (f *lu) solve(x, b []float64) {
	for k, p := range f.pivots {
		if t := b[p.row]; t != 0 {
			subtract(b, f.lower.at(k), t)
		}
	}
	for k := len(f.pivots) - 1; k >= 0; k-- {
		p := &f.pivots[k]
		t := b[p.row]
		if t != 0 {
			t /= p.value
			b[p.row] = 0
			subtract(b, f.upper.at(k), t)
		}
		x[p.position] = t
	}
	for k, p := range f.updates {
		if t := x[p.position]; t != 0 {
			t /= p.value
			x[p.position] = t
			subtract(x, f.etas.at(k), t)
		}
	}
}

// solveTransposed sets y, indexed by row, to the solution of y·B = c. It leaves c zero.
func (f *lu) solveTransposed(y, c []float64) {
	for k := len(f.updates) - 1; k >= 0; k-- {
		p := &f.updates[k]
		c[p.position] = (c[p.position] - dot(f.etas.at(k), c)) / p.value
	}
	for k, p := range f.pivots {
		t := c[p.position] - dot(f.upper.at(k), y)
		if t != 0 {
			t /= p.value
		}
		y[p.row], c[p.position] = t, 0
	}
	for k := len(f.pivots) - 1; k >= 0; k-- {
		y[f.pivots[k].row] -= dot(f.lower.at(k), y)
	}
}

func subtract(x []float64, v []entry, times float64) {
	for _, e := range v {
		x[e.index] -= e.value * times
	}
}

func dot(v []entry, x []float64) float64 {
	sum := 0.0
	for _, e := range v {
		sum += e.value * x[e.index]
	}
	return sum
}
