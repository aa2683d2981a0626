package regen

import (
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
)

// A graph holds arcs by their source: those of state i are start[i] to start[i+1]-1.
type graph struct {
	start, targets []uint32
	rates          []float64
}

func newGraph() graph { return graph{start: []uint32{0}} }

func (g *graph) len() int { return len(g.start) - 1 }

func (g *graph) arcs(state int) (targets []uint32, rates []float64) {
	lo, hi := g.start[state], g.start[state+1]
	return g.targets[lo:hi], g.rates[lo:hi]
}

// add gives an arc to the state that endState will close.
func (g *graph) add(target int, rate float64) {
	g.targets, g.rates = append(g.targets, uint32(target)), append(g.rates, rate)
}

func (g *graph) endState() { g.start = append(g.start, uint32(len(g.targets))) }

func (g *graph) chain() *chain.Chain {
	return chain.New(g.len(), []*chain.Block{chain.NewBlock(0, g.start, g.targets, g.rates)})
}

func outgoing(c *chain.Chain) graph {
	g := graph{start: make([]uint32, c.Len()+1), targets: make([]uint32, c.Arcs()), rates: make([]float64, c.Arcs())}
	c.EachArc(func(from, _ int, _ float64) { g.start[from+1]++ })
	for state := range c.Len() {
		g.start[state+1] += g.start[state]
	}
	free := slices.Clone(g.start)
	c.EachArc(func(from, to int, rate float64) {
		g.targets[free[from]], g.rates[free[from]] = uint32(to), rate
		free[from]++
	})
	return g
}

// A group is some running states that no run of a clock can leave, with the chain among them.
// All its fields but states and starts number them from 0.
type group struct {
	clock  *Clock
	states []int
	moves  graph
	// reset is the rate at which a state resets the clock, and exit that and its moves together.
	reset, exit []float64
	// The clock can start in each of entries, from the state at the same index of starts.
	entries, starts []int
	// rate is a little above every exit.
	rate float64
}

// findGroups splits the running states into connected parts, since the work on a part grows faster than its size.
func (p *Process) findGroups() {
	root := p.connect()
	groupOf, position := make([]*group, len(p.roles)), make([]int, len(p.roles))
	for i := range p.clocks {
		for _, state := range p.clocks[i].Running {
			if groupOf[root(state)] == nil {
				groupOf[root(state)] = &group{clock: &p.clocks[i], moves: newGraph()}
				p.groups = append(p.groups, groupOf[root(state)])
			}
			g := groupOf[root(state)]
			position[state], g.states = len(g.states), append(g.states, state)
		}
	}
	for state, role := range p.roles {
		if role == starting {
			targets, _ := p.out.arcs(state)
			g := groupOf[root(int(targets[0]))]
			g.entries, g.starts = append(g.entries, position[targets[0]]), append(g.starts, state)
		}
	}
	for _, g := range p.groups {
		p.fill(g, position)
	}
}

// connect returns a function that is equal for running states that arcs join, by union and find.
func (p *Process) connect() (root func(state int) int) {
	parent := make([]int, len(p.roles))
	for state := range parent {
		parent[state] = state
	}
	root = func(state int) int {
		for parent[state] != state {
			parent[state] = parent[parent[state]]
			state = parent[state]
		}
		return state
	}
	p.chain.EachArc(func(from, to int, _ float64) {
		if p.roles[from] == running && p.roles[to] == running {
			parent[root(to)] = root(from)
		}
	})
	return root
}

func (p *Process) fill(g *group, position []int) {
	for _, state := range g.states {
		reset, moving := 0.0, 0.0
		targets, rates := p.out.arcs(state)
		for k, target := range targets {
			switch p.roles[target] {
			case running:
				g.moves.add(position[target], rates[k])
				moving += rates[k]
			case plain, starting:
				reset += rates[k]
			}
		}
		g.moves.endState()
		g.reset, g.exit = append(g.reset, reset), append(g.exit, reset+moving)
	}
	// The margin leaves every state a chance to stay, so that no subtraction cancels.
	// The rounding lets groups of like rates share their series.
	const margin, ratesPerOctave = 1.05, 8
	least := max(margin*slices.Max(g.exit), 1/g.clock.Delay.Mean())
	g.rate = math.Exp2(math.Ceil(ratesPerOctave*math.Log2(least)) / ratesPerOctave)
}
