package chain

import "math"

const (
	// firstSnapshot is the step at which the search for a settled shape starts.
	firstSnapshot = 32
	// settledFloor is the probability below which a state need not have settled.
	settledFloor = 1e-270
)

// maySettle reports whether a distribution could find its lasting shape within some time.
// It cannot if two states that are not absorbing each hold on to their mass for longer.
func (c *Chain) maySettle(time float64) bool {
	slow := 0
	for _, exit := range c.exit {
		if exit > 0 && exit*time < 1 {
			slow++
		}
	}
	return slow < 2
}

// A settling watches a walk for the moment from which its distribution over
// the states that are not absorbing keeps its shape, and only drains. The rest
// of the walk then has a closed form.
type settling struct {
	walk     *walk
	due      int       // the step of the next snapshot
	snapshot []float64 // the shape at the last one
}

func newSettling(w *walk) *settling { return &settling{walk: w, due: firstSnapshot} }

// project returns what the steps from k on add to the readings, and the error of
// that, if the shape has settled by then. The number of steps is Poisson, with the given mean.
func (s *settling) project(k int, mean float64, readings []Reading, tolerance float64) ([]float64, float64) {
	if k < s.due {
		return nil, 0
	}
	s.due += k / 4
	w, c := s.walk, s.walk.chain
	alive, drift := s.compare()
	// The change over a fifth of all steps understates what is still to come by
	// less than this, and a part of the chain that is nearly cut off hides it altogether.
	const margin, mixings = 4, 30
	if drift *= margin; !(drift <= tolerance) || c.hasBottleneck(s.snapshot, mixings/float64(k)) {
		return nil, 0
	}
	inflow := make([]float64, c.Len()) // of the absorbing states, as shares of the whole
	var outflow Sum
	for j := range inflow {
		if c.exit[j] == 0 {
			inflow[j] = c.in.dot(j, s.snapshot)
			outflow.Add(inflow[j])
		}
	}
	exponent, atEnd, onAverage := drain(outflow.Value()/w.rate, float64(k), mean)
	drift *= max(1, min(-exponent, -math.Log(settledFloor))) // an error in the exponent is magnified
	if drift > tolerance {
		return nil, 0
	}
	rest, x := make([]float64, len(readings)), make([]float64, c.Len())
	for i, r := range readings {
		f := atEnd
		if r.Averaged {
			f = onAverage
		}
		for j := range x {
			if c.exit[j] > 0 {
				x[j] = w.x[j] * f.alive
			} else if inflow[j] > 0 {
				x[j] = w.x[j]*f.absorbed + alive*f.drained*(inflow[j]/outflow.Value())
			} else {
				x[j] = w.x[j] * f.absorbed
			}
		}
		rest[i] = r.of(x)
	}
	return rest, drift
}

// A fate has the factors by which the mass of a settled walk counts in a reading.
type fate struct {
	alive    float64 // for mass that is not yet absorbed, where it is
	drained  float64 // for the same mass, where it is absorbed
	absorbed float64 // for mass that is absorbed already
}

// drain returns the fates of a walk that has taken k steps of a Poisson number N
// with the given mean, and loses the same share in each further one.
// At the end, E[(1-loss)^(N-k)] = exp(exponent) is alive.
func drain(loss, k, mean float64) (exponent float64, atEnd, onAverage fate) {
	// The exponent is -loss × mean × span. Each part is found without cancellation.
	left := 1 - k/mean
	lag := k / mean * logExcess(loss)
	span := left - lag
	exponent = -loss * mean * span
	atEnd = fate{alive: math.Exp(exponent), drained: -math.Expm1(exponent), absorbed: 1}
	kept, lost := meanDecay(-exponent)
	return exponent, atEnd, fate{alive: span * kept, drained: span*lost + lag, absorbed: left}
}

// Below seriesReach, seriesTerms of a power series take the place of a difference that would cancel.
const (
	seriesReach = 0.1
	seriesTerms = 18
)

// logExcess returns -log(1-x)/x - 1.
func logExcess(x float64) (sum float64) {
	if x >= seriesReach {
		return -math.Log1p(-x)/x - 1
	}
	for k := float64(seriesTerms); k > 1; k-- {
		sum = x * (1/k + sum)
	}
	return sum
}

// meanDecay returns the means of exp(-s) and of 1 - exp(-s), for s from 0 to x.
func meanDecay(x float64) (kept, lost float64) {
	if x >= seriesReach {
		kept = -math.Expm1(-x) / x
		return kept, 1 - kept
	}
	for k := float64(seriesTerms); k > 1; k-- {
		lost = x / k * (1 - lost)
	}
	return 1 - lost, lost
}

// compare takes a new snapshot. It returns the mass that is not yet absorbed,
// and the largest relative change of the shape since the last snapshot.
func (s *settling) compare() (alive, change float64) {
	x, exit := s.walk.x, s.walk.chain.exit
	if s.snapshot == nil {
		s.snapshot = make([]float64, len(x))
	}
	var sum Sum
	for j, p := range x {
		if exit[j] > 0 {
			sum.Add(p)
		}
	}
	if alive = sum.Value(); alive < settledFloor {
		clear(s.snapshot)
		return 0, 0
	}
	for j, p := range x {
		if exit[j] > 0 {
			p /= alive
			change = max(change, math.Abs(p-s.snapshot[j])/(p+settledFloor))
			s.snapshot[j] = p
		}
	}
	return alive, change
}
