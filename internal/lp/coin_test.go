//go:build clp && cgo && unix

package lp

import (
	"context"
	"math"
	"os"
	"os/signal"
	"syscall"
	"testing"
	"time"
)

// The built-in solver stands in when COIN-OR fails, so the property tests would
// pass even if it always did. This test has no stand-in.
func TestCoinAnswersByItself(t *testing.T) {
	problems, failures := 100**effort, 0
	alone := func(ctx context.Context, s *search, r *reduced) (outcome, error) {
		end, ok := tryCbc(ctx, s, r)
		if !ok {
			return interrupted, nil
		}
		return end, nil
	}
	for seed := range problems {
		rng := seeded(seed)
		var p *Problem
		var s Solution
		var want, floor float64
		var ok bool
		if seed%2 == 0 {
			p = randomSmall(rng, 0, 1+rng.IntN(3), 1+rng.IntN(4)).merged()
			s, ok = tryClp(t.Context(), p)
			want, floor = enumerate(p), 1
		} else {
			if seed%10 == 1 {
				p = randomPlan(rng, 10, 20, 1, true)
				want = knapsackOptimum(p)
			} else {
				p = randomSmallPlan(rng)
				want = enumerate(p)
			}
			s, _ = solveInteger(t.Context(), p.merged(), inf, alone)
			ok = s.Status != Stopped
		}
		if !ok {
			failures++
		} else if problem := mismatch(p, s, want, floor); problem != "" {
			t.Errorf("seed %d: %s", seed, problem)
		}
	}
	t.Logf("COIN-OR gave no answer to %d of %d problems", failures, problems)
	if failures > problems/20 {
		t.Fail()
	}
}

// marketSplit returns equations over binaries that no branch and bound settles
// in any reasonable time.
func marketSplit() *Problem {
	rng, p := seeded(1), &Problem{Vars: make([]Var, 60), Rows: make([]Row, 7)}
	for j := range p.Vars {
		p.Vars[j] = Var{Cost: 1, Upper: 1, Integer: true}
		for i := range p.Rows {
			r, coef := &p.Rows[i], between(rng, 1, 99)
			r.Terms, r.Lower = append(r.Terms, Term{j, coef}), r.Lower+math.Floor(coef/2)
			r.Upper = r.Lower
		}
	}
	return p
}

func TestInterruptStopsCbc(t *testing.T) {
	for range 2 { // the handler must survive the first run
		ctx, stop := signal.NotifyContext(t.Context(), os.Interrupt)
		time.AfterFunc(100*time.Millisecond, func() { syscall.Kill(os.Getpid(), syscall.SIGINT) })
		s, err := Solve(ctx, marketSplit(), Options{Backend: Clp})
		stop()
		if err != nil || s.Status != Stopped {
			t.Errorf("got %v (%v), want stopped", s.Status, err)
		}
	}
}
