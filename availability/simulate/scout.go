package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// An unlikely streak of ordinary firings may lead to another regime, such as a retry
// storm, in which the net then spends nearly all of its time. No run of any feasible
// length shows that. So a scout walks to the far parts of the marking space, lets the
// net run freely from there, and sees whether it comes home, and what it does on the way.

const (
	// scoutFirings is the work after which a scout takes up no further goal, unless the runs cost more.
	scoutFirings = 2_000_000
	// longReturn is the length of a way home after which the rest of its trail is skipped, to leave room for other goals.
	longReturn = scoutFirings / 64
	// scoutShare is the most of a budget that it may take, and absenceShare the part of that
	// after which a run is taken not to come home.
	scoutShare   = 0.05
	absenceShare = 0.4
	// leastAbsence is the fewest firings that can show that.
	leastAbsence = 1000
	// lastReturns is the number of runs from the end of a trail. Each other waypoint has one.
	lastReturns = 3
	// lingering is how many times longer than the way out a way home may be, and how many
	// times slower than usual, and still be a steady descent.
	lingering = 20
)

// A terrain is what a scout found.
type terrain struct {
	home state // a usual one
	// excess is the most that one visit to a far part added to the integral of each term's
	// deviation from its mean. For a term with a horizon, it is the largest deviation.
	excess  map[*term]float64
	absence float64 // the longest time that it took to come home
	memory  int64   // the most firings that it took
	startup float64 // the same from the initial marking, for an mtt
	// lingered says that some way home was no steady descent.
	lingered bool
	// forked says that the initial marking may lead elsewhere than home.
	forked bool
}

type scout struct {
	walk
	*terrain
	sim       *simulation
	e         *experiment
	terms     []*term
	final     bool
	part      part
	samples   []petri.Marking
	low, high petri.Marking // the usual range
	patience  int64         // firings after which a run is taken not to come home
	pace      float64       // the usual time of a firing
	areas     []float64     // scratch, by term
}

// scout explores the net for some terms of e, and gives them their terrain. If a run does
// not come home and the scout is final, it doubts those that this can move. If it is not,
// they get no terrain, since longer runs may yet find another home.
func (s *simulation) scout(e *experiment, terms []*term, final bool) error {
	c := &scout{
		terrain: &terrain{home: s.initial, excess: map[*term]float64{}},
		sim:     s, e: e, terms: terms, final: final, part: s.partBehindTerms(terms), areas: make([]float64, len(terms)),
	}
	c.machine, c.random = newMachine(s.ctx, s.program), e.stream.sub(-1)
	c.limit = min(int64(scoutShare*float64(e.budget)), e.budget-e.spent)
	c.patience = int64(absenceShare * float64(c.limit))
	c.low, c.high = s.initial.marking, s.initial.marking
	for _, t := range terms {
		t.terrain = c.terrain
	}
	if c.patience < leastAbsence || e.allDead {
		c.forked = true
		if final && !e.allDead {
			for _, t := range terms {
				t.distrust("the limit on firings left no room to look for another regime", longer, t.low, t.high)
			}
			e.stuck = true
		}
		return nil
	}
	if e.longRun {
		c.watch(terms)
	} else if terms[0].endless() {
		c.avoid, c.final = terms[0], true
	}
	c.explore()
	e.spent += c.firings
	if err := s.ctx.Err(); err != nil {
		return fmt.Errorf("simulating the net: %w", err)
	}
	return nil
}

// explore pursues the goals from a usual state. If runs end in different closed classes,
// it does so from several.
func (c *scout) explore() {
	goals := c.program.goals(c.terms, c.part)
	if !c.e.longRun && c.avoid == nil {
		c.pursue(goals, c.sim.initial, c.noteValues)
		return
	}
	var homes []petri.Marking
	for try := 0; try < c.e.homes() && !c.halted(); try++ {
		switch lives := c.findHome(); {
		case !lives && c.err == nil && !c.e.unsettled: // though no run of the experiment has died
			c.report(died)
			return
		case !lives:
			c.forked = true
			continue
		}
		if slices.ContainsFunc(homes, func(m petri.Marking) bool { return c.isUsual(m, c.part.places) }) {
			continue
		}
		homes = append(homes, c.home.marking)
		start := c.home
		if c.avoid != nil {
			start = c.sim.initial
		}
		if !c.pursue(goals, start, c.judgeTrail) {
			return
		}
	}
	c.forked = c.forked || len(homes) != 1
	if !c.forked && !c.isUsual(c.sim.initial.marking, c.part.places) {
		c.forked = !c.startLeadsHome(goals)
	}
}

