package explore

import (
	"cmp"
	"errors"
	"math"
	"math/bits"

	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// A machine runs a program on packed markings, with the meaning of
// petri.Net.Enabled and Fire. It belongs to one goroutine.
type machine struct {
	*program
	monitor  *work.Monitor
	set      []uint64      // of rules
	loaded   key           // the marking that tokens holds
	next     key           // room for a successor
	tokens   petri.Marking // only the places that expressions read
	firings  []firing      // a stack
	zeroRate bool          // whether a rate of 0 has disabled a timed transition
	closure
	shortcut *shortcut // nil until it is needed
}

type firing struct {
	rule int
	rate float64 // or weight
}

func (p *program) machine(monitor *work.Monitor, maxVanishing int) *machine {
	m := &work.Private[machine](1)[0]
	*m = machine{
		program: p, monitor: monitor.Quiet(), set: work.Private[uint64](len(p.all)), loaded: work.Private[uint64](p.words),
		next: work.Private[uint64](p.words), tokens: work.Private[int](len(p.fields)), firings: work.Private[firing](len(p.rules))[:0],
	}
	const usualOutcomes = 16
	m.outcomes, m.shares = work.Private[uint64](usualOutcomes * p.words)[:0], work.Private[float64](usualOutcomes)[:0]
	m.maxVanishing = maxVanishing
	return m
}

// load returns k as expressions need it.
func (m *machine) load(k key) petri.Marking {
	for w, word := range k {
		if m.loaded[w] != word {
			copy(m.loaded, k)
			m.reader.read(k, m.tokens)
			break
		}
	}
	return m.tokens
}

// filter finds the rules that the constant arcs allow in k.
func (m *machine) filter(k key) {
	if len(m.set) == 1 {
		m.set[0] = m.allowed(k)
		return
	}
	copy(m.set, m.all)
	for i := range m.filters {
		f := &m.filters[i]
		m.set[f.set] &= f.allowed[min(f.get(k), len(f.allowed)-1)]
	}
}

// allowed is filter for a net of fewer than 64 rules.
func (p *program) allowed(k key) uint64 {
	set := p.all[0]
	for i := range p.filters {
		f := &p.filters[i]
		set &= f.allowed[min(f.get(k), len(f.allowed)-1)]
	}
	return set
}

// push adds to the stack what may fire in k, which has just been filtered.
func (m *machine) push(k key) error {
	end := len(m.rules)
	for w, set := range m.set {
		for ; set != 0; set &= set - 1 {
			i := w*64 + bits.TrailingZeros64(set)
			if i >= end {
				return nil
			}
			r := &m.rules[i]
			rate := r.rate
			if !r.plain {
				if rate = m.rate(r, k); !(rate >= 0 && rate <= math.MaxFloat64) {
					return m.mistake(k)
				} else if rate == 0 {
					continue
				}
			}
			m.firings, end = append(m.firings, firing{i, rate}), r.rivalsEnd
		}
	}
	return nil
}

// rate returns the rate or weight of a rule that the filters allow: 0 if it is
// disabled all the same, and NaN for a bad multiplicity.
func (m *machine) rate(r *rule, k key) float64 {
	if r.unfiltered && m.degree(r, k, true) == 0 || r.guard != nil && !r.guard(m.load(k)) {
		return 0
	}
	degree := m.degree(r, k, false)
	if degree <= 0 {
		if degree < 0 {
			return math.NaN()
		}
		return 0
	}
	rate := r.rate
	if r.rateOf != nil {
		rate = r.rateOf(m.load(k))
	}
	if rate == 0 && !r.immediate {
		m.zeroRate = true
	}
	return rate * float64(min(degree, r.servers))
}

// degree returns the enabling degree, or -1 for a bad multiplicity.
func (m *machine) degree(r *rule, k key, constantOnly bool) int {
	degree := math.MaxInt
	for i := range r.in {
		a := &r.in[i]
		count, tokens := a.count, a.get(k)
		if count < 0 && !constantOnly {
			if count = m.count(a, k); count < 0 {
				return -1
			}
		}
		switch {
		case tokens < count:
			return 0
		case count == 1:
			degree = min(degree, tokens)
		case count > 1:
			degree = min(degree, tokens/count)
		}
	}
	for i := range r.inhibit {
		if a := &r.inhibit[i]; a.count >= 0 || !constantOnly {
			if count := m.count(a, k); a.get(k) >= count {
				return min(count, 0)
			}
		}
	}
	if degree == math.MaxInt {
		return 1
	}
	return degree
}

// count returns an arc's multiplicity, or -1 if it is not a number of tokens.
func (m *machine) count(a *arc, k key) int {
	if a.count >= 0 {
		return a.count
	}
	if v := a.countOf(m.load(k)); v >= 0 && v <= petri.MaxTokens && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}

// fire sets next to the marking after rule r has fired in k.
func (m *machine) fire(r *rule, k, next key) error {
	next = appendKey(next[:0], k)
	if r.computed {
		return m.fireComputed(r, k, next)
	}
	for _, c := range r.changes {
		rest := k[c.word] - c.sub
		sum := rest + c.add
		if (rest^c.add^sum)&m.carries[c.word] != 0 {
			return m.overflow(r, k)
		}
		next[c.word] = sum
	}
	return nil
}

func (m *machine) fireComputed(r *rule, k, next key) error {
	for i := range r.in {
		a := &r.in[i]
		next[a.word] -= uint64(m.count(a, k)) << a.shift
	}
	for i := range r.out {
		a := &r.out[i]
		count := m.count(a, k)
		if count < 0 || uint64(a.get(next))+uint64(count) > a.mask {
			return m.overflow(r, k)
		}
		next[a.word] += uint64(count) << a.shift
	}
	return nil
}

// A tooNarrow error asks for a wider field.
type tooNarrow struct{ place, tokens int }

func (*tooNarrow) Error() string { return "a place has outgrown its field" }

var errMismatch = errors.New("internal error: the compiled net disagrees with the net")

// overflow says why the result of a firing does not fit in a key.
func (m *machine) overflow(r *rule, k key) error {
	next, err := m.net.Fire(m.marking(k), r.transition)
	for place, tokens := range next {
		if uint64(tokens) > m.fields[place].mask {
			return &tooNarrow{place, tokens}
		}
	}
	return cmp.Or(err, errMismatch)
}

// mistake says which rate, weight or multiplicity is bad in k.
func (m *machine) mistake(k key) error {
	_, err := m.net.Enabled(m.marking(k))
	return cmp.Or(err, errMismatch)
}
