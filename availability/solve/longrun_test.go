package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/petri"
)

var forever = math.Inf(1)

// atLeastDown returns the chance that k or more of n components are down.
func atLeastDown(n, k int, q float64) (p float64) {
	for j := k; j <= n; j++ {
		p += float64(combin.Binomial(n, j)) * math.Pow(q, float64(j)) * math.Pow(1-q, float64(n-j))
	}
	return p
}

// birthDeath returns the stationary distribution on 0 to n, given the ratio of each probability to the one before.
func birthDeath(n int, ratio func(i int) float64) []float64 {
	logs := make([]float64, n+1)
	for i := 1; i <= n; i++ {
		logs[i] = logs[i-1] + math.Log(ratio(i))
	}
	total := floats.LogSumExp(logs)
	for i := range logs {
		logs[i] = math.Exp(logs[i] - total)
	}
	return logs
}

func expectWarning(t *testing.T, r solve.Result, text string) {
	t.Helper()
	if !slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) }) {
		t.Errorf("no warning says %q: %q", text, r.Warnings)
	}
}

func TestKOutOfN(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for range 100 {
		u := unit{1 + rng.IntN(25), math.Pow(10, -9*rng.Float64()), math.Pow(10, 2*rng.Float64())}
		k, time := 1+rng.IntN(u.count), math.Pow(10, 12*rng.Float64()-1)
		expect(t, independent(t, u), map[string]float64{
			fmt.Sprintf("P(down0 >= %d)", k):              atLeastDown(u.count, k, u.downAt(forever)),
			fmt.Sprintf("P_at(down0 >= %d, %v)", k, time): atLeastDown(u.count, k, u.downAt(time)),
			"X(repair0)": float64(u.count) * u.downAt(forever) * u.repair,
		})
	}
}

func TestMMcK(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	for range 50 {
		servers, room := 1+rng.IntN(8), 10+rng.IntN(400)
		arrival := float64(servers) * (0.5 + rng.Float64())
		p := birthDeath(room, func(i int) float64 { return arrival / float64(min(i, servers)) })
		mean := 0.0
		for i := range p {
			mean += float64(i) * p[i]
		}
		net := parseNet(t, "q\narrive: !q*%d -> q; rate %v\nserve: q ->; rate 1; servers %d", room, arrival, servers)
		expect(t, net, map[string]float64{"E(q)": mean, "P(q == 0)": p[0], fmt.Sprintf("P(q == %d)", room): p[room], "X(serve)": arrival * (1 - p[room])})
	}
}

func TestLongQueueMixesSlowly(t *testing.T) {
	const room = 200_000
	net := parseNet(t, "q\narrive: -> q; rate 3; guard q < %d\nserve: q ->; rate 3", room)
	expect(t, net, map[string]float64{"E(q)": room / 2, "P(q == 7)": 1.0 / (room + 1), "mtt(q == 150000)": 150_000 * 150_001 / 6})
}

func TestUnderflow(t *testing.T) {
	queue := func(arrival float64) *petri.Net {
		return parseNet(t, "q\narrive: !q*5000 -> q; rate %v\nserve: q ->; rate 1", arrival)
	}
	expect(t, queue(2), map[string]float64{"P(q == 5000)": 0.5, "P(q == 4010)": 0x1p-991, "E(q)": 4999})
	r := expect(t, queue(0.5), map[string]float64{"P(q == 990)": 0x1p-991, "P(q == 5000)": 0, "P(q > 5000)": 0})
	if expectWarning(t, r, "too small"); len(r.Warnings) != 1 {
		t.Errorf("only one measure underflows, but the warnings are %q", r.Warnings)
	}
	expectError(t, queue(0.5), "P(q == 5000) / P(q >= 4999)", petri.ErrLimit, "too small")
	expectError(t, queue(0.5), "mtt(q == 5000)", petri.ErrLimit, "too long")

	// Two wells, with a pass between them whose probability is 4^-1500.
	wells := parseNet(t, "q\nup: !q*3000 -> q; rate q < 1500 ? 1 : 4\ndown: q ->; rate q <= 1500 ? 4 : 1")
	expect(t, wells, map[string]float64{"P(q == 0)": 0.375, "P(q > 1500)": 0.5})

	// In two dimensions the rates between distant states underflow during elimination.
	plane := parseNet(t, "a b\nua: !a*70 -> a; rate 1e-12\nda: a ->; rate 1\nub: !b*70 -> b; rate 1\ndb: b ->; rate 1e-12")
	expect(t, plane, map[string]float64{"P(a == 20)": 1e-240, "P(a == 3 && b == 60)": 1e-156})
}

