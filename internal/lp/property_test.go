package lp

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// costOf returns the cost that a status stands for, as enumerate writes it.
func costOf(s Solution) float64 {
	if s.Status == Stopped {
		return math.NaN()
	}
	return s.Objective
}

// mismatch says how a solution differs from the least cost or breaks p, or "".
// Costs are compared to 1e-9 of the larger of the cost and floor.
func mismatch(p *Problem, s Solution, want, floor float64) string {
	if got := costOf(s); got != want && !(finite(want) && math.Abs(got-want) <= 1e-9*max(math.Abs(want), floor)) {
		return fmt.Sprintf("%v at cost %v, want %v", s.Status, got, want)
	}
	if s.Status != Optimal {
		return ""
	}
	for j, v := range p.Vars {
		if x := s.X[j]; x < v.Lower || x > v.Upper || v.Integer && x != math.Round(x) {
			return fmt.Sprintf("variable %d is %v", j, x)
		}
	}
	for i, r := range p.Rows {
		sum, size := activity(r.Terms, s.X)
		for _, t := range r.Terms {
			size = max(size, math.Abs(t.Coef)*floor)
		}
		if sum < r.Lower-1e-8*size || sum > r.Upper+1e-8*size {
			return fmt.Sprintf("row %d is %v, outside %v to %v", i, sum, r.Lower, r.Upper)
		}
	}
	return ""
}

// checkAll checks that every back end solves p at the given cost.
func checkAll(t *testing.T, seed int, p *Problem, o Options, want, floor float64) {
	t.Helper()
	for _, o.Backend = range backends() {
		s, err := Solve(t.Context(), p, o)
		if err != nil {
			t.Errorf("seed %d, %s: %v", seed, o.Backend, err)
		} else if problem := mismatch(p, s, want, floor); problem != "" {
			t.Errorf("seed %d, %s: %s", seed, o.Backend, problem)
		}
	}
}

func TestSmallProblemsMatchEnumeration(t *testing.T) {
	outcomes := map[bool]map[bool]int{false: {}, true: {}}
	for seed := range 200 * *effort {
		rng := seeded(seed)
		p := randomSmall(rng, rng.IntN(2)*rng.IntN(6), rng.IntN(4), 1+rng.IntN(4))
		want := enumerate(p)
		outcomes[finite(want)][want > 0]++
		checkAll(t, seed, p, Options{}, want, 1)
	}
	if len(outcomes[false]) < 2 || len(outcomes[true]) < 2 {
		t.Errorf("the problems lack some outcome: %v", outcomes)
	}
}

func TestPlansMatchEnumeration(t *testing.T) {
	for seed := range 100 * *effort {
		p := randomSmallPlan(seeded(seed))
		want := enumerate(p)
		checkAll(t, seed, p, Options{}, want, 0)
		if finite(want) && seed%4 == 0 {
			below := want * (1 - 1e-8)
			checkAll(t, seed, p, Options{Cutoff: &want}, want, 0)
			checkAll(t, seed, p, Options{Cutoff: &below}, inf, 0)
		}
	}
}

func TestKnapsacksMatchTable(t *testing.T) {
	for seed := range 10 * *effort {
		rng := seeded(seed)
		p := randomPlan(rng, 5+rng.IntN(20), 5+rng.IntN(25), 1, true)
		checkAll(t, seed, p, Options{}, knapsackOptimum(p), 0)
	}
}

// Without orbital branching, the search would try every order of equal sets.
func TestEqualSetsMatchTable(t *testing.T) {
	for seed := range 20 * *effort {
		rng := seeded(seed)
		sets := 1 + rng.IntN(3)
		p := repeated(randomPlan(rng, sets, 3+rng.IntN(20), 1, true), sets, 2+rng.IntN(40/sets))
		s, err := Solve(t.Context(), p, Options{Backend: Builtin})
		if problem := mismatch(p, s, knapsackOptimum(p), 0); err != nil || problem != "" {
			t.Errorf("seed %d: %s %v", seed, problem, err)
		}
	}
}

