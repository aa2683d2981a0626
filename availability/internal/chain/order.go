package chain

import (
	"cmp"
	"math"
	"slices"
)

// A supernode is a group of states that are eliminated together, in one dense front.
type supernode struct {
	first, last int32 // its states, in a list linked by quotient.follower
	pivots      int32 // how many those are
	border      int32 // the later states that the front also holds
	parent      int32 // the supernode that takes over the border, or none
}

const none = -1

// A quotient is the graph of a partly eliminated chain, arcs taken both ways.
// The states that an elimination has made mutual neighbours are kept as one
// element and not as a clique, and states with the same neighbours as one variable.
//
// It orders by approximate minimum degree: Amestoy, Davis and Duff, "An
// approximate minimum degree ordering algorithm" (1996).
type quotient struct {
	variables [][]int32 // the neighbours of each variable that share no element with it
	elements  [][]int32 // the supernodes that border on each variable
	borders   [][]int32 // the variables of each element; nil once it is absorbed
	weight    []int32   // states in each variable; 0 once eliminated or merged
	follower  []int32   // the next state of the same variable
	last      []int32   // the last state of each variable
	nodes     []supernode
	hubs      []int32 // states with so many neighbours that they are left to the end
	left      int32   // states not yet eliminated, hubs aside
	queue     degreeQueue

	// Scratch. A mark holds if it equals the clock that it was set under.
	clock         int
	mark, seen    []int   // by variable and by element
	outside       []int32 // by element: the weight of its variables outside the new element
	fingerprinted []fingerprint
	arena         []int32
}

type fingerprint struct{ hash, variable int32 }

// hubDegree returns the number of neighbours from which a state would make the ordering quadratic.
func hubDegree(n int) int { return 16 + int(10*math.Sqrt(float64(n))) }

func newQuotient(c *Chain) *quotient {
	n := c.Len()
	q := &quotient{
		variables: neighbours(c), elements: make([][]int32, n), weight: make([]int32, n), follower: make([]int32, n),
		last: make([]int32, n), mark: make([]int, n), queue: newDegreeQueue(n),
	}
	for i, list := range q.variables {
		q.follower[i], q.last[i] = none, int32(i)
		if len(list) > hubDegree(n) {
			q.hubs = append(q.hubs, int32(i))
		} else {
			q.weight[i] = 1
			q.left++
		}
	}
	const elementsAtFirst = 4
	room := make([]int32, elementsAtFirst*n)
	for i, list := range q.variables {
		q.elements[i] = room[elementsAtFirst*i:][:0:elementsAtFirst]
		if q.weight[i] > 0 {
			q.queue.push(int32(i), int32(len(list)))
		}
	}
	return q
}

// neighbours lists the states that each state has an arc to or from.
func neighbours(c *Chain) [][]int32 {
	n := c.Len()
	count := make([]int32, n)
	for k := range uint32(c.Arcs()) {
		count[c.in.column(k)]++
	}
	lists, room := make([][]int32, n), make([]int32, 2*c.Arcs())
	for j := range lists {
		size := int(count[j]) + int(c.in.start[j+1]-c.in.start[j])
		lists[j], room = room[:0:size], room[size:]
	}
	for j := range lists {
		for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
			i := c.in.column(k)
			lists[j], lists[i] = append(lists[j], int32(i)), append(lists[i], int32(j))
		}
	}
	listed := count
	clear(listed)
	for j, list := range lists {
		lists[j] = list[:0]
		for _, i := range list {
			if listed[i] != int32(j+1) {
				listed[i], lists[j] = int32(j+1), append(lists[j], i)
			}
		}
	}
	return lists
}

// eliminate removes a variable of least degree and returns its supernode.
func (q *quotient) eliminate() supernode {
	p, e := q.queue.pop(), int32(len(q.nodes))
	q.nodes = append(q.nodes, supernode{first: p, last: q.last[p], pivots: q.weight[p], parent: none})
	q.borders, q.seen, q.outside = append(q.borders, nil), append(q.seen, 0), append(q.outside, 0)
	q.weight[p] = 0
	border := q.gather(p, e)
	q.measureOutside(border)
	q.fingerprinted = q.fingerprinted[:0]
	for _, v := range border {
		q.prune(v, e)
	}
	q.mergeTwins()
	node := &q.nodes[e]
	border = slices.DeleteFunc(border, func(v int32) bool { return q.weight[v] == 0 })
	for _, v := range border {
		node.border += q.weight[v]
	}
	q.left -= node.pivots
	for _, v := range border {
		q.queue.push(v, min(q.queue.degree[v]+node.border, q.left)-q.weight[v])
	}
	q.borders[e] = border
	return *node
}

