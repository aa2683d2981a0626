package simulate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/quorate/quorate/petri"
)

// A survey learns where a net can go, before anything is known of what matters. It splits
// runs so that each value of each feature gets about the same number of steps, however rare
// it is, and records the flows between those values. Its importances change as it goes, so
// it only steers: no estimate comes from it.

const (
	// mostCells is the most values of one feature that a survey tells apart. The likelier come first.
	mostCells = 4096
	// surveyCopies is the cap on copies in a survey, which meets each new value with too high an importance.
	surveyCopies = 2
	// surveyFeatures is the number of features that may each take as many steps as the first run.
	surveyFeatures = 16
	// faintFlux is the flux, times the cap on importance, below which a new value gets no cell yet.
	faintFlux = 1e-3
	// baselineDrift is the share by which one step may change the baseline.
	baselineDrift = 0.003
	// looksPerFiring is the number of cells that a survey looks up in the time of a firing.
	looksPerFiring = 8
)

// A detail says how much a survey tells apart, and how deep it goes.
type detail struct {
	joined     int // the most places in one feature
	jointCells int // the most cells of a feature of several places
	// margin is how much deeper it goes than where one visit could still matter.
	margin float64
}

// A survey that only checks plain runs must cost little beside them.
var (
	forCheck = detail{joined: 6, jointCells: 1024, margin: 10}
	forAim   = detail{joined: 64, jointCells: mostCells, margin: 100}
)

// A cell is one value of a feature. All its sums are weighted.
type cell struct {
	key         uint64
	example     petri.Marking // the first marking seen in it; nil until then
	steps, time float64
	inflow      float64
	started     float64 // runs that began in it, if they end at a horizon
	ended       float64 // at a horizon or a condition, or into a value without a cell
	edges       []edge
	rewards     []float64 // by term
	index       int       // among the visited cells
}

type edge struct {
	key  uint64
	to   *cell
	flux float64
}

// A chart is what is known of one feature.
type chart struct {
	feature
	cells   map[uint64]*cell
	visited []*cell
	at      *cell // of the present marking; nil if it has none
	home    int   // among the visited cells
	// The weighted sums over all cells, once they are balanced.
	steps, time float64
	share       float64 // of the first run's steps that each cell should get
}

// An atlas is the charts of some terms, and the guide of their survey.
type atlas struct {
	*splitter
	charts  []*chart
	touched [][]*chart // by transition: the charts that it may change
	depth   float64    // the cap on importance
	faint   bool       // some value got no cell in this stage, since the flux into it was too faint
	steps   float64    // weighted
	taken   int64      // not weighted
	looks   int64
	random  stream
	// baseline divides all importances. It drifts so that they are 1 in at least half of
	// the steps: copies would never end if some feature always had a rare value.
	baseline float64
	common   []petri.Marking // a sample of the first run's

	detail detail
	enough bool // the survey went as deep as it had to

	waits     []waiting
	waitIndex map[wait]int
}

func (s *simulation) newAtlas(terms []*term, d detail, random stream) *atlas {
	usual := make([]float64, len(terms))
	for i, t := range terms {
		usual[i] = t.usual()
	}
	a := &atlas{
		splitter: newSplitter(newMachine(s.ctx, s.program), terms, usual),
		touched:  make([][]*chart, len(s.rules)),
		depth:    depthStep, baseline: 1, detail: d, random: random, waitIndex: map[wait]int{},
	}
	a.guide, a.learning, a.copies = a, true, surveyCopies
	for _, f := range s.features(terms, d.joined) {
		c := &chart{feature: f, cells: map[uint64]*cell{}}
		a.charts = append(a.charts, c)
		var transitions []int
		for _, p := range f.places {
			transitions = append(transitions, s.wiring.changers[p]...)
		}
		for _, t := range set(transitions) {
			a.touched[t] = append(a.touched[t], c)
		}
	}
	return a
}

// cell returns that of a key. It makes one if the flux into it is worth it, and there is room.
func (a *atlas) cell(c *chart, key uint64, flux float64) *cell {
	found := c.cells[key]
	if found != nil || a.full(c) {
		return found
	}
	if flux*a.depth < faintFlux {
		a.faint = a.faint || flux > 0
		return nil
	}
	found = &cell{key: key}
	c.cells[key] = found
	c.share = min(1, surveyFeatures/float64(len(a.charts))) / float64(len(c.cells))
	return found
}

func (a *atlas) full(c *chart) bool {
	return len(c.cells) >= mostCells || c.joint && len(c.cells) >= a.detail.jointCells
}

