package simulate

// Copies can take an exponential or a drawn transition at any moment, but a fixed one only
// when its timer ends. If that is seldom so where it would matter, splitting does not see
// what follows, and must not be trusted.

const (
	// A timer's flux is known if it is at least knownFlux of what an exponential of the same
	// mean would give, or if no one stay gave more than lumpShare of it.
	knownFlux = 0.1
	lumpShare = 0.2
)

// A wait is a fixed timer that runs in a cell, and would lead to another.
type wait struct {
	chart *chart
	from  *cell
	key   uint64
}

type waiting struct {
	wait
	flux, largest float64
	potential     float64 // the flux of an exponential transition
}

func (a *atlas) await(t int32, flux, potential float64) {
	effect := a.effect(t)
	a.shift(effect, 1)
	for _, c := range a.touched[t] {
		w := wait{c, c.at, c.key(a.marking)}
		if w.from == nil || w.key == w.from.key {
			continue
		}
		i, known := a.waitIndex[w]
		if !known {
			i = len(a.waits)
			a.waitIndex[w], a.waits = i, append(a.waits, waiting{wait: w})
		}
		x := &a.waits[i]
		x.flux, x.largest, x.potential = x.flux+flux, max(x.largest, flux), x.potential+potential
	}
	a.shift(effect, -1)
}

// blind reports whether fixed timers may lead to rarer cells by ways that the survey did
// not see, often enough to move a term by the tolerance.
func (a *atlas) blind(excess []float64, tolerance float64) bool {
	unseen := map[*chart]float64{}
	for _, w := range a.waits {
		to := w.chart.cells[w.key]
		outward := to == nil || to.steps < w.from.steps
		if outward && w.flux < knownFlux*w.potential && w.largest >= lumpShare*w.flux {
			unseen[w.chart] += w.potential
		}
	}
	for i := range a.terms {
		for _, potential := range unseen {
			if potential*excess[i] > tolerance*a.activity(i) {
				return true
			}
		}
	}
	return false
}
