package stiff

import "gonum.org/v1/gonum/floats"

const (
	// theta is the shift times the length of a step. It suits a step some seven times as long as all before it.
	theta = 24
	// forecastRate, over the length of a step, gives the rate whose forecast is
	// closest to the step's end, for states up to some fifteen slow moves away.
	forecastRate = 6
)

// A step is the way of a distribution over some length of time.
type step struct {
	end, mean []float64
	// At any time within the step, the error has two parts. One is at most error × end in
	// each state, and the other is at most error × the goal's scale in all states together.
	error      float64
	dimensions int
	share      float64 // of the length that was asked for
	lost       float64 // to the states that were left out
}

// A goal says how accurate a step or a march must be.
type goal struct {
	tolerance float64
	spare     float64 // the error that a step may have if it cannot meet the tolerance
	scale     float64 // of the readings
	decay     float64 // the logarithm of how far the scale is below the forecast
	floor     float64 // the probability below which the error of a state counts against the scale, and not against itself
	loss      float64 // the mass that the forecast may put in states that are left out
}

// advance carries x over a length of time or a share of it, or returns errTooLong if it cannot keep within the goal.
// Early steps can leave out many states that the chain has yet to reach.
func (r *run) advance(m *matrix, x []float64, length float64, g goal) (step, error) {
	rate := forecastRate / length
	shape, err := r.forecast(m, x, rate, g.floor)
	if err != nil {
		return step{}, err
	}
	t := trim(m, shape, rate, g.loss)
	s, err := r.follow(t.matrix, t.narrow(x), t.narrow(shape), length, g)
	if err != nil {
		return step{}, err
	}
	s.lost = (1 + s.error) * s.end[t.sink()]
	s.end, s.mean = t.widen(s.end), t.widen(s.mean)
	return s, nil
}

// follow is advance on a trimmed chain, with a forecast.
func (r *run) follow(m *matrix, x, shape []float64, length float64, g goal) (step, error) {
	units := make([]float64, len(x))
	for j := range units {
		units[j] = max(x[j], shape[j]) + g.floor
	}
	solver, err := r.newResolvent(m, theta/length, shape, units)
	if err != nil {
		return step{}, err
	}
	s := &space{resolvent: solver, basis: r.vectors.take(1, len(x))}
	defer func() { r.vectors.giveBack(s.basis) }()
	s.first = normalise(floats.DivTo(s.basis[0], x, units))
	return s.grow(g)
}
