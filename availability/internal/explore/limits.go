package explore

import (
	"github.com/quorate/quorate/availability/internal/chain"
	"github.com/quorate/quorate/availability/internal/work"
	"github.com/quorate/quorate/petri"
)

// A footprint is the memory of a whole solution, in bytes for each state, word of a key and arc.
type footprint struct{ state, word, arc float64 }

// footprints returns two estimates. mapped allows for the copies that growth leaves behind, and for
// rows whose arcs each have their own rate. resident is what stays in use at best: to count more would refuse nets that fit.
func (s *search) footprints() (mapped, resident footprint) {
	perArc := s.bandBytes()
	// A chain with a target is solved by rows in any case.
	if perArc == 0 || !s.Target.IsZero() {
		return footprint{state: 80, word: 32, arc: 12}, footprint{state: 64, word: 16, arc: 4}
	}
	// The diagonals are made from pieces that are a quarter larger.
	const withPieces = 2.25
	return footprint{state: 56, word: 32, arc: withPieces * perArc}, footprint{state: 36, word: 8, arc: perArc}
}

func (s *search) bytes(f footprint) int64 {
	// A collector holds the arcs of up to two levels one by one. That counts where
	// it is more than the vectors that only the solution needs.
	const perHeldArc, solutionPerState = 2 * 12, 24
	n := float64(s.table.len())
	held := max(0, perHeldArc*float64(s.mostLevelArcs)-solutionPerState*n)
	return int64(n*(f.state+f.word*float64(s.words)) + float64(s.arcs)*f.arc + held)
}

func (s *search) overLimit() error {
	n := s.table.len()
	mapped, resident := s.footprints()
	bytes, needed := s.bytes(mapped), s.bytes(resident)
	if work.MappingsCapped() {
		needed = bytes
	}
	switch {
	case n-s.spared() > s.MaxStates:
		return petri.Limitf("the net has more than %d states%s; raise the limit on states (--max-states), or simulate the net", s.MaxStates, s.fullest(s.table))
	case s.MaxBytes > 0 && bytes > s.MaxBytes:
		return petri.Limitf("the net's first %d states would take %d GB%s; set the limit on states (--max-states) to go on, or simulate the net", n, bytes>>30, s.fullest(s.table))
	case n > firstCheck && float64(needed) > s.memory:
		return work.MemoryError{Err: petri.Limitf("the net's first %d states fill the %.0f MB that this process may use%s; allow it more memory, or simulate the net", n, s.memory/(1<<20), s.fullest(s.table))}
	case s.arcs > chain.MaxArcs || n > chain.MaxArcs/2:
		return petri.Limitf("the net has more than %d states and %d arcs, which is more than can be solved; simulate it", n, s.arcs)
	}
	return nil
}
