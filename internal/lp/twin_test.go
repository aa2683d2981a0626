package lp

import (
	"math"
	"slices"
)

// An inequality says that coefs·x ≤ limit.
type inequality struct {
	coefs []float64
	limit float64
}

// enumerate is the naive twin of Solve. It tries every value of the integer
// variables, and eliminates the continuous ones by the method of Fourier and
// Motzkin. It returns the least cost: +Inf if infeasible, -Inf if unbounded.
func enumerate(p *Problem) float64 {
	x, best := make([]float64, len(p.Vars)), inf
	var try func(j int)
	try = func(j int) {
		switch {
		case breaksASet(p, x, j):
		case j == len(x):
			best = min(best, p.cost(x)+leastContinuousCost(p, x))
		case !p.Vars[j].Integer:
			try(j + 1)
		default:
			for x[j] = p.Vars[j].Lower; x[j] <= p.Vars[j].Upper; x[j]++ {
				try(j + 1)
			}
			x[j] = 0
		}
	}
	try(0)
	return best
}

// breaksASet reports whether the first j values break an equation of integers
// that ends among them. It only saves time.
func breaksASet(p *Problem, x []float64, j int) bool {
	return slices.ContainsFunc(p.Rows, func(r Row) bool {
		if r.Lower != r.Upper || slices.ContainsFunc(r.Terms, func(t Term) bool { return t.Var >= j || !p.Vars[t.Var].Integer }) {
			return false
		}
		sum, _ := activity(r.Terms, x)
		return sum != r.Lower
	})
}

// leastContinuousCost solves for the continuous variables, which are 0 in x.
// The last unknown of its inequalities is an upper bound on their cost.
func leastContinuousCost(p *Problem, x []float64) float64 {
	n := len(x)
	var system []inequality
	add := func(terms []Term, sign, limit float64) {
		fixed, size := activity(terms, x)
		q := inequality{make([]float64, n+1), sign * (limit - fixed)}
		if math.Abs(q.limit) < 1e-14*size {
			q.limit = 0
		}
		for _, t := range terms {
			if !p.Vars[t.Var].Integer {
				q.coefs[t.Var] += sign * t.Coef
			}
		}
		if finite(limit) {
			system = append(system, q)
		}
	}
	var costs []Term
	for j, v := range p.Vars {
		if !v.Integer {
			add([]Term{{j, 1}}, 1, v.Upper)
			add([]Term{{j, 1}}, -1, v.Lower)
			costs = append(costs, Term{j, v.Cost})
		}
	}
	for _, r := range p.Rows {
		add(r.Terms, 1, r.Upper)
		add(r.Terms, -1, r.Lower)
	}
	add(costs, 1, 0)
	system[len(system)-1].coefs[n] = -1
	for _, t := range costs {
		system = project(system, t.Var)
	}
	least := -inf
	for _, q := range system {
		if q.coefs[n] < 0 {
			least = max(least, q.limit/q.coefs[n])
		} else if q.limit < 0 {
			return inf
		}
	}
	return least
}

// project removes unknown j from a system of inequalities.
func project(system []inequality, j int) (rest []inequality) {
	for _, above := range system {
		if above.coefs[j] == 0 {
			rest = append(rest, above)
		}
		for _, below := range system {
			if a, b := -below.coefs[j], above.coefs[j]; a > 0 && b > 0 {
				sum := inequality{make([]float64, len(above.coefs)), a*above.limit + b*below.limit}
				for k := range sum.coefs {
					sum.coefs[k] = a*above.coefs[k] + b*below.coefs[k]
				}
				sum.coefs[j] = 0
				rest = append(rest, sum)
			}
		}
	}
	return rest
}

// knapsackOptimum is the naive twin for a plan with one knapsack row and whole
// costs: a table of the least weight that each total cost can have.
func knapsackOptimum(p *Problem) float64 {
	knapsack := p.Rows[len(p.Rows)-1]
	lightest := []float64{0}
	for _, set := range p.Rows[:len(p.Rows)-1] {
		dearest := int(p.Vars[set.Terms[len(set.Terms)-1].Var].Cost)
		next := slices.Repeat([]float64{inf}, len(lightest)+dearest)
		for _, t := range set.Terms {
			shifted, weight := next[int(p.Vars[t.Var].Cost):], knapsack.Terms[t.Var].Coef
			for cost, before := range lightest {
				if before+weight < shifted[cost] {
					shifted[cost] = before + weight
				}
			}
		}
		lightest = next
	}
	return float64(slices.IndexFunc(lightest, func(weight float64) bool { return weight <= knapsack.Upper }))
}