func TestPeriodicChain(t *testing.T) {
	net := parseNet(t, "phase\ntick: !phase*999 -> phase; rate 5\nwrap: phase*999 ->; rate 5")
	expect(t, net, map[string]float64{"P(phase == 3)": 0.001, "X(wrap)": 0.005})
}

func TestClosedClasses(t *testing.T) {
	// A gambler with 3 of 200 coins, who wins one game in three.
	net := parseNet(t, "mine=3 theirs=197\nwin: theirs -> mine; rate 1; guard mine > 0\nlose: mine -> theirs; rate 2; guard theirs > 0")
	r := expect(t, net, map[string]float64{"P(theirs == 0)": 7 / (0x1p200 - 1), "X(win)": 0, "mtt(mine == 0)": forever, "mtt(mine * theirs == 0)": 3})
	expectWarning(t, r, "2 dead markings")
	expectWarning(t, r, "2 closed classes")
	expectWarning(t, r, "infinite")
}

func TestLoopsAndParallelArcs(t *testing.T) {
	net := parseNet(t, "a=1 b\nslow: a -> b; rate 1\nfast: a -> b; rate 2\nback: b -> a; rate 1\nidle: b -> b; rate 8")
	r := expect(t, net, map[string]float64{"P(b > 0)": 0.75, "X(idle)": 6, "X(fast)": 0.5})
	if len(r.Warnings) > 0 {
		t.Errorf("warnings %q", r.Warnings)
	}
	if r := expect(t, parseNet(t, "a=1\nidle: a -> a; rate 8"), map[string]float64{"X(idle)": 8}); len(r.Warnings) > 0 {
		t.Errorf("a marking with a loop is not dead, but: %q", r.Warnings)
	}
}

func TestImmediateLoops(t *testing.T) {
	net := parseNet(t, `idle trying=1 again working stuck
		arrive: idle -> trying; rate 1
		retry: trying -> again; weight 1
		back: again -> trying
		succeed: trying -> working; weight 1e-12
		jam: trying -> stuck; weight 1e-52
		finish: working -> idle; rate 1
		clear: stuck -> idle; rate 1`)
	expect(t, net, map[string]float64{
		"P(stuck > 0)": 0.5e-40, "X(retry)": 0.5e12, "P(again > 0)": 0, "mtt(stuck > 0)": 2e40,
		"P_at(stuck > 0, 0)": 1e-40, "1 - P_by(again > 0, 0)": 1e-12, "mtt(again > 0)": 2e-12,
	})
	// 300 coins are tossed at once, which makes far too many paths to follow.
	coins := parseNet(t, "coins=300 heads tails\nh: coins -> heads\nt: coins -> tails\nagain: heads*heads tails*tails -> coins*300; rate 2")
	expect(t, coins, map[string]float64{"P(heads == 300)": 0x1p-300, "X(t)": 300})
}

func TestEntries(t *testing.T) {
	u := unit{3, 1e-7, 1}
	net := independent(t, u)
	r, err := solve.Measures(t.Context(), net, nil, solve.Options{Entries: []petri.Expr{parseExpr(t, net, "down0 >= 2"), parseExpr(t, net, "down0 > 3")}})
	q := u.downAt(forever)
	if want := 3 * q * (1 - q) * (1 - q) * 2 * u.fail; err != nil || !near(r.Entries[0], want) || r.Entries[1] != 0 {
		t.Errorf("entries %v, %v; want %v and 0", r.Entries, err, want)
	}
}

func expectMethod(t *testing.T, r solve.Result, method string) {
	t.Helper()
	if !strings.Contains(r.Method, method) {
		t.Errorf("the method is %q, so this does not test %q", r.Method, method)
	}
}

func TestLargeChainKeepsTinyProbabilities(t *testing.T) {
	u := []unit{{7, 1e-4, 1}, {7, 1e-3, 0.3}, {7, 3e-5, 0.1}, {7, 1e-6, 0.5}, {7, 1e-2, 2}}
	allDown := 1.0
	for _, u := range u {
		allDown *= math.Pow(u.downAt(forever), 7)
	}
	r := expect(t, independent(t, u...), map[string]float64{
		"P(up0 + up1 + up2 + up3 + up4 == 0)": allDown,
		"P(down3 >= 6)":                       atLeastDown(7, 6, u[3].downAt(forever)),
		"P_at(down3 >= 6, 2)":                 atLeastDown(7, 6, u[3].downAt(2)),
	})
	expectMethod(t, r, "Gauss-Seidel")
}

