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
	for j := t.reduced.members; j < len(x); j++ {
		if t.reduced.Vars[j].Integer {
			x[j] = math.Ceil(t.value(j) - integerTolerance)
		}
	}
	x, err := complete(ctx, t.reduced, t.model, x)
	if x != nil {
		t.accept(x)
	}
	return err
}

// complete returns the best solution that has the integer values of x, or nil
// if it finds none. Both are in the units of the model.
func complete(ctx context.Context, r *reduced, m *model, x []float64) ([]float64, error) {
	if !slices.ContainsFunc(r.Vars, func(v Var) bool { return !v.Integer }) {
		if !m.satisfies(x) {
			return nil, nil
		}
		return x, nil
	}
	s := newSimplex(m)
	for j, v := range r.Vars {
		if v.Integer {
			s.lower[j], s.upper[j] = x[j], x[j]
		}
	}
	if status, err := s.solve(ctx); err != nil || status != Optimal {
		return nil, err
	}
	return s.x, nil
}
