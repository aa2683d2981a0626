package simulate

import (
	"container/heap"
	"math"
	"slices"

	"github.com/quorate/quorate/petri"
)

// Three delays of 0.1 and one of 0.3 are meant to end together, but their floats do
// not add up alike. Two fixed delays tie if they end within both of these of each other.
const (
	// tieRounding, as a share of the time so far, is what rounding the delays can add up to.
	tieRounding = 0x1p-49
	// tieShare, of the shorter delay, keeps short delays apart late in a long run.
	tieShare = 1e-8
)

// A timer is the clock of a transition with a delay.
type timer struct {
	transition int32
	law        *law
	enabled    bool  // priorities aside
	position   int   // in its agenda; -1 unless it is running
	begin, end clock // while it is running
	use        usage
}

// An agenda is a heap of running timers: by their ends, and then in the net's order.
type agenda []*timer

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].before(a[j]) }

func (a agenda) Swap(i, j int) {
	a[i], a[j] = a[j], a[i]
	a[i].position, a[j].position = i, j
}

func (a *agenda) Push(x any) {
	x.(*timer).position = len(*a)
	*a = append(*a, x.(*timer))
}

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a, last.position = (*a)[:len(*a)-1], -1
	return last
}

func (t *timer) before(other *timer) bool {
	gap := t.end.since(other.end)
	return gap < 0 || gap == 0 && t.transition < other.transition
}

// A schedule holds the timers of a machine.
type schedule struct {
	timers []timer
	// The running timers. An open one could have been drawn to end at any time;
	// a bounded one is fixed or uniform.
	bounded, open agenda
	switched      []*timer // those enabled or disabled since the last firing
	tied          []*timer // scratch
	timedLevel    int      // the highest timed level with an enabled transition; only its timers run
	// rival is when the next exponential transition fires, if hasRival. It is drawn
	// once for each marking, so that a run can pause without changing what follows.
	rival    clock
	hasRival bool
	epoch    float64 // the time that passed before the meter was last zeroed
}

func (s *schedule) racing() bool { return len(s.bounded)+len(s.open) > 0 }

func (s *schedule) agendaOf(t *timer) *agenda {
	if t.law.open() {
		return &s.open
	}
	return &s.bounded
}

// first returns the running timer that ends first. One must be running.
func (s *schedule) first() *timer {
	if len(s.open) == 0 || len(s.bounded) > 0 && s.bounded[0].before(s.open[0]) {
		return s.bounded[0]
	}
	return s.open[0]
}

func (m *machine) clearTimers() {
	for i := range m.timers {
		m.timers[i].enabled, m.timers[i].position = false, -1
	}
	m.bounded, m.open, m.switched = m.bounded[:0], m.open[:0], m.switched[:0]
	m.timedLevel, m.hasRival, m.epoch = -1, false, 0
}

// switchTimer records whether a transition with a delay is enabled.
func (m *machine) switchTimer(t *timer, level int, enabled bool) {
	if enabled == t.enabled {
		return
	}
	t.enabled, m.switched = enabled, append(m.switched, t)
	l := &m.levels[level]
	if enabled {
		l.enabled++
		m.occupied[level>>6] |= 1 << (level & 63)
	} else if l.enabled--; l.enabled == 0 {
		m.occupied[level>>6] &^= 1 << (level & 63)
	}
}

// updateTimers starts and forgets timers once a firing has changed all its places.
func (m *machine) updateTimers() {
	m.hasRival = false
	if level := m.topTimedLevel(); level != m.timedLevel {
		m.timedLevel = level
		for i := range m.timers {
			m.updateTimer(&m.timers[i])
		}
	}
	for _, t := range m.switched {
		m.updateTimer(t)
	}
	m.switched = m.switched[:0]
}

func (m *machine) topTimedLevel() int {
	for _, level := range m.timedLevels[:len(m.timedLevels)-1] {
		if m.levels[level].enabled > 0 {
			return level
		}
	}
	return m.timedLevels[len(m.timedLevels)-1]
}

func (m *machine) updateTimer(t *timer) {
	level := m.rules[t.transition].level
	switch runs := t.enabled && level == m.timedLevel; {
	case runs && t.position < 0:
		t.begin, t.end = m.now, m.now
		delay := t.law.draw(m.draws)
		t.end.add(delay)
		t.use.drew(delay)
		heap.Push(m.agendaOf(t), t)
		m.chanced = m.chanced || t.law.Law != petri.Fixed
		if s := &m.slots[t.transition]; t.law.open() && !s.queued {
			s.queued = true
			m.levels[level].unnoticed = append(m.levels[level].unnoticed, t.transition)
		}
	case !runs && t.position >= 0:
		m.stopTimer(t)
	}
}

