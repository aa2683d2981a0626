package explore

import (
	"errors"
	"slices"
)

// A batch carries some consecutive states through the three steps of
// exploration: any goroutine expands them, the search numbers their successors,
// and any goroutine packs their arcs into a block.
type batch struct {
	first, count int
	sources      []uint64 // their keys

	start      []uint32 // the arcs of each source
	successors []uint64 // keys, by arc
	hashes     []uint32
	parents    []uint32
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
	b.start, b.successors, b.rates, b.causes, b.parents = append(b.start[:0], 0), b.successors[:0], b.rates[:0], b.causes[:0], b.parents[:0]
	for i := range b.count {
		if len(b.successors) > wordsPerBatch {
			b.err = errBatchFull
			break
		}
		if k := b.sources[i*m.words : (i+1)*m.words]; k[0] != targetBit {
			if b.err = m.expandState(b, k, mode); b.err != nil {
				break
			}
		}
		for range len(b.rates) - len(b.parents) {
			b.parents = append(b.parents, uint32(b.first+i))
		}
		b.start = append(b.start, uint32(len(b.rates)))
	}
	arcs := len(b.parents)
	b.successors, b.rates, b.causes = b.successors[:arcs*m.words], b.rates[:arcs], b.causes[:min(arcs, len(b.causes))]
	b.hashes = slices.Grow(b.hashes[:0], arcs)[:arcs]
	for i := range b.hashes {
		b.hashes[i] = hashKey(b.successors[i*m.words : (i+1)*m.words])
	}
}

func (m *machine) expandState(b *batch, k key, mode mode) error {
	next := m.next
	m.firings = m.firings[:0]
	m.filter(k)
	if err := m.push(k); err != nil {
		return err
	}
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
	b.targets = slices.Grow(b.targets[:0], len(b.hashes))[:len(b.hashes)]
	for lo := 0; lo < len(b.hashes); lo += warmKeys {
		hi := min(lo+warmKeys, len(b.hashes))
		t.reserve(hi - lo)
		t.warm(b.hashes[lo:hi])
		if t.words == 1 {
			t.numberWords(b.successors[lo:hi], b.hashes[lo:hi], b.parents[lo:hi], b.targets[lo:hi])
			continue
		}
		for i := lo; i < hi; i++ {
			b.targets[i] = uint32(t.number(b.successors[i*t.words:(i+1)*t.words], b.hashes[i], int(b.parents[i])))
		}
	}
}

// arcs are the arcs of consecutive states, gathered from batches.
type arcs struct {
	first   int
	start   []uint32
	targets []uint32
	rates   []float64
	causes  []cause
}

func (a *arcs) append(b *batch) {
	if len(a.start) == 0 {
		a.first, a.start = b.first, append(a.start, 0)
	}
	for _, end := range b.start[1:] {
		a.start = append(a.start, uint32(len(a.targets))+end)
	}
	a.targets = append(a.targets, b.targets...)
}
