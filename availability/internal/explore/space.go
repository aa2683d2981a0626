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
	keys    keyList
}

// Explore builds the space of a valid, timed net.
func Explore(net *petri.Net, o Options) (*Space, error) {
	s := newSearch(net, o, tangible)
	c := &collector{}
	if o.Record {
		s.mode, c.record = recording, &recorder{}
	}
	s.visit, s.endLevel, s.bandBytes = c.collect, c.endLevel, c.builder.BandBytes
	if err := s.run(); err != nil {
		return nil, err
	}
	c.flush()
	space := &Space{Start: s.start, Relative: s.relative, program: s.program}
	space.keys = keyList{words: s.words, len: s.table.len(), whole: s.table.keys}
	if c.record != nil && !s.zeroRate {
		space.Record = &Record{recorder: *c.record, space: *space}
	}
	tableBytes := 4 * (len(s.table.slots) + s.table.len())
	s.table, s.sorter, c.held, c.spare = nil, levelSorter{}, nil, nil
	work.Dropped(tableBytes)
	if space.Len() >= leastHalvedKeys && space.keys.halve() {
		work.Dropped(8 * space.Len())
	}
	var err error
	space.Chain, err = c.builder.Chain(space.Len(), o.Monitor)
	if err != nil {
		return nil, err
	}
	return space, nil
}

// Len returns the number of states.
func (s *Space) Len() int { return s.keys.len }

// Marking returns the marking of a state.
func (s *Space) Marking(state int) petri.Marking { return s.program.marking(s.keys.at(state)) }

// Target returns the state that stands for Options.Target, or -1 if it is never reached.
func (s *Space) Target() int {
	for state, k := range s.keys.between(0, s.Len()) {
		if k[0] == targetBit {
			return state
		}
	}
	return -1
}
