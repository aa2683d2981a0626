package explore

import (
	"slices"

	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/work"
)

// A collector takes the arcs of a search to the builder of its chain. It holds
// those of a level until the level ends, when their targets get their last numbers.
type collector struct {
	builder chain.Builder
	// loose has the arcs of the levels that are not sorted, from arc looseLevel on those of the current one.
	loose      sheet
	looseLevel int
	held       []*sheet    // the arcs of the current level, if that is sorted
	spare      chan *sheet // whose room can be used again
	dropped    int         // bytes of spare sheets, since the last collection
	record     *recorder   // nil if there is none, or the arcs are too many
}

// A sheet is some arcs, with their causes if the search records them.
type sheet struct {
	chain.Sheet
	causes []cause
}

// mostSheets is more than a level has, short of some ten million states.
const mostSheets = 1 << 13

func (s *sheet) append(b *batch) {
	if len(s.Start) == 0 {
		s.First, s.Start = b.first, append(s.Start, 0)
	}
	for _, end := range b.start[1:] {
		s.Start = append(s.Start, uint32(len(s.Targets))+end)
	}
	s.Targets, s.Rates, s.causes = append(s.Targets, b.targets...), append(s.Rates, b.rates...), append(s.causes, b.causes...)
}

// collect takes the arcs of b.
func (c *collector) collect(b *batch) {
	if !b.sorted {
		c.loose.append(b)
		return
	}
	var s *sheet
	select {
	case s = <-c.spare:
	default:
		// The next batch is likely to need about as much room, and growing to it would leave garbage.
		room := len(b.targets) + len(b.targets)/4
		s = &sheet{Sheet: chain.Sheet{Targets: make([]uint32, 0, room), Rates: make([]float64, 0, room)}}
	}
	s.First = b.first
	s.Start, b.start = b.start, s.Start
	s.Targets, b.targets = b.targets, s.Targets
	s.Rates, b.rates = b.rates, s.Rates
	s.causes, b.causes = b.causes, s.causes
	c.held = append(c.held, s)
}

// endLevel passes on the arcs of a level. The crew is left at work on them.
func (c *collector) endLevel(next renumbering, crew *crew) {
	crew.rest()
	next.apply(c.loose.Targets[c.looseLevel:])
	if len(c.loose.Start) > statesPerBatch || next.rank != nil {
		c.flush()
	}
	c.looseLevel = len(c.loose.Targets)
	if len(c.held) == 0 {
		return
	}
	if c.spare == nil {
		c.spare = make(chan *sheet, mostSheets)
	}
	c.shrink()
	c.builder.Review()
	c.keep(c.held, next, true)
	for _, s := range c.held {
		crew.postpone(func() {
			next.apply(s.Targets)
			c.builder.AddAlike(s.Sheet)
			select {
			case c.spare <- s:
			default:
			}
		})
	}
	c.held = nil
}

// shrink drops the spare sheets that narrower levels no longer need.
func (c *collector) shrink() {
	for len(c.spare) > len(c.held) {
		s := <-c.spare
		c.dropped += 4*cap(s.Targets) + 8*cap(s.Rates)
	}
	if work.Dropped(c.dropped) {
		c.dropped = 0
	}
}

// flush passes on the loose arcs.
func (c *collector) flush() {
	s := &c.loose
	if len(s.Start) == 0 {
		return
	}
	c.keep([]*sheet{s}, renumbering{}, false)
	c.builder.Add(s.Sheet)
	s.Start, s.Targets, s.Rates, s.causes = s.Start[:0], s.Targets[:0], s.Rates[:0], s.causes[:0]
}

// A recorder has all that a collector gave its builder, but for the rates.
type recorder struct {
	waves []wave
	arcs  int
}

// A wave is the sheets of a sorted level, or one of loose arcs.
type wave struct {
	sheets []sheet
	sorted bool
}

// maxRecordedArcs keeps a record at some tens of megabytes.
const maxRecordedArcs = 1 << 21

// keep copies sheets to the record, if there is one.
func (c *collector) keep(sheets []*sheet, next renumbering, sorted bool) {
	if c.record == nil {
		return
	}
	w := wave{sorted: sorted}
	for _, s := range sheets {
		if c.record.arcs += len(s.Targets); c.record.arcs > maxRecordedArcs {
			c.record = nil
			return
		}
		kept := sheet{chain.Sheet{First: s.First, Start: slices.Clone(s.Start), Targets: slices.Clone(s.Targets)}, slices.Clone(s.causes)}
		next.apply(kept.Targets)
		w.sheets = append(w.sheets, kept)
	}
	c.record.waves = append(c.record.waves, w)
}
