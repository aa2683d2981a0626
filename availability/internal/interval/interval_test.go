package interval

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/quorate/quorate/petri"
)

func randomExpr(rng *rand.Rand, depth int) petri.Expr {
	if depth == 0 {
		if rng.IntN(3) == 0 {
			return petri.Const(float64(rng.IntN(9)-4) / 2)
		}
		return petri.Tokens(rng.IntN(2))
	}
	op := petri.OpNeg + petri.Op(rng.IntN(int(petri.OpIf-petri.OpNeg)+1))
	args := []petri.Expr{randomExpr(rng, depth-1)}
	if op >= petri.OpAdd {
		args = append(args, randomExpr(rng, rng.IntN(depth)))
	}
	if op == petri.OpIf {
		args = append(args, randomExpr(rng, rng.IntN(depth)))
	}
	return petri.Apply(op, args...)
}

func TestBoundsHoldEveryValue(t *testing.T) {
	rng, net := rand.New(rand.NewPCG(1, 8)), &petri.Net{Places: []petri.Place{{Name: "a"}, {Name: "b"}}}
	const rounds = 20_000
	finite := 0
	for range rounds {
		e, low, width := randomExpr(rng, 1+rng.IntN(3)), []int{rng.IntN(4), rng.IntN(4)}, rng.IntN(3)
		bounds := Eval(e, func(e petri.Expr) (Interval, bool) {
			return Interval{float64(low[e.Index()]), float64(low[e.Index()] + width)}, e.Op() == petri.OpTokens
		})
		if !math.IsInf(bounds.High-bounds.Low, 0) {
			finite++
		}
		m := petri.Marking{low[0] + rng.IntN(width+1), low[1] + rng.IntN(width+1)}
		if v := e.Eval(m); v < bounds.Low || v > bounds.High || math.IsNaN(v) && bounds != unknown {
			t.Fatalf("%s is %v at %v, outside %v", e.Format(net), v, m, bounds)
		}
	}
	if finite < rounds*3/4 {
		t.Errorf("only %d of %d bounds are finite", finite, rounds)
	}
}
