// Package regen solves Markov regenerative processes: Markov chains in which one
// clock at a time may run, for a time that is not exponential.
//
// Whenever a clock starts, the future depends on the state alone. So it is enough
// to know, for each state in which one can start, where the run ends and how long
// it stays in each state on the way. Nothing is ever subtracted, so small
// probabilities keep their relative accuracy.
package regen

import (
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/petri"
)

// A Clock marks the states of a chain that belong to one delay.
//
// Each running state has one arc to an ended state of its own, which stands for the
// end of the delay, whatever its rate. Any other arc that leaves the running states
// resets the clock. They are entered only from starting states, which have no other arc.
// Starting and ended states are left at rate 1, and in truth take no time.
type Clock struct {
	Name           string
	Delay          petri.Delay
	Running, Ended []int
}

// A role is what a state has to do with the clocks.
type role uint8

const (
	plain role = iota
	starting
	running
	ended
)

// A Process is a chain with clocks.
type Process struct {
	chain  *chain.Chain
	start  []chain.Mass
	out    graph
	roles  []role
	clocks []Clock
	groups []*group
}

// New returns the process of a chain in which no two clocks share a state, and which starts in no running state.
func New(c *chain.Chain, start []chain.Mass, clocks []Clock) *Process {
	p := &Process{chain: c, start: start, out: outgoing(c), roles: make([]role, c.Len()), clocks: clocks}
	for _, clock := range clocks {
		for _, state := range clock.Running {
			p.roles[state] = running
		}
		for _, state := range clock.Ended {
			p.roles[state] = ended
		}
	}
	c.EachArc(func(from, to int, _ float64) {
		if p.roles[from] != running && p.roles[to] == running {
			p.roles[from] = starting
		}
	})
	p.findGroups()
	return p
}

// Len returns the number of states in which time passes.
func (p *Process) Len() (n int) {
	for state := range p.roles {
		if p.takesTime(state) {
			n++
		}
	}
	return n
}

// Names returns the names of the clocks.
func (p *Process) Names() (names []string) {
	for _, c := range p.clocks {
		names = append(names, c.Name)
	}
	return names
}

func (p *Process) takesTime(state int) bool {
	return p.roles[state] == plain || p.roles[state] == running
}

// A weighing finds how much a chain is in each state: in the long run, or before it is absorbed.
type weighing func(*chain.Chain, []chain.Mass) ([]float64, chain.Accuracy, error)

// LongRun returns the share of time in each state. In flows, the states that take no time have
// how often they are passed in a unit of time, so that with the chain's rates it gives true flows.
func (p *Process) LongRun(s *chain.Solver) (shares, flows chain.Limit, err error) {
	classes := p.chain.Classes()
	closed := classes.Closed()
	weights, accuracy, err := p.solve(s, len(closed) == 1, func(c *chain.Chain, start []chain.Mass) ([]float64, chain.Accuracy, error) {
		limit, err := s.LongRun(c, start)
		if err == nil && limit.Classes != len(closed) {
			err = errUnderflow
		}
		return limit.Probability, limit.Accuracy, err
	})
	if err != nil {
		return shares, flows, err
	}
	flows = chain.Limit{Probability: make([]float64, len(p.roles)), Recurrent: make([]bool, len(p.roles)), Classes: len(closed)}
	flows.Relative = accuracy.Relative
	for _, class := range closed {
		states := classes.States(class)
		scale := p.timeScale(weights, states, len(closed) == 1)
		for _, state := range states {
			flows.Probability[state], flows.Recurrent[state] = scale*weights[state], true
		}
		flows.Floor = max(flows.Floor, accuracy.Floor*max(1, scale))
		if len(states) == 1 {
			flows.Absorbing = append(flows.Absorbing, int(states[0]))
		}
	}
	shares = flows
	shares.Probability = slices.Clone(flows.Probability)
	for state := range shares.Probability {
		if !p.takesTime(state) {
			shares.Probability[state] = 0
		}
	}
	return shares, flows, nil
}

// timeScale returns the factor that turns the weights of a closed class into shares of all time.
// If there are several, the embedded chain has given the states of each, running ones aside, the chance of ending in it.
func (p *Process) timeScale(weights []float64, class []int32, alone bool) float64 {
	var chance, time chain.Sum
	for _, state := range class {
		if p.roles[state] != running {
			chance.Add(weights[state])
		}
		if p.takesTime(int(state)) {
			time.Add(weights[state])
		}
	}
	if alone {
		return 1 / time.Value()
	}
	if chance.Value() == 0 {
		return 0
	}
	return chance.Value() / time.Value()
}

// MeanTime returns the mean time until the process is absorbed. It must have one closed class, of one state.
func (p *Process) MeanTime(s *chain.Solver) (float64, chain.Accuracy, error) {
	weights, accuracy, err := p.solve(s, true, func(c *chain.Chain, start []chain.Mass) ([]float64, chain.Accuracy, error) {
		classes := c.Classes()
		if len(classes.Closed()) > 1 {
			return nil, chain.Accuracy{}, errUnderflow
		}
		sojourn, err := s.Sojourn(c, classes, start)
		return sojourn.Time, chain.Accuracy{Relative: sojourn.Relative}, err
	})
	var time chain.Sum
	for state, weight := range weights {
		if p.takesTime(state) {
			time.Add(weight)
		}
	}
	if math.IsInf(time.Value(), 0) {
		err = errUnderflow
	}
	return time.Value(), chain.Accuracy{Relative: accuracy.Relative}, err
}

var (
	errUnderflow = petri.Limitf("the result turns on a way through a delay whose chance is too small for floating-point numbers (1e-300 or less)")
	// errOverBudget says that a method would take too long, or has not converged.
	errOverBudget = errors.New("over budget")
)

// solve returns a weight for each state: the time in it, or the number of visits if it takes none.
// It tries the methods in the order of their likely cost. Only the embedded chain can weigh several closed classes.
func (p *Process) solve(s *chain.Solver, oneClass bool, weigh weighing) ([]float64, chain.Accuracy, error) {
	weights, accuracy, err := p.embed(s, cheapBudget, weigh)
	if errors.Is(err, errOverBudget) && oneClass {
		weights, accuracy, err = p.iterate(s, weigh)
	}
	if errors.Is(err, errOverBudget) {
		weights, accuracy, err = p.embed(s, largestBudget, weigh)
	}
	if errors.Is(err, errOverBudget) {
		g := slices.MaxFunc(p.groups, func(a, b *group) int { return len(a.states) - len(b.states) })
		err = petri.Limitf("too much can happen during the delay of transition %s: it runs on through %d states, and their fastest rate times its mean is %.3g; "+
			"simulate the net, or give it an Erlang delay", g.clock.Name, len(g.states), slices.Max(g.exit)*g.clock.Delay.Mean())
	}
	return weights, accuracy, err
}
