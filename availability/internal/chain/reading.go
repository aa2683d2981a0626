package chain

// A Reading is a weighted sum of the probabilities of some states, at the end of a span of time or on average over it.
type Reading struct {
	States []bool
	// Weights, from 0 to 1, are by state. If there are none, each state counts as 1.
	Weights []float64
	// Averaged asks for the mean over the whole span.
	Averaged bool
}

// of returns the reading of one distribution.
func (r Reading) of(x []float64) float64 {
	if r.Weights == nil {
		return totalOver(x, r.States)
	}
	var sum Sum
	for i, inside := range r.States {
		if inside {
			sum.Add(r.Weights[i] * x[i])
		}
	}
	return sum.Value()
}

// readAll returns each reading of a distribution that does not change.
func readAll(x []float64, readings []Reading) []float64 {
	totals := make([]float64, len(readings))
	for i, r := range readings {
		totals[i] = r.of(x)
	}
	return totals
}
