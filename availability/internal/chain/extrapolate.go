package chain

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/quorate/quorate/availability/internal/work"
)

// A history has the relative changes of every state in some consecutive steps.
//
// Reduced rank extrapolation finds the weighted mean of those changes with the
// least norm, and jumps to the same mean of the iterates. On a linear iteration
// this is restarted GMRES. Here it is applied to the logarithms of the
// probabilities, so that they stay positive and a tiny one counts as much as any.
// Single precision is enough for a change, and halves the memory.
type history [][]float32

func newHistory(states, steps int) history {
	h := make(history, steps)
	for k := range h {
		h[k] = work.Array[float32](states)
	}
	return h
}

// strip is the number of states whose changes are widened at a time, to stay in the nearest cache.
const strip = 256

// stripRoom keeps the rounds from making garbage, which would pile up beside a large chain.
var stripRoom = sync.Pool{New: func() any { return new([]float64) }}

// strips calls do with each strip of the states lo to hi-1: step k is at wide[k*strip:].
func (h history) strips(lo, hi int, do func(at, size int, wide []float64)) {
	room := stripRoom.Get().(*[]float64)
	defer stripRoom.Put(room)
	*room = slices.Grow((*room)[:0], len(h)*strip)[:len(h)*strip]
	wide := *room
	for ; lo < hi; lo += strip {
		size := min(strip, hi-lo)
		if size < strip {
			clear(wide)
		}
		for k, change := range h {
			widen(wide[k*strip:], change[lo:lo+size])
		}
		do(lo, size, wide)
	}
}

// products returns the inner products of the changes.
func (h history) products() *mat.SymDense {
	m, n := len(h), len(h[0])
	// A sample is enough to choose the weights by: the first quarter of each range.
	const sampledFrom, rangeSize = 1 << 17, 4 << 10
	stride := 1
	if n >= sampledFrom {
		stride = 4
	}
	parts := make([][]float64, work.Parts(n, rangeSize))
	work.Ranges(n, rangeSize, func(part, lo, hi int) {
		sums := make([]float64, m*m)
		h.strips(lo, lo+work.Parts(hi-lo, stride), func(_, _ int, wide []float64) {
			for a := range m {
				for b := a; b < m; b++ {
					sums[a*m+b] += dot(wide[a*strip:][:strip], wide[b*strip:][:strip])
				}
			}
		})
		parts[part] = sums
	})
	for _, part := range parts[1:] {
		addScaled(parts[0], 1, part)
	}
	return mat.NewSymDense(m, parts[0])
}

// weights returns the weights, with a sum of 1, of the least mean of the changes; nil if there are none.
func (h history) weights() []float64 {
	// The ridge is above the rounding noise of single precision, squared.
	const ridge = 1e-13
	products, ones := h.products(), mat.NewVecDense(len(h), nil)
	for k := range h {
		products.SetSym(k, k, products.At(k, k)*(1+ridge))
		ones.SetVec(k, 1)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(products) {
		return nil
	}
	var w mat.VecDense
	_ = cholesky.SolveVecTo(&w, ones) // a poor condition is expected, and only costs speed
	if w.ScaleVec(1/mat.Sum(&w), &w); math.IsNaN(mat.Sum(&w)) {
		return nil
	}
	return w.RawVector().Data
}

// A jump describes an extrapolation, by the largest relative change of any state.
type jump struct {
	residual float64 // in the last step before it
	length   float64
	travel   float64 // in the steps and the jump together
}

func (j jump) max(k jump) jump {
	return jump{max(j.residual, k.residual), max(j.length, k.length), max(j.travel, k.travel)}
}

// extrapolate moves x, the result of the last step, to the best mean of the iterates. It also returns the sum of x.
func (h history) extrapolate(x []float64) (j jump, total float64) {
	weights := h.weights()
	offsets, back, all := make([]int, len(h)), make([]float64, len(h)), make([]float64, len(h))
	for k := range h {
		if offsets[k] = k * strip; k > 0 && weights != nil {
			back[k] = back[k-1] - weights[k-1]
		}
		all[k] = back[k] + 1
	}
	parts := make([]jump, work.Parts(len(x), statesPerTask))
	totals := make([]float64, len(parts))
	work.Ranges(len(x), statesPerTask, func(part, lo, hi int) {
		var lengths, travels [strip]float64
		j, total := jump{}, 0.0
		h.strips(lo, hi, func(at, size int, wide []float64) {
			lengths, travels = [strip]float64{}, [strip]float64{}
			addRows(lengths[:], wide, offsets, back)
			addRows(travels[:], wide, offsets, all)
			j = j.max(jump{largest(wide[len(wide)-strip:]), largest(lengths[:]), largest(travels[:])})
			total += grow(x[at:at+size], lengths[:])
		})
		parts[part], totals[part] = j, total
	})
	for _, part := range parts {
		j = j.max(part)
	}
	return j, Total(totals)
}
