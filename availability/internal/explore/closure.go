package explore

import (
	"errors"
	"math"
	"slices"
)

// closure is the state of the search from a marking, through immediate
// firings, to the tangible markings where they come to rest.
type closure struct {
	outcomes []uint64  // keys
	shares   []float64 // the chance of each outcome
	fired    []tally   // kept only while counting
	counting bool

	path         []uint64 // room for a key at each depth
	steps, forks int

	maxVanishing int
	tangles      map[string]*tangle
	remembered   int     // numbers in tangles
	relative     float64 // the largest error of a tangle
}

// A tally is a mean number of firings.
type tally struct {
	rule  int
	count float64
}

// A search first follows every path on its own, which needs no table and is
// the quickest way through a few firings. These limits send it to untangle.
const (
	maxSteps = 256
	maxForks = 48
)

var errTangled = errors.New("too many paths")

// settle finds the outcomes of marking k. It may overwrite k if that is a target.
func (m *machine) settle(k key) error {
	if m.path == nil {
		m.path = make([]uint64, (maxSteps+1)*m.words)
	}
	m.outcomes, m.shares, m.fired, m.steps, m.forks = m.outcomes[:0], m.shares[:0], m.fired[:0], 0, 0
	base := len(m.firings)
	err := m.follow(k, 1, m.path)
	if m.firings = m.firings[:base]; err == errTangled {
		return m.recall(k)
	}
	return err
}

// vanishing reports whether k is left at once, and if so pushes its firings
// with their chances. If k is a target it is replaced by the key for those.
func (m *machine) vanishing(k key) (bool, error) {
	if m.isTarget != nil && (k[0] == targetBit || m.isTarget(m.load(k))) {
		clear(k)
		k[0] = targetBit
		return false, nil
	}
	m.filter(k)
	var candidates uint64
	for w, set := range m.set {
		candidates |= set & m.immediates[w]
		if !m.masked {
			m.set[w] &= m.immediates[w] // the timed rules have no say
		}
	}
	if candidates == 0 {
		return false, nil
	}
	base := len(m.firings)
	if err := m.push(k); err != nil {
		return false, err
	}
	firings := m.firings[base:]
	if len(firings) == 0 || !m.rules[firings[0].rule].immediate {
		m.firings = m.firings[:base]
		return false, nil
	}
	toChances(firings)
	return true, nil
}

func toChances(firings []firing) {
	if len(firings) == 1 {
		firings[0].rate = 1
		return
	}
	scale, total := 1.0, 0.0
	for _, f := range firings {
		total += f.rate
	}
	if math.IsInf(total, 0) {
		scale, total = 0x1p-64, 0
		for _, f := range firings {
			total += f.rate * scale
		}
	}
	for i := range firings {
		firings[i].rate = positive(firings[i].rate * scale / total)
	}
}

// positive keeps a path that is too rare for floating-point numbers from being dropped.
func positive(v float64) float64 {
	if v == 0 {
		return math.SmallestNonzeroFloat64
	}
	return v
}

// follow adds the outcomes of k, which is reached with the given chance.
func (m *machine) follow(k key, share float64, room []uint64) error {
	base := len(m.firings)
	if vanishing, err := m.vanishing(k); !vanishing {
		m.addOutcome(k, share)
		return err
	}
	end := len(m.firings)
	if m.steps, m.forks = m.steps+1, m.forks+end-base-1; m.steps > maxSteps || m.forks > maxForks {
		return errTangled
	}
	next := room[:m.words]
	for i := base; i < end; i++ {
		f := m.firings[i]
		if m.counting {
			m.fired = append(m.fired, tally{f.rule, share * f.rate})
		}
		if err := m.fire(&m.rules[f.rule], k, next); err != nil {
			return err
		}
		if err := m.follow(next, share*f.rate, room[m.words:]); err != nil {
			return err
		}
	}
	m.firings = m.firings[:base]
	return nil
}

func (m *machine) outcome(i int) key { return m.outcomes[i*m.words : (i+1)*m.words] }

func (m *machine) addOutcome(k key, share float64) {
	for i := range m.shares {
		if slices.Equal(m.outcome(i), k) {
			m.shares[i] += share
			return
		}
	}
	m.outcomes, m.shares = appendKey(m.outcomes, k), append(m.shares, share)
}