// The slow unit changes by less than rounding in a sweep, so that sweeps alone seem to converge.
func TestNearlyDecomposableChain(t *testing.T) {
	u := []unit{{9, 1, 2}, {9, 3, 1}, {9, 2, 2}, {9, 1, 1}, {1, 3e-18, 1e-18}, {1, 1e-9, 1e-7}}
	r := expect(t, independent(t, u...), map[string]float64{"P(down4 > 0)": 0.75, "P(down5 > 0)": u[5].downAt(forever), "E(down0)": 3})
	expectMethod(t, r, "multilevel")
}

// No rate is small here: the two wells are parted by 24 unlikely steps.
func TestMetastableChain(t *testing.T) {
	net := independent(t, unit{7, 1, 2}, unit{7, 3, 1}, unit{7, 2, 2})
	net.Places = append(net.Places, petri.Place{Name: "q"})
	net.Transitions = append(net.Transitions,
		parseTransition(t, net, "up: !q*49 -> q; rate q < 24 ? 0.5 : 10"), parseTransition(t, net, "down: q ->; rate q <= 24 ? 10 : 0.5"))
	p := birthDeath(49, func(i int) float64 { return math.Pow(20, math.Copysign(1, float64(i)-24.5)) })
	expectMethod(t, expect(t, net, map[string]float64{"P(q < 24)": floats.Sum(p[:24]), "P(q == 24)": p[24]}), "multilevel")
}

func TestRingsOfQueues(t *testing.T) {
	for jobs, rates := range map[int][]float64{150: {1, 1.05, 0.97}, 60: {1, 1, 1, 1}, 14: {1, 1.05, 0.97, 1.1, 1.3, 1.2, 9}} {
		net, throughput, allAtLast := ring(t, jobs, rates...)
		expect(t, net, map[string]float64{"X(s1)": throughput, fmt.Sprintf("P(q%d == %d)", len(rates)-1, jobs): allAtLast})
	}
}

func TestTermsThatCancel(t *testing.T) {
	net := independent(t, unit{7, 1, 2}, unit{7, 1, 2.001}, unit{7, 3, 1}, unit{7, 2, 2}, unit{7, 1, 1})
	expect(t, net, map[string]float64{"X(fail1) - X(fail0)": 7 * 0.001 / (3 * 3.001)})
	u := unit{3, 1e-20, 1}
	expect(t, independent(t, u), map[string]float64{"1 - E(up0) / 3": 1e-20, "8760 - 8760 * P(up0 == 3)": 8760 * 3e-20, "1 - P(up0 == 3) - P(up0 == 2)": 3e-40})
	expectError(t, independent(t, u), "1 - X(fail0) / 3e-20", petri.ErrLimit, "accuracy")
}

func TestResultsDoNotDependOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	stiff := independent(t, unit{9, 1, 2}, unit{9, 3, 1}, unit{9, 2, 2}, unit{9, 1, 1}, unit{2, 3e-18, 1e-18})
	for net, measures := range map[*petri.Net][]string{kanban(t, 3): {"X(enter)", "E(B2)", "P_at(O1 > 0, 3)"}, stiff: {"E(down4)"}} {
		var results []solve.Result
		for _, cores := range []int{1, 5} {
			runtime.GOMAXPROCS(cores)
			r, err := solve.Measures(t.Context(), net, parseMeasures(t, net, measures...), solve.Options{})
			if err != nil {
				t.Fatal(err)
			}
			results = append(results, r)
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Errorf("one core gave %+v, and five gave %+v", results[0], results[1])
		}
	}
}

// The states of a wide level are renumbered during the search.
func TestRenumberedChain(t *testing.T) {
	u := slices.Repeat([]unit{{4, 1, 3}}, 8)
	u[7] = unit{2, 1e-20, 2}
	r := expect(t, independent(t, u...), map[string]float64{
		"P(down0 == 4 && down7 == 2)": 0x1p-8 * 0.25e-40,
		"X(repair3)":                  3,
		"P_at(down1 == 4, 0.1)":       math.Pow(u[1].downAt(0.1), 4),
	})
	if r.States != 234_375 {
		t.Errorf("%d states", r.States)
	}
}
