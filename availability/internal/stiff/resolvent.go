package stiff

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// forecast returns, roughly, the distribution after an exponential time of the given
// rate, starting from x. It heeds no change of a state far below floor.
func (r *run) forecast(m *matrix, x []float64, rate, floor float64) ([]float64, error) {
	const (
		mostRounds = 16
		settled    = 0.2   // the relative change at which the rounds stop
		seed       = 1e-30 // the share of floor that every state is given, so that all are positive
	)
	l, y, b := shifted(m, rate), slices.Clone(x), make([]float64, len(x))
	for j, p := range x {
		b[j] = rate * (p + seed*floor)
	}
	l.sweepUp(y, b)
	before := make([]float64, len(x))
	for range mostRounds {
		copy(before, y)
		l.fit(y, b, 0)
		if err := r.spend(fitPasses * m.size()); err != nil {
			return nil, err
		}
		change := 0.0
		for j := range y {
			change = max(change, math.Abs(y[j]-before[j])/(y[j]+floor))
		}
		if math.IsNaN(change) {
			return nil, ErrGaveUp
		}
		if change <= settled {
			break
		}
	}
	return y, nil
}

// fitPasses is about the work of fitting or building all levels, in passes over the first.
const fitPasses = 16

// A resolvent takes implicit Euler steps, v → v × shift (shift - Q)⁻¹, by iteration.
// Its vectors are in units that differ from state to state, so that rare states count as much as likely ones.
type resolvent struct {
	*run
	top   *level
	shift float64
	units []float64
	// ratio is that of the true residual to the one that GMRES sees, as last observed.
	ratio float64
}

// newResolvent fits the levels to a distribution that has the right shape wherever rates are fast.
func (r *run) newResolvent(m *matrix, shift float64, shape, units []float64) (*resolvent, error) {
	top := shifted(m, shift)
	top.build(shape, floats.ScaleTo(make([]float64, len(shape)), shift, shape))
	return &resolvent{run: r, top: top, shift: shift, units: units, ratio: 1}, r.spend(fitPasses * m.size())
}

const (
	// mostRestarts of GMRES end a solve that is getting nowhere.
	mostRestarts = 24
	// restartAfter is the most cycles in one run of GMRES.
	restartAfter = 24
	// deepestCut is the most that one run is asked to shrink its residual, since it rounds like any other sum.
	deepestCut = 1e-12
)

// apply sets y to the step from v. It is the exact step from a vector that differs from v
// by the returned residual, up to signs. That is within the tolerance in every state.
//
// That test holds whatever the levels are worth. An iteration that has stalled on a
// fast cycle changes nothing and looks converged, but its residual stays.
func (s *resolvent) apply(y, v []float64, tolerance float64) ([]float32, error) {
	room := s.vectors.take(4, len(v))
	defer s.vectors.giveBack(room)
	high, low, correction := room[0], room[1], room[2]
	for j, unit := range s.units {
		high[j] = s.shift * (v[j] * unit)
	}
	clear(low)
	clear(y)
	const margin = 3
	cut := tolerance / (margin * s.ratio * floats.Norm(v, 2))
	for range mostRestarts {
		left, err := s.minimise(correction, high, room[3], max(cut, deepestCut))
		if err != nil {
			return nil, err
		}
		s.top.sweepUp(correction, high)
		s.top.deduct(high, low, correction, s.shift)
		residual := 0.0
		for j, unit := range s.units {
			y[j] += correction[j] / unit
			residual = max(residual, math.Abs(high[j])/unit)
		}
		residual /= s.shift
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			break
		}
		if residual <= tolerance {
			const mostRatio = 1e6
			s.ratio = min(max(residual/(left+leastValue), 1/mostRatio), mostRatio)
			return s.inUnits(high), nil
		}
		cut = tolerance / (margin * margin * residual)
	}
	return nil, errTooLong
}

// inUnits returns the size of a residual as a change of the vector that the step starts from.
func (s *resolvent) inUnits(residual []float64) []float32 {
	const leastNormal = 0x1p-126
	sizes := make([]float32, len(residual))
	for j, unit := range s.units {
		sizes[j] = float32(math.Abs(residual[j])/unit/s.shift + leastNormal)
	}
	return sizes
}

// minimise solves y (shift - Q) = b roughly, by GMRES on the changes that a cycle makes.
// It stops when their norm has shrunk by the factor cut, and returns what is left of it.
func (s *resolvent) minimise(y, b, zero []float64, cut float64) (left float64, err error) {
	clear(zero)
	clear(y)
	s.top.cycle(y, b)
	basis := s.vectors.take(1, len(y))
	defer func() { s.vectors.giveBack(basis) }()
	first := normalise(floats.DivTo(basis[0], y, s.units))
	if s.top.direct != nil || first == 0 {
		return cut * first, s.spend(s.top.cycleCost())
	}
	squares := newLeastSquares(first)
	for left = first; left > cut*first && len(basis) <= restartAfter; {
		last := basis[len(basis)-1]
		s.top.cycle(floats.MulTo(y, last, s.units), zero)
		next := s.vectors.take(1, len(y))[0]
		for j, unit := range s.units {
			next[j] = last[j] - y[j]/unit
		}
		column := make([]float64, len(basis)+1)
		orthogonalise(next, basis, column)
		column[len(basis)] = normalise(next)
		left, basis = squares.add(column), append(basis, next)
		if err := s.spend(s.top.cycleCost() + float64(len(basis)*len(y))); err != nil {
			return 0, err
		}
	}
	floats.Mul(combine(y, basis, squares.solution()), s.units)
	return left, nil
}
