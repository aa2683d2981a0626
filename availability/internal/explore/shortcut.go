package explore

import (
	"math/bits"
	"slices"
)

// A shortcut expands the states of a large net whose keys take one word.
//
// What a timed rule does in a marking, with the immediate firings that follow,
// depends only on the few places of its footprint. So a machine remembers the
// arcs of each rule by the tokens in those places, and seldom evaluates a rate.
type shortcut struct {
	rules   []shortRule
	effects []effect // what the memos point to
	scratch batch
}

type shortRule struct {
	rivals uint64 // the set of rules that this one does not exclude
	// A direct rule has a constant rate and effect, and leads to a tangible marking.
	direct   bool
	sub, add uint64
	rate     float64

	footprint uint64
	memos     []memo // by a hash of the tokens; a new one replaces the old
}

// A memo has the arcs of a rule for some tokens in its footprint.
type memo struct {
	tokens     uint64 // with knownBit
	first, end uint16 // in effects
	enabled    bool
}

// An effect is an arc from a key k to k&keep | set.
type effect struct {
	keep, set   uint64
	rate, share float64
}

const (
	// knownBit tells a memo from an empty slot. No field uses it.
	knownBit = targetBit
	// memoBits keeps the memos of a rule within 32 kB.
	memoBits = 11
	// mostEffects is the number at which all memos are forgotten.
	mostEffects = 1 << 15
)

// hasShortcut reports whether the program's markings and sets of rules take one word each, and
// all immediate rules are disabled in a tangible marking.
func (p *program) hasShortcut() bool { return p.words == 1 && len(p.all) == 1 && !p.masked }

func (p *program) newShortcut() *shortcut {
	s := &shortcut{rules: make([]shortRule, len(p.rules))}
	for i := range p.rules {
		r, short := &p.rules[i], &s.rules[i]
		*short = shortRule{rivals: 1<<r.rivalsEnd - 1, rate: r.rate, footprint: p.footprint(r)}
		short.direct = r.plain && !r.mayVanish && !r.computed
		for _, c := range r.changes {
			short.sub, short.add = c.sub, c.add
		}
		if short.sub == short.add {
			short.direct = false // it may be a loop
		}
	}
	return s
}

// footprint returns the bits of a key that a rule, and the immediate rules that it may set off, read or change.
func (p *program) footprint(r *rule) uint64 {
	bitsOf := func(places []int) (set uint64) {
		for _, place := range places {
			set |= p.fields[place].mask << p.fields[place].shift
		}
		return set
	}
	bitsAt := func(arcs ...[]arc) (set uint64) {
		for _, a := range slices.Concat(arcs...) {
			set |= a.mask << a.shift
		}
		return set
	}
	reads := func(r *rule) uint64 {
		return bitsAt(r.in, r.inhibit) | bitsOf(placesRead(&p.net.Transitions[r.transition]))
	}
	read, changed := reads(r), bitsAt(r.in, r.out)
	for before := uint64(0); r.mayVanish && changed != before; {
		before = changed
		for i := range p.rules {
			if next := &p.rules[i]; next.immediate && reads(next)&changed != 0 {
				read |= reads(next)
				changed |= bitsAt(next.in, next.out)
			}
		}
	}
	if target := bitsOf(p.target.Places()); target&changed != 0 {
		read |= target
	}
	return read | changed
}

// expandQuickly is expandState through the shortcut, for a mode other than everyMarking.
func (m *machine) expandQuickly(b *batch, k key, mode mode) error {
	s, word, carries := m.shortcut, k[0], m.carries[0]
	successors, rates := b.successors, b.rates
	for set := m.allowed(k); set != 0; set &= set - 1 {
		i := bits.TrailingZeros64(set)
		r := &s.rules[i]
		rest := word - r.sub
		if next := rest + r.add; r.direct && (rest^r.add^next)&carries == 0 {
			successors, rates = append(successors, next), append(rates, r.rate)
			if mode == recording {
				b.causes = append(b.causes, cause{int32(i), 1})
			}
			set &= r.rivals
			continue
		}
		if r.memos == nil {
			r.memos = make([]memo, 1<<memoBits)
		}
		tokens := word&r.footprint | knownBit
		known := &r.memos[tokens*goldenRatio>>(64-memoBits)]
		if known.tokens != tokens {
			if m.learn(i, k, known) != nil {
				// The long way finds the fault that comes first.
				b.causes = b.causes[:min(len(b.causes), len(b.rates))]
				return m.expandState(b, k, mode)
			}
		}
		for _, e := range s.effects[known.first:known.end] {
			successors, rates = append(successors, word&e.keep|e.set), append(rates, e.rate)
			if mode == recording {
				b.causes = append(b.causes, cause{int32(i), e.share})
			}
		}
		if known.enabled {
			set &= r.rivals
		}
	}
	b.successors, b.rates = successors, rates
	return nil
}

// learn fills in the memo of rule i for marking k.
func (m *machine) learn(i int, k key, known *memo) error {
	s, footprint := m.shortcut, m.shortcut.rules[i].footprint
	arcs := &s.scratch
	arcs.successors, arcs.rates, arcs.causes = arcs.successors[:0], arcs.rates[:0], arcs.causes[:0]
	m.firings, m.set[0] = m.firings[:0], 1<<i
	if err := m.push(k); err != nil {
		return err
	}
	if err := m.addArcs(arcs, k, recording); err != nil {
		return err
	}
	if len(arcs.rates) > mostEffects {
		return errTangled
	}
	if len(s.effects)+len(arcs.rates) > mostEffects {
		s.effects = s.effects[:0]
		for _, r := range s.rules {
			clear(r.memos)
		}
	}
	first := len(s.effects)
	for a, next := range arcs.successors {
		e := effect{keep: ^footprint, set: next & footprint, rate: arcs.rates[a], share: arcs.causes[a].share}
		if next == targetBit {
			e.keep, e.set = 0, targetBit
		}
		s.effects = append(s.effects, e)
	}
	*known = memo{k[0]&footprint | knownBit, uint16(first), uint16(len(s.effects)), len(m.firings) > 0}
	return nil
}
