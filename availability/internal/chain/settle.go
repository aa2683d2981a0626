package chain

import "math"

const (
	// firstSnapshot is the step at which the search for a settled shape starts.
	firstSnapshot = 32
	// settledFloor is the probability below which a state need not have settled.
	settledFloor = 1e-270
)

// A settling watches a walk for the moment from which its distribution over
// the states that are not absorbing keeps its shape, and only drains. The rest
// of the walk then has a closed form.
type settling struct {
	walk     *walk
	due      int       // the step of the next snapshot
	snapshot []float64 // the shape at the last one
}

func newSettling(w *walk) *settling { return &settling{walk: w, due: firstSnapshot} }

// project returns the probabilities of the sets after a Poisson number of steps
// with the given mean, and their error, if the shape has settled by step k.
func (s *settling) project(k int, mean float64, sets [][]bool, tolerance float64) ([]float64, float64) {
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
	end := make([]float64, c.Len())
	var outflow Sum
	for j := range end {
		if c.exit[j] == 0 {
			end[j] = c.in.dot(j, s.snapshot)
			outflow.Add(end[j])
		}
	}
	// A share loss is absorbed in each step, so E[(1-loss)^(N-k)] survives.
	loss := outflow.Value() / w.rate
	exponent := -mean*loss - float64(k)*math.Log1p(-loss)
	for j := range end {
		if c.exit[j] > 0 {
			end[j] = w.x[j] * math.Exp(exponent)
		} else if end[j] > 0 {
			end[j] = w.x[j] - alive*math.Expm1(exponent)*(end[j]/outflow.Value())
		} else {
			end[j] = w.x[j]
		}
	}
	p := totalsOver(end, sets)
	if exponent < -1 && drift*min(-exponent, -math.Log(settledFloor)) > tolerance {
		return nil, 0 // an error in the exponent is magnified
	}
	return p, drift * max(1, min(-exponent, -math.Log(settledFloor)))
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
