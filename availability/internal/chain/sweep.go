package chain

import (
	"math/bits"
	"sync"

	"github.com/quorate/quorate/availability/internal/work"
)

const (
	// leastProbability keeps an iterate positive, and clear of slow subnormal arithmetic.
	leastProbability = 1e-295
	// negligible is the probability below which an iteration does not watch a state.
	negligible = 1e-275
)

// relativeChange is close to log(after/before), and about 0 for negligible numbers.
func relativeChange(before, after float64) float32 {
	return float32(2 * (after - before) / (after + before + negligible))
}

// A sweeper runs Gauss-Seidel sweeps on several cores, with the result of a
// sweep on one.
//
// The states are cut into chunks, and the order of a sweep takes a chunk from
// each half in turn. Arcs seldom reach that far, so two chunks in a row can
// mostly run at once; a chunk waits for the earlier ones that it shares an arc with.
type sweeper struct {
	chain     *Chain
	chunkBits int
	order     []int   // of the chunks
	waits     [][]int // by place in the order: the earlier places to wait for
}

const (
	mostChunks     = 256
	leastChunkBits = 12
	lanes          = 2
)

func newSweeper(c *Chain) *sweeper {
	s := &sweeper{chain: c, chunkBits: max(leastChunkBits, bits.Len(uint(c.Len()/mostChunks)))}
	chunks := work.Parts(c.Len(), 1<<s.chunkBits)
	reads := make([][mostChunks]bool, chunks)
	work.Ranges(c.Len(), 1<<s.chunkBits, func(chunk, lo, hi int) {
		read, shift := &reads[chunk], (c.in.shift+uint(s.chunkBits))&63
		for _, e := range c.in.entries[c.in.start[lo]:c.in.start[hi]] {
			read[uint8(uint64(e)>>shift)] = true
		}
	})
	lane := work.Parts(chunks, lanes)
	for step := range lane {
		for chunk := step; chunk < chunks; chunk += lane {
			s.order = append(s.order, chunk)
		}
	}
	s.waits = make([][]int, chunks)
	for at, chunk := range s.order {
		for before, other := range s.order[:at] {
			if reads[chunk][other] || reads[other][chunk] {
				s.waits[at] = append(s.waits[at], before)
			}
		}
	}
	return s
}

func (s *sweeper) step(x []float64, change []float32) error {
	if len(s.order) == 1 {
		relax(s.chain, x, change, 0, len(x))
		return nil
	}
	done := make([]sync.WaitGroup, len(s.order))
	for at := range done {
		done[at].Add(1)
	}
	work.Each(len(s.order), func(at int) {
		for _, before := range s.waits[at] {
			done[before].Wait()
		}
		relax(s.chain, x, change, s.order[at]<<s.chunkBits, min(len(x), (s.order[at]+1)<<s.chunkBits))
		done[at].Done()
	})
	return nil
}

func (s *sweeper) prepare([]float64, []jump) error { return nil }
