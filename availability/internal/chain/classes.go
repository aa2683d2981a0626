package chain

import "github.com/quorate/quorate/availability/internal/work"

// Classes are the communicating classes of a chain: the strongly connected
// components of its graph. No arc leads from a class to an earlier one.
type Classes struct {
	of     []int32 // the class of each state
	states []int32 // by class, rising within each
	start  []int32 // class k has states[start[k]:start[k+1]]
	leaks  []bool  // whether an arc leaves the class
}

// Len returns the number of classes.
func (cl *Classes) Len() int { return len(cl.leaks) }

// States returns the states of class k, in rising order.
func (cl *Classes) States(k int) []int32 { return cl.states[cl.start[k]:cl.start[k+1]] }

// Closed returns the classes that the chain never leaves.
func (cl *Classes) Closed() []int {
	var closed []int
	for k, leaks := range cl.leaks {
		if !leaks {
			closed = append(closed, k)
		}
	}
	return closed
}

// Classes finds the communicating classes by Tarjan's algorithm, without
// recursion. It follows arcs backwards, so it ends a class after all that lead to it.
func (c *Chain) Classes() *Classes {
	type frame struct {
		state, low int32
		next       uint32
	}
	c.unfold()
	n := c.Len()
	cl := &Classes{of: make([]int32, n), start: []int32{0}}
	// visit is 0 for a new state, its height on the stack while it is there, and then done.
	visit, done := make([]int32, n), int32(n+1)
	var stack []int32
	var path []frame
	enter := func(j int32) {
		stack = append(stack, j)
		visit[j] = int32(len(stack))
		path = append(path, frame{j, visit[j], c.in.start[j]})
	}
	for root := range int32(n) {
		if visit[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			f := &path[len(path)-1]
			if f.next < c.in.start[f.state+1] {
				if i := c.in.column(f.next); visit[i] == 0 {
					enter(int32(i))
				} else {
					f.low, f.next = min(f.low, visit[i]), f.next+1
				}
				continue
			}
			path = path[:len(path)-1]
			if f.low < visit[f.state] {
				path[len(path)-1].low = min(path[len(path)-1].low, f.low)
				continue
			}
			members := stack[f.low-1:]
			for _, j := range members {
				visit[j], cl.of[j] = done, int32(len(cl.start)-1)
			}
			cl.start = append(cl.start, cl.start[len(cl.start)-1]+int32(len(members)))
			stack = stack[:f.low-1]
		}
	}
	cl.list(c)
	return cl
}

// list fills in the states and leaks of each class.
func (cl *Classes) list(c *Chain) {
	cl.states, cl.leaks = make([]int32, c.Len()), make([]bool, len(cl.start)-1)
	filled := make([]int32, cl.Len())
	for j, class := range cl.of {
		cl.states[cl.start[class]+filled[class]] = int32(j)
		filled[class]++
		for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
			if from := cl.of[c.in.column(k)]; from != class {
				cl.leaks[from] = true
			}
		}
	}
}

// positions returns the index of each state within its class.
func (cl *Classes) positions() []int32 {
	position := make([]int32, len(cl.of))
	for at, j := range cl.states {
		position[j] = int32(at) - cl.start[cl.of[j]]
	}
	return position
}

// plainlyIrreducible is a quick test that is sufficient for a single class, and
// also necessary if the states are numbered by a search from the first.
func (c *Chain) plainlyIrreducible() bool {
	if c.bands != nil {
		tests := [...]func() bool{c.bands.allLeadToFirst, c.bands.allFollowEarlier}
		var passed [len(tests)]bool
		work.Each(len(tests), func(i int) { passed[i] = tests[i]() })
		return passed[0] && passed[1]
	}
	for j := 1; j < c.Len(); j++ {
		if k := c.in.start[j]; k == c.in.start[j+1] || c.in.column(k) > j {
			return false
		}
	}
	return c.allLeadToFirst()
}

// allLeadToFirst searches backwards from the first state. Scans in alternate
// directions read the matrix in order, and a queue finishes what they leave.
func (c *Chain) allLeadToFirst() bool {
	const found, followed, scans = 1, 2, 16
	mark, left, shift := make([]uint8, c.Len()), c.Len(), c.in.shift&31
	sources := func(j int) []uint32 { return c.in.entries[c.in.start[j]:c.in.start[j+1]] }
	mark[0] = found
	for scan := 0; scan < scans && left > 0; scan++ {
		j, direction := 0, 1
		if scan%2 == 1 {
			j, direction = len(mark)-1, -1
		}
		for ; uint(j) < uint(len(mark)); j += direction {
			if mark[j] == found {
				mark[j], left = found|followed, left-1
				for _, e := range sources(j) {
					mark[e>>shift] |= found
				}
			}
		}
	}
	var queue []uint32
	for j := 0; j < len(mark) && left > 0; j++ {
		if mark[j] == found {
			queue = append(queue, uint32(j))
		}
	}
	for at := 0; at < len(queue); at++ {
		for _, e := range sources(int(queue[at])) {
			if mark[e>>shift] == 0 {
				mark[e>>shift], queue = found, append(queue, e>>shift)
			}
		}
	}
	return left == len(queue)
}
