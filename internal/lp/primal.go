package lp

import (
	"context"
	"math"
)

// runPrimal runs the primal simplex method from a feasible point. While it
// stalls it picks its pivots at random, which ends any cycle.
func (s *simplex) runPrimal(ctx context.Context) (Status, error) {
	stalled, drifted := 0, false // drifted: the duals were updated, not computed
	for step := range s.stepLimit() {
		if len(s.lu.updates) >= maxUpdates {
			s.renewPrimal()
		}
		entering := s.chooseImproving(stalled >= stallLimit)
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
		position, length := s.chooseBlocking(entering, direction, stalled >= stallLimit)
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

// chooseImproving returns the variable that lowers the cost fastest, or any
// that lowers it, or -1 at the optimum.
func (s *simplex) chooseImproving(atRandom bool) int {
	best, bestScore := -1, -1.0
	for j := range s.state {
		score := s.gain(j)
		if score <= dualTolerance {
			continue
		}
		if atRandom {
			score = s.uniform()
		}
		if score > bestScore {
			best, bestScore = j, score
		}
	}
	return best
}

// chooseBlocking is Harris's two-pass ratio test. It returns the position of
// the basic variable that stops the entering one, or -1 if that reaches its own
// other bound first, and the length of the step.
func (s *simplex) chooseBlocking(entering int, direction float64, atRandom bool) (int, float64) {
	reach := math.Inf(1)
	for position, a := range s.column {
		if size := math.Abs(a); size > pivotTolerance {
			reach = min(reach, max(s.room(position, direction)+primalTolerance/2, 0)/size)
		}
	}
	best, bestScore, length := -1, 0.0, s.upper[entering]-s.lower[entering]
	if length <= reach {
		return best, length
	}
	for position, a := range s.column {
		size := math.Abs(a)
		if size <= pivotTolerance {
			continue
		}
		ratio, score := max(s.room(position, direction), 0)/size, size
		if atRandom {
			score *= pivotThreshold + s.uniform()
		}
		if ratio <= reach && score > bestScore {
			best, bestScore, length = position, score, ratio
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
