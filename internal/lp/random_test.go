package lp

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
)

var effort = flag.Int("effort", 1, "multiplies the number of random problems")

var inf = math.Inf(1)

// backends lists the back ends that are built in.
func backends() []string {
	if haveCoin {
		return []string{Builtin, Clp}
	}
	return []string{Builtin}
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

func between(rng *rand.Rand, low, high int) float64 { return float64(low + rng.IntN(high-low+1)) }

// randomSmall returns a problem with small whole coefficients, which makes ties
// and degenerate vertices common. Some of its rows repeat or add up others.
// Integer variables are bounded; continuous ones need not be.
func randomSmall(rng *rand.Rand, integers, continuous, rows int) *Problem {
	p := &Problem{}
	var point []float64
	for j := range integers + continuous {
		v := Var{Cost: between(rng, -5, 5), Lower: between(rng, -2, 1), Integer: j < integers}
		v.Upper = v.Lower + between(rng, 0, 3)
		point = append(point, between(rng, int(v.Lower), int(v.Upper)))
		if !v.Integer && rng.IntN(4) == 0 {
			v.Lower = -inf
		}
		if !v.Integer && rng.IntN(3) == 0 {
			v.Upper = inf
		}
		p.Vars = append(p.Vars, v)
	}
	for i := range rows {
		var terms []Term
		if i > 0 && rng.IntN(4) == 0 {
			terms = slices.Concat(p.Rows[rng.IntN(i)].Terms, p.Rows[rng.IntN(i)].Terms)
		} else {
			for j := range p.Vars {
				if rng.IntN(len(p.Vars)) < 4 {
					terms = append(terms, Term{j, between(rng, -4, 4)})
				}
			}
		}
		at, _ := activity(terms, point)
		if rng.IntN(2*rows) == 0 {
			at += between(rng, -6, 6)
		}
		r := Row{Terms: terms, Lower: at - between(rng, 0, 1), Upper: at + between(rng, 0, 1)}
		switch rng.IntN(3) {
		case 0:
			r.Lower = -inf
		case 1:
			r.Upper = inf
		}
		p.Rows = append(p.Rows, r)
	}
	return p
}

// addSet adds a choose-one set, and returns its first variable.
func addSet(p *Problem, costs []float64) int {
	first, row := len(p.Vars), Row{Lower: 1, Upper: 1}
	for _, cost := range costs {
		row.Terms = append(row.Terms, Term{len(p.Vars), 1})
		p.Vars = append(p.Vars, Var{Cost: cost, Upper: 1, Integer: true})
	}
	p.Rows = append(p.Rows, row)
	return first
}

// randomPlan returns a problem like the planner's: choose-one sets in rising
// cost, and knapsack rows whose coefficients fall from about 1 to about 1e-9.
func randomPlan(rng *rand.Rand, sets, size, knapsacks int, wholeCosts bool) *Problem {
	p := &Problem{}
	rows := make([]Row, knapsacks)
	for range sets {
		costs, price := make([]float64, size), 5+100*rng.Float64()
		for k := range costs {
			if costs[k] = price * (3 + float64(k) + rng.Float64()); wholeCosts {
				costs[k] = math.Round(costs[k])
			}
		}
		first := addSet(p, costs)
		for i := range rows {
			for k := range size {
				exponent := -9 * (float64(k) + rng.Float64()) / float64(size)
				rows[i].Terms = append(rows[i].Terms, Term{first + k, math.Pow(10, exponent)})
			}
		}
	}
	for _, r := range rows {
		r.Lower, r.Upper = -inf, 1
		p.Rows = append(p.Rows, r)
	}
	return p
}

// repeated returns a plan with several copies of each set of p.
func repeated(p *Problem, sets, copies int) *Problem {
	q, knapsacks := &Problem{}, make([]Row, len(p.Rows)-sets)
	for k := range sets * copies {
		var costs []float64
		members := p.Rows[k%sets].Terms
		for _, t := range members {
			costs = append(costs, p.Vars[t.Var].Cost)
		}
		first := addSet(q, costs)
		for i, r := range p.Rows[sets:] {
			knapsacks[i].Lower, knapsacks[i].Upper = r.Lower, r.Upper
			for m, t := range members {
				knapsacks[i].Terms = append(knapsacks[i].Terms, Term{first + m, r.Terms[t.Var].Coef})
			}
		}
	}
	q.Rows = append(q.Rows, knapsacks...)
	return q
}

// randomSmallPlan returns a plan that can be enumerated, with what else the
// planner adds: budgets that a choice meets exactly, cover cuts, and rows that
// tie capacity to speedups.
func randomSmallPlan(rng *rand.Rand) *Problem {
	sets, size, knapsacks := 1+rng.IntN(4), 1+rng.IntN(6), 1+rng.IntN(2)
	p := randomPlan(rng, sets, size, knapsacks, rng.IntN(2) == 0)
	choice := func() (terms []Term) {
		for k := range sets {
			terms = append(terms, Term{k*size + rng.IntN(size), 1})
		}
		return terms
	}
	for i := sets; i < len(p.Rows); i++ {
		r := &p.Rows[i]
		if r.Upper = math.Pow(10, -8*rng.Float64()); rng.IntN(2) == 0 {
			r.Upper = 0
			for _, t := range choice() {
				r.Upper += r.Terms[t.Var].Coef
			}
		}
	}
	for range rng.IntN(3) {
		p.Rows = append(p.Rows, Row{Terms: choice(), Lower: -inf, Upper: float64(sets - 1)})
	}
	for range rng.IntN(3) {
		speedup := Var{Cost: 80 * rng.Float64(), Upper: between(rng, 1, 3), Integer: rng.IntN(2) == 0}
		row := Row{Terms: []Term{{len(p.Vars), rng.Float64()}}, Lower: float64(size) * rng.Float64(), Upper: inf}
		for k, first := 0, size*rng.IntN(sets); k < size; k++ {
			row.Terms = append(row.Terms, Term{first + k, float64(k)})
		}
		p.Vars, p.Rows = append(p.Vars, speedup), append(p.Rows, row)
	}
	if rng.IntN(3) == 0 { // the far end of a cost curve
		p.Vars[size-1].Cost *= math.Pow(10, between(rng, 3, 18))
	}
	scale := math.Pow(10, between(rng, -9, 9))
	for j := range p.Vars {
		p.Vars[j].Cost *= scale
	}
	return p
}

// rescaled returns the same problem in other units, up to 1e6 apart either way.
func rescaled(rng *rand.Rand, p *Problem) (q *Problem, units []float64) {
	q = &Problem{}
	for _, v := range p.Vars {
		unit := 1.0
		if !v.Integer {
			unit = math.Pow(10, between(rng, -6, 6))
		}
		units = append(units, unit)
		q.Vars = append(q.Vars, Var{Cost: v.Cost * unit, Lower: v.Lower / unit, Upper: v.Upper / unit, Integer: v.Integer})
	}
	for _, r := range p.merged().Rows {
		factor := math.Pow(10, between(rng, -6, 6))
		scaled := Row{Lower: r.Lower * factor, Upper: r.Upper * factor}
		for _, t := range r.Terms {
			scaled.Terms = append(scaled.Terms, Term{t.Var, t.Coef * units[t.Var] * factor})
		}
		q.Rows = append(q.Rows, scaled)
	}
	return q, units
}

// activity returns a sum of terms, and the sum of their sizes.
func activity(terms []Term, x []float64) (sum, size float64) {
	for _, t := range terms {
		sum, size = sum+t.Coef*x[t.Var], size+math.Abs(t.Coef*x[t.Var])
	}
	return sum, size
}
