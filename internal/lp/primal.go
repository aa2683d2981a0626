package lp

import (
	"context"
	"math"
	"slices"
)

// maxReference is the Devex weight at which all are reset, having grown too far
// from the lengths that they estimate.
const maxReference = 1e8

// runPrimal runs the primal simplex method, with Devex pricing (Harris), from a
// feasible point. When it stalls it widens bounds at random, so its optimum may
// lie slightly outside the true ones.
func (s *simplex) runPrimal(ctx context.Context) (Status, error) {
	defer s.restoreBounds()
	s.reference = s.reference[:0]
	stalled, drifted := 0, false // drifted: the duals were updated, not computed
	for step := range s.stepLimit() {
		if len(s.lu.updates) >= maxUpdates {
			s.renewPrimal()
		}
		if stalled >= stallLimit {
			s.perturbBounds()
			stalled = 0
		}
		entering := s.chooseImproving()
		if entering < 0 && drifted {
			s.computeDuals()
			drifted = false
			continue
		}
		if entering < 0 {
			return Optimal, nil
		}
		if step%stepsPerCheck == 0 && ctx.Err() != nil {
			return Stopped, nil
		}
		direction := -math.Copysign(1, s.d[entering])
		s.computeColumn(entering)
		position, length := s.chooseBlocking(entering, direction)
		switch {
		case math.IsInf(length, 1) && len(s.lu.updates) > 0:
			s.renewPrimal() // only fresh factors may prove unboundedness
		case math.IsInf(length, 1):
			if s.descends(entering, direction) {
				return Unbounded, nil
			}
			s.d[entering] = 0
		case position < 0:
			s.move(entering, direction*length)
			s.place(entering, direction > 0)
		default:
			if s.computeRow(position); !s.pivotAgrees(entering, position) {
				s.renewPrimal()
				continue
			}
			s.updateReference(entering, position)
			s.move(entering, direction*length)
			s.exchange(entering, position, direction*s.column[position] < 0)
			s.weight[position], drifted = 1, true
		}
		if stalled++; length > primalTolerance {
			stalled = 0
		}
	}
	return Stopped, s.errStepLimit()
}

func (s *simplex) renewPrimal() {
	s.refactor()
	s.computeDuals()
	s.computePrimals()
}

// descends reports whether the cost falls, by more than rounding error, along
// the ray of the variable whose column is computed.
func (s *simplex) descends(entering int, direction float64) bool {
	slope, size := s.cost[entering], math.Abs(s.cost[entering])
	for position, a := range s.column {
		if math.Abs(a) > pivotTolerance {
			slope -= a * s.cost[s.basic[position]]
			size += math.Abs(a * s.cost[s.basic[position]])
		}
	}
	return direction*slope < -pivotTolerance*size
}

// perturbBounds moves the bounds of the basic variables apart, each by a
// different amount, which breaks the ties on which the method could cycle.
func (s *simplex) perturbBounds() {
	if s.trueLower == nil {
		s.trueLower, s.trueUpper = slices.Clone(s.lower), slices.Clone(s.upper)
	}
	for _, j := range s.basic {
		if s.lower[j] < s.upper[j] {
			by := perturbation * (1 + math.Abs(s.x[j])) * (1 + s.uniform())
			s.lower[j], s.upper[j] = s.lower[j]-by, s.upper[j]+by
		}
	}
}

func (s *simplex) restoreBounds() {
	if s.trueLower == nil {
		return
	}
	s.lower, s.upper, s.trueLower, s.trueUpper = s.trueLower, s.trueUpper, nil, nil
	for j, st := range s.state {
		if st != inBasis {
			s.place(j, st == atUpper)
		}
	}
}

// chooseImproving returns the variable that lowers the cost fastest for its
// weight, or -1 at the optimum.
func (s *simplex) chooseImproving() int {
	best, bestScore := -1, -1.0
	for j, d := range s.d {
		if d == 0 || s.gain(j) <= dualTolerance {
			continue
		}
		score := d * d
		if len(s.reference) > 0 {
			score /= s.reference[j]
		}
		if score > bestScore {
			best, bestScore = j, score
		}
	}
	return best
}

// updateReference updates the Devex weights for a pivot whose row is computed.
func (s *simplex) updateReference(entering, position int) {
	if len(s.reference) == 0 || s.reference[entering] > maxReference {
		s.reference = slices.Repeat([]float64{1}, len(s.x))
	}
	weight := s.reference[entering] / (s.column[position] * s.column[position])
	for _, j := range s.touched {
		if w := weight * s.alpha[j] * s.alpha[j]; w > s.reference[j] {
			s.reference[j] = w
		}
	}
	s.reference[s.basic[position]] = max(weight, 1)
}

// chooseBlocking is Harris's two-pass ratio test. It returns the position of
// the basic variable that stops the entering one, or -1 if that reaches its own
// other bound first, and the length of the step.
func (s *simplex) chooseBlocking(entering int, direction float64) (int, float64) {
	reach := math.Inf(1)
	for position, a := range s.column {
		if size := math.Abs(a); size > pivotTolerance {
			reach = min(reach, max(s.room(position, direction)+primalTolerance/2, 0)/size)
		}
	}
	best, largest, length := -1, 0.0, s.upper[entering]-s.lower[entering]
	if length <= reach {
		return best, length
	}
	for position, a := range s.column {
		size := math.Abs(a)
		if size <= pivotTolerance {
			continue
		}
		if ratio := max(s.room(position, direction), 0) / size; ratio <= reach && size > largest {
			best, largest, length = position, size, ratio
		}
	}
	return best, length
}

// room returns the distance from a basic variable to the bound that it nears.
func (s *simplex) room(position int, direction float64) float64 {
	j := s.basic[position]
	if direction*s.column[position] > 0 {
		return s.x[j] - s.lower[j]
	}
	return s.upper[j] - s.x[j]
}
