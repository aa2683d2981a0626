package explore

import (
	"encoding/binary"
	"math"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/petri"
)

// A Record is a space without its rates. It is safe for concurrent use.
type Record struct {
	recorder
	space Space // without a chain
}

// Len returns the number of states.
func (r *Record) Len() int { return r.space.Len() }

// Bytes returns about the memory that r takes.
func (r *Record) Bytes() int {
	const perRule, perFilter = 512, 8 << filterBits
	p := r.space.program
	return 8*cap(r.space.keys.whole) + 4*r.Len() + 20*r.arcs + perRule*len(p.rules) + perFilter*len(p.filters)
}

// Rerate returns what Explore would, for a net and target with the same Shape as
// those recorded. It returns nil if a rate of 0, or a bad one, may change the states,
// or if the monitor is cancelled.
func (r *Record) Rerate(net *petri.Net, o Options) *Space {
	space := r.space
	space.program, space.Record = compile(net, o.Target, space.program.layout), r
	m := space.program.machine(o.Monitor, 0)
	var builder chain.Builder
	var rates []float64
	for _, w := range r.waves {
		add := builder.Add
		if w.sorted {
			builder.Review()
			add = builder.AddAlike
		}
		for _, s := range w.sheets {
			rates = resized(rates, len(s.Targets))
			s.Rates = rates
			if !space.rerate(m, s) {
				return nil
			}
			add(s.Sheet)
		}
	}
	var err error
	space.Chain, err = builder.Chain(space.Len(), o.Monitor)
	if err != nil {
		return nil
	}
	return &space
}

// rerate fills in the rates of arcs, and reports whether all were good and none was 0.
func (s *Space) rerate(m *machine, arcs sheet) bool {
	rateOf := make([]float64, len(m.rules))
	for i := range len(arcs.Start) - 1 {
		k := s.keys.at(arcs.First + i)
		if k[0] == targetBit {
			continue
		}
		m.firings = m.firings[:0]
		m.filter(k)
		if m.push(k) != nil || m.zeroRate {
			return false
		}
		for _, f := range m.firings {
			rateOf[f.rule] = f.rate
		}
		for a := arcs.Start[i]; a < arcs.Start[i+1]; a++ {
			arcs.Rates[a] = positive(rateOf[arcs.causes[a].rule] * arcs.causes[a].share)
		}
	}
	return true
}

// Shape encodes all that decides the states and arcs of a net with a target: everything but names and rates.
func Shape(net *petri.Net, target petri.Expr) string {
	var e encoder
	e.expr(target)
	e.ints(len(net.Places))
	for _, p := range net.Places {
		e.ints(p.Tokens)
	}
	for _, t := range net.Transitions {
		kind := 0
		if t.Immediate() {
			kind = 1
		}
		e.ints(kind, t.Priority)
		e.expr(t.Weight)
		e.expr(t.Guard)
		for _, arcs := range [][]petri.Arc{t.In, t.Out, t.Inhibit} {
			e.ints(len(arcs))
			for _, a := range arcs {
				e.ints(a.Place)
				e.expr(a.Count)
			}
		}
	}
	return string(e)
}

// ExprShape returns a string that is equal for equal expressions, and only for those.
func ExprShape(x petri.Expr) string {
	var e encoder
	e.expr(x)
	return string(e)
}

type encoder []byte

func (e *encoder) ints(values ...int) {
	for _, v := range values {
		*e = binary.AppendVarint(*e, int64(v))
	}
}

func (e *encoder) expr(x petri.Expr) {
	e.ints(int(x.Op()), x.Index())
	if v, ok := x.Constant(); ok {
		*e = binary.LittleEndian.AppendUint64(*e, math.Float64bits(v))
	}
	for _, arg := range x.Args() {
		e.expr(arg)
	}
}
