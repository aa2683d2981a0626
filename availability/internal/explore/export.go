package explore

import (
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
)

// FiringRates returns, by state, the rate at which a transition fires there or on
// the way to the next tangible marking. The space must have no target.
func (s *Space) FiringRates(transition int, monitor *work.Monitor) ([]float64, error) {
	p := s.program
	m := p.machine(monitor, math.MaxInt)
	slots := slices.Repeat([]int{-1}, len(p.rules))
	for i, r := range p.rules {
		if r.transition == transition {
			slots[i], m.counting = 0, r.immediate
		}
	}
	rates, needed := make([]float64, s.Len()), m.deciding(slots)
	for state, k := range s.keys.between(0, s.Len()) {
		if err := m.firingRates(k, slots, needed, rates[state:state+1]); err != nil {
			return nil, err
		}
	}
	return rates, monitor.Err()
}
