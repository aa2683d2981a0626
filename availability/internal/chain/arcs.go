package chain

// EachArc visits every arc, by rising target. Parallel arcs may come one by one.
func (c *Chain) EachArc(visit func(from, to int, rate float64)) {
	for to := range c.Len() {
		for from, rate := range c.arcsInto(to) {
			visit(from, to, rate)
		}
	}
}
