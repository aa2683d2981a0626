package bounds_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/petri"
)

func TestRestore(t *testing.T) {
	for _, c := range []struct {
		name, net    string
		target, want float64
		marking      []int
	}{
		{"already there", "a=3\n T: a -> a ; mean=1", 2, 3, []int{3}},
		{"no token for rounding error", "a=1\n T: a -> b ; mean=0.1\n U: b -> a ; mean=0.2", 10, 10, []int{3, 0}},
		{"heavier place", "a=1 b=1\n T: a*3 -> b ; mean=1\n U: b -> a*3 ; mean=1", 5.1, 31.0 / 6, []int{1, 10}},
		{"empty semiflow", "a=9 r=0\n T: a r -> b ; mean=1\n U: b -> a r ; mean=1", 2, 2, []int{9, 4, 0}},
		{"servers first", "a=1\n T: a -> b ; mean=1 servers=2\n U: b -> a ; mean=4", 100, 2, []int{10, 0}},
		{"two pools", "a=99 r=1 q=2\n T: a -> b\n x: b r -> c\n y: b q -> d\n X: c -> a r ; mean=1\n Y: d -> a q ; mean=4", 3.5, 3.5, []int{99, 3, 2, 0, 0, 0}},
	} {
		r, err := bounds.Restore(t.Context(), parse(c.net), 0, c.target, bounds.Options{})
		if err != nil || !slices.Equal(r.Marking, c.marking) || !near(r.Bound.Throughput, c.want, 1e-12) || r.Reached != (c.want >= c.target) {
			t.Errorf("%s: got %+v (%v), want %v with %v", c.name, r, err, c.want, c.marking)
		}
		if !r.Reached && r.Bound.Bottleneck.Transition < 0 {
			t.Errorf("%s: the bottleneck names no transition", c.name)
		}
	}
}

func TestRestoreOutOfReach(t *testing.T) {
	if _, err := bounds.Restore(t.Context(), parse(router), 0, 1e12, bounds.Options{}); !errors.Is(err, petri.ErrLimit) {
		t.Errorf("a target of 1e12 gives %v", err)
	}
	for _, target := range []float64{-1, math.NaN(), math.Inf(1)} {
		if _, err := bounds.Restore(t.Context(), parse(router), 0, target, bounds.Options{}); err == nil {
			t.Errorf("a target of %v is accepted", target)
		}
	}
}

// The marking meets the target, and no longer does with any one token less.
func TestRestoreAddsNoSpareToken(t *testing.T) {
	o := bounds.Options{Solver: "builtin"}
	boundOf := func(net *petri.Net) float64 { return must(bounds.Throughput(t.Context(), net, 0, o)).Throughput }
	for seed := range 200 * *effort {
		rng := seeded(seed)
		net := parse(pick(rng, randomNet, randomRegularNet)(rng))
		before, err := bounds.Throughput(t.Context(), net, 0, o)
		if err != nil || math.IsInf(before.Throughput, 1) {
			continue
		}
		target := before.Throughput * pick(rng, 1.1, 2, 7.3)
		r, err := bounds.Restore(t.Context(), net, 0, target, o)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		initial := net.Initial()
		for p, tokens := range r.Marking {
			net.Places[p].Tokens = tokens
		}
		after := boundOf(net)
		if !near(after, r.Bound.Throughput, 1e-9) || r.Reached != (after >= target*(1-1e-9)) {
			t.Fatalf("seed %d: %+v, but the bound is %v for a target of %v", seed, r, after, target)
		}
		for p := range net.Places {
			if net.Places[p].Tokens--; net.Places[p].Tokens >= initial[p] && boundOf(net) >= min(target, after) {
				t.Errorf("seed %d: %s has a spare token in %v", seed, net.Places[p].Name, r.Marking)
			}
			net.Places[p].Tokens++
		}
	}
}