// gather marks and returns the neighbours of p, whose elements e absorbs.
func (q *quotient) gather(p, e int32) []int32 {
	const arenaSize = 1 << 12
	q.clock++
	if bound := int(q.queue.degree[p]); cap(q.arena) < bound {
		q.arena = make([]int32, 0, max(min(arenaSize, 4*len(q.weight)), bound))
	}
	border := q.arena
	take := func(list []int32) {
		for _, v := range list {
			if q.weight[v] > 0 && q.mark[v] != q.clock {
				q.mark[v], border = q.clock, append(border, v)
				q.queue.remove(v)
			}
		}
	}
	take(q.variables[p])
	for _, old := range q.elements[p] {
		if q.nodes[old].parent == none {
			take(q.borders[old])
			q.absorb(old, e)
		}
	}
	q.arena = border[len(border):]
	return border
}

func (q *quotient) absorb(old, e int32) { q.nodes[old].parent, q.borders[old] = e, nil }

func (q *quotient) measureOutside(border []int32) {
	for _, v := range border {
		for _, old := range q.elements[v] {
			if q.seen[old] != q.clock {
				q.seen[old], q.outside[old] = q.clock, q.nodes[old].border
			}
			q.outside[old] -= q.weight[v]
		}
	}
}

// prune drops from v's lists whatever the new element e covers, and bounds v's
// degree outside e. If nothing is left, v is eliminated along with e.
func (q *quotient) prune(v, e int32) {
	var degree int64
	var hash int32
	elements, variables := q.elements[v][:0], q.variables[v][:0]
	for _, old := range q.elements[v] {
		if q.nodes[old].parent != none {
			continue
		}
		if q.outside[old] == 0 {
			q.absorb(old, e)
			continue
		}
		degree, hash, elements = degree+int64(q.outside[old]), hash+old, append(elements, old)
	}
	for _, u := range q.variables[v] {
		if q.weight[u] > 0 && q.mark[u] != q.clock {
			degree, hash, variables = degree+int64(q.weight[u]), hash+u, append(variables, u)
		}
	}
	if degree == 0 {
		node := &q.nodes[e]
		q.follower[node.last], node.last = v, q.last[v]
		node.pivots, q.weight[v] = node.pivots+q.weight[v], 0
		return
	}
	q.elements[v], q.variables[v] = append(elements, e), variables
	q.queue.degree[v] = int32(min(int64(q.queue.degree[v]), degree))
	q.fingerprinted = append(q.fingerprinted, fingerprint{hash, v})
}

// mergeTwins merges the variables of the new element that have equal lists.
// Pruning keeps lists in order, so those of elements compare directly.
func (q *quotient) mergeTwins() {
	prints := q.fingerprinted
	slices.SortFunc(prints, func(a, b fingerprint) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		return int(a.variable - b.variable)
	})
	for i, a := range prints {
		for _, b := range prints[i+1:] {
			u, v := a.variable, b.variable
			if b.hash != a.hash || q.weight[u] == 0 {
				break
			}
			if q.weight[v] > 0 && slices.Equal(q.elements[u], q.elements[v]) && q.sameSet(q.variables[u], q.variables[v]) {
				q.follower[q.last[u]], q.last[u] = v, q.last[v]
				q.weight[u], q.weight[v] = q.weight[u]+q.weight[v], 0
			}
		}
	}
}

func (q *quotient) sameSet(a, b []int32) bool {
	q.clock++
	for _, v := range a {
		q.mark[v] = q.clock
	}
	return len(a) == len(b) && !slices.ContainsFunc(b, func(v int32) bool { return q.mark[v] != q.clock })
}

// A degreeQueue keeps variables in one doubly linked list for each degree.
type degreeQueue struct {
	degree, head, next, previous []int32
	least                        int32
}

func newDegreeQueue(n int) degreeQueue {
	return degreeQueue{degree: make([]int32, n), head: slices.Repeat([]int32{none}, n+1), next: make([]int32, n), previous: make([]int32, n)}
}

func (d *degreeQueue) push(v, degree int32) {
	d.degree[v], d.next[v], d.previous[v] = degree, d.head[degree], none
	if d.next[v] != none {
		d.previous[d.next[v]] = v
	}
	d.head[degree], d.least = v, min(d.least, degree)
}

func (d *degreeQueue) remove(v int32) {
	if d.next[v] != none {
		d.previous[d.next[v]] = d.previous[v]
	}
	if d.previous[v] != none {
		d.next[d.previous[v]] = d.next[v]
	} else {
		d.head[d.degree[v]] = d.next[v]
	}
}

func (d *degreeQueue) pop() int32 {
	for d.head[d.least] == none {
		d.least++
	}
	v := d.head[d.least]
	d.remove(v)
	return v
}
