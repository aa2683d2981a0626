package solve_test

import (
	"math"
	"reflect"
	"runtime"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

// wideUnits give 32,768 states in levels that are wide enough to be sorted, and stored in bands.
var wideUnits = []unit{{7, 0.1, 1}, {7, 0.3, 2}, {7, 0.02, 0.9}, {7, 0.5, 1.5}, {7, 0.2, 0.7}}

// Each kind of measure reads a large chain in its own way.
func TestEveryMeasureOfALargeChain(t *testing.T) {
	u := wideUnits[4]
	down := u.downAt(math.Inf(1))
	// Of one component down, the mean time to a second is (1 + repair / (7 fail)) / (6 fail).
	first := 1 / (7 * u.fail)
	expect(t, independent(t, wideUnits...), map[string]float64{
		"P(up4 == 0)":         math.Pow(down, 7),
		"X(repair4)":          7 * down * u.repair,
		"P_at(up4 == 0, 0.5)": math.Pow(u.downAt(0.5), 7),
	})
	expect(t, independent(t, append([]unit{{3, 1, 1}}, wideUnits...)...), map[string]float64{
		"mtt(down5 == 2)": first + (1+u.repair*first)/(6*u.fail),
	})
}

func TestLargeChainIsTheSameOnAnyCoresAndFromTheCache(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	net := independent(t, wideUnits...)
	measures := parseMeasures(t, net, "P(up0 + up4 < 3)")
	options := solve.Options{Entries: []petri.Expr{parseExpr(t, net, "down4 > 0")}}
	cache := &solve.Cache{}
	var want solve.Result
	for i, cores := range []int{1, 5, 2} {
		runtime.GOMAXPROCS(cores)
		got, err := solve.Measures(t.Context(), net, measures, options)
		if i == 0 {
			want = got
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("run %d gave %+v, %v; the first gave %+v", i, got, err, want)
		}
		options.Cache = cache // the second run fills it, and the third reads it
	}
	u := wideUnits[4]
	if rate := 7 * u.fail * math.Pow(1-u.downAt(math.Inf(1)), 7); !near(want.Entries[0], rate) {
		t.Errorf("the entry rate is %v, want %v", want.Entries[0], rate)
	}
}
