package lp

import (
	"container/heap"
	"context"
	"fmt"
	"math"
	"slices"
)

const (
	// integerTolerance is how near a whole number a value must be for rounding
	// to be tried. The rounded point is then checked against the rows.
	integerTolerance = 1e-6

	// maxOpenEntries limits the memory of the nodes kept in order of their
	// bound, counted in entries of their bases. Beyond it the search goes depth
	// first, which needs next to none.
	maxOpenEntries = 1 << 23

	// nodeOverhead is the memory of a node beside its basis, in the same unit.
	nodeOverhead = 24

	// maxDepth ends a search that follows unbounded integers for ever.
	maxDepth = 100_000

	// restartShare is the share of the variables that must be fixed for a new
	// round to be worth the loss of the tree.
	restartShare = 0.3
)

// A node is a part of the search space: that of its parent, with one branch taken.
type node struct {
	parent *node
	branch branch
	depth  int
	bound  float64
	basis  []int // where to start from; dropped once the node is solved
}

// A nodeQueue is a heap of nodes with the lowest bound first, then the deepest.
type nodeQueue []*node

func (q nodeQueue) Len() int      { return len(q) }
func (q nodeQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *nodeQueue) Push(x any)   { *q = append(*q, x.(*node)) }

func (q nodeQueue) Less(i, j int) bool {
	return q[i].bound < q[j].bound || q[i].bound == q[j].bound && q[i].depth > q[j].depth
}

