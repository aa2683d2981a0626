package simulate

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/quorate/quorate/petri"
)

// A machine fires a program. It keeps the rate of every transition up to date,
// and holds the marking and the random stream of one replication.
type machine struct {
	*program
	marking  petri.Marking
	slots    []slot // by transition
	levels   []level
	occupied []uint64 // a bit for each level with an enabled transition
	awake    [][]link // by hub: the readers that their other places may allow
	listed   []bool   // by link: it is in awake
	changed  []arc    // scratch
	meter
	schedule

	// Choices and times have separate streams, so that a run can be replayed
	// without its times. A time that decides what fires next counts as a choice.
	choices, times rand.PCG
	draws, delays  *rand.Rand // on choices, and on times
	chanced        bool       // observe or a timer has left something to chance

	ctx       context.Context
	abandoned func() bool // the result is no longer wanted
	err       error       // once set, ready finds nothing to fire
	firings   int64
	limit     int64 // on firings
	lastTimed int64 // firings when time last passed
	nextCheck int64
	nextTrap  int64 // length of a run of immediate firings at which to look for a trap
}

// A slot is the state of one transition.
type slot struct {
	rate   float64
	bin    *bin
	fired  int64
	index  int32 // among the bin's members
	queued bool  // among its level's unnoticed, or noticed
	could  bool  // it has had a chance to fire
}

// invalidRate stands for a rate or multiplicity that is not legal. It is an
// error only once its level is the highest enabled one.
var invalidRate = math.Inf(1)

func newMachine(ctx context.Context, p *program) *machine {
	m := &machine{
		program:  p,
		ctx:      ctx,
		marking:  make(petri.Marking, len(p.places)),
		slots:    make([]slot, len(p.rules)),
		levels:   make([]level, len(p.immediate)),
		occupied: make([]uint64, (len(p.immediate)+63)/64),
		awake:    make([][]link, len(p.places)),
		listed:   make([]bool, p.links),
	}
	m.draws, m.delays = rand.New(&m.choices), rand.New(&m.times)
	m.timers = make([]timer, len(p.laws))
	for i := range m.timers {
		m.timers[i] = timer{transition: p.laws[i].transition, law: &p.laws[i]}
	}
	for i := range m.levels {
		m.levels[i].immediate = p.immediate[i]
	}
	m.watch(nil)
	return m
}

// A stream names an independent sequence of random numbers.
type stream uint64

// sub returns the i-th stream below s, by the SplitMix64 mixing function.
func (s stream) sub(i int) stream {
	s += stream(i+1) * 0x9e3779b97f4a7c15
	s = (s ^ s>>30) * 0xbf58476d1ce4e5b9
	s = (s ^ s>>27) * 0x94d049bb133111eb
	return s ^ s>>31
}

// restart begins a replication. What follows depends on the arguments alone.
func (m *machine) restart(from state, s stream) {
	m.choices.Seed(uint64(s.sub(-2)), uint64(s.sub(-3)))
	m.times.Seed(uint64(s.sub(-4)), uint64(s.sub(-5)))
	copy(m.marking, from.marking)
	m.now, m.chanced = clock{}, false
	m.clearTimers()
	clear(m.slots)
	clear(m.occupied)
	clear(m.listed)
	for i := range m.levels {
		m.levels[i].clear()
	}
	for p := range m.awake {
		m.awake[p] = m.awake[p][:0]
	}
	for t := range m.rules {
		m.refresh(int32(t))
	}
	if len(m.timers) > 0 {
		m.resumeTimers(from.timers)
	}
	m.firings += m.restartCost()
	m.lastTimed, m.nextTrap = m.firings, firstTrapSearch
	m.zeroMeter()
}

// top returns the level that may fire, or nil in a dead marking.
func (m *machine) top() *level {
	for i, word := range m.occupied {
		if word != 0 {
			return &m.levels[i*64+bits.TrailingZeros64(word)]
		}
	}
	return nil
}