// homes returns how many runs to try for a closed class that the others did not end in.
func (e *experiment) homes() int {
	if e.longRun && e.replications > 1 {
		return 8
	}
	return 1
}

// pursue walks towards each goal, and reports whether visit accepted every trail. A condition
// that cannot be reached from the start is tried again from where others were.
func (c *scout) pursue(goals []goal, start state, visit func(trail) bool) bool {
	enough := min(max(scoutFirings, c.e.cost), c.limit-c.patience)
	starts := []state{start}
	for i := 0; i < len(starts) && len(goals) > 0; i++ {
		var unreached []goal
		for _, g := range goals {
			if c.firings >= enough || c.halted() {
				return true
			}
			limit := c.limit
			c.goal, c.limit, c.nextCheck = g, enough, 0
			c.firings += c.restartCost()
			found := c.from(starts[i], c.partBehind(g.reads))
			c.limit, c.err = limit, nil
			if !visit(found) {
				return false
			}
			if found.reached && len(found.waypoints) > 0 {
				starts = append(starts, found.waypoints[len(found.waypoints)-1])
			} else if !found.reached && g.holds != nil {
				unreached = append(unreached, g)
			}
		}
		goals = unreached
	}
	return true
}

// noteValues records how far the argument of a term with a horizon can stray.
func (c *scout) noteValues(found trail) bool {
	t := c.terms[0]
	for _, s := range found.waypoints {
		if deviation := math.Abs(t.value(s.marking) - t.usual()); deviation > c.excess[t] {
			c.excess[t] = deviation
		}
	}
	return true
}

// judgeTrail releases the net from the waypoints, and reports whether it always came home.
func (c *scout) judgeTrail(found trail) bool {
	for i, from := range slices.Backward(found.waypoints) {
		runs := 1
		if i == len(found.waypoints)-1 {
			runs = lastReturns
		}
		for range runs {
			start := c.firings
			switch end := c.release(from); end {
			case cameHome:
				c.noteReturn(found.length, c.firings-start)
				if c.firings-start > longReturn {
					return true
				}
			case died, stayedAway:
				c.report(end)
				return false
			}
		}
	}
	return true
}

// noteReturn records a way home of so many firings, from a trail of the given length.
func (c *scout) noteReturn(length int, firings int64) {
	time := c.integrals(c.areas)
	c.absence, c.memory = max(c.absence, time), max(c.memory, firings)
	var moves int64
	for t, remoteness := range c.remoteness {
		if remoteness == 1 {
			moves += c.slots[t].fired
		}
	}
	c.lingered = c.lingered || moves > lingering*int64(length+goalMargin) || time > lingering*float64(firings)*c.pace
	for i := range c.gauges {
		t := c.gauges[i].term
		excess := math.Abs(c.areas[i] - t.usual()*time)
		c.excess[t] = max(c.excess[t], excess)
		c.lingered = c.lingered || excess > lingering*float64(length+goalMargin)*math.Abs(t.usual())*time
	}
}

// startLeadsHome reports whether all that follows an unusual initial marking leads home.
// For an mtt the walks have started there already, and what counts is whether the
// condition often holds before the net gets home.
func (c *scout) startLeadsHome(goals []goal) bool {
	if c.avoid != nil {
		c.goal = goal{distance: func(petri.Marking) float64 { return 0 }}
		for range int(1 / (biasShare * c.sim.Precision)) {
			if c.release(c.sim.initial) != cameHome || c.passed() {
				return false
			}
			c.startup = max(c.startup, c.now.high)
		}
		return true
	}
	return c.pursue(goals, c.sim.initial, func(found trail) bool {
		return !slices.ContainsFunc(found.waypoints, func(from state) bool { return c.release(from) != cameHome })
	})
}
