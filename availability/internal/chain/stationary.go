package chain

func (s *Solver) stationary(c *Chain) ([]float64, Accuracy, error) {
	return s.eliminate(c, budget{1e12, 1e9})
}

// eliminate returns the stationary distribution by elimination, or errOverBudget.
func (s *Solver) eliminate(c *Chain, limit budget) ([]float64, Accuracy, error) {
	p, err := s.plan(c, limit)
	if err != nil {
		return nil, Accuracy{}, err
	}
	f, err := s.factor(c, p, 0)
	if err != nil {
		return nil, Accuracy{}, err
	}
	s.used(methodElimination)
	x, accuracy := f.stationary(p)
	return x, accuracy, nil
}
