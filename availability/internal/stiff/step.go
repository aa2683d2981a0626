package stiff

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// theta is the shift times the length of a step. It suits a step some seven times as long as all before it.
	theta = 24
	// forecastRate, over the length of a step, gives the rate whose forecast is
	// closest to the step's end, for states up to a dozen slow moves away.
	forecastRate = 4
	// mostDimensions limits the Krylov space of a step.
	mostDimensions = 64
	// roughest is the largest residual of a solve, however little it counts.
	roughest = 1e-3
	// stepNoise is the rounding error of a vector of the basis, and of its place in the result.
	stepNoise = 2 * roundoff
)

// A step is the way of a distribution over some length of time.
type step struct {
	end, mean []float64
	// The error of each state, at any time within the step, is at most error × (end + floor).
	error      float64
	dimensions int
	share      float64 // of the length that was asked for
	lost       float64 // to the states that were left out
}

// A goal says how accurate a step or a march must be.
type goal struct {
	tolerance float64 // for the relative error of a state
	floor     float64 // the probability below which that error is absolute
	loss      float64 // the mass that the forecast may put in states that are left out
}

// A space is the Krylov space of a step, as Arnoldi's method builds it.
type space struct {
	*resolvent
	basis     [][]float64
	first     float64     // the length of the start
	columns   [][]float64 // of the Hessenberg matrix
	peaks     []float64   // the largest entry of each vector of the basis
	residuals []float64   // of each solve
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
	s, err := r.follow(t.matrix, t.narrow(x), t.narrow(shape), length, g.floor, g.tolerance)
	if err != nil {
		return step{}, err
	}
	s.lost = s.end[t.sink()] + s.error*(s.end[t.sink()]+g.floor)
	s.end, s.mean = t.widen(s.end), t.widen(s.mean)
	return s, nil
}

// follow is advance on a trimmed chain, with a forecast.
func (r *run) follow(m *matrix, x, shape []float64, length, floor, tolerance float64) (step, error) {
	units := make([]float64, len(x))
	for j := range units {
		units[j] = max(x[j], shape[j]) + floor
	}
	solver, err := r.newResolvent(m, theta/length, shape, units)
	if err != nil {
		return step{}, err
	}
	s := &space{resolvent: solver, basis: r.vectors.take(1, len(x))}
	defer func() { r.vectors.giveBack(s.basis) }()
	s.first = normalise(floats.DivTo(s.basis[0], x, units))
	s.peaks = []float64{floats.Norm(s.basis[0], math.Inf(1))}
	return s.grow(floor, tolerance)
}

// grow extends the space until it holds the step. If it cannot, it settles for a half, a quarter and so on.
func (s *space) grow(floor, tolerance float64) (step, error) {
	const (
		leastShare  = 1.0 / 16
		solvesShare = 1.0 / 40 // of the tolerance, for each
		fixedShare  = 0.8      // of the tolerance, for the errors that a larger space does not lessen
	)
	share, gain, larger := 1.0, theta*s.first, true
	for share >= leastShare {
		if larger {
			// The later a vector comes, the less it counts, and the rougher its solve may be.
			if err := s.extend(min(roughest, solvesShare*tolerance/(s.excess*gain))); err != nil {
				return step{}, err
			}
		}
		last := len(s.columns) - 1
		larger = last+1 < mostDimensions && s.remainder() > 0
		if p := project(s.columns, s.first, share*theta); p != nil {
			gain = min(theta*s.first, s.remainder()*p.byResult[last])
			if s.remainder()*p.byResult[last]*s.peaks[last+1] <= tolerance {
				result, truncation := s.conclude(p, floor, share)
				if result.error <= tolerance {
					return result, nil
				}
				larger = larger && result.error-truncation <= fixedShare*tolerance
			}
		}
		if !larger {
			share, tolerance = share/2, tolerance/math.Sqrt2
		}
	}
	return step{}, errTooLong
}

// remainder is the length of the part of the last solve that lay outside the space.
func (s *space) remainder() float64 { return s.columns[len(s.columns)-1][len(s.columns)] }

// extend adds a vector to the space, by a solve with the given tolerance.
func (s *space) extend(tolerance float64) error {
	known := s.basis
	next := s.vectors.take(1, len(s.units))[0]
	s.basis = append(s.basis, next)
	residual, err := s.apply(next, known[len(known)-1], tolerance)
	if err != nil {
		return err
	}
	column := make([]float64, len(s.basis))
	orthogonalise(next, known, column)
	orthogonalise(next, known, column) // again, since the first pass cancels nearly all of it
	column[len(known)] = normalise(next)
	s.columns, s.residuals = append(s.columns, column), append(s.residuals, residual)
	s.peaks = append(s.peaks, floats.Norm(next, math.Inf(1)))
	const projectionCost = 10 // times the cube of the dimension
	return s.spend(float64(len(known)) * float64(2*len(next)+projectionCost*len(known)*len(known)))
}

// conclude forms the step. It also returns the part of its error that a larger space would lessen.
func (s *space) conclude(p *projection, floor, share float64) (result step, truncation float64) {
	last, n := len(s.columns)-1, len(s.units)
	result = step{end: s.distribution(make([]float64, n), p.end), dimensions: last + 1, share: share}
	// The units were a guess at the end of the step. Errors are now taken relative to the real one.
	excess, peak := 1.0, 0.0
	for j, unit := range s.units {
		ratio := unit / (result.end[j] + floor)
		excess = max(excess, ratio)
		peak = max(peak, ratio*math.Abs(s.basis[last+1][j]))
	}
	truncation = s.remainder() * p.byResult[last] * peak
	solves := floats.Dot(s.residuals, p.bySource)
	rounding := stepNoise * floats.Dot(s.peaks[:last+1], p.byResult)
	result.error = truncation + excess*(solves+rounding)
	result.mean = s.distribution(make([]float64, n), p.mean)
	const mostExcess = 1e3
	s.excess = min(excess, mostExcess)
	return result, truncation
}

// distribution sets x to the vector with the given coordinates, and returns it. A state below 0 is within its error of 0.
func (s *space) distribution(x, coordinates []float64) []float64 {
	combine(x, s.basis, coordinates)
	for j, unit := range s.units {
		x[j] = max(0, x[j]*unit)
	}
	return x
}
