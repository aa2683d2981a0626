package chain

import "github.com/quorate/quorate/availability/internal/work"

// A front is the dense matrix of rates among a few states, some of which are
// about to be eliminated. Its diagonal means nothing. An extra last column
// holds the rate at which each state leaks out of the chain.
//
// Eliminating state k is the step of Grassmann, Taksar and Heyman: its pivot is
// the sum of its rates to the states that remain, row k is divided by that, and
// rate(i, j) grows by rate(i, k) × row k. Nothing is ever subtracted.
type front struct {
	states []int32
	cells  []float64 // by rows, each len(states)+1 long
	pivots []float64 // of the states eliminated so far, which come first
}

const (
	// panelRows pivots are applied together, so that a row is read and written once for all of them.
	panelRows = 32
	// parallelCells is the size of an update from which it runs on all cores.
	parallelCells = 1 << 16
	// rowsPerTask is the share of such an update that a core takes at a time.
	rowsPerTask = 32
)

func (f *front) row(i int) []float64 {
	width := len(f.states) + 1
	return f.cells[i*width : (i+1)*width]
}

// eliminate removes the states before end, but for those whose pivot is no more
// than threshold times their total rate: it moves these last and leaves them.
func (f *front) eliminate(end int, exit []float64, threshold float64, monitor *work.Monitor) error {
	n := len(f.states)
	for len(f.pivots) < end {
		first, rest := len(f.pivots), len(f.pivots)
		delayed := false
		for ; rest < min(end, first+panelRows) && !delayed; rest++ {
			row := f.row(rest)
			f.update(row, first, rest)
			pivot := 0.0
			for _, rate := range row[rest+1:] {
				pivot += rate
			}
			if delayed = pivot <= threshold*exit[f.states[rest]]; !delayed {
				for j := rest + 1; j < len(row); j++ {
					row[j] /= pivot
				}
				f.pivots = append(f.pivots, pivot)
			}
		}
		if (n-rest)*(n-rest) < parallelCells {
			f.updateRows(rest, n, first)
		} else if err := f.updateInParallel(rest, first, monitor); err != nil {
			return err
		}
		if delayed {
			end--
			f.swap(len(f.pivots), end)
		}
	}
	return nil
}

func (f *front) updateInParallel(rest, first int, monitor *work.Monitor) error {
	work.Ranges(len(f.states)-rest, rowsPerTask, func(_, lo, hi int) { f.updateRows(rest+lo, rest+hi, first) })
	return monitor.Err()
}

func (f *front) updateRows(lo, hi, first int) {
	for i := lo; i < hi; i++ {
		f.update(f.row(i), first, len(f.pivots))
	}
}

// update applies the pivots first to end-1 to a later row.
func (f *front) update(row []float64, first, end int) {
	var factors [panelRows]float64
	var offsets [panelRows]int
	used := 0
	for k := first; k < end; k++ {
		factor := row[k]
		if factor == 0 {
			continue
		}
		at := k * len(row)
		inPanel := row[k+1 : end]
		for j, share := range f.cells[at+k+1:][:len(inPanel)] {
			inPanel[j] += factor * share
		}
		factors[used], offsets[used] = factor, at+end
		used++
	}
	if used > 0 {
		addRows(row[end:], f.cells, offsets[:used], factors[:used])
	}
}

// swap exchanges the positions of two states.
func (f *front) swap(a, b int) {
	f.states[a], f.states[b] = f.states[b], f.states[a]
	rowA, rowB := f.row(a), f.row(b)
	for j := range rowA {
		rowA[j], rowB[j] = rowB[j], rowA[j]
	}
	for i := range f.states {
		row := f.row(i)
		row[a], row[b] = row[b], row[a]
	}
}
