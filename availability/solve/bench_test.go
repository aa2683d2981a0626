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
