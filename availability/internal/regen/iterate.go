package regen

import (
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
)

const methodEquivalent = "equivalent rates"

const (
	// mostRounds is enough for an error that falls by a tenth in each.
	mostRounds = 300
	// patience is how many rounds it may take to halve the change.
	patience = 30
	// paceRounds is over how many rounds the pace of convergence is taken.
	paceRounds = 4
	// safety is by how much the error that this pace predicts must be below the tolerance.
	safety = 10
	// innerShare is the error allowed to the solution of a round's chain, as a share of the last change.
	innerShare = 0.003
	// leastInner is about as close as such a solution can get.
	leastInner = 1e-13
	// iterationFloor is the weight, as a share of the largest, below which a state is not watched.
	iterationFloor = 1e-260
)

// iterate solves a process whose embedded chain is too dense to build.
//
// Given how often the clock starts in each state, one walk gives how often the delay ends in
// each state, and the time spent there. A chain in which it ends at the ratio of the two as
// a rate has the same flows. Its solution gives better numbers of starts, and so on.
func (p *Process) iterate(s *chain.Solver, weigh weighing) ([]float64, chain.Accuracy, error) {
	tolerance := s.Tolerance
	defer func() { s.Tolerance = tolerance }()
	e := p.newEquivalent(newRunner(s.Monitor, largestBudget.work))
	var previous []float64
	changes := []float64{1}
	for round := range mostRounds {
		s.Tolerance = max(leastInner, innerShare*min(changes[round], innerShare))
		weights, accuracy, err := weigh(e.arcs.chain(), p.start)
		if err != nil {
			return nil, accuracy, err
		}
		changes = append(changes, change(previous, weights))
		if err := s.Monitor.Tick("equivalent rates: round %d, change %.0e", round+1, changes[round+1]); err != nil {
			return nil, accuracy, err
		}
		gain := gain(changes)
		if safety*gain*changes[round+1] <= tolerance {
			s.Used(methodEquivalent)
			accuracy.Relative = gain * (safety*changes[round+1] + accuracy.Relative + e.relative)
			accuracy.Floor = max(accuracy.Floor, iterationFloor)
			return weights, accuracy, nil
		}
		if round >= patience && changes[round+1] > changes[round+1-patience]/2 {
			break
		}
		if err := e.update(weights); err != nil {
			return nil, accuracy, err
		}
		previous = weights
	}
	return nil, chain.Accuracy{}, errOverBudget
}

// change returns the largest relative difference of the weights that are watched.
func change(previous, weights []float64) float64 {
	if previous == nil {
		return 1
	}
	least, most := iterationFloor*slices.Max(weights), 0.0
	for i, w := range weights {
		if larger := max(w, previous[i]); larger > least {
			most = max(most, math.Abs(w-previous[i])/larger)
		}
	}
	return most
}

// gain returns the sum of all later changes and the last, as a multiple of the last, at the pace of the latest rounds.
func gain(changes []float64) float64 {
	last := len(changes) - 1
	if changes[last] <= leastInner {
		return 1
	}
	if last <= paceRounds || changes[last] >= changes[last-paceRounds] {
		return math.Inf(1)
	}
	return 1 / (1 - math.Pow(changes[last]/changes[last-paceRounds], 1.0/paceRounds))
}

// An equivalent is the chain of a process, with a rate of its own for the end of the delay in each running state.
type equivalent struct {
	*Process
	*runner
	arcs  graph
	walks []*walk
}

func (p *Process) newEquivalent(r *runner) *equivalent {
	e := &equivalent{Process: p, runner: r, arcs: p.out}
	e.arcs.rates = slices.Clone(p.out.rates)
	for _, g := range p.groups {
		e.walks = append(e.walks, newWalk(g, func(work float64) error { return r.spend(work, math.Inf(1)) }))
		for _, state := range g.states {
			*e.endRate(state) = 1 / g.clock.Delay.Mean()
		}
	}
	return e
}

func (e *equivalent) endRate(state int) *float64 {
	targets, rates := e.arcs.arcs(state)
	return &rates[slices.IndexFunc(targets, func(target uint32) bool { return e.roles[target] == ended })]
}

// update sets the rates for the numbers of starts in weights.
func (e *equivalent) update(weights []float64) error {
	for _, w := range e.walks {
		most := 0.0
		for _, start := range w.starts {
			most = max(most, weights[start])
		}
		if most == 0 {
			continue
		}
		visits, err := e.run(w, func() {
			for i, start := range w.starts {
				w.put(w.entries[i], weights[start]/most)
			}
		})
		if err != nil {
			return err
		}
		for _, v := range visits {
			if v.stay > 0 {
				*e.endRate(w.states[v.state]) = max(v.end/v.stay, negligible)
			}
		}
	}
	return nil
}
