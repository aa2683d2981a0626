package chain

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/quorate/quorate/availability/internal/work"
)

// A Sheet lists the arcs that leave some consecutive states. Those of state First+i
// are Start[i] to Start[i+1]-1. Rates are positive, no arc is a loop, and parallel arcs add up.
type Sheet struct {
	First          int
	Start, Targets []uint32
	Rates          []float64
}

func (s Sheet) len() int { return len(s.Start) - 1 }

// A Builder makes a chain from sheets, and picks the form in which it is stored:
// bands if most arcs run side by side, and rows otherwise. The zero value is ready.
//
// Add and AddAlike may run at the same time, and their order does not change the chain.
type Builder struct {
	mutex   sync.Mutex
	blocks  []*Block
	folds   []*fold
	quads   quadTable
	words   arena[uint32]
	pieces  arena[piece]
	offsets arena[uint16]
	folders []*folder // that are idle

	blockArcs, foldedArcs, diagonals int
	// full says that a quad has found no room, and gaveUp that a review has settled on rows.
	full, gaveUp bool
	perArc       float64 // see BandBytes
}

// Add copies the arcs of s.
func (b *Builder) Add(s Sheet) {
	b.mutex.Lock()
	start, entries := b.words.take(len(s.Start)), b.words.take(len(s.Targets))
	b.mutex.Unlock()
	block := newBlock(s, start, entries)
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.blocks = append(b.blocks, block)
	b.blockArcs += len(s.Targets)
}

// AddAlike is Add for states in an order in which neighbours are likely to have neighbouring targets.
func (b *Builder) AddAlike(s Sheet) {
	if b.gaveUp {
		b.Add(s)
		return
	}
	for lo := 0; lo < s.len(); lo += foldedStates {
		part := s
		part.First, part.Start = s.First+lo, s.Start[lo:min(lo+foldedStates, s.len())+1]
		b.fold(part)
	}
}

func (b *Builder) fold(s Sheet) {
	scratch := b.takeFolder()
	defer b.returnFolder(scratch)
	scratch.gather(s)
	f := fold{first: s.First, states: s.len(), pieces: scratch.pieces, offsets: scratch.offsets}
	if !b.keep(f, scratch.rates) {
		// Which sheets meet a full table is a matter of timing. This is the block that the fold would have become.
		b.Add(f.sheet(func(piece int) bandRates { return scratch.rates[piece] }))
	}
}

// keep copies f, and gives its pieces their rates. It reports whether the table of quads had room for those.
func (b *Builder) keep(f fold, rates []bandRates) bool {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	arcs := 0
	f.low, f.high = math.MaxInt, 0
	for i := range f.pieces {
		p := &f.pieces[i]
		pair, ok := b.quads.pair(&rates[i])
		if !ok {
			b.full = true
			return false
		}
		p.rates = pair
		arcs += bits.OnesCount8(b.quads.lanesOf(pair))
		f.low, f.high = min(f.low, int(p.band)), max(f.high, int(p.band))
	}
	f.pieces, f.offsets = b.pieces.clone(f.pieces), b.offsets.clone(f.offsets)
	b.folds = append(b.folds, &f)
	b.foldedArcs += arcs
	b.diagonals += len(f.pieces)
	return true
}

func (b *Builder) returnFolder(f *folder) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.folders = append(b.folders, f)
}

// takeFolder returns an idle folder, or a new one.
func (b *Builder) takeFolder() *folder {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	last := len(b.folders) - 1
	if last < 0 {
		return new(folder)
	}
	f := b.folders[last]
	b.folders = b.folders[:last]
	return f
}

// Review gives up on bands if they have not paid so far. Call it now and then, while nothing is being added.
func (b *Builder) Review() {
	// A row takes four bytes an arc at best. Bands are faster, and so may take a little more.
	const mostPerArc = 5
	if b.foldedArcs > fewArcs {
		b.perArc = diagonalBytes * float64(b.diagonals) / float64(b.foldedArcs)
	}
	if b.gaveUp || b.full || b.perArc > mostPerArc {
		b.gaveUp, b.perArc = true, 0
	}
}

// BandBytes returns the bytes of an arc in bands, as of the last review. It is 0 if the chain may be stored in rows.
func (b *Builder) BandBytes() float64 { return b.perArc }

// Chain returns the chain on n states, of which those that no sheet covered are
// absorbing. It uses up b, and ends with an error if the monitor is cancelled.
func (b *Builder) Chain(n int, monitor *work.Monitor) (*Chain, error) {
	// The arcs that did not come as alike fold poorly, so they must be few.
	const foldedPerOther = 2
	b.Review()
	banded := !b.gaveUp && b.foldedArcs > max(fewArcs, foldedPerOther*b.blockArcs)
	if banded {
		blocks := b.blocks
		b.blocks = nil
		work.Each(len(blocks), func(i int) { b.AddAlike(blocks[i].sheet()) })
	}
	var c *Chain
	if banded && !b.full {
		slices.SortFunc(b.folds, func(f, g *fold) int { return f.first - g.first })
		c = newBanded(n, b.foldedArcs, b.folds, &b.quads, monitor.Err)
	} else {
		work.Each(len(b.folds), func(i int) {
			f := b.folds[i]
			b.Add(f.sheet(func(piece int) bandRates { return b.quads.ratesOf(f.pieces[piece].rates) }))
		})
		slices.SortFunc(b.blocks, func(f, g *Block) int { return f.first - g.first })
		c = newFromBlocks(n, b.blocks, monitor.Err)
	}
	const perPiece, perArc = 10, 4 // bytes
	bytes := perPiece*b.diagonals + perArc*b.blockArcs
	*b = Builder{}
	work.Dropped(bytes)
	return c, monitor.Err()
}
