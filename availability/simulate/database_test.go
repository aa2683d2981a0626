package simulate_test

import (
	"testing"

	"github.com/quorate/quorate/availability/simulate"
	"github.com/quorate/quorate/configs"
	"github.com/quorate/quorate/internal/input"
)

func secureDatabase(b *testing.B) *input.Model {
	source, err := input.OpenFS(configs.FS(), "secure-database.toml")
	if err != nil {
		b.Fatal(err)
	}
	model, err := source.Model(input.Options{})
	if err != nil {
		b.Fatal(err)
	}
	return model
}

func BenchmarkSecureDatabase(b *testing.B) {
	model := secureDatabase(b)
	simulate.TimeFirings(b, model.Net, model.Measures)
}

func BenchmarkSecureDatabaseToOnePercent(b *testing.B) {
	model := secureDatabase(b)
	for seed := uint64(1); b.Loop(); seed++ {
		if r, err := simulate.Measures(b.Context(), model.Net, model.Measures, simulate.Options{Seed: seed}); err != nil || !r.Converged {
			b.Fatal(r, err)
		}
	}
}
