package configs_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/configs"
	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/internal/quorums"
	"github.com/quorate/quorate/optimize"
)

func load(t *testing.T, name string, set ...string) *input.Model {
	t.Helper()
	s, err := input.OpenFS(configs.FS(), name+".toml")
	if err != nil {
		t.Fatal(err)
	}
	m, err := s.Model(input.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	if m.Warnings != nil {
		t.Errorf("warnings: %q", m.Warnings)
	}
	return m
}

func plan(t *testing.T, m *input.Model) *optimize.Design {
	t.Helper()
	r, err := optimize.Plan(t.Context(), m.Problem, optimize.Options{SkipDelivered: true})
	if err != nil || r.Status != optimize.Optimal {
		t.Fatalf("got %v (%s), %v, want an optimal plan", r.Status, r.Reason, err)
	}
	return r.Design
}

func measures(t *testing.T, m *input.Model) []float64 {
	t.Helper()
	r, err := solve.Measures(t.Context(), m.Net, m.Measures, solve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r.Values
}

func checkNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

var setting = regexp.MustCompile(`--set (?:"([^"]+)"|(\S+))`)

// TestEveryExampleRuns plans or solves each example, and loads it with the settings that its comments offer.
func TestEveryExampleRuns(t *testing.T) {
	for _, e := range configs.All() {
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			for _, word := range []string{"quorate ", e.Name + ".toml", "assumes", "illustrative"} {
				if !strings.Contains(strings.ToLower(e.Text), word) {
					t.Errorf("the comments do not say %q", word)
				}
			}
			for _, match := range setting.FindAllStringSubmatch(e.Text, -1) {
				load(t, e.Name, match[1]+match[2])
			}
			if m := load(t, e.Name); m.Problem != nil {
				if cost := plan(t, m).Cost; !(cost > 0) {
					t.Errorf("the plan costs %v", cost)
				}
			} else if m.Quorums != nil {
				rated, err := quorums.Rate(t.Context(), m.Quorums, quorums.Options{})
				if !slices.ContainsFunc(rated, func(r quorums.Rated) bool { return r.Missed == nil }) {
					t.Errorf("no system meets the targets: %v", err)
				}
			} else if first := measures(t, m)[0]; !(first > 0) || math.IsInf(first, 0) {
				t.Errorf("%s is %v", m.Measures[0].Name, first)
			}
		})
	}
}

func TestPublishedFigures(t *testing.T) {
	for name, want := range map[string]float64{"router": 0.470588, "router-watchdog": 0.304762, "secure-database": 0.633147} {
		m := load(t, name)
		b, err := bounds.Throughput(t.Context(), m.Net, m.Reference, bounds.Options{})
		if err != nil {
			t.Fatal(err)
		}
		checkNear(t, "the bound of "+name, b.Throughput, want)
	}
	checkNear(t, "the cost of secure-database", plan(t, load(t, "secure-database")).Cost, 3650)
}

func TestStripeMatchesBirthAndDeath(t *testing.T) {
	const failure, rebuild = 0.00405, 365 / 6.5 // a year
	total, step := 0.0, 0.0                     // step is the mean time from lost to lost + 1 shards
	for lost := 0.0; lost <= 3; lost++ {
		step = (1 + lost*rebuild*step) / ((20 - lost) * failure)
		total += step
	}
	checkNear(t, "years_to_loss", measures(t, load(t, "erasure-stripe"))[0], total)
}

// Until data is lost, which is too rare to count here, each disk fails and is rebuilt by itself.
func TestStripeIsDegradedAsIndependentDisksAre(t *testing.T) {
	const failure, rebuild = 0.00405 / 365, 1 / 6.5 // a day
	degraded := func(day float64) float64 {
		lost := failure / (failure + rebuild) * -math.Expm1(-(failure+rebuild)*day)
		return 1 - math.Pow(1-lost, 20)
	}
	checkNear(t, "degraded_in_a_year", measures(t, load(t, "erasure-stripe"))[2], quad.Fixed(degraded, 0, 365, 100, nil, 0))
}

// Each start of the server begins a cycle, which ends with a crash or at the end of the period.
func TestRejuvenationMatchesItsCycle(t *testing.T) {
	const ages, crashes, repair, restart = 1.0 / 240, 1.0 / 720, 4, 1.0 / 12 // in hours
	best, least := 0, 1.0
	for days := 1; days <= 10; days++ {
		a, c := math.Exp(-ages*24*float64(days)), math.Exp(-crashes*24*float64(days))
		survives := (ages*c - crashes*a) / (ages - crashes)
		up := (ages*(1-c)/crashes - crashes*(1-a)/ages) / (ages - crashes)
		down := survives*restart + (1-survives)*repair
		got := measures(t, load(t, "rejuvenation", fmt.Sprint("period=", days, "d")))
		checkNear(t, "unavailability", got[0], down/(up+down))
		checkNear(t, "crashes_a_year", got[1], 8760*(1-survives)/(up+down))
		if got[0] < least {
			best, least = days, got[0]
		}
	}
	if best != 4 {
		t.Errorf("the best period is %d days, and the manual says 4", best)
	}
	checkNear(t, "unavailability without restarts", measures(t, load(t, "rejuvenation", "period=inf"))[0], repair/(repair+240+720.0))
}

func TestGet(t *testing.T) {
	if e, ok := configs.Get("Orders.toml"); !ok || e.Name != "orders" || !strings.HasPrefix(e.Summary, "An order service") {
		t.Errorf("got %q, %q, %v", e.Name, e.Summary, ok)
	}
	if _, ok := configs.Get("../go.mod"); ok {
		t.Error("Get finds what is no example")
	}
}
