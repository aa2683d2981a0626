package explore

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// Set returns the states in which a condition holds.
func (s *Space) Set(condition petri.Expr) []bool {
	set, holds, reader := make([]bool, s.Len()), condition.CompileCondition(), s.program.readerOf(condition)
	work.Ranges(s.Len(), statesPerTask, func(_, lo, hi int) {
		m := make(petri.Marking, len(s.program.fields))
		for state, k := range s.keys.between(lo, hi) {
			reader.read(k, m)
			set[state] = holds(m)
		}
	})
	return set
}

// readerOf returns the reader of the places in some expressions.
func (l *layout) readerOf(exprs ...petri.Expr) reader {
	var places []int
	for _, e := range exprs {
		places = append(places, e.Places()...)
	}
	slices.Sort(places)
	return l.reader(slices.Compact(places))
}

// A Mean is the long-run mean of some quantity, with what decides its error.
type Mean struct {
	Value float64
	// Size is the mean of the absolute value.
	Size float64
	// Least and Most are the extremes over the recurrent states.
	Least, Most float64
}

// A gatherer adds up a Mean.
type gatherer struct {
	above, below chain.Sum
	least, most  float64
}

func newGatherers(n int) []gatherer {
	return slices.Repeat([]gatherer{{least: math.Inf(1), most: math.Inf(-1)}}, n)
}

func (g *gatherer) add(probability, v float64) {
	if v > 0 {
		g.above.Add(probability * v)
	} else if v < 0 {
		g.below.Add(probability * v)
	}
	if v < g.least {
		g.least = v
	}
	if v > g.most {
		g.most = v
	}
}

// gather finds the means of n quantities. For each range of states it calls
// start, whose result writes the quantities of a state to its second argument.
func (s *Space) gather(limit chain.Limit, n int, monitor *work.Monitor, start func() func(key, []float64) error) ([]Mean, error) {
	if n == 0 {
		return nil, nil
	}
	parts := make([][]gatherer, work.Parts(s.Len(), statesPerTask))
	errs := make([]error, len(parts))
	work.Ranges(s.Len(), statesPerTask, func(part, lo, hi int) {
		sums, values, measure, err := newGatherers(n), make([]float64, n), start(), monitor.Err()
		for state, k := range s.keys.between(lo, hi) {
			if err != nil {
				break
			}
			if limit.Recurrent == nil || limit.Recurrent[state] {
				err = measure(k, values)
				for i, v := range values {
					sums[i].add(limit.Probability[state], v)
				}
			}
		}
		parts[part], errs[part] = sums, err
	})
	means := make([]Mean, n)
	for i, total := range newGatherers(n) {
		for _, part := range parts {
			total.above.Add(part[i].above.Value())
			total.below.Add(part[i].below.Value())
			total.least, total.most = min(total.least, part[i].least), max(total.most, part[i].most)
		}
		above, below := total.above.Value(), total.below.Value()
		means[i] = Mean{Value: above + below, Size: above - below, Least: total.least, Most: total.most}
	}
	return means, cmp.Or(errs...)
}

// Means returns the long-run mean of each expression.
func (s *Space) Means(limit chain.Limit, exprs []petri.Expr, monitor *work.Monitor) ([]Mean, error) {
	p := s.program
	reader, compiled := p.readerOf(exprs...), make([]func(petri.Marking) float64, len(exprs))
	for i, e := range exprs {
		compiled[i] = e.Compile()
	}
	return s.gather(limit, len(exprs), monitor, func() func(key, []float64) error {
		m := make(petri.Marking, len(p.fields))
		return func(k key, values []float64) error {
			reader.read(k, m)
			for i, f := range compiled {
				if values[i] = f(m); !(math.Abs(values[i]) <= math.MaxFloat64) {
					return fmt.Errorf("E(%s) has no value: the expression is %v in marking %s; leave such markings out with c ? a : b",
						exprs[i].Format(p.net), values[i], p.net.FormatMarking(p.marking(k)))
				}
			}
			return nil
		}
	})
}

// Throughputs returns the long-run firing rate of each of some distinct transitions.
func (s *Space) Throughputs(limit chain.Limit, transitions []int, monitor *work.Monitor) ([]Mean, error) {
	p := s.program
	slots, immediate := make([]int, len(p.rules)), false // by rule: its place among the transitions, or -1
	for i, r := range p.rules {
		slots[i] = slices.Index(transitions, r.transition)
		immediate = immediate || r.immediate && slots[i] >= 0
	}
	return s.gather(limit, len(transitions), monitor, func() func(key, []float64) error {
		m := p.machine(monitor, math.MaxInt)
		m.counting = immediate
		needed := m.deciding(slots)
		return func(k key, rates []float64) error { return m.firingRates(k, slots, needed, rates) }
	})
}

// deciding returns the set of the rules on which the firing rates of those with a slot depend.
func (m *machine) deciding(slots []int) []uint64 {
	set, last := make([]uint64, len(m.all)), -1
	for i := range slots {
		if slots[i] >= 0 {
			last = i
		}
	}
	for i, r := range m.rules {
		if m.counting || slots[i] >= 0 || r.rivalsEnd <= last {
			set[i/64] |= 1 << (i % 64)
		}
	}
	return set
}

// firingRates finds the rate at which rules fire in k, or on the way from k to the next tangible marking.
func (m *machine) firingRates(k key, slots []int, needed []uint64, rates []float64) error {
	clear(rates)
	m.firings = m.firings[:0]
	m.filter(k)
	for w := range needed {
		m.set[w] &= needed[w]
	}
	if err := m.push(k); err != nil {
		return err
	}
	for _, f := range m.firings {
		if slot := slots[f.rule]; slot >= 0 {
			rates[slot] += f.rate
		}
		r := &m.rules[f.rule]
		if !m.counting || !r.mayVanish {
			continue
		}
		if err := cmp.Or(m.fire(r, k, m.next), m.settle(m.next)); err != nil {
			return err
		}
		for _, t := range m.fired {
			if slot := slots[t.rule]; slot >= 0 {
				rates[slot] += positive(f.rate * t.count)
			}
		}
	}
	return nil
}

// Dead counts the markings in which nothing can fire, and returns the first.
func (s *Space) Dead(limit chain.Limit, monitor *work.Monitor) (count int, first petri.Marking) {
	m := s.program.machine(monitor, 0)
	for _, state := range limit.Absorbing {
		m.firings = m.firings[:0]
		k := s.keys.at(state)
		m.filter(k)
		if m.push(k) != nil || len(m.firings) > 0 {
			continue // it only has loops
		}
		if count++; first == nil {
			first = s.Marking(state)
		}
	}
	return count, first
}
