package chain

// EachArc visits every arc, by rising target. Parallel arcs may come one by one.
func (c *Chain) EachArc(visit func(from, to int, rate float64)) {
	for to := range c.in.len() {
		for k := c.in.start[to]; k < c.in.start[to+1]; k++ {
			visit(c.in.column(k), to, c.in.rate(k))
		}
	}
}
