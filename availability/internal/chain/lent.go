package chain

// PoissonWeights is poissonWeights, for the solver of delays.
func PoissonWeights(mean float64) (first int, weights []float64) { return poissonWeights(mean) }

// Used adds a method of another package to Methods.
func (s *Solver) Used(method string) { s.used(method) }