// ready returns the level that may fire and its total rate, or nil in a dead
// marking and after an error.
func (m *machine) ready() (*level, float64) {
	if m.firings >= m.nextCheck {
		m.check()
	}
	l := m.top()
	if l == nil || m.err != nil {
		return nil, 0
	}
	if len(m.timers) > 0 {
		m.noticeWithTimers(l)
	} else if len(l.unnoticed) > 0 {
		m.notice(l)
	}
	total := l.total()
	if total > math.MaxFloat64 {
		_, err := m.net.Enabled(m.marking)
		m.err = cmp.Or(err, petri.Limitf("the rates in marking %s are too large to add up", m.net.FormatMarking(m.marking)))
		return nil, 0
	}
	if !l.immediate {
		m.lastTimed = m.firings
	}
	return l, total
}

// notice records which transitions of the top level l have a chance to fire.
func (m *machine) notice(l *level) {
	for _, t := range l.unnoticed {
		s := &m.slots[t]
		s.could = m.contends(t)
		s.queued = s.could
	}
	l.unnoticed = l.unnoticed[:0]
}

// contends reports whether t is enabled, and could fire at any moment.
func (m *machine) contends(t int32) bool {
	if i := m.rules[t].timer; i >= 0 {
		return m.timers[i].position >= 0 && m.timers[i].law.open()
	}
	return m.slots[t].bin != nil
}

// noticeWithTimers is notice for a net with delays. Of the bounded timers only the
// first has a chance, and nothing else has one once it is due.
func (m *machine) noticeWithTimers(l *level) {
	if !l.immediate && len(m.bounded) > 0 {
		first := m.bounded[0]
		if !m.slots[first.transition].could && m.leader() == first {
			m.slots[first.transition].could = true
		}
		if first.end == m.now {
			return
		}
	}
	m.notice(l)
}

// forgetChances clears what notice has recorded.
func (m *machine) forgetChances() {
	for t := range m.slots {
		if s := &m.slots[t]; s.could {
			if s.could, s.queued = false, m.contends(int32(t)); s.queued {
				l := &m.levels[m.rules[t].level]
				l.unnoticed = append(l.unnoticed, int32(t))
			}
		}
	}
}

func (m *machine) fire(t int32) {
	r := &m.rules[t]
	changes := r.changes
	if x := r.extra; x != nil && len(x.varIn)+len(x.varOut) > 0 {
		changes = m.variableChanges(t)
	}
	for i, c := range changes {
		if c.count > petri.MaxTokens-m.marking[c.place] {
			for _, undo := range changes[:i] {
				m.marking[undo.place] -= undo.count
			}
			_, m.err = m.net.Fire(m.marking, int(t))
			return
		}
		m.marking[c.place] += c.count
	}
	m.firings++
	m.slots[t].fired++
	m.propagate(changes)
	if len(m.timers) > 0 {
		if r.timer >= 0 {
			m.stopTimer(&m.timers[r.timer])
			m.switched = append(m.switched, &m.timers[r.timer])
		}
		m.updateTimers()
	}
}

// propagate updates all that reads the places of some changes, which have been made.
func (m *machine) propagate(changes []arc) {
	for _, c := range changes {
		m.touch(c.place)
		p, now := &m.places[c.place], m.marking[c.place]
		if min(now, now-c.count) >= p.enough {
			continue
		}
		for _, reader := range p.readers {
			m.refresh(reader)
		}
		if p.hub {
			m.refreshHub(c.place)
		}
	}
}

// variableChanges returns the net effect of firing t, one entry for each place.
func (m *machine) variableChanges(t int32) []arc {
	r := &m.rules[t]
	m.changed = append(m.changed[:0], r.changes...)
	add := func(arcs []varArc, sign int) {
		for _, a := range arcs {
			count, ok := m.count(a)
			if !ok {
				_, m.err = m.net.Fire(m.marking, int(t))
			}
			if i := slices.IndexFunc(m.changed, func(c arc) bool { return c.place == a.place }); i >= 0 {
				m.changed[i].count += sign * count
			} else {
				m.changed = append(m.changed, arc{a.place, sign * count})
			}
		}
	}
	add(r.extra.varIn, -1)
	add(r.extra.varOut, 1)
	if m.err != nil {
		return nil
	}
	return m.changed
}

