package simulate

import (
	"math"
	"slices"
)

const (
	// mostEliminated is the most cells of a chart whose equations are solved directly.
	mostEliminated = 400
	// For more, sweeps go on until no value changes by sweepChange of itself, for at
	// most sweepWork edges in all. An importance that is somewhat off only costs time.
	sweepChange = 1e-3
	sweepWork   = 10_000_000
	// leak is the chance with which any flow is lost at each cell, so that the
	// equations have a solution even if the survey saw no way out of some cells.
	leak = 1e-9
)

// Flows are the visited cells of a chart, taken as a Markov chain. It ends in the
// chart's home, or where it leaves them.
type flows struct {
	cells []*cell
	home  int
	out   []float64
	// Of a direct solution: the flows left when the cells after each were eliminated.
	dense [][]float64
}

func newFlows(c *chart) *flows {
	f := &flows{cells: c.visited, home: c.home, out: make([]float64, len(c.visited))}
	lost := make([]float64, len(f.cells))
	for i, at := range f.cells {
		lost[i] = at.ended
		for _, e := range at.edges {
			if f.within(e) {
				f.out[i] += e.flux
			} else {
				lost[i] += e.flux
			}
		}
		if f.out[i]+lost[i] == 0 {
			lost[i] = max(at.inflow, leak*at.steps)
		}
		lost[i] += leak * f.out[i]
		f.out[i] += lost[i]
	}
	if len(f.cells) <= mostEliminated {
		f.eliminate(lost)
	}
	return f
}

func (f *flows) within(e edge) bool { return e.to.example != nil && e.to.index != f.home }

// eliminate removes the cells from the last to the first. It subtracts nothing, so
// that flows of very different sizes keep their digits.
func (f *flows) eliminate(lost []float64) {
	f.dense = make([][]float64, len(f.cells))
	for i, at := range f.cells {
		f.dense[i] = make([]float64, len(f.cells))
		for _, e := range at.edges {
			if f.within(e) {
				f.dense[i][e.to.index] = e.flux
			}
		}
	}
	for k := len(f.cells) - 1; k >= 0; k-- {
		f.out[k] = lost[k]
		for _, flux := range f.dense[k][:k] {
			f.out[k] += flux
		}
		for i, row := range f.dense[:k] {
			if row[k] == 0 {
				continue
			}
			row[k] /= f.out[k]
			lost[i] += row[k] * lost[k]
			for j, flux := range f.dense[k][:k] {
				row[j] += row[k] * flux
			}
		}
	}
}

// gather returns, for each cell, how much of something one visit collects until the
// chain ends, given the amount that all the visits to a cell collected there.
func (f *flows) gather(amount func(*cell) float64) []float64 {
	x := make([]float64, len(f.cells))
	for i, at := range f.cells {
		x[i] = amount(at)
	}
	if f.dense == nil {
		x = f.sweep(x)
	} else {
		f.substitute(x)
	}
	x[f.home] = 0
	return x
}

func (f *flows) substitute(x []float64) {
	for k := len(x) - 1; k >= 0; k-- {
		for i := range k {
			x[i] += f.dense[i][k] * x[k]
		}
	}
	for k := range x {
		for j, flux := range f.dense[k][:k] {
			x[k] += flux * x[j]
		}
		x[k] /= f.out[k]
	}
}

// shortfalls returns, for each cell, what its flows must be multiplied by to balance those into it.
func (f *flows) shortfalls() []float64 {
	sources := make([]float64, len(f.cells))
	for i, at := range f.cells {
		sources[i] = at.started
	}
	sources[f.home] = f.out[f.home] // it has no flows into it here, so its factor is 1
	if f.dense == nil {
		return f.sweepForward(sources)
	}
	x := make([]float64, len(f.cells))
	for _, e := range f.cells[f.home].edges {
		if f.within(e) {
			sources[e.to.index] += e.flux
		}
	}
	sources[f.home] = 0
	for k := len(x) - 1; k >= 0; k-- {
		for j, flux := range f.dense[k][:k] {
			sources[j] += sources[k] / f.out[k] * flux
		}
	}
	for k := range x {
		x[k] = sources[k] / f.out[k]
		for i := range k {
			x[k] += x[i] * f.dense[i][k]
		}
	}
	x[f.home] = 1
	return x
}

// sweepForward is Gauss-Seidel for shortfalls.
func (f *flows) sweepForward(sources []float64) []float64 {
	x := make([]float64, len(sources))
	inflow := slices.Clone(sources)
	for work, changed := 0, true; changed && work < sweepWork; {
		changed = false
		for i, at := range f.cells {
			change := inflow[i]/f.out[i] - x[i]
			x[i] += change
			changed = changed || change > sweepChange*x[i]
			for _, e := range at.edges {
				if f.within(e) {
					inflow[e.to.index] += change * e.flux
				}
			}
			work += 1 + len(at.edges)
		}
	}
	return x
}

// sweep is Gauss-Seidel, from the cells found last to the first.
func (f *flows) sweep(amounts []float64) []float64 {
	x := make([]float64, len(amounts))
	for work, changed := 0, true; changed && work < sweepWork; {
		changed = false
		for i, at := range slices.Backward(f.cells) {
			sum := amounts[i]
			for _, e := range at.edges {
				if f.within(e) {
					sum += e.flux * x[e.to.index]
				}
			}
			sum /= f.out[i]
			changed = changed || math.Abs(sum-x[i]) > sweepChange*math.Abs(sum)
			x[i] = sum
			work += 1 + len(at.edges)
		}
	}
	return x
}
