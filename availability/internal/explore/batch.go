package explore

import (
	"errors"
	"slices"
)

// A batch carries some consecutive states through the two steps of
// exploration: any goroutine expands them, and the search numbers their successors.
type batch struct {
	first, count int
	sources      []uint64 // their keys
	sorted       bool     // whether their level is

	start      []uint32 // the arcs of each source
	successors []uint64 // keys, by arc
	hashes     []uint32
	rates      []float64
	causes     []cause  // kept only for a search that records them
	targets    []uint32 // the numbers of the successors

	err  error // what stopped the expansion, at source len(start)-1
	done chan struct{}
}

// A cause says how an arc's rate comes about: it is that of a rule, times a share.
type cause struct {
	rule  int32
	share float64
}

// wordsPerBatch bounds the memory of a batch, in a net with long keys or very many arcs from a state.
const wordsPerBatch = 1 << 19

// errBatchFull asks for smaller batches.
var errBatchFull = errors.New("the batch is full")

// expand finds the successors of the states of b.
func (m *machine) expand(b *batch, mode mode) {
	b.start, b.successors, b.rates, b.causes = append(b.start[:0], 0), b.successors[:0], b.rates[:0], b.causes[:0]
	expandState := m.expandState
	if b.sorted && m.hasShortcut() {
		if m.shortcut == nil {
			m.shortcut = m.newShortcut()
		}
		expandState = m.expandQuickly
	}
	for i := range b.count {
		if len(b.successors) > wordsPerBatch {
			b.err = errBatchFull
			break
		}
		if k := b.sources[i*m.words : (i+1)*m.words]; k[0] != targetBit {
			if b.err = expandState(b, k, mode); b.err != nil {
				break
			}
		}
		b.start = append(b.start, uint32(len(b.rates)))
	}
	arcs := int(b.start[len(b.start)-1])
	b.successors, b.rates, b.causes = b.successors[:arcs*m.words], b.rates[:arcs], b.causes[:min(arcs, len(b.causes))]
	b.hashes = resized(b.hashes, arcs)
	hashKeys(b.hashes, b.successors, m.words)
}

// expandState adds the arcs that leave k to b.
func (m *machine) expandState(b *batch, k key, mode mode) error {
	m.firings = m.firings[:0]
	m.filter(k)
	if err := m.push(k); err != nil {
		return err
	}
	return m.addArcs(b, k, mode)
}

// addArcs adds to b the arcs of the firings on the stack, which start from k.
func (m *machine) addArcs(b *batch, k key, mode mode) error {
	next := m.next
	for _, f := range m.firings {
		r := &m.rules[f.rule]
		if err := m.fire(r, k, next); err != nil {
			return err
		}
		if !r.mayVanish || mode == everyMarking {
			b.add(k, next, f, 1, mode)
			continue
		}
		if err := m.settle(next); err != nil {
			return err
		}
		for i, share := range m.shares {
			b.add(k, m.outcome(i), f, share, mode)
		}
	}
	return nil
}

// add adds an arc, unless it is a loop, which a chain has no use for.
func (b *batch) add(from, to key, f firing, share float64, mode mode) {
	if from[0] == to[0] && mode != everyMarking && slices.Equal(from, to) {
		return
	}
	b.successors = appendKey(b.successors, to)
	b.rates = append(b.rates, positive(f.rate*share))
	if mode != tangible {
		b.causes = append(b.causes, cause{int32(f.rule), share})
	}
}

// number looks up the successors, and adds the new ones to t.
func (b *batch) number(t *table) {
	b.targets = resized(b.targets, len(b.hashes))
	known := t.len()
	// The slots of a few keys are fetched while those that came two steps earlier are used.
	const step = 16
	for lo := 0; lo < len(b.hashes); lo += step {
		hi := min(lo+step, len(b.hashes))
		t.reserve(hi - lo)
		t.warm(b.hashes[min(hi+step, len(b.hashes)):min(hi+2*step, len(b.hashes))])
		if t.words == 1 {
			t.numberWords(b.successors[lo:hi], b.hashes[lo:hi], b.targets[lo:hi], lo)
			continue
		}
		for i := lo; i < hi; i++ {
			b.targets[i] = uint32(t.number(b.successors[i*t.words:(i+1)*t.words], b.hashes[i], i))
		}
	}
	// So far each new state has, in place of its parent, the arc that found it.
	source := 0
	for i, arc := range t.parents[known:] {
		for b.start[source+1] <= arc {
			source++
		}
		t.parents[known+i] = uint32(b.first + source)
	}
}