func (m *machine) count(a varArc) (int, bool) {
	v := a.count(m.marking)
	if v >= 0 && v <= petri.MaxTokens && v == math.Trunc(v) {
		return int(v), true
	}
	return 0, false
}

// refreshHub refreshes the hub's readers, and drops those that another place
// blocks: that place will wake them.
func (m *machine) refreshHub(place int) {
	kept := m.awake[place][:0]
	for _, l := range m.awake[place] {
		if m.refresh(l.transition) {
			kept = append(kept, l)
		} else {
			m.listed[l.id] = false
		}
	}
	m.awake[place] = kept
}

// refresh recomputes t's rate, and reports whether its constant arcs from places
// other than hubs allow it to fire.
func (m *machine) refresh(t int32) bool {
	r := &m.rules[t]
	degree := m.degree(r.in, r.inhibit, r.servers)
	rate := r.rate * float64(degree)
	if r.extra != nil && degree > 0 {
		rate = m.extraRate(r, degree)
	}
	if r.timer >= 0 && rate != invalidRate {
		m.switchTimer(&m.timers[r.timer], r.level, rate > 0)
		rate = 0
	}
	if rate != m.slots[t].rate {
		m.setRate(t, r.level, rate)
	}
	return degree > 0
}

// degree returns the enabling degree under some constant arcs, up to most.
func (m *machine) degree(in, inhibit []arc, most int) int {
	for _, a := range in {
		tokens := m.marking[a.place]
		if a.count > 1 {
			tokens /= a.count
		}
		most = min(most, tokens)
	}
	for _, a := range inhibit {
		if m.marking[a.place] >= a.count {
			return 0
		}
	}
	return most
}

// extraRate evaluates the rest of a rule, in the order that petri.Net.Enabled does.
func (m *machine) extraRate(r *rule, degree int) float64 {
	x := r.extra
	for _, l := range x.hubs {
		if !m.listed[l.id] {
			m.listed[l.id] = true
			m.awake[l.place] = append(m.awake[l.place], l)
		}
	}
	if degree = m.degree(x.in, x.inhibit, degree); degree == 0 || x.guard != nil && !x.guard(m.marking) {
		return 0
	}
	takes := x.takes
	for _, a := range x.varIn {
		switch count, ok := m.count(a); {
		case !ok:
			return invalidRate
		case count > m.marking[a.place]:
			return 0
		case count > 0:
			degree, takes = min(degree, m.marking[a.place]/count), true
		}
	}
	for _, a := range x.varInhibit {
		if count, ok := m.count(a); !ok {
			return invalidRate
		} else if m.marking[a.place] >= count {
			return 0
		}
	}
	rate := r.rate
	if x.rate != nil {
		if rate = x.rate(m.marking); !(rate >= 0) {
			return invalidRate
		}
	}
	if takes {
		rate *= float64(degree)
	}
	return rate
}

func (m *machine) setRate(t int32, level int, rate float64) {
	s, l := &m.slots[t], &m.levels[level]
	s.rate = rate
	if b := s.bin; b != nil {
		b.add(-int64(b.members[s.index].mantissa))
		last := b.members[len(b.members)-1]
		b.members[s.index], m.slots[last.transition].index = last, s.index
		b.members = b.members[:len(b.members)-1]
		l.enabled--
	}
	if rate == 0 {
		if s.bin = nil; l.enabled == 0 {
			m.occupied[level>>6] &^= 1 << (level & 63)
		}
		return
	}
	exponent, mantissa := splitRate(rate)
	b := l.bin(exponent)
	s.bin, s.index = b, int32(len(b.members))
	b.members = append(b.members, member{t, mantissa})
	b.add(int64(mantissa))
	l.enabled++
	m.occupied[level>>6] |= 1 << (level & 63)
	if !s.queued {
		s.queued, l.unnoticed = true, append(l.unnoticed, t)
	}
}