// stopTimer forgets a running timer. It starts anew at the next update if it is still enabled.
func (m *machine) stopTimer(t *timer) {
	heap.Remove(m.agendaOf(t), t.position)
	m.noteAge(t)
}

// nextEvent returns when the next timed transition fires, and its timer, or nil if it
// is exponential. Some timer must be running, and total is the sum of the rates.
func (m *machine) nextEvent(total float64) (clock, *timer) {
	t := m.first()
	if total == 0 || t.end.since(m.now) <= 0 {
		return t.end, t
	}
	if !m.hasRival {
		m.rival, m.hasRival, m.chanced = m.now, true, true
		m.rival.add(m.draws.ExpFloat64() / total)
	}
	if m.rival.since(t.end) < 0 {
		return m.rival, nil
	}
	return t.end, t
}

// race moves on to the next timed firing, and returns its transition.
func (m *machine) race(l *level, total float64) int32 {
	at, t := m.nextEvent(total)
	if t == nil {
		m.now = at
		return l.draw(total, &m.choices)
	}
	return m.expire(t)
}

// expire moves on to the end of t, and returns the first transition of those that end then.
func (m *machine) expire(t *timer) int32 {
	if t.law.Law != petri.Fixed || t.end == m.now {
		m.now = t.end
		return t.transition
	}
	m.now = t.end
	m.tied = m.tied[:0]
	m.findTies(0, m.tieWidth(t))
	for _, other := range m.tied {
		other.end = m.now
		heap.Fix(&m.bounded, other.position)
	}
	return m.bounded[0].transition
}

// tieWidth returns how far from the end of t another time may be, and still be the same.
func (m *machine) tieWidth(t *timer) float64 {
	if t == nil || t.law.Law != petri.Fixed {
		return 0
	}
	return min(tieRounding*(m.epoch+t.end.high), tieShare*t.law.Time)
}

// findTies lists the timers below a position of the heap that end now but for rounding.
func (m *machine) findTies(position int, width float64) {
	if position >= len(m.bounded) {
		return
	}
	t := m.bounded[position]
	gap := t.end.since(m.now)
	if gap > width {
		return
	}
	if t.end != m.now && gap <= m.tieWidth(t) {
		m.tied = append(m.tied, t)
	}
	m.findTies(2*position+1, width)
	m.findTies(2*position+2, width)
}

// leader returns the first of the bounded timers, as it will be once ties are settled.
func (m *machine) leader() *timer {
	first := m.bounded[0]
	if first.end == m.now {
		return first
	}
	found, width := first, m.tieWidth(first)
	for _, t := range m.bounded[1:] {
		if t.transition < found.transition && t.end.since(first.end) <= min(width, m.tieWidth(t)) {
			found = t
		}
	}
	return found
}

// force fires a transition that has a chance to, however small.
func (m *machine) force(transition int32) {
	if i := m.rules[transition].timer; i >= 0 && !m.timers[i].law.open() {
		// The open timers are taken to have drawn so much more that they stay behind it.
		wait := m.timers[i].end.since(m.now)
		for _, t := range m.open {
			t.end.add(wait)
		}
		transition = m.expire(&m.timers[i])
	}
	m.fire(transition)
}

// shiftTimers counts the times of the running timers from now.
func (m *machine) shiftTimers() {
	for _, running := range []agenda{m.bounded, m.open} {
		for _, t := range running {
			t.begin, t.end = t.begin.from(m.now), t.end.from(m.now)
		}
	}
	m.rival, m.epoch = m.rival.from(m.now), m.epoch+m.now.high
}

// A state is a marking with the timers that run in it. Any other timer that the
// marking enables starts afresh.
type state struct {
	marking petri.Marking
	timers  []runningTimer
}

// A runningTimer has its times counted from the moment of its state.
type runningTimer struct {
	index      int32
	begin, end clock
}

func (m *machine) state() state {
	s := state{marking: slices.Clone(m.marking)}
	for i := range m.timers {
		if t := &m.timers[i]; t.position >= 0 {
			s.timers = append(s.timers, runningTimer{int32(i), t.begin.from(m.now), t.end.from(m.now)})
		}
	}
	return s
}

// resumeTimers sets the timers of a state, whose marking the machine has just taken.
func (m *machine) resumeTimers(running []runningTimer) {
	for _, r := range running {
		t := &m.timers[r.index]
		t.begin, t.end = r.begin, r.end
		m.epoch = math.Max(m.epoch, -r.begin.high)
		heap.Push(m.agendaOf(t), t)
		if t.law.open() {
			l := &m.levels[m.rules[t.transition].level]
			m.slots[t.transition].queued, l.unnoticed = true, append(l.unnoticed, t.transition)
		}
	}
	m.updateTimers()
}
