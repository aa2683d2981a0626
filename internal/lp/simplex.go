package lp

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// dualTolerance is how far a scaled reduced cost may have the wrong sign.
	dualTolerance = 1e-9

	// roundingNoise is the error of a sum relative to the sizes of its terms: a
	// few hundred roundings. A result that small is taken for zero.
	roundingNoise = 1e-13

	// pivotTolerance is the least entry that may stop an otherwise unlimited
	// step. Smaller ones cannot be told from rounding error.
	pivotTolerance = 1e-11

	// pivotAgreement is the relative difference between a pivot computed by row
	// and by column beyond which the factors are renewed.
	pivotAgreement = 1e-7

	// maxUpdates is the number of basis changes between factorisations.
	maxUpdates = 50

	// stallLimit is the number of steps in a row without progress that sets off
	// the measures against cycling.
	stallLimit = 50

	// maxRounds limits how often an optimum may fail its check on freshly
	// computed values. One round is the rule and two are rare.
	maxRounds = 30

	// A run may take baseSteps and stepsPerVariable for each row and variable.
	// Normal runs take fewer steps than there are rows and variables.
	baseSteps        = 10_000
	stepsPerVariable = 100

	// stepsPerCheck is the number of steps between looks at the context.
	stepsPerCheck = 16
)

// A state says where a variable is.
type state int8

const (
	atLower state = iota
	atUpper
	atZero // free and not basic
	inBasis
)

// A simplex solves a model by the revised simplex method with bounded
// variables. Bounds may be changed between calls of solve, which starts from
// the last basis.
type simplex struct {
	model        *model
	lower, upper []float64
	cost         []float64 // the model's, unless shifted
	shifted      bool

	trueLower, trueUpper []float64 // nil unless the bounds are perturbed

	basic []int // the variable at each position of the basis
	state []state
	lu    *lu
	stale bool // the factors or the duals do not match the basis and bounds

	x, d      []float64 // the value and reduced cost of every variable
	y         []float64 // the dual of every row
	weight    []float64 // dual steepest-edge weights, by position
	reference []float64 // Devex weights, by variable; empty while all are 1

	// Scratch space. rhs is zero between uses, and alpha outside touched.
	rhs, rho, column, spare []float64
	alpha                   []float64
	touched                 []int
	breakpoints             []breakpoint
	flips                   []int
	random                  rand.PCG
}

func newSimplex(m *model) *simplex {
	size := m.n + m.m
	byRow := func() []float64 { return make([]float64, m.m) }
	s := &simplex{
		model: m, lower: slices.Clone(m.lower), upper: slices.Clone(m.upper), cost: slices.Clone(m.cost),
		basic: make([]int, m.m), state: make([]state, size), lu: newLU(m.m),
		x: make([]float64, size), d: make([]float64, size), alpha: make([]float64, size),
		touched: make([]int, 0, size), breakpoints: make([]breakpoint, 0, size),
		y: byRow(), weight: byRow(), rhs: byRow(), rho: byRow(), column: byRow(), spare: byRow(),
	}
	for i := range s.basic {
		s.basic[i] = m.n + i
	}
	s.setBasis(s.basic)
	return s
}

// setBasis makes the next solve start from the given basic variables.
func (s *simplex) setBasis(basic []int) {
	copy(s.basic, basic)
	clear(s.state)
	for position, j := range s.basic {
		s.state[j], s.weight[position] = inBasis, 1
	}
	s.stale = true
}

// solve optimises in two phases. The dual method reaches a feasible point,
// under costs shifted as far as it needs to start and to avoid cycling. The
// primal method then finishes under the true costs, often in no steps.
func (s *simplex) solve(ctx context.Context) (Status, error) {
	for range maxRounds {
		if s.stale {
			s.refactor()
			s.computeDuals()
		}
		s.makeDualFeasible()
		s.computePrimals()
		status, err := s.runDual(ctx)
		if s.shifted {
			copy(s.cost, s.model.cost)
			s.shifted, s.stale = false, true
		}
		if err != nil || status != Optimal {
			return status, err
		}
		s.computeDuals()
		if status, err = s.runPrimal(ctx); err != nil || status != Optimal {
			return status, err
		}
		s.computePrimals()
		if s.stale = s.chooseLeaving() >= 0; !s.stale {
			return Optimal, nil
		}
	}
	return Stopped, fmt.Errorf("%w: the problem is too ill-conditioned", ErrNumerical)
}

func (s *simplex) stepLimit() int { return baseSteps + stepsPerVariable*len(s.x) }

func (s *simplex) errStepLimit() error {
	return fmt.Errorf("%w: no optimum after %d simplex steps", ErrNumerical, s.stepLimit())
}

func (s *simplex) refactor() {
	for _, j := range s.lu.factor(s.model, s.basic) {
		s.place(j, s.upper[j]-s.x[j] < s.x[j]-s.lower[j])
	}
	for _, j := range s.basic {
		s.state[j] = inBasis
	}
	s.stale = false
}

