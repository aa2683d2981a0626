package lp

import "testing"

func BenchmarkPlan(b *testing.B) {
	for _, c := range []struct {
		name                  string
		sets, size, knapsacks int
		wholeCosts            bool
	}{
		{"3x8", 3, 8, 1, true},
		{"60x58", 60, 58, 1, true},
		{"60x58/real-costs", 60, 58, 1, false},
		{"60x58/two-rows", 60, 58, 2, true},
		{"100x100", 100, 100, 1, true},
		{"5x20000", 5, 20000, 1, false},
	} {
		p := randomPlan(seeded(1), c.sets, c.size, c.knapsacks, c.wholeCosts)
		for _, backend := range backends() {
			b.Run(c.name+"/"+backend, func(b *testing.B) {
				for b.Loop() {
					if s, err := Solve(b.Context(), p, Options{Backend: backend}); err != nil || s.Status != Optimal {
						b.Fatal(s.Status, err)
					}
				}
			})
		}
	}
}
