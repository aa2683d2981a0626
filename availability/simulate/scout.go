package simulate

import (
	"errors"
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
	// homeSamples is the number of markings that outline a net's usual range. With
	// more than twice as many places, they are seldom all within it at once.
	homeSamples = 256
	// homeSpacing is the most firings between two of those, on average.
	homeSpacing = 64
	// scoutFirings is the work after which a scout takes up no further goal, unless the runs cost more.
	scoutFirings = 2_000_000
	// scoutShare is the most of a budget that it may take, and absenceShare the part
	// after which a run is taken not to come home.
	scoutShare   = 0.05
	absenceShare = 0.02
	// leastAbsence is the fewest firings that can show that.
	leastAbsence = 1000
	// lastReturns is the number of runs from the end of a trail. Each other waypoint has one.
	lastReturns = 3
	// quickPassage is the mean number of firings to an mtt's condition up to which only that counts as home.
	quickPassage = 200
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
	c.patience = int64(absenceShare * float64(e.budget))
	c.limit = min(int64(scoutShare*float64(e.budget)), e.budget-e.spent)
	for _, t := range terms {
		t.terrain = c.terrain
	}
	if c.patience < leastAbsence || e.allDead {
		c.forked = true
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
		if !c.findHome() {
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
	enough := min(max(scoutFirings, c.e.cost), max(c.limit-c.patience, c.limit/2))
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

// step fires one transition by the net's own chances, and reports whether there was one.
func (c *scout) step() bool {
	l, total := c.ready()
	if len(c.stale) > 0 && c.err == nil && (l == nil || !l.immediate) {
		c.readGauges()
	}
	if l == nil {
		return false
	}
	next, _ := c.nextBy(l, total, math.Inf(1))
	c.fire(next)
	return true
}

func (c *scout) passed() bool { return c.avoid != nil && c.avoid.value(c.marking) != 0 }

// findHome runs the net past its warm-up, and outlines its usual range. It fails if the net dies.
func (c *scout) findHome() bool {
	run := func(firings int64) bool {
		for range firings {
			if c.passed() {
				c.resume(c.sim.initial)
			}
			if !c.step() && !c.passed() {
				return false
			}
		}
		return true
	}
	length := min(max(c.e.length, homeSamples), c.patience/4)
	c.resume(c.sim.initial)
	if !run(length) {
		return false
	}
	c.samples = c.samples[:0]
	c.low, c.high = slices.Clone(c.marking), slices.Clone(c.marking)
	for range homeSamples {
		if !run(1 + c.draws.Int64N(2*min(length/homeSamples+1, homeSpacing))) {
			return false
		}
		c.samples = append(c.samples, slices.Clone(c.marking))
		for p, tokens := range c.marking {
			c.low[p], c.high[p] = min(c.low[p], tokens), max(c.high[p], tokens)
		}
	}
	c.home = c.state()
	for p := range c.places {
		read := slices.ContainsFunc(c.terms, func(t *term) bool { return slices.Contains(t.places, p) })
		if enough := c.places[p].enough; !read && c.high[p] >= enough {
			c.low[p], c.high[p] = min(c.low[p], enough), math.MaxInt
		}
	}
	return true
}

func (c *scout) isUsual(m petri.Marking, places []int) bool {
	return !slices.ContainsFunc(places, func(p int) bool { return m[p] < c.low[p] || m[p] > c.high[p] })
}

// A fate is how a free run from a far state ended.
type fate int

const (
	cameHome fate = iota // or met an mtt's condition
	died
	stayedAway
	unknownFate // the scout's own limit came first
)

// release lets the net run freely from a state.
func (c *scout) release(from state) fate {
	places := c.part.places
	if len(places) > 2*homeSamples {
		places = c.reads
	}
	// Each place may be within its range though their sum is not, so the goal counts too.
	nearest := math.Inf(1)
	for _, m := range c.samples {
		nearest = min(nearest, c.distance(m))
	}
	quick := c.avoid != nil && c.e.cost > 0 && c.e.cost < quickPassage*groups*int64(c.e.replications)
	c.resume(from)
	for steps, look := int64(0), int64(1); steps < c.patience; steps++ {
		if c.passed() {
			return cameHome
		}
		if steps == look {
			look += 1 + steps/goalMargin + int64(len(places))/homeSamples
			if !quick && c.top() != nil && c.isUsual(c.marking, places) && !(c.distance(c.marking) < nearest) {
				return cameHome
			}
		}
		switch alive := c.step(); {
		case c.halted() || errors.Is(c.err, petri.ErrLimit):
			return unknownFate
		case c.err != nil:
			return stayedAway
		case !alive:
			return died
		}
	}
	return stayedAway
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
				c.noteExcess()
				c.memory = max(c.memory, c.firings-start)
			case died, stayedAway:
				c.report(end)
				return false
			}
		}
	}
	return true
}

func (c *scout) noteExcess() {
	time := c.integrals(c.areas)
	c.absence = max(c.absence, time)
	for i := range c.gauges {
		t := c.gauges[i].term
		if excess := math.Abs(c.areas[i] - t.usual()*time); excess > c.excess[t] {
			c.excess[t] = excess
		}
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
