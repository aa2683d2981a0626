package chain

// judged is the probability from which a state must be well connected: far enough
// above negligible that the states which lead to it are watched.
const judged = 1e-250

// bottleneck looks for a part of the chain that is nearly cut off from the
// rest, under the distribution x. Iterations move mass into such a part so
// slowly that they can seem to have converged.
//
// The width of a path is its least flow x(i) × rate(i, j). The result is the
// least ratio, over the states, of the widest path from the busiest state to
// the state's own flow. The search ends early once that is at least enough.
func (c *Chain) bottleneck(x []float64, enough float64) float64 {
	const mostScans = 64
	width, busiest := make([]float64, c.Len()), 0
	for j := range x {
		if x[j]*c.exit[j] > x[busiest]*c.exit[busiest] {
			busiest = j
		}
	}
	width[busiest] = x[busiest] * c.exit[busiest]
	least := 0.0
	for scan, changed := 0, true; scan < mostScans && changed && least < enough; scan++ {
		least, changed = 1, false
		for step := range x {
			j := step
			if scan%2 == 1 {
				j = len(x) - 1 - step
			}
			flow, widest := x[j]*c.exit[j], width[j]
			if x[j] < negligible || widest >= flow*enough && scan > 0 && widest*4 >= flow {
				continue
			}
			for k := c.in.start[j]; k < c.in.start[j+1]; k++ {
				i := c.in.column(k)
				widest = max(widest, min(width[i], x[i]*c.in.rate(k)))
			}
			changed = changed || widest > width[j]
			if width[j] = widest; widest < least*flow && x[j] >= judged {
				least = widest / flow
			}
		}
	}
	return least
}
