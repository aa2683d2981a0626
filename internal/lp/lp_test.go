package lp

import (
	"context"
	"math"
	"strings"
	"sync"
	"testing"
)

func positive(costs ...float64) []Var {
	vars := make([]Var, len(costs))
	for j, cost := range costs {
		vars[j] = Var{Cost: cost, Upper: inf}
	}
	return vars
}

func dense(lower, upper float64, coefs ...float64) Row {
	r := Row{Lower: lower, Upper: upper}
	for j, coef := range coefs {
		r.Terms = append(r.Terms, Term{j, coef})
	}
	return r
}

// kleeMinty returns the cube on which Dantzig's rule visits all 2ⁿ vertices.
// Its optimum is −5ⁿ.
func kleeMinty(n int) *Problem {
	p := &Problem{}
	for i := range n {
		p.Vars = append(p.Vars, Var{Cost: -math.Ldexp(1, n-1-i), Upper: inf})
		r := Row{Terms: []Term{{i, 1}}, Lower: -inf, Upper: math.Pow(5, float64(i+1))}
		for j := range i {
			r.Terms = append(r.Terms, Term{j, math.Ldexp(1, i-j+1)})
		}
		p.Rows = append(p.Rows, r)
	}
	return p
}

// assignment returns a degenerate and rank-deficient program, in which giving
// task j to worker i costs i·j. By the rearrangement inequality its optimum
// pairs them in opposite orders, at n(n−1)(n−2)/6.
func assignment(n int, integer bool) *Problem {
	p := &Problem{Rows: make([]Row, 2*n)}
	for k := range n * n {
		p.Vars = append(p.Vars, Var{Cost: float64(k / n * (k % n)), Upper: inf, Integer: integer})
		for _, i := range []int{k / n, n + k%n} {
			p.Rows[i] = Row{Terms: append(p.Rows[i].Terms, Term{k, 1}), Lower: 1, Upper: 1}
		}
	}
	return p
}

func TestKnownOptima(t *testing.T) {
	whole := Var{Cost: 1, Lower: -inf, Upper: inf, Integer: true}
	wide := &Problem{}
	addSet(wide, []float64{1, 1 + 1e-7, 1 + 2e-7, 1e15})
	wide.Rows = append(wide.Rows, dense(-inf, 1e-9, 1, 1e-9, 1e-10, 0))
	for name, c := range map[string]struct {
		p    *Problem
		want float64
	}{
		"empty":       {&Problem{}, 0},
		"no rows":     {&Problem{Vars: []Var{{Cost: -2, Lower: 1, Upper: 3}}}, -6},
		"empty row":   {&Problem{Rows: []Row{{Lower: 1, Upper: 2}}}, inf},
		"empty range": {&Problem{Vars: []Var{{Lower: 0.2, Upper: 0.8, Integer: true}}}, inf},
		"Beale's cycle": {&Problem{positive(-0.75, 150, -0.02, 6), []Row{
			dense(-inf, 0, 0.25, -60, -0.04, 9), dense(-inf, 0, 0.5, -90, -0.02, 3), dense(-inf, 1, 0, 0, 1),
		}}, -0.05},
		"Klee and Minty":      {kleeMinty(12), -math.Pow(5, 12)},
		"assignment":          {assignment(40, false), 40 * 39 * 38 / 6},
		"integer assignment":  {assignment(12, true), 12 * 11 * 10 / 6},
		"tiny costs":          {&Problem{positive(2e-13, 1e-13), []Row{dense(1, inf, 1, 1)}}, 1e-13},
		"costs far apart":     {wide, 1 + 1e-7},
		"odd and even":        {&Problem{[]Var{whole, whole}, []Row{dense(1, 1, 2, -2)}}, inf},
		"unbounded integers":  {&Problem{[]Var{whole, whole}, []Row{dense(1, 1, 2, -3)}}, -inf},
		"unlimited but cheap": {&Problem{[]Var{whole}, []Row{dense(2.5, inf, 1)}}, 3},
	} {
		t.Run(name, func(t *testing.T) { checkAll(t, 0, c.p, Options{}, c.want, 0) })
	}
}

