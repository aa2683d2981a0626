package chain

import (
	"errors"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

// A plan says in which order, and in which fronts, the states of a chain are
// eliminated. It holds for any rates on the same arcs.
type plan struct {
	fronts []plannedFront // children before their parent
	states []int32        // the pivots of all fronts, in order
	arcs   []plannedArc   // by the front that first needs them
	cost   budget
	depth  int // the most pivots on a way from a leaf to the root
}

type plannedFront struct {
	states, arcs int32 // where its share of the plan's lists ends
	children     int32
}

type plannedArc struct{ source, target, index uint32 }

// A budget measures an elimination: its multiplications, and the numbers in one triangular factor.
type budget struct{ products, numbers float64 }

func (b *budget) add(pivots, border int) {
	p, m := float64(pivots), float64(border)
	b.products += p * (m*m + m*p + p*p/3)
	b.numbers += p * (m + p/2)
}

var errOverBudget = errors.New("elimination would cost too much")

// pivotsPerTick spaces the checks for cancellation.
const pivotsPerTick = 1 << 10

// plan orders the states of c, and gives up as soon as the cost passes limit.
func (s *Solver) plan(c *Chain, limit budget) (*plan, error) {
	if c.Arcs() > mostOrderedArcs {
		return nil, errOverBudget
	}
	if c.Arcs() > packedArcs {
		// The ordering takes so many bytes; the factors and fronts take about four numbers for one of the budget.
		const perState, perArc, perNumber = 300, 40, 32
		spare := work.MemoryLimit() - perState*float64(c.Len()) - perArc*float64(c.Arcs())
		if limit.numbers = min(limit.numbers, spare/perNumber); spare < 0 {
			return nil, errOverBudget
		}
	}
	c.unfold()
	q, p := newQuotient(c), &plan{}
	for q.left > 0 {
		node := q.eliminate()
		p.cost.add(int(node.pivots), int(node.border)+len(q.hubs))
		// The border is a clique by now, so its own cost is certain to come.
		sure := p.cost
		sure.add(int(node.border), len(q.hubs))
		if sure.products > limit.products || sure.numbers > limit.numbers {
			return nil, errOverBudget
		}
		if len(q.nodes)%pivotsPerTick == 0 {
			if err := s.Monitor.Tick("ordering %d states for elimination", c.Len()); err != nil {
				return nil, err
			}
		}
	}
	p.layOut(q, amalgamate(q))
	p.assignArcs(c)
	return p, nil
}

// amalgamate adds a root for the hubs, and merges a supernode into its parent
// where that makes its front little larger. It returns what each one has become part of.
func amalgamate(q *quotient) (into []int32) {
	const spareStates, spareShare = 3, 8 // a front may grow by 3 states and an eighth
	root := int32(len(q.nodes))
	q.nodes = append(q.nodes, supernode{first: none, parent: none})
	into = make([]int32, len(q.nodes))
	for e := range root {
		node := &q.nodes[e]
		if into[e] = e; node.parent == none {
			node.parent = root
			continue
		}
		parent := &q.nodes[node.parent]
		growth := parent.pivots + parent.border - node.border
		if growth <= spareStates+node.border/spareShare && growth*node.pivots <= spareStates+node.border*node.border/spareShare {
			q.follower[node.last], parent.first = parent.first, node.first
			parent.pivots += node.pivots
			into[e] = node.parent
		}
	}
	into[root] = root
	for e := root - 1; e >= 0; e-- {
		into[e] = into[into[e]]
	}
	return into
}

// layOut lists the fronts so that each subtree is contiguous and ends in its
// root. Their borders can then wait for their parents on a stack.
func (p *plan) layOut(q *quotient, into []int32) {
	root := int32(len(q.nodes) - 1)
	size, depth := make([]int32, root+1), make([]int32, root+1)
	for e := range root {
		if parent := into[q.nodes[e].parent]; into[e] == e {
			size[parent] += size[e] + 1
			depth[parent] = max(depth[parent], depth[e]+q.nodes[e].pivots)
		}
	}
	p.depth = int(depth[root]) + len(q.hubs)
	p.fronts = make([]plannedFront, size[root]+1)
	nodeAt := make([]int32, len(p.fronts))
	position, free := make([]int32, root+1), make([]int32, root+1) // free: where the next child's subtree ends
	position[root], free[root], nodeAt[size[root]] = size[root], size[root], root
	for e := root - 1; e >= 0; e-- {
		if parent := into[q.nodes[e].parent]; into[e] == e {
			position[e] = free[parent] - 1
			free[e], nodeAt[position[e]] = position[e], e
			free[parent] -= size[e] + 1
			p.fronts[position[parent]].children++
		}
	}
	p.states = make([]int32, 0, len(q.weight))
	for f, e := range nodeAt {
		for i := q.nodes[e].first; i != none; i = q.follower[i] {
			p.states = append(p.states, i)
		}
		if e == root {
			p.states = append(p.states, q.hubs...)
		}
		p.fronts[f].states = int32(len(p.states))
	}
}

// assignArcs gives each arc to the front that eliminates the first of its two ends.
func (p *plan) assignArcs(c *Chain) {
	frontOf, from := make([]int32, c.Len()), int32(0)
	for f, front := range p.fronts {
		for _, i := range p.states[from:front.states] {
			frontOf[i] = int32(f)
		}
		from = front.states
	}
	cursor := make([]int32, len(p.fronts)+1)
	for j := range c.Len() {
		for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
			cursor[min(frontOf[j], frontOf[c.in.column(k)])+1]++
		}
	}
	for f := range p.fronts {
		cursor[f+1] += cursor[f]
		p.fronts[f].arcs = cursor[f+1]
	}
	p.arcs = slices.Grow(p.arcs, c.Arcs())[:c.Arcs()]
	for j := range c.Len() {
		for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
			i := c.in.column(k)
			f := min(frontOf[j], frontOf[i])
			p.arcs[cursor[f]] = plannedArc{uint32(i), uint32(j), k}
			cursor[f]++
		}
	}
}
