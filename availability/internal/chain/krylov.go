package chain

import (
	"errors"

	"github.com/quorate/quorate/availability/internal/stiff"
	"github.com/quorate/quorate/availability/internal/work"
)

const (
	methodKrylov = "rational Krylov steps"
	// krylovArcCost is the cost of an arc in its sweeps, beside one in the step of a walk.
	krylovArcCost = 2
	// leastKrylovTolerance is about as close as the rounding of some steps lets them get.
	leastKrylovTolerance = 2e-11
)

// krylov is Transient by the package stiff, which needs no factors. It keeps within some bytes of
// memory, and goes on for as long as it is worth its cost.
func (s *Solver) krylov(c *Chain, start []Mass, t float64, readings []Reading, memory float64, worth func(cost float64) bool) ([]float64, Accuracy, error) {
	p := stiff.Problem{Chain: c, Start: dense(c.Len(), start), Span: t, Tolerance: max(s.Tolerance, leastKrylovTolerance), Memory: min(memory, work.MemoryLimit())}
	for _, r := range readings {
		p.Readings = append(p.Readings, stiff.Reading{Of: r.of, Averaged: r.Averaged})
	}
	p.Proceed = func(cost, reached float64) error {
		if err := s.Monitor.Tick("%s: at time %.3g of %.3g", methodKrylov, reached*t, t); err != nil {
			return err
		}
		if !worth(krylovArcCost * cost) {
			return errTooManySteps
		}
		return nil
	}
	result, err := stiff.Solve(p)
	if errors.Is(err, stiff.ErrGaveUp) {
		err = errTooManySteps
	}
	if err != nil {
		return nil, Accuracy{}, err
	}
	s.Used(methodKrylov)
	return result.Values, Accuracy{result.Relative, max(result.Floor, transientFloor)}, nil
}
