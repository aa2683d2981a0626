package solve_test

import (
	"fmt"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/availability/voting"
	"github.com/quorate/quorate/petri"
)

func benchmark(b *testing.B, net *petri.Net, measures []petri.Measure, o solve.Options) {
	for b.Loop() {
		if _, err := solve.Measures(b.Context(), net, measures, o); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkKanban(b *testing.B) {
	for cards := 1; cards <= 4; cards++ {
		net := kanban(b, cards)
		b.Run(fmt.Sprint(cards), func(b *testing.B) { benchmark(b, net, parseMeasures(b, net, "X(enter)"), solve.Options{}) })
	}
}

func BenchmarkVoting(b *testing.B) {
	net, measures, err := voting.Net(voting.Config{Copies: 4, Witnesses: 3, Prefer: voting.PreferWitnesses, MTTF: 100, MTTR: 8, Timing: voting.PaperTiming(3600)})
	if err != nil {
		b.Fatal(err)
	}
	b.Run("fresh", func(b *testing.B) { benchmark(b, net, measures, solve.Options{}) })
	b.Run("cached", func(b *testing.B) { benchmark(b, net, measures, solve.Options{Cache: &solve.Cache{}}) })
}

func BenchmarkHardChains(b *testing.B) {
	queues, _, _ := ring(b, 120, 1, 1, 1, 1)
	stiff := independent(b, unit{13, 1e3, 2e3}, unit{13, 500, 300}, unit{13, 3e-8, 1e-5}, unit{13, 1e-7, 3e-4}, unit{13, 1e-2, 0.1})
	small := independent(b, unit{7, 1e3, 2e3}, unit{7, 3e-9, 1e-8}, unit{7, 1e-10, 2e-8}, unit{7, 2e-9, 1e-3})
	for _, c := range []struct {
		name    string
		net     *petri.Net
		measure string
	}{
		{"queue", parseNet(b, "q\narrive: !q*999999 -> q; rate 1\nserve: q ->; rate 1"), "E(q)"},
		{"ring", queues, "X(s0)"},
		{"stiff", stiff, "P(up2 == 0)"},
		{"transient", small, "P_at(down1 >= 2, 5e7)"},
	} {
		b.Run(c.name, func(b *testing.B) { benchmark(b, c.net, parseMeasures(b, c.net, c.measure), solve.Options{}) })
	}
}
