package chain

import (
	"errors"
	"slices"

	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

const (
	// fewArcs is the size up to which an ordering is worth a try whatever the chain's shape.
	fewArcs = 100_000
	// thinChain is the mean number of states in a level up to which that holds whatever its size.
	thinChain = 200
	// mostOrderedArcs keeps the memory of an ordering within a few gigabytes.
	mostOrderedArcs = 40_000_000
)

// largestBudget allows some minutes and a few gigabytes.
var largestBudget = budget{products: 3e12, numbers: 3e8}

// A method returns the stationary distribution of an irreducible chain, or errOverBudget or errSlow.
type method func(*Chain) ([]float64, Accuracy, error)

// stationary tries the methods in the order of their likely cost.
func (s *Solver) stationary(c *Chain) ([]float64, Accuracy, error) {
	for _, try := range []method{s.eliminateIfCheap, s.sweeps, s.multilevel, s.eliminateAtAnyCost} {
		if x, accuracy, err := try(c); !errors.Is(err, errOverBudget) && !errors.Is(err, errSlow) {
			return x, accuracy, err
		}
		work.Dropped(50 * c.Len())
	}
	return nil, Accuracy{}, petri.Limitf("no iteration reached a relative error of %.0e on a chain of %d states, and it is too large for elimination; simulate the net, or make it smaller", s.Tolerance, c.Len())
}

// eliminateIfCheap allows a twentieth of a second, and beyond that about what an iteration would cost.
func (s *Solver) eliminateIfCheap(c *Chain) ([]float64, Accuracy, error) {
	const always, perArc = 5e8, 3000
	if c.Arcs() > fewArcs && c.Len() > thinChain*c.levels() {
		return nil, Accuracy{}, errOverBudget
	}
	return s.eliminate(c, budget{always + perArc*float64(c.Arcs()), largestBudget.numbers})
}

func (s *Solver) eliminateAtAnyCost(c *Chain) ([]float64, Accuracy, error) {
	return s.eliminate(c, largestBudget)
}

// levels returns the depth of the breadth-first search that numbered the states.
func (c *Chain) levels() (levels int) {
	for j := c.Len() - 1; j > 0; levels++ {
		parent := j - 1
		for i := range c.arcsInto(j) {
			parent = min(parent, i)
		}
		j = parent
	}
	return levels
}

func (s *Solver) eliminate(c *Chain, limit budget) ([]float64, Accuracy, error) {
	p, err := s.plan(c, limit)
	if err != nil {
		return nil, Accuracy{}, err
	}
	f, err := s.factor(c, p, 0)
	if err != nil {
		return nil, Accuracy{}, err
	}
	s.Used(methodElimination)
	x, accuracy := f.stationary(p)
	return x, accuracy, nil
}

// sweeps goes on for about as long as the multilevel method would take.
func (s *Solver) sweeps(c *Chain) ([]float64, Accuracy, error) {
	// The first guess spreads mass outward from the first state, which gives
	// the far tail of an availability model about its right order of magnitude.
	const mostRounds, leastPatience, mostPatience = 100, 14, 50
	// On bands the history would take most of the memory, so a round starts lean: its first
	// sweeps go unrecorded. They remove the quick errors, and leave a few slow ones to extrapolate.
	const leanLead, leanSteps = 4, 4
	lead, recorded := 0, fullHistory
	if c.bands != nil {
		lead, recorded = leanLead, leanSteps
	}
	x, history := work.Array[float64](c.Len()), newHistory(c.Len(), recorded)
	x[0] = 1
	c.relax(x, history[0], 1, len(x))
	normalise(x)
	// An error may have to travel back a level a sweep, and shows no pace until it has.
	patience := min(max(c.levels()/fullHistory, leastPatience), mostPatience)
	it := &iteration{Solver: s, chain: c, method: methodSweeps, stepper: newSweeper(c), history: history, lead: lead, mostRounds: mostRounds, patience: patience, blind: true}
	accuracy, err := it.run(x)
	return x, accuracy, err
}

func (s *Solver) multilevel(c *Chain) ([]float64, Accuracy, error) {
	const cycles, mostRounds, patience = 6, 200, 40
	const perState, perArc = 200, 80 // bytes
	if perState*float64(c.Len())+perArc*float64(c.Arcs()) > work.MemoryLimit() {
		return nil, Accuracy{}, errOverBudget
	}
	c.unfold()
	x := slices.Repeat([]float64{1 / float64(c.Len())}, c.Len())
	h := &hierarchy{Solver: s, levels: []*level{{chain: c, sweeper: newSweeper(c)}}, scratch: newHistory(c.Len(), 1)}
	it := &iteration{Solver: s, chain: c, method: methodMultilevel, stepper: h, history: newHistory(c.Len(), cycles), mostRounds: mostRounds, patience: patience}
	accuracy, err := it.run(x)
	if errors.Is(err, errSeparated) {
		err = errSlow // that was a chain of groups, under a poor guess
	}
	return x, accuracy, err
}
