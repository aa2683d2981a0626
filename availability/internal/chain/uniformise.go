package chain

import (
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

const (
	// rateMargin leaves every state a chance to stay, so that no subtraction
	// cancels and a periodic chain settles.
	rateMargin = 1.05
	// poissonTail is the share of a result that the steps not taken may add.
	poissonTail = 1e-15
	// poissonReach is the number of standard deviations beyond which a Poisson weight underflows.
	poissonReach = 40
	// stepsPerTick spaces the checks for cancellation on small chains.
	stepsPerTick = 256
)

// A walk is the discrete chain P = I + Q/rate. The distribution at time t is
// that of the walk after a Poisson number of steps, of mean rate × t.
type walk struct {
	chain   *Chain
	rate    float64
	x, next []float64
}

func (w *walk) step() {
	if n := len(w.x); n <= statesPerTask {
		w.stepRange(0, 0, n)
	} else {
		work.Ranges(n, statesPerTask, w.stepRange)
	}
	w.x, w.next = w.next, w.x
}

func (w *walk) stepRange(_, lo, hi int) {
	x, exit, next, scale := w.x, w.chain.exit, w.next, 1/w.rate
	multiply(&w.chain.in, next[lo:hi], x, lo)
	for j := lo; j < hi; j++ {
		next[j] = flush(x[j] + (next[j]-exit[j]*x[j])*scale)
	}
}

// uniformise is Transient in at most the given number of steps. If these cannot
// reach t, it starts only if hopeful, on the chance that the distribution settles.
func (s *Solver) uniformise(c *Chain, start []Mass, t float64, readings []Reading, steps float64, hopeful bool) ([]float64, Accuracy, error) {
	steps = min(steps, mostSteps)
	w := &walk{chain: c, rate: rateMargin * slices.Max(c.exit)}
	mean := w.rate * t
	if mean > steps && !hopeful {
		return nil, Accuracy{}, errTooManySteps
	}
	w.x, w.next = dense(c.Len(), start), work.Array[float64](c.Len())
	first, weights, shares := math.MaxInt, []float64(nil), []float64(nil)
	if mean-poissonReach*math.Sqrt(mean) <= steps {
		first, weights = PoissonWeights(mean)
		shares = sharesOfTime(first, weights)
	}
	if mean <= steps {
		steps = math.Inf(1) // the weights run out soon enough
	}
	sums, shape := make([]Sum, len(readings)), newSettling(w)
	accuracy := func(k int) Accuracy {
		return Accuracy{Relative: poissonTail + Roundoff*float64(k+8), Floor: transientFloor}
	}
	for k := 0; float64(k) <= steps; k++ {
		if k >= first {
			// Past the mean the weights fall at least geometrically, which bounds their tail.
			weight := weights[k-first]
			done := float64(k) > mean
			for i, r := range readings {
				if r.Averaged {
					sums[i].Add(shares[k-first] * r.of(w.x))
				} else {
					sums[i].Add(weight * r.of(w.x))
				}
				done = done && weight*mean/(float64(k)-mean) <= poissonTail*sums[i].Value()
			}
			if done || k-first == len(weights)-1 {
				s.Used(methodUniformisation)
				return values(sums), accuracy(k), nil
			}
		} else if rest, drift := shape.project(k, mean, readings, s.Tolerance); rest != nil {
			for i := range sums {
				sums[i].Add(rest[i])
			}
			s.Used(methodUniformisation)
			return values(sums), Accuracy{accuracy(k).Relative + drift, settledFloor}, nil
		} else {
			// A step that is sure to be taken holds for 1/rate on average.
			for i, r := range readings {
				if r.Averaged {
					sums[i].Add(r.of(w.x) / mean)
				}
			}
		}
		if k%stepsPerTick == 0 || c.Len() > statesPerTask {
			if err := s.Monitor.Tick("uniformisation: step %d of %.0f", k, mean); err != nil {
				return nil, Accuracy{}, err
			}
		}
		w.step()
	}
	return nil, Accuracy{}, errTooManySteps
}

func values(sums []Sum) []float64 {
	v := make([]float64, len(sums))
	for i := range sums {
		v[i] = sums[i].Value()
	}
	return v
}

// sharesOfTime returns the mean share of the span that the walk spends after each
// number of steps from first on. A walk of k steps cuts the span into k+1 parts, all alike.
func sharesOfTime(first int, weights []float64) []float64 {
	shares := make([]float64, len(weights))
	var sum Sum
	for i, weight := range slices.Backward(weights) {
		sum.Add(weight / float64(first+i+1))
		shares[i] = sum.Value()
	}
	return shares
}

// PoissonWeights returns the Poisson probabilities that do not underflow, and the
// count that the first belongs to. It works outward from the mode, as Fox and Glynn do.
func PoissonWeights(mean float64) (first int, weights []float64) {
	mode := int(mean)
	weights, first = []float64{1}, mode
	for w := 1.0; first > 0 && w > lostToUnderflow; first-- {
		w *= float64(first) / mean
		weights = append(weights, w)
	}
	slices.Reverse(weights)
	for k, w := mode+1, 1.0; w > lostToUnderflow; k++ {
		w *= mean / float64(k)
		weights = append(weights, w)
	}
	normalise(weights)
	return first, weights
}
