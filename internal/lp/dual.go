package lp

import (
	"context"
	"math"
)

const (
	// perturbation is the relative size of the random shift of costs or bounds
	// that breaks the ties on which the simplex method could cycle.
	perturbation = 1e-6

	// leastWeight keeps a steepest-edge weight positive in spite of rounding.
	leastWeight = 1e-8
)

// A breakpoint is the length of the dual step at which a variable's reduced
// cost changes sign.
type breakpoint struct {
	variable int
	ratio    float64
}

// runDual runs the dual simplex method, with steepest-edge pricing (Forrest and
// Goldfarb) and a bound-flipping ratio test, until the point is feasible.
func (s *simplex) runDual(ctx context.Context) (Status, error) {
	stalled := 0
	for step := range s.stepLimit() {
		if step%stepsPerCheck == 0 && ctx.Err() != nil {
			return Stopped, nil
		}
		if len(s.lu.updates) >= maxUpdates {
			s.renewDual()
		}
		if stalled >= stallLimit {
			s.perturbCosts()
			stalled = 0
		}
		position := s.chooseLeaving()
		if position < 0 {
			return Optimal, nil
		}
		s.computeRow(position)
		excess := s.excess(s.basic[position])
		entering := s.chooseEntering(excess)
		if entering < 0 {
			if len(s.lu.updates) == 0 {
				return Infeasible, nil
			}
			s.renewDual() // only fresh factors may prove infeasibility
			continue
		}
		s.computeColumn(entering)
		if !s.pivotAgrees(entering, position) {
			s.renewDual()
			continue
		}
		if stalled++; math.Abs(s.d[entering]) > dualTolerance {
			stalled = 0
		}
		s.dualStep(entering, position, excess > 0)
	}
	return Stopped, s.errStepLimit()
}

// pivotAgrees reports whether the row and the column give the same pivot, as
// nearly as new factors could.
func (s *simplex) pivotAgrees(entering, position int) bool {
	byColumn := s.column[position]
	if len(s.lu.updates) == 0 {
		return byColumn != 0
	}
	return math.Abs(byColumn-s.alpha[entering]) < pivotAgreement*math.Abs(byColumn)
}

func (s *simplex) renewDual() {
	s.refactor()
	s.computeDuals()
	s.makeDualFeasible()
	s.computePrimals()
}

func (s *simplex) perturbCosts() {
	for j, st := range s.state {
		by := perturbation * (1 + math.Abs(s.cost[j])) * (1 + s.uniform())
		switch st {
		case atLower:
			s.shiftCost(j, by)
		case atUpper:
			s.shiftCost(j, -by)
		}
	}
}

// excess returns how far variable j is above its upper bound, or (negative)
// below its lower one, or 0 if it is within tolerance.
func (s *simplex) excess(j int) float64 {
	x := s.x[j]
	switch slack := primalTolerance + roundingNoise*math.Abs(x); {
	case x > s.upper[j]+slack:
		return x - s.upper[j]
	case x < s.lower[j]-slack:
		return x - s.lower[j]
	}
	return 0
}

// chooseLeaving returns the position of the basic variable that is furthest
// out of bounds for its weight, or -1 if all are within them.
func (s *simplex) chooseLeaving() int {
	best, bestScore := -1, -1.0
	for position, j := range s.basic {
		if excess := s.excess(j); excess != 0 {
			if score := excess * excess / s.weight[position]; best < 0 || score > bestScore {
				best, bestScore = position, score
			}
		}
	}
	return best
}

// chooseEntering is the ratio test. It passes breakpoints in order for as long
// as moving their variables to the other bound, as listed in flips, leaves some
// of the excess. Of breakpoints that tie within tolerance it takes the largest
// pivot (Harris). It returns -1 if nothing can remove the excess.
func (s *simplex) chooseEntering(excess float64) int {
	heap := s.collectBreakpoints(excess > 0)
	left := math.Abs(excess)
	s.flips = s.flips[:0]
	for len(heap) > 0 {
		passed, best, reach := len(s.flips), -1, math.Inf(1)
		for len(heap) > 0 && heap[0].ratio <= reach {
			j, size := heap[0].variable, math.Abs(s.alpha[heap[0].variable])
			reach = min(reach, heap[0].ratio+dualTolerance/2/size)
			left -= size * (s.upper[j] - s.lower[j])
			if best < 0 || size > math.Abs(s.alpha[best]) {
				best = j
			}
			s.flips = append(s.flips, j)
			heap[0] = heap[len(heap)-1]
			heap = heap[:len(heap)-1]
			siftDown(heap, 0)
		}
		if left <= primalTolerance+roundingNoise*math.Abs(excess) {
			s.flips = s.flips[:passed]
			return best
		}
	}
	return -1
}

// collectBreakpoints returns, as a heap, the variables whose move would bring
// the leaving variable nearer to its bounds.
func (s *simplex) collectBreakpoints(tooHigh bool) []breakpoint {
	heap := s.breakpoints[:0]
	for _, j := range s.touched {
		size := math.Abs(s.alpha[j])
		if size <= pivotTolerance && (size <= roundingNoise || !finite(s.upper[j]-s.lower[j])) {
			continue
		}
		if rises := (s.alpha[j] > 0) == tooHigh; s.state[j] == atZero || rises == (s.state[j] == atLower) {
			heap = append(heap, breakpoint{j, max(-s.gain(j), 0) / size})
		}
	}
	for i := len(heap)/2 - 1; i >= 0; i-- {
		siftDown(heap, i)
	}
	s.breakpoints = heap
	return heap
}

// siftDown restores the heap below i. It is written out because container/heap
// would allocate in the solver's innermost loop.
func siftDown(heap []breakpoint, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].ratio < heap[child].ratio {
			child++
		}
		if heap[i].ratio <= heap[child].ratio {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}

func (s *simplex) dualStep(entering, position int, toUpper bool) {
	if s.gain(entering) > 0 {
		s.shiftCost(entering, -s.d[entering]) // never step backwards
	}
	s.applyFlips()
	s.updateWeights(position)
	leaving := s.basic[position]
	target := s.lower[leaving]
	if toUpper {
		target = s.upper[leaving]
	}
	s.move(entering, (s.x[leaving]-target)/s.column[position])
	s.exchange(entering, position, toUpper)
}

func (s *simplex) applyFlips() {
	if len(s.flips) == 0 {
		return
	}
	for _, j := range s.flips {
		before := s.x[j]
		s.place(j, s.state[j] == atLower)
		subtract(s.rhs, s.model.cols.at(j), s.x[j]-before)
	}
	s.lu.solve(s.spare, s.rhs)
	for position, j := range s.basic {
		s.x[j] += s.spare[position]
	}
}

// updateWeights keeps each weight near the squared length of its row of the
// inverse of the basis.
func (s *simplex) updateWeights(leaving int) {
	length := 0.0
	for i, rho := range s.rho {
		s.rhs[i] = rho
		length += rho * rho
	}
	s.lu.solve(s.spare, s.rhs)
	pivot := s.column[leaving]
	for position, a := range s.column {
		if a != 0 {
			k := a / pivot
			s.weight[position] = max(s.weight[position]+k*(k*length-2*s.spare[position]), leastWeight)
		}
	}
	s.weight[leaving] = max(length/(pivot*pivot), leastWeight)
}
