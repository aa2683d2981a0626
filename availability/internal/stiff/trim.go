package stiff

import "math"

// A trimmed chain lacks the states that are too unlikely to matter. All arcs into
// them lead to one last state, the sink, whose probability bounds the harm.
type trimmed struct {
	*matrix
	states []int32 // of the whole chain, for each but the sink
	whole  int     // the number of its states
}

// trim leaves out as many states as it can, if the visits to them that a forecast of the given rate expects stay within the allowance.
func trim(m *matrix, forecast []float64, rate, allowance float64) trimmed {
	visits := make([]float64, m.len())
	for j, p := range forecast {
		visits[j] = p * (1 + m.exit[j]/rate)
	}
	// States are sorted by the exponent of their visits.
	const mantissaBits, exponents = 52, 1 << 11
	exponentOf := func(j int) int { return int(math.Float64bits(visits[j])>>mantissaBits) % exponents }
	var totals [exponents]float64
	for j, v := range visits {
		totals[exponentOf(j)] += v
	}
	least := 0
	for ; least < exponents && totals[least] <= allowance; least++ {
		allowance -= totals[least]
	}
	t := trimmed{whole: m.len()}
	index, arcs := make([]int32, m.len()), 0
	for j := range index {
		index[j] = -1
		if exponentOf(j) >= least {
			index[j], t.states = int32(len(t.states)), append(t.states, int32(j))
			arcs += int(m.start[j+1]-m.start[j]) + 1
		}
	}
	t.matrix = newMatrix(len(t.states)+1, arcs)
	toSink := make([]float64, len(t.states))
	for j := range index {
		for k := m.start[j]; k < m.start[j+1]; k++ {
			if i := index[m.source[k]]; i >= 0 && index[j] >= 0 {
				t.add(i, m.rate[k])
			} else if i >= 0 {
				toSink[i] += m.rate[k]
			}
		}
		if index[j] >= 0 {
			t.endRow()
		}
	}
	for i, rate := range toSink {
		if rate > 0 {
			t.add(int32(i), rate)
		}
	}
	t.endRow()
	return t
}

func (t trimmed) sink() int { return len(t.states) }

// narrow returns a distribution of the whole chain as one of the trimmed.
func (t trimmed) narrow(x []float64) []float64 {
	narrow, i := make([]float64, t.len()), 0
	for j, p := range x {
		if i < len(t.states) && int(t.states[i]) == j {
			narrow[i] = p
			i++
		} else {
			narrow[t.sink()] += p
		}
	}
	return narrow
}

// widen is the reverse of narrow, but for the sink.
func (t trimmed) widen(x []float64) []float64 {
	wide := make([]float64, t.whole)
	for i, j := range t.states {
		wide[j] = x[i]
	}
	return wide
}
