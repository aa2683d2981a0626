package voting_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/availability/voting"
)

const hour = 3600

func paperConfig(copies, witnesses int, mttr float64, adaptive bool, prefer voting.Preference) voting.Config {
	return voting.Config{Copies: copies, Witnesses: witnesses, Adaptive: adaptive, Prefer: prefer, MTTF: 100, MTTR: mttr, Timing: voting.PaperTiming(hour)}
}

func solveConfig(t testing.TB, c voting.Config, cache *solve.Cache) solve.Result {
	t.Helper()
	net, measures, err := voting.Net(c)
	if err != nil {
		t.Fatal(err)
	}
	result, err := solve.Measures(t.Context(), net, measures, solve.Options{Cache: cache})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// A row is one figure of the paper's Table 2, with the unavailability that an
// independent solution of the same net gives.
type row struct {
	voting.Config
	paperAvailability, unavailability float64
}

func table2(t testing.TB) []row {
	t.Helper()
	file, err := os.Open("testdata/table-2.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) != 1+96 {
		t.Fatalf("%d records, %v", len(records), err)
	}
	var rows []row
	for _, record := range records[1:] {
		number := func(column int) float64 {
			v, err := strconv.ParseFloat(record[column], 64)
			if err != nil {
				t.Fatal(err)
			}
			return v
		}
		c := paperConfig(int(number(0)), int(number(1)), number(2), record[3] == "adaptive", voting.PreferWitnesses)
		rows = append(rows, row{c, number(4), number(5)})
	}
	return rows
}

func TestTable2(t *testing.T) {
	for _, r := range table2(t) {
		got := solveConfig(t, r.Config, nil).Values[0]
		if math.Abs(got/r.unavailability-1) > 1e-8 {
			t.Errorf("%+v: unavailability %.9e, want %.9e", r.Config, got, r.unavailability)
		}
		if math.Abs(1-got-r.paperAvailability) > 0.0023 {
			t.Errorf("%+v: availability %.6f, where the paper has %.6f", r.Config, 1-got, r.paperAvailability)
		}
	}
}

// TestTables3And4 holds the net to the agreement that docs/voting.md states.
func TestTables3And4(t *testing.T) {
	for _, c := range []struct {
		witnesses              int
		prefer                 voting.Preference
		availability, updating float64 // the paper's
	}{
		{0, voting.PreferWitnesses, 0.99908, 0.000565},
		{2, voting.PreferWitnesses, 0.95992, 0.000414},
		{4, voting.PreferWitnesses, 0.95663, 0.000416},
		{0, voting.PreferCopies, 0.99908, 0.000565},
		{2, voting.PreferCopies, 0.99982, 0.000711},
		{4, voting.PreferCopies, 0.99982, 0.000718},
	} {
		got := solveConfig(t, paperConfig(3, c.witnesses, 2, true, c.prefer), nil).Values
		t.Logf("%d witnesses, prefer %s: availability %.5f (%.4g down), updating %.6f", c.witnesses, c.prefer, 1-got[0], got[0], got[1])
		if math.Abs(got[0]/(1-c.availability)-1) > 0.03 || math.Abs(got[1]/c.updating-1) > 0.05 {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// With hosts that never fail, a write is a fixed sequence of steps: the poll, then
// the updates of a majority that stays the same.
func TestHostsThatNeverFail(t *testing.T) {
	timing := voting.PaperTiming(1)
	got := solveConfig(t, voting.Config{Copies: 3, Witnesses: 2, MTTF: math.Inf(1), MTTR: 1, Timing: timing}, nil).Values
	write := timing.Message + 3*timing.UpdateCopy
	if want := write / (write + timing.RequestInterval); got[0] != 0 || math.Abs(got[1]/want-1) > 1e-9 {
		t.Errorf("got %v, want 0 and %v", got, want)
	}
}

func TestOneCopyHasThePapersElevenStates(t *testing.T) {
	if got := solveConfig(t, paperConfig(1, 0, 2, false, ""), nil).States; got != 11 {
		t.Errorf("got %d states", got)
	}
}

func TestEveryMistakeIsNamed(t *testing.T) {
	_, _, err := voting.Net(voting.Config{Witnesses: -1, Prefer: "fast", MTTF: math.NaN(), MTTR: math.Inf(1)})
	for _, key := range []string{"count:", "witnesses:", "prefer:", "mttf:", "mttr:", "timing.rebuild:"} {
		if err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s is missing from %v", key, err)
		}
	}
}

func BenchmarkTable2(b *testing.B) {
	rows := table2(b)
	for b.Loop() {
		var cache solve.Cache
		for _, r := range rows {
			solveConfig(b, r.Config, &cache)
		}
	}
}

func ExampleNet() {
	const secondsPerHour = 3600
	net, measures, err := voting.Net(voting.Config{Copies: 3, MTTF: 100, MTTR: 2, Timing: voting.PaperTiming(secondsPerHour)})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solve.Measures(context.Background(), net, measures, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.6f\n", measures[0].Name, result.Values[0])
	// Output: unavailability: 0.004675
}
