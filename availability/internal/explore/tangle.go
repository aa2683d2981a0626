package explore

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/petri"
)

// A tangle is the solution for a vanishing marking whose paths loop, or are too many to follow one by one.
type tangle struct {
	outcomes []uint64
	shares   []float64
	fired    []tally
}

const (
	// maxRemembered bounds the numbers in one machine's tangles.
	maxRemembered = 1 << 21
	// tangleTolerance is for a tangle too large for elimination; its error passes into every result.
	tangleTolerance = 1e-11
)

// recall is settle for a tangle. The result depends on k alone, so it can be remembered.
func (m *machine) recall(k key) error {
	var name []byte
	for _, word := range k {
		name = binary.LittleEndian.AppendUint64(name, word)
	}
	t := m.tangles[string(name)]
	if t == nil {
		var err error
		if t, err = m.untangle(k); err != nil {
			return err
		}
		if m.tangles == nil || m.remembered > maxRemembered {
			m.tangles, m.remembered = map[string]*tangle{}, 0
		}
		const overhead = 16
		m.tangles[string(name)] = t
		m.remembered += overhead + len(k) + len(t.outcomes) + len(t.shares) + 2*len(t.fired)
	}
	m.outcomes, m.shares, m.fired = append(m.outcomes[:0], t.outcomes...), append(m.shares[:0], t.shares...), append(m.fired[:0], t.fired...)
	return nil
}

// A web is the graph of the immediate firings from one marking.
type web struct {
	*table
	start   []uint32 // the firings of each marking; a tangible one has none
	targets []uint32
	firings []firing
}

// untangle solves the web of k as an absorbing chain whose rates are the chances
// of the firings, so that the time in a marking is the mean number of visits.
func (m *machine) untangle(k key) (*tangle, error) {
	w, err := m.spin(k)
	if err != nil {
		return nil, err
	}
	c := w.chain()
	classes := c.Classes()
	for _, class := range classes.Closed() {
		if states := classes.States(class); len(w.from(int(states[0]))) > 0 {
			return nil, m.trap(w, states)
		}
	}
	solver := chain.Solver{Monitor: m.monitor, Tolerance: tangleTolerance}
	sojourn, err := solver.Sojourn(c, classes, []chain.Mass{{State: 0, Probability: 1}})
	if err != nil {
		return nil, fmt.Errorf("in the immediate firings from marking %s: %w", m.net.FormatMarking(m.marking(k)), err)
	}
	m.relative = max(m.relative, sojourn.Relative)
	t, counts := &tangle{}, make([]float64, len(m.rules))
	for state := range w.len() {
		if len(w.from(state)) == 0 {
			t.outcomes, t.shares = append(t.outcomes, w.key(state)...), append(t.shares, sojourn.Arrival[state])
		}
		for _, f := range w.from(state) {
			counts[f.rule] += positive(sojourn.Time[state] * f.rate)
		}
	}
	for rule, count := range counts {
		if count > 0 {
			t.fired = append(t.fired, tally{rule, count})
		}
	}
	return t, nil
}

func (w *web) from(state int) []firing { return w.firings[w.start[state]:w.start[state+1]] }

// spin explores the web of k.
func (m *machine) spin(k key) (*web, error) {
	w := &web{table: newTable(m.words), start: []uint32{0}}
	w.number(k, hashKey(k), 0)
	base, next, check := len(m.firings), make(key, m.words), maxSteps
	defer func() { m.firings = m.firings[:base] }()
	for state := 0; state < w.len(); state++ {
		if state == check || w.len() > m.maxVanishing {
			if err := m.checkWeb(w, state); err != nil {
				return nil, err
			}
			check *= 2
		}
		m.firings = m.firings[:base]
		if _, err := m.vanishing(w.key(state)); err != nil {
			return nil, err
		}
		for _, f := range m.firings[base:] {
			if err := m.fire(&m.rules[f.rule], w.key(state), next); err != nil {
				return nil, err
			}
			if m.isTarget != nil && m.isTarget(m.load(next)) {
				clear(next)
				next[0] = targetBit
			}
			w.targets, w.firings = append(w.targets, uint32(w.number(next, hashKey(next), state))), append(w.firings, f)
		}
		w.start = append(w.start, uint32(len(w.targets)))
		if state%statesPerBatch == 0 {
			if err := m.monitor.Err(); err != nil {
				return nil, err
			}
		}
	}
	return w, nil
}

func (m *machine) checkWeb(w *web, state int) error {
	if err := m.unbounded(w.table, state); err != nil || w.len() <= m.maxVanishing {
		return err
	}
	return petri.Limitf("immediate transitions reach more than %d markings from marking %s before any time passes%s",
		m.maxVanishing, m.net.FormatMarking(m.marking(w.key(0))), m.fullest(w.table))
}

func (w *web) chain() *chain.Chain {
	start, targets, rates := []uint32{0}, []uint32{}, []float64{}
	for state := range w.len() {
		for i := w.start[state]; i < w.start[state+1]; i++ {
			if int(w.targets[i]) != state {
				targets, rates = append(targets, w.targets[i]), append(rates, w.firings[i].rate)
			}
		}
		start = append(start, uint32(len(targets)))
	}
	return chain.New(w.len(), []*chain.Block{chain.NewBlock(0, start, targets, rates)})
}

// trap describes vanishing markings that lead only to each other.
func (m *machine) trap(w *web, states []int32) error {
	looping := make([]bool, len(m.rules))
	for _, state := range states {
		for _, f := range w.from(int(state)) {
			looping[m.rules[f.rule].transition] = true
		}
	}
	var names []string
	for t := range looping {
		if looping[t] {
			names = append(names, m.net.Transitions[t].Name)
		}
	}
	return fmt.Errorf("a loop of immediate transitions has no way out, so time stops: %s, from marking %s; give one of them a rate, or add an exit",
		strings.Join(names, ", "), m.net.FormatMarking(m.marking(w.key(int(states[0])))))
}
