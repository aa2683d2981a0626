package bounds

import (
	"context"
	"slices"

	"github.com/quorate/quorate/petri"
)

const (
	// maxCandidates limits the vectors that Farkas's algorithm holds on its way,
	// which can far outnumber those it ends with.
	maxCandidates = 100_000

	// maxFarkasWork limits its comparisons of vectors, to a few seconds' worth.
	maxFarkasWork = 1 << 30
)

// A candidate is a sum of open nodes, with its residual.
type candidate struct {
	sum, residual []term
	signature     uint64 // a bit for each node of sum; many nodes share a bit
}

// A farkas finds the minimal sums of open nodes whose residuals cancel, by
// Farkas's algorithm with the combinatorial test of adjacency.
type farkas struct {
	candidates []candidate
	counts     [][2]int // by column, the candidates of each sign
	work       int
}

// minimalSums returns every minimal semiflow that the given nodes make.
func minimalSums(ctx context.Context, open []openNode) ([][]term, error) {
	f := &farkas{}
	for _, o := range open {
		if columns := o.residual[len(o.residual)-1].index + 1; columns > len(f.counts) {
			f.counts = append(f.counts, make([][2]int, columns-len(f.counts))...)
		}
		c := candidate{[]term{{o.node, 1}}, o.residual, 1 << (scatter(o.node) % 64)}
		f.candidates = append(f.candidates, c)
		f.count(c, 1)
	}
	for index := f.cheapestColumn(); index >= 0; index = f.cheapestColumn() {
		if err := f.eliminate(ctx, index); err != nil {
			return nil, err
		}
	}
	sums := make([][]term, len(f.candidates))
	for i, c := range f.candidates {
		sums[i] = c.sum
	}
	return sums, nil
}

func (f *farkas) count(c candidate, by int) {
	for _, t := range c.residual {
		f.counts[t.index][side(t.value)] += by
	}
}

// cheapestColumn returns the column that adds the fewest candidates, or -1 if
// all are zero.
func (f *farkas) cheapestColumn() int {
	best, least := -1, 0
	for index, n := range f.counts {
		if growth := n[0]*n[1] - n[0] - n[1]; n != [2]int{} && (best < 0 || growth < least) {
			best, least = index, growth
		}
	}
	return best
}

func (f *farkas) eliminate(ctx context.Context, index int) error {
	var bySide [2][]int
	values := make([]int64, len(f.candidates))
	next := make([]candidate, 0, len(f.candidates))
	for i, c := range f.candidates {
		if k, found := findTerm(c.residual, index); found {
			values[i] = c.residual[k].value
			bySide[side(values[i])] = append(bySide[side(values[i])], i)
			f.count(c, -1)
		} else {
			next = append(next, c)
		}
	}
	for _, i := range bySide[0] {
		for _, j := range bySide[1] {
			if ctx.Err() != nil {
				return interrupted(ctx)
			}
			if len(next) > maxCandidates || f.work > maxFarkasWork {
				return petri.Limitf("the net has too many p-semiflows to list: the search was given up at %d candidates", len(next))
			}
			if !f.adjacent(i, j) {
				continue
			}
			a, b := cancelling(values[i], values[j])
			c, ok := combineCandidates(a, f.candidates[i], b, f.candidates[j])
			if !ok {
				return errOverflow()
			}
			next = append(next, c)
			f.count(c, 1)
		}
	}
	f.candidates = next
	return nil
}

// adjacent reports whether candidates i and j are the only ones within the
// union of their nodes. Only then is their sum minimal.
func (f *farkas) adjacent(i, j int) bool {
	u, v := &f.candidates[i], &f.candidates[j]
	outside := ^(u.signature | v.signature)
	isOutside := func(t term) bool {
		const searchWork = 8 // two searches, against one test of a signature
		f.work += searchWork
		_, inU := findTerm(u.sum, t.index)
		_, inV := findTerm(v.sum, t.index)
		return !inU && !inV
	}
	for k := range f.candidates {
		if c := &f.candidates[k]; c.signature&outside == 0 && k != i && k != j && !slices.ContainsFunc(c.sum, isOutside) {
			f.work += k
			return false
		}
	}
	f.work += len(f.candidates)
	return true
}

func combineCandidates(a int64, u candidate, b int64, v candidate) (candidate, bool) {
	sum, sumFits := combine(a, u.sum, b, v.sum)
	residual, residualFits := combine(a, u.residual, b, v.residual)
	if !sumFits || !residualFits {
		return candidate{}, false
	}
	var common int64
	for _, t := range sum {
		common = gcd(common, t.value)
	}
	for _, vector := range [][]term{sum, residual} {
		for k := range vector {
			vector[k].value /= common
		}
	}
	return candidate{sum, residual, u.signature | v.signature}, true
}
