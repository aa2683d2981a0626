package simulate

import (
	"errors"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

const (
	// homeSamples is the number of markings that outline a net's usual range. With
	// more than twice as many places, they are seldom all within it at once.
	homeSamples = 256
	// homeSpacing is the most firings between two of those, on average.
	homeSpacing = 64
	// quickPassage is the mean number of firings to an mtt's condition up to which only that counts as home.
	quickPassage = 200
	// lookShare is the part of its firings so far after which a run is next asked whether it is home.
	lookShare = 16
)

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
	began, firings := c.now, c.firings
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
	c.home, c.pace = c.state(), max(c.now.since(began), 0)/float64(c.firings-firings)
	// Tokens beyond those that matter to any rate or term are not unusual, however many.
	read := make([]bool, len(c.places))
	for _, t := range c.terms {
		for _, p := range t.places {
			read[p] = true
		}
	}
	for p := range c.places {
		if enough := c.places[p].enough; !read[p] && c.high[p] >= enough {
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
			look += 1 + steps/lookShare + int64(len(places))/placesPerFiring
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
