package chain

import (
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// Costs are counted in arcs visited, about a nanosecond each.
const (
	// cheapTransient is the cost below which uniformisation needs no rival.
	cheapTransient = 2e6
	// mostTransient is the cost at which either method gives up: some minutes.
	mostTransient = 4e11
	// mostSteps keeps the rounding errors of a method's steps below 1e-9 in all.
	mostSteps = 4e6
	// transientFloor is the probability below which a transient result has no relative accuracy.
	transientFloor = 1e-300
)

// implicitBudget allows the factors for which the implicit method stays within mostTransient.
var implicitBudget = budget{products: 3e11, numbers: 1e8}

var errTooManySteps = errors.New("too many steps")

// Transient returns the readings for the span from time 0, when the distribution is start, to time t.
func (s *Solver) Transient(c *Chain, start []Mass, t float64, readings []Reading) ([]float64, Accuracy, error) {
	rate := slices.Max(c.exit)
	if rate == 0 || t == 0 {
		s.usedIfNone(methodUniformisation)
		return readAll(dense(c.Len(), start), readings), Accuracy{Relative: Roundoff}, nil
	}
	p, accuracy, err := s.transient(c, start, t, readings, rate)
	if errors.Is(err, errTooManySteps) {
		err = petri.Limitf("the probabilities at time %g need too many steps: the chain has %d states, and its fastest rate times that time is %.3g", t, c.Len(), rate*t)
	}
	// A state whose probability underflows can still carry its rate times that.
	accuracy.Floor = max(accuracy.Floor, lostToUnderflow*rate*t*float64(c.Len()))
	return p, accuracy, err
}

// transient uses uniformisation, whose cost grows with rate × t, for as long as
// it is cheaper than the implicit method, whose cost does not.
func (s *Solver) transient(c *Chain, start []Mass, t float64, readings []Reading, rate float64) ([]float64, Accuracy, error) {
	const orderingCost = 1000 // in steps of a walk
	size := float64(c.Arcs() + c.Len())
	allowed := max(cheapTransient, orderingCost*size)
	p, accuracy, err := s.uniformise(c, start, t, readings, allowed/size, c.Arcs() > fewArcs)
	if !errors.Is(err, errTooManySteps) {
		return p, accuracy, err
	}
	order, err := s.plan(c, implicitBudget)
	if allowed = mostTransient; err == nil {
		allowed = implicitCost(order)
	} else if !errors.Is(err, errOverBudget) {
		return nil, Accuracy{}, err
	}
	// A walk that cannot reach t may still settle, which is worth a small share of a long run.
	const gamble = 0.1
	if rateMargin*rate*t*size > allowed {
		allowed *= gamble
	}
	if p, accuracy, err = s.uniformise(c, start, t, readings, allowed/size, allowed > 10*cheapTransient); order == nil {
		return p, accuracy, err
	}
	if errors.Is(err, errTooManySteps) {
		p, accuracy, err = s.implicit(c, order, start, t, readings)
	}
	if errors.Is(err, errTooManySteps) {
		return s.uniformise(c, start, t, readings, mostTransient/size, false)
	}
	return p, accuracy, err
}

// relativeTo returns the error as a share of a probability, or of the least that has digits.
func relativeTo(err, probability float64) float64 {
	return math.Abs(err) / max(math.Abs(probability), transientFloor/leapTolerance)
}