// Many small coefficients can together decide a row that none of them could alone.
func TestSmallCoefficientsAddUp(t *testing.T) {
	p := &Problem{Vars: []Var{{Upper: 1}}, Rows: []Row{{Terms: []Term{{0, 1}}, Lower: 1 + 1e-7, Upper: inf}}}
	for j := 1; j <= 2000; j++ {
		p.Vars = append(p.Vars, Var{Upper: 1, Integer: true})
		p.Rows[0].Terms = append(p.Rows[0].Terms, Term{j, 1e-10})
	}
	checkAll(t, 0, p, Options{}, 0, 0)
}

func TestFactorRepairsSingularBasis(t *testing.T) {
	m := newModel(&Problem{positive(1, 1, 1), []Row{dense(1, 9, 1, 2, 3), dense(1, 9, 4, 5, 9), dense(1, 9, 7, 8, 15)}})
	s := newSimplex(m)
	s.setBasis([]int{0, 1, 2}) // the third column is the sum of the others
	status, err := s.solve(t.Context())
	if cost, _ := s.objective(); err != nil || status != Optimal || math.Abs(cost*m.costUnit-1.0/3) > 1e-12 {
		t.Errorf("got %v at cost %v (%v), want 1/3", status, cost*m.costUnit, err)
	}
}

func TestBadInput(t *testing.T) {
	for want, p := range map[string]*Problem{
		"costs NaN":            {Vars: []Var{{Cost: math.NaN()}}},
		"bound of variable 0":  {Vars: []Var{{Upper: math.NaN()}}},
		"bound of row 0":       {Rows: []Row{{Lower: math.NaN()}}},
		"uses variable 0":      {Rows: []Row{dense(0, 1, 1)}},
		"the coefficient +Inf": {positive(1), []Row{dense(0, 1, inf)}},
	} {
		if _, err := Solve(t.Context(), p, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestResolve(t *testing.T) {
	all := backends()
	if got, err := Resolve(""); err != nil || got != all[len(all)-1] {
		t.Errorf("the default is %q (%v)", got, err)
	}
	if _, err := Resolve(Clp); (err == nil) != haveCoin {
		t.Errorf("clp gives the error %v", err)
	}
	if _, err := Resolve("gurobi"); err == nil {
		t.Error("an unknown name is accepted")
	}
}

// A fuse is a context that ends after a number of looks at it.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	looks  int
}

func (f *fuse) Err() error {
	if f.looks--; f.looks < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

func TestStoppedKeepsItsPromises(t *testing.T) {
	p := randomPlan(seeded(3), 20, 20, 1, true)
	want := knapsackOptimum(p)
	for _, backend := range backends() {
		withSolution := 0
		for looks := 0; ; looks += 1 + looks/4 {
			ctx, cancel := context.WithCancel(t.Context())
			s, err := Solve(&fuse{ctx, cancel, looks}, p, Options{Backend: backend})
			cancel()
			if err != nil || s.Bound > want*(1+1e-9) || s.Objective < want {
				t.Fatalf("%s after %d looks: %v to %v (%v), but the optimum is %v", backend, looks, s.Bound, s.Objective, err, want)
			}
			if s.Status != Stopped {
				break
			}
			if s.X != nil {
				withSolution++
				s.Status = Optimal
				if problem := mismatch(p, s, p.cost(s.X), 0); problem != "" {
					t.Errorf("%s after %d looks: %s", backend, looks, problem)
				}
			}
		}
		if withSolution == 0 {
			t.Errorf("%s never stopped with a solution", backend)
		}
	}
}

func TestConcurrentCalls(t *testing.T) {
	var group sync.WaitGroup
	for seed := range 8 {
		p := randomPlan(seeded(seed), 6, 10, 1, true)
		for range 2 {
			group.Go(func() { checkAll(t, seed, p, Options{}, knapsackOptimum(p), 0) })
		}
	}
	group.Wait()
}
