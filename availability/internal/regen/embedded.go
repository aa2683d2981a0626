package regen

import (
	"math"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/work"
)

const methodEmbedded = "embedded chain"

// A budget limits the work of following the runs, in arcs visited, and the number of their visits.
type budget struct {
	work   float64
	visits int
}

var (
	// cheapBudget allows a few seconds.
	cheapBudget = budget{work: 3e9, visits: 4_000_000}
	// largestBudget allows some minutes and a few gigabytes.
	largestBudget = budget{work: 2e11, visits: 40_000_000}
)

// bytesPerVisit is the memory of a visit, and of its arc in the embedded chain and in that chain's factors.
const bytesPerVisit = 100

// rateFactors is how often the error of the runs counts: a probability rests on a product of some of them.
const rateFactors = 4

// embed solves the embedded chain, which lacks the running states. In their place a starting
// state leads to where its run ends or is reset, at rates that are the chances of that.
// These add up to 1, so the weight of a starting state is the number of runs from it.
func (p *Process) embed(s *chain.Solver, b budget, weigh weighing) ([]float64, chain.Accuracy, error) {
	r := newRunner(s.Monitor, b.work)
	room := int(min(float64(b.visits), work.MemoryLimit()/bytesPerVisit))
	runs := make([]run, len(p.roles))
	for _, g := range p.groups {
		all, err := r.fromEntries(g, room)
		if err != nil {
			return nil, chain.Accuracy{}, err
		}
		for i, visits := range all {
			runs[g.starts[i]] = run{g, visits}
			room -= len(visits)
		}
	}
	e := p.newEmbedding()
	for state := range p.roles {
		e.addState(state, runs[state])
	}
	if !(e.defect <= mostDefect) {
		return nil, chain.Accuracy{}, errUnderflow
	}
	start := make([]chain.Mass, len(p.start))
	for i, m := range p.start {
		start[i] = chain.Mass{State: e.number[m.State], Probability: m.Probability}
	}
	s.Used(methodEmbedded)
	x, accuracy, err := weigh(e.arcs.chain(), start)
	if err != nil {
		return nil, accuracy, err
	}
	accuracy.Relative += rateFactors * max(r.relative, e.defect)
	accuracy.Floor = max(accuracy.Floor, floor)
	return e.weights(x, runs), accuracy, nil
}

// A run is what follows a starting state.
type run struct {
	*group
	visits []visit
}

// mostDefect is the most by which the chances of a run's outcomes may miss 1. Only overflow or underflow can cause more.
const mostDefect = 1e-9

// An embedding builds the embedded chain, state by state.
type embedding struct {
	*Process
	number []int // of each state that is not running
	arcs   graph
	// defect is the most by which the chances of a run's outcomes miss 1.
	defect float64

	chance   []float64 // of each outcome of the present run
	outcomes []int
}

func (p *Process) newEmbedding() *embedding {
	e := &embedding{Process: p, number: make([]int, len(p.roles)), arcs: newGraph(), chance: make([]float64, len(p.roles))}
	next := 0
	for state, role := range p.roles {
		if role != running {
			e.number[state] = next
			next++
		}
	}
	return e
}

func (e *embedding) addState(state int, r run) {
	switch e.roles[state] {
	case running:
		return
	case starting:
		e.addOutcomes(state, r)
	default:
		targets, rates := e.out.arcs(state)
		for k, target := range targets {
			e.arcs.add(e.number[target], rates[k])
		}
	}
	e.arcs.endState()
}

func (e *embedding) addOutcomes(start int, r run) {
	e.outcomes = e.outcomes[:0]
	for _, v := range r.visits {
		targets, rates := e.out.arcs(r.states[v.state])
		for k, target := range targets {
			switch e.roles[target] {
			case ended:
				e.addChance(int(target), v.end)
			case plain, starting:
				e.addChance(int(target), v.stay*rates[k])
			}
		}
	}
	var total chain.Sum
	for _, outcome := range e.outcomes {
		total.Add(e.chance[outcome])
		if outcome != start { // a chain has no use for a loop
			e.arcs.add(e.number[outcome], e.chance[outcome])
		}
		e.chance[outcome] = 0
	}
	e.defect = max(e.defect, math.Abs(total.Value()-1))
}

func (e *embedding) addChance(outcome int, chance float64) {
	if chance < negligible {
		return
	}
	if e.chance[outcome] == 0 {
		e.outcomes = append(e.outcomes, outcome)
	}
	e.chance[outcome] += chance
}

// weights turns the weights of the embedded chain into those of all states.
func (e *embedding) weights(x []float64, runs []run) []float64 {
	weights := make([]float64, len(e.roles))
	for state, r := range runs {
		if e.roles[state] == running {
			continue
		}
		weights[state] = x[e.number[state]]
		for _, v := range r.visits {
			weights[r.states[v.state]] += weights[state] * v.stay
		}
	}
	return weights
}