// wanted returns the importance that would give a cell its share of the steps.
func (a *atlas) wanted(c *chart, at *cell) float64 {
	seen := max(at.steps, at.inflow)
	if seen == 0 {
		return 0
	}
	return c.share * a.steps / (seen * a.baseline)
}

func (a *atlas) here() (importance float64) {
	a.looks += int64(len(a.charts))
	for _, c := range a.charts {
		if key := c.key(a.marking); c.at == nil || c.at.key != key {
			c.at = a.cell(c, key, 1)
		}
		if c.at != nil {
			importance = max(importance, a.wanted(c, c.at))
		}
	}
	return min(importance, a.depth)
}

func (a *atlas) ahead(t int32, flux float64) (importance float64) {
	a.looks += int64(len(a.touched[t]))
	effect := a.effect(t)
	a.shift(effect, 1)
	for _, c := range a.touched[t] {
		if to := a.flow(c, c.key(a.marking), flux); to != nil {
			importance = max(importance, a.wanted(c, to))
		}
	}
	a.shift(effect, -1)
	return min(importance, a.depth)
}

// flow records a flux from the present cell, and returns the other cell that it leads to, if any.
func (a *atlas) flow(c *chart, key uint64, flux float64) *cell {
	from := c.at
	if from == nil {
		return c.cells[key]
	}
	if key == from.key {
		return nil
	}
	for i := range from.edges {
		if e := &from.edges[i]; e.key == key {
			e.flux += flux
			e.to.inflow += flux
			return e.to
		}
	}
	to := a.cell(c, key, flux)
	if to == nil {
		from.ended += flux
		return nil
	}
	from.edges = append(from.edges, edge{key, to, flux})
	to.inflow += flux
	return to
}

func (a *atlas) stay(weight, time float64, rewards []float64) {
	if weight < 1 {
		a.baseline *= 1 + baselineDrift*weight
	} else {
		a.baseline = max(a.baseline*(1-baselineDrift), 1)
	}
	a.steps += weight
	a.taken++
	a.firings += a.looks / looksPerFiring
	a.looks %= looksPerFiring
	var example petri.Marking
	for _, c := range a.charts {
		at := c.at
		if at == nil {
			continue
		}
		if at.example == nil {
			if example == nil {
				example = slices.Clone(a.marking)
			}
			at.example, at.rewards, at.index = example, make([]float64, len(rewards)), len(c.visited)
			c.visited = append(c.visited, at)
		}
		at.steps += weight
		at.time += weight * time
		for i, reward := range rewards {
			at.rewards[i] += weight * reward
		}
	}
}

// settleHomes makes each chart's home the cell with the most steps so far. That must
// be early, while the runs are still where the plain ones were.
func (a *atlas) settleHomes() {
	for _, c := range a.charts {
		for i, at := range c.visited {
			if at.steps > c.visited[c.home].steps {
				c.home = i
			}
		}
	}
}

func (a *atlas) noteCommon() {
	if len(a.common) < homeSamples {
		a.common = append(a.common, slices.Clone(a.marking))
	} else {
		copy(a.common[a.draws.IntN(homeSamples)], a.marking)
	}
}

func (a *atlas) begin() {
	for _, c := range a.charts {
		if c.at != nil && !math.IsInf(a.horizon, 1) {
			c.at.started++
		}
	}
}

func (a *atlas) end(weight float64) {
	for _, c := range a.charts {
		if c.at != nil {
			c.at.ended += weight
		}
	}
}

func (a *atlas) stage() float64 { return math.Inf(1) }

// activity returns the sum of a term's deviations over the survey's steps, as far as some chart tells them apart.
func (a *atlas) activity(term int) (most float64) {
	for _, c := range a.charts {
		sum := 0.0
		for _, at := range c.visited {
			sum += math.Abs(at.rewards[term])
		}
		most = max(most, sum*a.steps/max(c.steps, a.steps))
	}
	return most
}

// balance makes up for stays that the survey cut short. It ends most runs in a cell once
// that has had its share of steps, so a cell that takes long to leave has too small a
// weight. But the flows out of it show how long a stay would be.
func (a *atlas) balance() {
	for _, c := range a.charts {
		if len(c.visited) == 0 {
			continue
		}
		steps, time := 0.0, 0.0
		for i, factor := range newFlows(c).shortfalls() {
			at := c.visited[i]
			factor = max(factor, 1)
			at.steps, at.time, at.ended = factor*at.steps, factor*at.time, factor*at.ended
			floats.Scale(factor, at.rewards)
			for j := range at.edges {
				at.edges[j].flux *= factor
			}
			steps, time = steps+at.steps, time+at.time
		}
		c.steps, c.time = max(steps, a.steps), max(time, a.time)
	}
}