// dualValue returns the lower bound on the cost that any duals prove.
func dualValue(p *Problem, duals []float64) float64 {
	least := func(rate, lower, upper float64) float64 {
		if math.Abs(rate) < 1e-9 {
			return 0
		}
		return min(rate*lower, rate*upper)
	}
	reduced, sum := make([]float64, len(p.Vars)), 0.0
	for i, r := range p.Rows {
		sum += least(duals[i], r.Lower, r.Upper)
		for _, t := range r.Terms {
			reduced[t.Var] -= duals[i] * t.Coef
		}
	}
	for j, v := range p.Vars {
		sum += least(v.Cost+reduced[j], v.Lower, v.Upper)
	}
	return sum
}

// Problems too large to enumerate are checked by duality, by the other back
// end, and against themselves in other units.
func TestLargerProblemsAgree(t *testing.T) {
	for seed := range 50 * *effort {
		rng := seeded(seed)
		integers := rng.IntN(2) * rng.IntN(15)
		p := randomSmall(rng, integers, 5+rng.IntN(60), 5+rng.IntN(80))
		s, err := Solve(t.Context(), p, Options{Backend: Builtin})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if s.Status == Optimal && integers == 0 {
			if proven := dualValue(p, s.Duals); !(math.Abs(proven-s.Objective) < 1e-7) {
				t.Errorf("seed %d: the duals prove %v, not %v", seed, proven, s.Objective)
			}
		}
		checkAll(t, seed, p, Options{}, s.Objective, 10)

		q, units := rescaled(rng, p)
		other, err := Solve(t.Context(), q, Options{})
		for j := range other.X {
			other.X[j] = min(max(other.X[j]*units[j], p.Vars[j].Lower), p.Vars[j].Upper)
		}
		if problem := mismatch(p, other, s.Objective, 10); err != nil || problem != "" {
			t.Errorf("seed %d, in other units: %s %v", seed, problem, err)
		}
	}
}

func TestTwoKnapsacksAgree(t *testing.T) {
	if !haveCoin {
		t.Skip("needs the build tag clp")
	}
	for seed := range 10 * *effort {
		rng := seeded(seed)
		p := randomPlan(rng, 3+rng.IntN(10), 5+rng.IntN(20), 2, false)
		s, err := Solve(t.Context(), p, Options{Backend: Builtin})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		checkAll(t, seed, p, Options{}, s.Objective, 0)
	}
}

// The cheapest circulation of total 1 in a graph follows the cycle of least mean
// cost, which Karp's recurrence gives. Nearly every vertex of this program is
// degenerate, and the bound's program is of the same kind.
func TestCirculationsMatchKarp(t *testing.T) {
	for seed := range 2 * *effort {
		const nodes, degree = 600, 3
		rng := seeded(seed)
		p, total := &Problem{Rows: make([]Row, nodes)}, Row{Lower: 1, Upper: 1}
		var heads []int
		for arc := range nodes * degree {
			from, to := arc/degree, rng.IntN(nodes)
			p.Vars, heads = append(p.Vars, Var{Cost: -rng.Float64(), Upper: inf}), append(heads, to)
			p.Rows[from].Terms = append(p.Rows[from].Terms, Term{arc, -1})
			p.Rows[to].Terms = append(p.Rows[to].Terms, Term{arc, 1})
			total.Terms = append(total.Terms, Term{arc, 1})
		}
		p.Rows = append(p.Rows, total)

		walks := [][]float64{make([]float64, nodes)} // the cheapest of k arcs to each node
		for k := range nodes {
			next := slices.Repeat([]float64{inf}, nodes)
			for arc, to := range heads {
				next[to] = min(next[to], walks[k][arc/degree]+p.Vars[arc].Cost)
			}
			walks = append(walks, next)
		}
		want := inf
		for v, longest := range walks[nodes] {
			if finite(longest) {
				mean := -inf
				for k := range nodes {
					mean = max(mean, (longest-walks[k][v])/float64(nodes-k))
				}
				want = min(want, mean)
			}
		}
		checkAll(t, seed, p, Options{}, want, 1)
	}
}
