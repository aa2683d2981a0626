package chain

import (
	"math"
	"slices"
	"sync"

	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

const (
	// delayThreshold delays a state whose pivot is this small beside its total
	// rate. It is then far likelier than all states that remain, and eliminating
	// it would let the rates among those underflow.
	delayThreshold = 1e-30
	// leastPivot is the last threshold tried, well clear of underflow.
	leastPivot = 1e-290
	// riskyRate is the size below which the product of two numbers can underflow.
	riskyRate = 1e-150
)

// factors is the record of a multifrontal elimination.
type factors struct {
	fronts  []factored
	states  int
	widest  int
	root    int32 // the one state that is left, if nothing leaks
	risky   bool  // whether anything may have underflowed
	scratch []float64
}

// factored is what one front leaves behind. For each pivot in turn, columns has
// the pivot and then the rates into it from the later states of the front, and
// rows the chances of going from it to each of those.
type factored struct {
	states        []int32
	pivots        int
	columns, rows []float64
}

// A border is the part of a front that its parent takes over.
type border struct {
	states  []int32
	delayed int // the first so many are still to be eliminated
	at      int // where its cells start on the stack
}

// An eliminator runs a plan.
type eliminator struct {
	factors
	chain    *Chain
	leak     float64
	front    front
	position []int32 // of each state in the front, or none
	borders  []border
	stack    []float64
	numbers  arena[float64]
	indices  arena[int32]
}

// factor eliminates the states of c, from each of which an arc of rate leak
// leaves the chain. If leak is 0, c must be irreducible, and one state remains.
func (s *Solver) factor(c *Chain, p *plan, leak float64) (*factors, error) {
	e := &eliminator{chain: c, leak: leak, position: slices.Repeat([]int32{none}, c.Len())}
	e.states, e.fronts = c.Len(), make([]factored, 0, len(p.fronts))
	defer e.borrow()()
	threshold := delayThreshold
	if leak > 0 {
		threshold = 0
	}
	var previous plannedFront
	for i, planned := range p.fronts {
		candidates := e.assemble(p.states[previous.states:planned.states], p.arcs[previous.arcs:planned.arcs], int(planned.children))
		previous = planned
		err := e.front.eliminate(candidates, c.exit, threshold, s.Monitor)
		if err == nil && i == len(p.fronts)-1 && leak == 0 {
			err = e.finishRoot(s.Monitor)
		}
		if err == nil && (i%pivotsPerTick == 0 || len(e.front.cells) > parallelCells) {
			err = s.Monitor.Tick("eliminating states: %d of %d", planned.states, c.Len())
		}
		if err != nil {
			return nil, err
		}
		e.store(candidates)
	}
	result := e.factors
	return &result, nil
}

// A workspace is the scratch memory of an elimination. A planner solves many
// small chains, for which allocating it would be a third of the work.
type workspace struct{ cells, stack []float64 }

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// borrow takes a workspace, and returns the function that gives it back.
func (e *eliminator) borrow() (giveBack func()) {
	const mostKept = 1 << 22 // numbers
	w := workspaces.Get().(*workspace)
	e.front.cells, e.stack = w.cells, w.stack[:0]
	return func() {
		if w.cells, w.stack = e.front.cells, e.stack; cap(w.cells)+cap(w.stack) <= mostKept {
			workspaces.Put(w)
		}
	}
}

// assemble builds the front of some states from their arcs and the borders of
// their children. It returns the number of states, at its start, to eliminate.
func (e *eliminator) assemble(own []int32, arcs []plannedArc, children int) int {
	f, borders := &e.front, e.borders[len(e.borders)-children:]
	candidates := e.listStates(own, arcs, borders)
	n := len(f.states)
	if f.pivots = f.pivots[:0]; n*(n+1) > cap(f.cells) {
		f.cells = work.Array[float64](n * (n + 1) * 2)[:n*(n+1)]
	} else {
		f.cells = f.cells[:n*(n+1)]
		clear(f.cells)
	}
	for i := range own {
		f.row(i)[n] = e.leak
	}
	for _, a := range arcs {
		f.row(int(e.position[a.source]))[e.position[a.target]] += e.chain.in.rate(a.index)
	}
	var room [64]int32
	for _, b := range borders {
		columns := room[:0]
		for _, state := range b.states {
			columns = append(columns, e.position[state])
		}
		columns = append(columns, int32(n))
		for i := range b.states {
			row := f.row(int(columns[i]))
			for j, rate := range e.stack[b.at+i*len(columns):][:len(columns)] {
				row[columns[j]] += rate
			}
		}
	}
	if children > 0 {
		e.stack, e.borders = e.stack[:borders[0].at], e.borders[:len(e.borders)-children]
	}
	for _, state := range f.states {
		e.position[state] = none
	}
	return candidates
}

func (e *eliminator) listStates(own []int32, arcs []plannedArc, borders []border) (candidates int) {
	f := &e.front
	f.states = f.states[:0]
	add := func(states ...int32) {
		for _, state := range states {
			if e.position[state] == none {
				e.position[state], f.states = int32(len(f.states)), append(f.states, state)
			}
		}
	}
	add(own...)
	for _, b := range borders {
		add(b.states[:b.delayed]...)
	}
	candidates = len(f.states)
	for _, b := range borders {
		add(b.states[b.delayed:]...)
	}
	for _, a := range arcs {
		add(int32(a.source), int32(a.target))
	}
	return candidates
}

// finishRoot eliminates all delayed states but one, the least likely first.
func (e *eliminator) finishRoot(monitor *work.Monitor) error {
	f := &e.front
	for threshold := delayThreshold; len(f.pivots) < len(f.states)-1; {
		if threshold == leastPivot {
			return errSeparated
		}
		threshold = max(threshold*delayThreshold, leastPivot)
		if err := f.eliminate(len(f.states), e.chain.exit, threshold, monitor); err != nil {
			return err
		}
	}
	e.root = f.states[len(f.states)-1]
	return nil
}

var errSeparated = petri.Limitf("parts of the chain are joined only by paths too unlikely for floating-point numbers (below 1e-290)")

// store files the eliminated part of the front, and puts the rest on the stack.
func (e *eliminator) store(candidates int) {
	f := &e.front
	n, p := len(f.states), len(f.pivots)
	size := p*n - p*(p-1)/2
	done := factored{states: e.indices.take(n), pivots: p, columns: e.numbers.take(size)}
	copy(done.states, f.states)
	if e.leak > 0 {
		done.rows = e.numbers.take(size - p)[:0]
	}
	columns := done.columns
	for k, pivot := range f.pivots {
		columns[0] = pivot
		for i := 1; i < n-k; i++ {
			columns[i] = f.cells[(k+i)*(n+1)+k]
		}
		row := f.row(k)[k+1 : n]
		if e.leak > 0 {
			done.rows = append(done.rows, row...)
		} else {
			e.risky = e.risky || anyRisky(columns[:n-k]) || anyRisky(row)
		}
		columns = columns[n-k:]
	}
	e.fronts, e.widest = append(e.fronts, done), max(e.widest, n)
	e.borders = append(e.borders, border{states: done.states[p:], delayed: candidates - p, at: len(e.stack)})
	if needed := len(e.stack) + (n-p)*(n-p+1); needed > cap(e.stack) {
		e.stack = append(work.Array[float64](2 * needed)[:0], e.stack...)
	}
	for i := p; i < n; i++ {
		e.stack = append(e.stack, f.row(i)[p:]...)
	}
}

// anyRisky reports whether some rate is above 0 and below riskyRate. Comparing
// bits less one, which wraps at 0, takes a single branch that is easy to predict.
func anyRisky(rates []float64) bool {
	for _, rate := range rates {
		if math.Float64bits(rate)-1 < math.Float64bits(riskyRate) {
			return true
		}
	}
	return false
}