// place puts a variable that is not basic at a finite bound, the upper one if
// it has the choice and high is set.
func (s *simplex) place(j int, high bool) {
	switch hasLower := finite(s.lower[j]); {
	case (high || !hasLower) && finite(s.upper[j]):
		s.state[j], s.x[j] = atUpper, s.upper[j]
	case hasLower:
		s.state[j], s.x[j] = atLower, s.lower[j]
	default:
		s.state[j], s.x[j] = atZero, 0
	}
}

// gain returns how fast the cost falls as variable j leaves its bound.
func (s *simplex) gain(j int) float64 {
	switch {
	case s.state[j] == inBasis || s.lower[j] == s.upper[j]:
		return 0
	case s.state[j] == atLower:
		return -s.d[j]
	case s.state[j] == atUpper:
		return s.d[j]
	}
	return math.Abs(s.d[j])
}

// makeDualFeasible moves each variable to the bound that its reduced cost
// favours, and shifts its cost where that bound is infinite.
func (s *simplex) makeDualFeasible() {
	for j, st := range s.state {
		if st == inBasis {
			continue
		}
		s.place(j, s.d[j] < -dualTolerance || st == atUpper && s.d[j] <= dualTolerance)
		if s.gain(j) > dualTolerance {
			s.shiftCost(j, -s.d[j])
		}
	}
}

func (s *simplex) shiftCost(j int, by float64) {
	s.cost[j] += by
	s.d[j] += by
	s.shifted = true
}

func (s *simplex) computePrimals() {
	for j, x := range s.x {
		if x != 0 && s.state[j] != inBasis {
			subtract(s.rhs, s.model.cols.at(j), x)
		}
	}
	s.lu.solve(s.spare, s.rhs)
	for position, j := range s.basic {
		s.x[j] = s.spare[position]
	}
}

// computeDuals sets y and d. Fixed variables get no reduced cost, so whoever
// widens a bound must call setBasis.
func (s *simplex) computeDuals() {
	for position, j := range s.basic {
		s.rhs[position] = s.cost[j]
	}
	s.lu.solveTransposed(s.y, s.rhs)
	for j, d := range s.cost {
		if s.state[j] == inBasis || s.lower[j] == s.upper[j] {
			s.d[j] = 0
			continue
		}
		size := math.Abs(d)
		for _, e := range s.model.cols.at(j) {
			term := e.value * s.y[e.index]
			d -= term
			size += math.Abs(term)
		}
		if math.Abs(d) <= roundingNoise*size {
			d = 0
		}
		s.d[j] = d
	}
}

// computeRow sets rho to a row of the inverse of the basis, and alpha to that
// row of the tableau for the variables that can move.
func (s *simplex) computeRow(position int) {
	for _, j := range s.touched {
		s.alpha[j] = 0
	}
	s.touched = s.touched[:0]
	s.rhs[position] = 1
	s.lu.solveTransposed(s.rho, s.rhs)
	for i, rho := range s.rho {
		if rho == 0 {
			continue
		}
		for _, e := range s.model.rows.at(i) {
			j := e.index
			if s.lower[j] == s.upper[j] || s.state[j] == inBasis {
				continue
			}
			before := s.alpha[j]
			if before == 0 {
				s.touched = append(s.touched, j)
			}
			after := before + rho*e.value
			if math.Abs(after) <= roundingNoise*math.Abs(before) {
				after = negligible
			}
			s.alpha[j] = after
		}
	}
}

// negligible stands for an entry of alpha that has cancelled. Not being zero,
// it shows that the variable is already listed in touched.
const negligible = 1e-100

// computeColumn sets column to the tableau column of variable j.
func (s *simplex) computeColumn(j int) {
	subtract(s.rhs, s.model.cols.at(j), -1)
	s.lu.solve(s.column, s.rhs)
}

// move changes the variable whose column is computed, and the basic variables with it.
func (s *simplex) move(j int, by float64) {
	s.x[j] += by
	for position, a := range s.column {
		s.x[s.basic[position]] -= a * by
	}
}

// exchange brings a variable into the basis, given its column and the row of
// the position that it takes. The variable there leaves for one of its bounds.
func (s *simplex) exchange(entering, position int, toUpper bool) {
	step := s.d[entering] / s.column[position]
	for _, j := range s.touched {
		s.d[j] -= step * s.alpha[j]
	}
	leaving := s.basic[position]
	s.d[entering], s.d[leaving] = 0, -step
	s.place(leaving, toUpper)
	s.basic[position], s.state[entering] = entering, inBasis
	s.lu.update(position, s.column)
}

// objective returns the cost of the current point, and a lower bound on the
// optimum that allows for the reduced costs which the tolerance let pass.
func (s *simplex) objective() (cost, bound float64) {
	slack := 0.0
	for j, x := range s.x {
		cost += s.cost[j] * x
		if s.d[j] == 0 {
			continue
		}
		if gain, width := s.gain(j), s.upper[j]-s.lower[j]; gain > 0 && finite(width) {
			slack += gain * width
		}
	}
	return cost, cost - slack
}

// uniform returns the next number in [0, 1) of a fixed sequence.
func (s *simplex) uniform() float64 { return float64(s.random.Uint64()>>11) / (1 << 53) }
