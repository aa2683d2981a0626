// Package explore turns a Petri net into the Markov chain on its tangible markings.
package explore

import (
	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// Options adjust an exploration.
type Options struct {
	Monitor   *work.Monitor
	MaxStates int
	// MaxBytes, if not 0, limits the memory that solving the chain would take.
	MaxBytes int64
	// Target, if given, is a condition at which the net stops. All markings where
	// it holds, vanishing ones too, become one absorbing state.
	Target petri.Expr
	// Record keeps what Rerate needs, if the net is small enough.
	Record bool
}

// A Space is the chain of a net, with the marking of each state. It is safe for concurrent use.
type Space struct {
	Chain *chain.Chain
	Start []chain.Mass
	// Relative is the error of the rates, from solving loops of immediate transitions.
	Relative float64
	// Record is nil unless one was asked for and could be made.
	Record *Record

	program *program
	keys    []uint64
}

// Explore builds the space of a valid, timed net.
func Explore(net *petri.Net, o Options) (*Space, error) {
	s := newSearch(net, o, tangible)
	c := &collector{}
	if o.Record {
		s.mode, c.record = recording, &arcs{}
	}
	s.visit = c.collect
	if err := s.run(); err != nil {
		return nil, err
	}
	c.flush()
	n := s.table.len()
	space := &Space{Start: s.start, Relative: s.relative, program: s.program, keys: s.table.keys}
	if c.record != nil && !s.zeroRate {
		space.Record = &Record{arcs: *c.record, space: *space}
	}
	var rank []uint32
	if s.arcs > maxRecordedArcs { // whether or not a record was asked for, so that it changes no result
		rank = s.table.sortLevels()
		for i, m := range space.Start {
			space.Start[i].State = int(rank[m.State])
		}
	}
	tableBytes := 4 * len(s.table.slots)
	s.table = nil
	work.Dropped(tableBytes)
	blocks, blockBytes := make([]*chain.Block, len(c.blocks)), 0
	for i, slot := range c.blocks {
		blocks[i], blockBytes = *slot, blockBytes+(*slot).Bytes()
	}
	c.blocks = nil
	space.Chain = chain.NewRenumbered(n, blocks, rank, o.Monitor.Err)
	if err := o.Monitor.Err(); err != nil {
		return nil, err
	}
	work.Dropped(blockBytes)
	return space, nil
}

// A collector turns batches into blocks.
type collector struct {
	store  chain.Store
	blocks []**chain.Block // each is filled in by a job
	small  arcs            // batches too small for a block of their own
	record *arcs           // all arcs, while they are few
}

// maxRecordedArcs keeps a record at some tens of megabytes.
const maxRecordedArcs = 1 << 21

func (c *collector) collect(b *batch) func() {
	if c.record != nil {
		c.record.append(b)
		if c.record.causes = append(c.record.causes, b.causes...); len(c.record.causes) > maxRecordedArcs {
			c.record = nil
		}
	}
	if b.done == nil {
		c.small.append(b)
		if c.small.rates = append(c.small.rates, b.rates...); len(c.small.start) > statesPerBatch {
			c.flush()
		}
		return nil
	}
	c.flush()
	slot := new(*chain.Block)
	c.blocks = append(c.blocks, slot)
	return func() { *slot = c.store.NewBlock(b.first, b.start, b.targets, b.rates) }
}

func (c *collector) flush() {
	if a := &c.small; len(a.start) > 0 {
		c.blocks = append(c.blocks, new(c.store.NewBlock(a.first, a.start, a.targets, a.rates)))
		a.start, a.targets, a.rates = a.start[:0], a.targets[:0], a.rates[:0]
	}
}

// Len returns the number of states.
func (s *Space) Len() int { return len(s.keys) / s.program.words }

func (s *Space) key(state int) key {
	return s.keys[state*s.program.words : (state+1)*s.program.words]
}

// Marking returns the marking of a state.
func (s *Space) Marking(state int) petri.Marking { return s.program.marking(s.key(state)) }

// Target returns the state that stands for Options.Target, or -1 if it is never reached.
func (s *Space) Target() int {
	for state := range s.Len() {
		if s.key(state)[0] == targetBit {
			return state
		}
	}
	return -1
}