func (q *nodeQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// A tree is one round of branch and bound. It dives from the open node with the
// lowest bound, solving each relaxation from the basis of its parent.
type tree struct {
	search  *search
	reduced *reduced
	model   *model
	lp      *simplex

	lower, upper []float64 // the bounds that hold in the whole tree
	ceiling      float64   // see search.ceiling
	open         nodeQueue
	stack        []*node // open nodes beyond the limit of the queue
	history      []pseudocost
	twins        [][]span // see findTwins

	// The root's relaxation, kept to fix variables whenever the ceiling falls.
	rootBound    float64
	rootX, rootD []float64
	restart      bool
}

func newTree(s *search, r *reduced) *tree {
	m := newModel(&r.Problem)
	t := &tree{
		search: s, reduced: r, model: m, lp: newSimplex(m), ceiling: s.ceiling(r),
		lower: slices.Clone(m.lower), upper: slices.Clone(m.upper),
		history: make([]pseudocost, len(r.sets)+m.n-r.members), twins: findTwins(m, r.sets),
	}
	for k, set := range r.sets {
		t.lp.basic[k] = set.first
	}
	t.lp.setBasis(t.lp.basic)
	return t
}

// builtinRound is the round of the built-in back end.
func builtinRound(ctx context.Context, s *search, r *reduced) (outcome, error) {
	return newTree(s, r).run(ctx, math.MaxInt)
}

// run searches the tree, solving at most maxNodes nodes.
func (t *tree) run(ctx context.Context, maxNodes int) (outcome, error) {
	s := t.search
	for n := (&node{bound: s.bound}); n != nil; maxNodes-- {
		if maxNodes == 0 {
			s.bound = max(s.bound, t.lowestBound(n))
			return outOfNodes, nil
		}
		status, err := t.lp.solve(ctx)
		var next *node
		if err == nil && status == Optimal {
			next, err = t.explore(ctx, n)
		}
		switch {
		case err != nil:
			return interrupted, err
		case status == Unbounded:
			return relaxationUnbounded, nil
		case status == Stopped || ctx.Err() != nil:
			s.bound = max(s.bound, t.lowestBound(n))
			return interrupted, nil
		case t.restart:
			s.bound = max(s.bound, t.lowestBound(n))
			t.narrowDomain()
			return narrowed, nil
		case next == nil:
			next = t.resume()
		}
		n = next
	}
	return exhausted, nil
}

// explore deals with a node whose relaxation is solved. If it has to branch, it
// leaves one child open and returns the other, ready to be solved.
func (t *tree) explore(ctx context.Context, n *node) (*node, error) {
	_, bound := t.lp.objective()
	bound = t.reduced.offset + bound*t.model.costUnit
	if n.parent != nil {
		t.learn(n.branch, bound-n.bound)
	}
	n.bound, n.basis = max(n.bound, bound), nil
	if n.bound > t.ceiling {
		return nil, nil
	}
	if n.parent == nil {
		t.rootBound, t.rootX, t.rootD = bound, slices.Clone(t.lp.x), slices.Clone(t.lp.d)
		t.fixAtRoot()
	}
	first, second, distance := t.chooseBranch()
	if distance == 0 {
		t.accept(t.lp.x)
		return nil, nil
	}
	if distance <= integerTolerance || n.parent == nil {
		if err := t.tryRounding(ctx); err != nil || n.bound > t.ceiling {
			return nil, err
		}
	}
	if n.depth >= maxDepth {
		return nil, fmt.Errorf("%w: branch and bound passed a depth of %d", ErrNumerical, maxDepth)
	}
	t.fixByReducedCost(t.lp.lower, t.lp.upper, t.lp.x, t.lp.d, bound)
	t.postpone(&node{parent: n, branch: second, depth: n.depth + 1, bound: n.bound, basis: slices.Clone(t.lp.basic)})
	if !first.apply(t.lp.lower, t.lp.upper) {
		return nil, nil
	}
	return &node{parent: n, branch: first, depth: n.depth + 1, bound: n.bound}, nil
}

// accept offers a solution, given in scaled values.
func (t *tree) accept(scaled []float64) {
	if t.search.offer(t.reduced.expand(t.model.point(&t.reduced.Problem, scaled))) {
		t.ceiling = t.search.ceiling(t.reduced)
		t.fixAtRoot()
	}
}

// fixAtRoot narrows the bounds of the whole tree, and asks for a new round if
// enough variables are fixed.
func (t *tree) fixAtRoot() {
	t.fixByReducedCost(t.lower, t.upper, t.rootX, t.rootD, t.rootBound)
	fixed := 0
	for j := range t.model.n {
		if t.lower[j] == t.upper[j] {
			fixed++
		}
	}
	t.restart = t.rootBound <= t.ceiling && float64(fixed) >= restartShare*float64(t.model.n)
}

// fixByReducedCost keeps each integer variable within the distance from its
// value in a relaxation that its reduced cost allows below the ceiling.
func (t *tree) fixByReducedCost(lower, upper, x, d []float64, bound float64) {
	room := (t.ceiling - bound) / t.model.costUnit
	if room < 0 || !finite(room) {
		return
	}
	for j, rate := range d[:t.model.n] {
		size := math.Abs(rate) - dualTolerance
		if size <= 0 || size*(upper[j]-lower[j]) <= room || !t.reduced.Vars[j].Integer {
			continue
		}
		if steps := math.Floor(room/size + integerTolerance); rate > 0 {
			upper[j] = max(lower[j], min(upper[j], x[j]+steps))
		} else {
			lower[j] = min(upper[j], max(lower[j], x[j]-steps))
		}
	}
}

// narrowDomain hands the bounds of the tree to the next round.
func (t *tree) narrowDomain() {
	for k, j := range t.reduced.original {
		if t.reduced.Vars[k].Integer {
			t.search.domain.lower[j], t.search.domain.upper[j] = t.lower[k], t.upper[k]
		}
	}
}

func (t *tree) postpone(n *node) {
	if len(t.open)*(t.model.m+nodeOverhead) < maxOpenEntries {
		heap.Push(&t.open, n)
	} else {
		t.stack = append(t.stack, n)
	}
}

// resume returns the next open node, ready to be solved, or nil if none is left.
func (t *tree) resume() *node {
	for len(t.stack)+len(t.open) > 0 {
		var n *node
		if last := len(t.stack) - 1; last >= 0 {
			n, t.stack = t.stack[last], t.stack[:last]
		} else {
			n = heap.Pop(&t.open).(*node)
		}
		if n.bound <= t.ceiling && t.confine(n) {
			t.lp.setBasis(n.basis)
			return n
		}
	}
	return nil
}

// confine gives the relaxation the bounds of a node, and reports whether
// they leave any room.
func (t *tree) confine(n *node) bool {
	copy(t.lp.lower, t.lower)
	copy(t.lp.upper, t.upper)
	for ; n.parent != nil; n = n.parent {
		if !n.branch.apply(t.lp.lower, t.lp.upper) {
			return false
		}
	}
	return true
}

// lowestBound returns the lowest bound of the current node and the open ones.
func (t *tree) lowestBound(current *node) float64 {
	bound := current.bound
	if len(t.open) > 0 {
		bound = min(bound, t.open[0].bound)
	}
	for _, n := range t.stack {
		bound = min(bound, n.bound)
	}
	return bound
}
