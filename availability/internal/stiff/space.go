package stiff

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// mostDimensions limits the Krylov space of a step.
	mostDimensions = 64
	// roughest is the largest residual of a solve, however little it counts.
	roughest = 1e-3
	// stepNoise is the rounding error of a vector of the basis, and of its place in the result.
	stepNoise = 2 * roundoff
)

// A space is the Krylov space of a step, as Arnoldi's method builds it.
type space struct {
	*resolvent
	basis     [][]float64
	first     float64     // the length of the start
	columns   [][]float64 // of the Hessenberg matrix
	residuals [][]float32 // of each solve
}

// These steer the growth of a space. The shares are of the tolerance.
const (
	solvesShare = 1.0 / 40 // for each solve
	// The errors that a larger space does not lessen should come to aimedShare, and beyond fixedShare they end its growth.
	aimedShare, fixedShare = 0.1, 0.8
	// mostStrictness limits the tightening of solves, which is in vain where the error comes from rounding.
	mostStrictness = 1000
	// patience is the number of vectors that may fail to halve the error.
	patience = 6
	// leniency is the factor by which an error that no longer falls may pass the tolerance.
	leniency = 4
)

// grow extends the space until it holds the step. If it cannot, it settles for a half, a quarter and so on.
func (s *space) grow(g goal) (step, error) {
	const leastShare = 1.0 / 16
	share, gain, larger := 1.0, theta*s.first, true
	best, bestAt, strictness := math.Inf(1), 0, s.strictness
	for share >= leastShare {
		if larger {
			// The later a vector comes, the less it counts, and the rougher its solve may be.
			if err := s.extend(min(roughest, solvesShare*g.tolerance/(strictness*gain))); err != nil {
				return step{}, err
			}
		}
		last := len(s.columns) - 1
		larger = last+1 < mostDimensions && s.remainder() > 0
		if p := project(s.columns, s.first, share*theta); p != nil {
			gain = min(theta*s.first, s.remainder()*p.byResult[last])
			if s.remainder()*p.byResult[last]*floats.Norm(s.basis[last+1], math.Inf(1)) <= g.tolerance {
				result, fixed := s.conclude(p, g, share)
				if share == 1 {
					s.strictness = min(max(strictness*fixed/(aimedShare*g.tolerance), 1), mostStrictness)
				}
				if result.error < best/2 {
					best, bestAt = result.error, last
				}
				// The error may come to rest at about that of the step before, which is noise in the start of this one.
				if result.error <= g.tolerance || bestAt < last && result.error <= min(leniency*g.tolerance, g.spare) {
					return result, nil
				}
				larger = larger && fixed <= fixedShare*g.tolerance && last < bestAt+patience
			}
		}
		if !larger {
			share /= 2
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
	const projectionCost = 10 // times the cube of the dimension
	return s.spend(float64(len(known)) * float64(2*len(next)+projectionCost*len(known)*len(known)))
}

// conclude forms the step. It also returns the part of its error that a larger space would not lessen.
func (s *space) conclude(p *projection, g goal, share float64) (result step, fixed float64) {
	last, n := len(s.columns)-1, len(s.units)
	result = step{end: s.distribution(make([]float64, n), p.end), dimensions: last + 1, share: share}
	result.mean = s.distribution(make([]float64, n), p.mean)
	slack := make([]float64, n) // from the solves and from rounding
	for i, residual := range s.residuals {
		for j, v := range s.basis[i] {
			slack[j] += p.bySource[i]*float64(residual[j]) + p.byResult[i]*stepNoise*math.Abs(v)
		}
	}
	// The units were a guess at the end of the step. Errors are now taken relative to the real one.
	truncation := s.remainder() * p.byResult[last]
	whole, unchanged := gauge{goal: g}, gauge{goal: g}
	for j, unit := range s.units {
		unchanged.add(unit*slack[j], result.end[j])
		whole.add(unit*(slack[j]+truncation*math.Abs(s.basis[last+1][j])), result.end[j])
	}
	result.error = whole.error()
	return result, unchanged.error()
}

// A gauge gathers the errors of the states into that of a step.
type gauge struct {
	goal
	relative, absolute float64
}

func (g *gauge) add(off, probability float64) {
	if probability >= g.floor {
		g.relative = max(g.relative, off/probability)
	} else {
		g.absolute += off
	}
}

func (g *gauge) error() float64 { return max(g.relative, g.absolute/g.scale) }

// distribution sets x to the vector with the given coordinates, and returns it. A state below 0 is within its error of 0.
func (s *space) distribution(x, coordinates []float64) []float64 {
	combine(x, s.basis, coordinates)
	for j, unit := range s.units {
		x[j] = max(0, x[j]*unit)
	}
	return x
}
