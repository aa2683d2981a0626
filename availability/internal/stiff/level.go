package stiff

import "slices"

// A level is the linear system y (diag(leak) - Q) = b for a chain that leaks, with
// a smaller one for the errors that Gauss-Seidel sweeps are slow to remove.
//
// Those errors are nearly one multiple of the solution across states that are closely
// tied. So the next level has a state for each group of such states, and gives
// each member its share of the group's correction.
type level struct {
	*matrix
	leak []float64
	stay []float64 // 1 / (exit + leak)

	group  []int32   // by state: its state in the next level, or ungrouped
	share  []float64 // of each state in its group
	next   *level    // nil on the last level
	visits int       // to the next level, in each cycle
	direct *factors  // on a last level that is small

	y, b   []float64 // room for the level above
	change []float64
}

const (
	// directStates is a size at which dense factors cost less than further levels.
	directStates = 40
	// mostLevels is reached only by a chain whose states will not group.
	mostLevels = 40
)

func newLevel(m *matrix, leak []float64) *level {
	l := &level{matrix: m, leak: leak, stay: make([]float64, m.len()), change: make([]float64, m.len())}
	for j := range l.stay {
		l.stay[j] = 1 / (m.exit[j] + leak[j])
	}
	if m.len() <= directStates {
		l.direct = factor(m, leak)
	}
	return l
}

// shifted returns the first level of the system y (shift - Q) = b.
func shifted(m *matrix, shift float64) *level {
	return newLevel(m, slices.Repeat([]float64{shift}, m.len()))
}

// sweepUp balances the states in rising order.
func (l *level) sweepUp(y, b []float64) {
	for j, stay := range l.stay {
		y[j] = (b[j] + l.inflow(j, y)) * stay
	}
}

// sweepDown balances the states in falling order, and notes their changes.
func (l *level) sweepDown(y, b []float64) {
	for j := len(l.stay) - 1; j >= 0; j-- {
		next := (b[j] + l.inflow(j, y)) * l.stay[j]
		l.change[j], y[j] = next-y[j], next
	}
}

// cycle improves y. The result is linear in y and b.
func (l *level) cycle(y, b []float64) {
	if l.direct != nil {
		l.direct.solve(y, b)
		return
	}
	l.sweepDown(y, b)
	if next := l.next; next != nil {
		clear(next.y)
		clear(next.b)
		// A state was in balance when the sweep left it, so its residual comes from the changes of lower states.
		for j, g := range l.group {
			if g != ungrouped {
				next.b[g] += l.flow(l.start[j], l.middle[j], l.change)
			}
		}
		for range l.visits {
			next.cycle(next.y, next.b)
		}
		for j, g := range l.group {
			if g != ungrouped {
				y[j] += l.share[j] * next.y[g]
			}
		}
	}
	l.sweepUp(y, b)
}

// cycleCost is the work of one cycle, in arcs.
func (l *level) cycleCost() float64 {
	const passes = 3
	cost := passes * l.size()
	if l.next != nil {
		cost += float64(l.visits) * l.next.cycleCost()
	}
	return cost
}

// build makes the levels below l to suit y, a rough solution for a positive b.
func (l *level) build(y, b []float64) {
	// Two visits make up for the roughness of a group, where they are affordable.
	const decay, overhead = 0.6, 100
	allowance := l.size() // for all visits to one level together
	for depth := 0; depth < mostLevels && l.coarsen(y, b); depth++ {
		allowance *= decay
		if l.next.direct == nil && 2*(l.next.size()+overhead) <= allowance {
			l.visits, allowance = 2, allowance/2
		}
		l = l.next
		y, b = l.y, l.b
	}
}

// fit improves a positive solution y for a positive b. Unlike a cycle it never subtracts, so
// every state keeps a sound order of magnitude, however poor the first guess and the groups are.
func (l *level) fit(y, b []float64, depth int) {
	if l.direct != nil {
		l.direct.solve(y, b)
		return
	}
	l.sweepDown(y, b)
	l.sweepUp(y, b)
	if depth < mostLevels && l.coarsen(y, b) {
		l.next.fit(l.next.y, l.next.b, depth+1)
		for j, g := range l.group {
			if g != ungrouped {
				y[j] = l.share[j] * l.next.y[g]
			}
		}
		l.next = nil
	}
	l.sweepDown(y, b)
	l.sweepUp(y, b)
}

// factors are those of a small level, by elimination without subtraction.
type factors struct {
	// cells[i][j] is the rate from i to j for j < i, and the chance of that move for j > i, once all states below both are gone.
	cells  [][]float64
	pivots []float64
}

func factor(m *matrix, leak []float64) *factors {
	n := m.len()
	f := &factors{cells: make([][]float64, n), pivots: slices.Clone(leak)}
	for i := range f.cells {
		f.cells[i] = make([]float64, n)
	}
	for j := range n {
		for k := m.start[j]; k < m.start[j+1]; k++ {
			f.cells[m.source[k]][j] += m.rate[k]
		}
	}
	for k, row := range f.cells {
		leaked := f.pivots[k]
		for _, rate := range row[k+1:] {
			f.pivots[k] += rate
		}
		for j := k + 1; j < n; j++ {
			row[j] /= f.pivots[k]
		}
		for i := k + 1; i < n; i++ {
			rate := f.cells[i][k]
			f.pivots[i] += rate * (leaked / f.pivots[k])
			for j := k + 1; j < n; j++ {
				f.cells[i][j] += rate * row[j]
			}
		}
	}
	return f
}

func (f *factors) solve(y, b []float64) {
	copy(y, b)
	for k, row := range f.cells {
		for j := k + 1; j < len(y); j++ {
			y[j] += y[k] * row[j]
		}
	}
	for k, row := range slices.Backward(f.cells) {
		y[k] /= f.pivots[k]
		for j, rate := range row[:k] {
			y[j] += y[k] * rate
		}
	}
}
