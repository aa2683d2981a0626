package lp

import (
	"context"
	"math"
	"slices"
)

// tryRounding looks for a solution next to the relaxation. It rounds upwards,
// and takes the dearest member in use of each set, since spending more tends to
// keep the rows.
func (t *tree) tryRounding(ctx context.Context) error {
	x := slices.Clone(t.lp.x[:t.model.n])
	for _, set := range t.reduced.sets {
		chosen := set.first
		for j := set.first; j < set.end; j++ {
			if x[j] > integerTolerance {
				chosen = j
			}
			x[j] = 0
		}
		x[chosen] = 1
	}
	continuous := false
	for j := t.reduced.members; j < len(x); j++ {
		if t.reduced.Vars[j].Integer {
			x[j] = math.Ceil(t.value(j) - integerTolerance)
		} else {
			continuous = true
		}
	}
	if continuous {
		return t.complete(ctx, x)
	}
	if t.model.satisfies(x) {
		t.accept(x)
	}
	return nil
}

// complete offers the best solution, if any, that has the integer values of x.
func (t *tree) complete(ctx context.Context, x []float64) error {
	s := newSimplex(t.model)
	for j, v := range t.reduced.Vars {
		if v.Integer {
			s.lower[j], s.upper[j] = x[j], x[j]
		}
	}
	status, err := s.solve(ctx)
	if err == nil && status == Optimal {
		t.accept(s.x)
	}
	return err
}
