package chain

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/quorate/quorate/petri"
)

// Costs are counted in arcs visited, about a nanosecond each.
const (
	// cheapTransient is the cost below which uniformisation needs no rival.
	cheapTransient = 2e6
	// cheapImplicit is the same for implicit steps, which give more digits than Krylov steps.
	cheapImplicit = 5e8
	// In steps of a walk, these are the usual costs of an order of elimination, of Krylov
	// steps, and of the one or two Krylov steps that would replace a short walk.
	orderingCost, krylovCost, fewKrylovCost = 1000, 20_000, 3000
	// thinPenalty is how much more they cost on a long, thin chain.
	thinPenalty = 10
	// Krylov steps may take mostKrylovBytes, or fewKrylovBytes if a walk, which needs next to none, would not be much slower.
	mostKrylovBytes, fewKrylovBytes = 4 << 30, 256 << 20
	// mostTransient is the cost at which a method gives up: some minutes.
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
	if err := c.roomToUnfold(); err != nil {
		return nil, Accuracy{}, err
	}
	c.unfold()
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

// transient tries the methods in the order of their likely cost. That of uniformisation grows
// with rate × t, that of implicit steps with the factors, and that of Krylov steps with neither.
func (s *Solver) transient(c *Chain, start []Mass, t float64, readings []Reading, rate float64) ([]float64, Accuracy, error) {
	size, isLarge := float64(c.Arcs()+c.Len()), c.Arcs() > fewArcs
	walkSteps, firstSteps := rateMargin*rate*t, max(cheapTransient/size, orderingCost)
	if isLarge && walkSteps <= fewKrylovCost {
		firstSteps = fewKrylovCost
	}
	p, accuracy, err := s.uniformise(c, start, t, readings, firstSteps, isLarge && c.maySettle(firstSteps/rate))
	if !errors.Is(err, errTooManySteps) {
		return p, accuracy, err
	}
	walkCost := mostTransient
	if walkSteps <= mostSteps {
		walkCost = min(walkCost, walkSteps*size)
	}
	ordering := sync.OnceValues(func() (*plan, error) { return s.plan(c, implicitBudget) })
	beatsImplicit := func(cost float64) bool {
		order, err := ordering()
		return err != nil || implicitCost(order) > max(cost, cheapImplicit)
	}
	// A chain that is large and wide is not even ordered unless Krylov steps turn out to be slow.
	// One that is long and thin has small factors, and its mass travels too far for those steps.
	isThin := c.Len() <= thinChain*c.levels()
	expected := krylovCost * size
	if isThin {
		expected *= thinPenalty
	}
	worth := func(cost float64) bool { return cost <= walkCost && (cost <= expected || beatsImplicit(cost)) }
	if isLarge && !isThin || beatsImplicit(expected) {
		memory := float64(mostKrylovBytes)
		if walkSteps <= krylovCost {
			memory = fewKrylovBytes
		}
		p, accuracy, err = s.krylov(c, start, t, readings, memory, worth)
		if !errors.Is(err, errTooManySteps) {
			return p, accuracy, err
		}
	}
	order, err := ordering()
	if err != nil && !errors.Is(err, errOverBudget) {
		return nil, Accuracy{}, err
	}
	return s.walkOrLeap(c, order, start, t, readings, walkSteps)
}

// walkOrLeap uses uniformisation for as long as it is cheaper than implicit steps. These need an order, which may be nil.
func (s *Solver) walkOrLeap(c *Chain, order *plan, start []Mass, t float64, readings []Reading, walkSteps float64) ([]float64, Accuracy, error) {
	size, allowed := float64(c.Arcs()+c.Len()), mostTransient
	if order != nil {
		allowed = implicitCost(order)
	}
	// A walk that cannot reach t may still settle, which is worth a small share of a long run.
	const gamble = 0.1
	if walkSteps*size > allowed {
		allowed *= gamble
	}
	p, accuracy, err := s.uniformise(c, start, t, readings, allowed/size, allowed > 10*cheapTransient)
	if order == nil {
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
