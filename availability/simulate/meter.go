package simulate

import (
	"math"

	"github.com/quorate/quorate/petri"
)

// A clock is a time with twice the digits of a float64, so that a millisecond
// still counts after a billion years.
type clock struct{ high, low float64 }

func (c *clock) add(wait float64) {
	sum := c.high + wait
	part := sum - c.high
	c.low += (c.high - (sum - part)) + (wait - part)
	c.high = sum
}

func (c clock) since(earlier clock) float64 { return (c.high - earlier.high) + (c.low - earlier.low) }

// from returns c counted from an origin, with all its digits.
func (c clock) from(origin clock) clock {
	c.add(-origin.high)
	c.add(-origin.low)
	low := c.low
	c.low = 0
	c.add(low)
	return c
}

// A meter integrates the P and E terms over time. It evaluates a term only in
// tangible markings, and only after a place that the term reads has changed.
type meter struct {
	now     clock
	gauges  []gauge   // by term; unused for an X
	byPlace [][]int32 // the gauges that read each place
	stale   []int32
}

type gauge struct {
	term  *term
	place int32 // of a term that is the mean of one place, which needs no call; else -1
	value float64
	since clock
	area  float64 // up to since
	moved bool    // the value has changed since the meter was zeroed
	stale bool
}

// set changes the value from now on.
func (g *gauge) set(value float64, now clock) {
	if value == g.value {
		return
	}
	elapsed := now.since(g.since)
	g.area += g.value * elapsed
	g.value, g.since, g.moved = value, now, g.moved || elapsed > 0
}

func (g *gauge) integral(until clock) float64 { return g.area + g.value*until.since(g.since) }

// steady reports whether the gauge is of a P or E whose value has not changed.
func (g *gauge) steady() bool { return g.term.Op != petri.OpX && !g.moved }

// watch sets the terms to integrate.
func (m *machine) watch(terms []*term) {
	m.gauges, m.byPlace = make([]gauge, len(terms)), make([][]int32, len(m.places))
	for i, t := range terms {
		m.gauges[i] = gauge{term: t, place: -1}
		if t.Op == petri.OpE && t.Arg.Op() == petri.OpTokens {
			m.gauges[i].place = int32(t.Arg.Index())
		}
		for _, p := range t.places {
			m.byPlace[p] = append(m.byPlace[p], int32(i))
		}
	}
	lists := make([]*[]int32, len(m.byPlace))
	for p := range lists {
		lists[p] = &m.byPlace[p]
	}
	pack(lists)
}

// zeroMeter starts the integrals anew.
func (m *machine) zeroMeter() {
	m.shiftTimers()
	m.now, m.stale = clock{}, m.stale[:0]
	for i := range m.gauges {
		g := &m.gauges[i]
		if *g = (gauge{term: g.term, place: g.place}); g.term.Op != petri.OpX {
			g.stale, m.stale = true, append(m.stale, int32(i))
		}
	}
}

func (m *meter) touch(place int) {
	for _, i := range m.byPlace[place] {
		if g := &m.gauges[i]; !g.stale {
			g.stale, m.stale = true, append(m.stale, i)
		}
	}
}

// readGauges brings the gauges up to date with a tangible marking.
func (m *machine) readGauges() {
	for _, i := range m.stale {
		g := &m.gauges[i]
		var value float64
		if g.place >= 0 {
			value = float64(m.marking[g.place])
		} else {
			value = g.term.value(m.marking)
		}
		if g.stale = false; value == g.value {
			continue
		}
		if !(math.Abs(value) <= math.MaxFloat64) {
			m.failMean(g.term, value)
		}
		g.set(value, m.now)
	}
	m.stale = m.stale[:0]
}

// run fires about n transitions and stops in a tangible marking. It reports
// whether the net can go on.
//
// While no timer runs, long-run averages depend only on the mean of each stay. Drawing it
// uniformly from a half to one and a half times its mean has a twelfth of the
// exponential's variance, and still makes the averages vary continuously.
func (m *machine) run(n int64) bool {
	for end := m.firings + n; ; {
		l, total := m.ready()
		if l == nil || !l.immediate {
			if len(m.stale) > 0 && m.err == nil {
				m.readGauges()
			}
			switch {
			case l == nil:
				return false
			case m.firings >= end:
				m.pause(total)
				return true
			case m.racing():
				m.fire(m.race(l, total))
				continue
			}
			m.now.add((0.5 + uniform(&m.times)) / total)
		}
		m.fire(l.draw(total, &m.choices))
	}
}

// pause lets a random part of the time to the next firing pass, if a timer is running,
// so that runs do not all hold a whole number of its periods.
func (m *machine) pause(total float64) {
	if m.racing() {
		at, _ := m.nextEvent(total)
		m.now.add(uniform(&m.times) * at.since(m.now))
	}
}

// integrals writes, for each term, its integral since the meter was zeroed, or
// for an X the transition's firings so far. It returns the time that has passed.
func (m *machine) integrals(into []float64) float64 {
	for i := range m.gauges {
		if g := &m.gauges[i]; g.term.Op == petri.OpX {
			into[i] = float64(m.slots[g.term.Transition].fired)
		} else {
			into[i] = g.integral(m.now)
		}
	}
	return m.now.since(clock{})
}
