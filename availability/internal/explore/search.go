package explore

import (
	"cmp"
	"errors"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// A mode says what a search takes for a state, and what it keeps.
type mode int

const (
	tangible     mode = iota // vanishing markings are passed through
	recording                // the same, with the cause of each arc
	everyMarking             // vanishing markings are states too
)

const (
	statesPerBatch = 1024
	// statesPerTask is the least work on known states that is worth a goroutine.
	statesPerTask = 1 << 14
	// A level is cut into batchesPerLevel at least, so that all cores have work, but not below leastBatch states.
	batchesPerLevel, leastBatch = 6, 128
	// batchesInFlight lets the expansion run ahead of the numbering.
	batchesInFlight = 8
	// wordsPerTick spaces the reports of a narrow search, whose batches are tiny.
	wordsPerTick = 1 << 10
	// firstCheck is the size at which a search first looks for unbounded growth.
	firstCheck = 1 << 12
	// patientWidenings is how often a single field is widened before all are, in a key of more than fewWords.
	patientWidenings, fewWords = 12, 2
)

// A search is a breadth-first search of a net's markings. One goroutine numbers
// all states, batch by batch, so the numbers do not depend on the number of cores.
type search struct {
	Options
	*program
	mode    mode
	table   *table
	machine *machine
	// visit is given each batch in order, once its successors have numbers.
	visit func(*batch)
	// endLevel, if not nil, has the wide levels sorted. It is called
	// when a level has been visited and the next has its last numbers.
	endLevel func(renumbering, *crew)
	// bandBytes returns what an arc takes if the chain is on its way to be stored in bands, and 0 if not.
	bandBytes func() float64
	// spared returns how many of the states so far do not count towards MaxStates.
	spared func() int

	start         []chain.Mass
	visited       int   // states
	level         level // that is being visited
	sorter        levelSorter
	arcs          int
	mostLevelArcs int // in any sorted level
	batchSize     int
	nextCheck     int
	nextTick      int
	memory        float64 // that the process may use
	widenings     int
	zeroRate      bool
	relative      float64
}

// A level is the states that are equally far from the start.
type level struct {
	first, end int
	sorted     bool
	arcs       int // so far, if it is sorted
}

func newSearch(net *petri.Net, o Options, mode mode) *search {
	s := &search{Options: o, mode: mode, batchSize: statesPerBatch, nextCheck: firstCheck, memory: work.MemoryLimit(), spared: func() int { return 0 }}
	s.bandBytes = func() float64 { return 0 }
	s.setLayout(net, newLayout(guessWidths(net)))
	s.table = newTable(s.words)
	return s
}

func (s *search) setLayout(net *petri.Net, l *layout) {
	s.program = compile(net, s.Target, l)
	s.machine = s.newMachine()
}

// leastVanishing is the size of a web of immediate firings that is allowed whatever MaxStates is.
const leastVanishing = 1 << 16

// bytesPerVanishing is the memory for each marking of such a web, on a few cores at once.
const bytesPerVanishing = 2000

func (s *search) newMachine() *machine {
	return s.program.machine(s.Monitor, max(leastVanishing, int(min(float64(s.MaxStates/4), s.memory/bytesPerVanishing))))
}

// run explores all states, and widens the layout whenever a place outgrows it.
func (s *search) run() error {
	for {
		err := s.begin()
		if err == nil {
			err = s.advance()
		}
		s.retire(s.machine)
		if err == errBatchFull {
			s.batchSize = max(1, s.batchSize/4)
			continue
		}
		var narrow *tooNarrow
		if !errors.As(err, &narrow) {
			return err
		}
		if s.visited < s.table.len() {
			if err := s.unbounded(s.table, s.visited); err != nil {
				return err
			}
		}
		s.widenings++
		wider := s.widened(narrow.place, narrow.tokens, s.widenings%patientWidenings == 0 && s.words > fewWords)
		s.table.repack(s.layout, wider)
		s.setLayout(s.net, wider)
	}
}

func (s *search) retire(m *machine) {
	s.zeroRate, s.relative = s.zeroRate || m.zeroRate, max(s.relative, m.relative)
}

// begin numbers the initial states, unless that is done.
func (s *search) begin() error {
	if s.start != nil {
		return nil
	}
	m, k := s.machine, make(key, s.words)
	s.pack(s.net.Initial(), k)
	if s.mode == everyMarking {
		m.addOutcome(k, 1)
	} else if err := m.settle(k); err != nil {
		return err
	}
	for i, share := range m.shares {
		state := s.table.number(m.outcome(i), hashKey(m.outcome(i)), i)
		s.start = append(s.start, chain.Mass{State: state, Probability: positive(share)})
	}
	s.level.end = s.table.len()
	return nil
}

// advance visits states until there are no more, or one fails to expand.
func (s *search) advance() error {
	crew := &crew{search: s}
	defer crew.dismiss()
	for s.level.first < s.level.end {
		if err := s.visitLevel(crew); err != nil {
			return err
		}
		s.level = level{first: s.level.end, end: s.table.len()}
		if s.endLevel == nil {
			continue
		}
		var order renumbering
		if s.level.end-s.level.first >= leastSortedLevel && s.level.end >= leastSortedStates {
			order, s.level.sorted = s.sorter.sort(s.table, s.level.first), true
		}
		s.endLevel(order, crew)
	}
	return nil
}

// visitLevel visits the states of the current level that are left.
func (s *search) visitLevel(crew *crew) error {
	size := s.batchSize
	shared := s.level.sorted || s.level.end-s.level.first > size
	if shared {
		size = min(size, max(leastBatch, work.Parts(s.level.end-s.level.first, batchesPerLevel)))
	}
	flight := make([]*batch, 0, batchesInFlight)
	for issued := s.visited; s.visited < s.level.end; {
		for len(flight) < batchesInFlight && issued < s.level.end {
			b := crew.batch(issued, min(size, s.level.end-issued), shared)
			flight, issued = append(flight, b), issued+b.count
		}
		b := flight[0]
		flight = flight[:copy(flight, flight[1:])]
		crew.await(b)
		b.number(s.table)
		s.visited, s.arcs = s.visited+len(b.start)-1, s.arcs+len(b.targets)
		if s.level.sorted {
			s.level.arcs += len(b.targets)
			s.mostLevelArcs = max(s.mostLevelArcs, s.level.arcs)
		}
		s.visit(b)
		if err := cmp.Or(b.err, s.check()); err != nil {
			return err
		}
		crew.spare = append(crew.spare, b)
	}
	return nil
}

// check enforces the limits, and looks for unbounded growth each time that the size has doubled.
func (s *search) check() error {
	n := s.table.len()
	full := s.overLimit()
	if n >= s.nextCheck || full != nil {
		s.nextCheck = 2 * n
		if err := s.unbounded(s.table, n-1); err != nil {
			return err
		}
	}
	if full != nil || s.arcs*s.words < s.nextTick {
		return full
	}
	s.nextTick = s.arcs*s.words + wordsPerTick
	return s.Monitor.Tick("exploring: %d states", n)
}
