package input

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/warning"
)

// openPlan has a slot, such as {reads}, for each key that the tests type into.
const openPlan = `[targets]
availability = {goal}
write_availability = {write_goal}
throughput = {load}
utilization = {busy}
[workload]
reads = {reads}
[zones]
count = 3
availability = {zone}
[servers]
a = { price = {price}, mttf = {mttf}, mttr = "8h", speed = {speed} }
b = { price = {other_price}, availability = {up} }
[tiers.store]
servers = ["a", "b"]
count = {count}
time = {time}
[params]
`

// slots gives each slot of openPlan a sound value, and says where the model has it.
var slots = map[string]struct {
	usual string
	read  func(*Model) float64
}{
	"goal":        {"99.9%", func(m *Model) float64 { return 1 - *m.Problem.Targets.Unavailability }},
	"write_goal":  {"99%", func(m *Model) float64 { return 1 - *m.Problem.Targets.WriteUnavailability }},
	"load":        {"600/s", func(m *Model) float64 { return m.Problem.Targets.Throughput }},
	"busy":        {"70%", func(m *Model) float64 { return m.Problem.Targets.Utilization }},
	"reads":       {"0.9", func(m *Model) float64 { return m.Problem.Reads }},
	"zone":        {"99.99%", func(m *Model) float64 { return 1 - m.Problem.Zones.Unavailability }},
	"price":       {"70", func(m *Model) float64 { return m.Problem.Tiers[0].Servers[0].Price }},
	"mttf":        {"180d", func(m *Model) float64 { return m.Problem.Tiers[0].Servers[0].MTTF }},
	"speed":       {"1", func(m *Model) float64 { return m.Problem.Tiers[0].Servers[0].Speed }},
	"other_price": {"260", func(m *Model) float64 { return m.Problem.Tiers[0].Servers[1].Price }},
	"up":          {"99%", func(m *Model) float64 { return 1 - m.Problem.Tiers[0].Servers[1].Unavailability }},
	"count":       {"3", func(m *Model) float64 { return float64(m.Problem.Tiers[0].Count.List[0]) }},
	"time":        {"2ms", func(m *Model) float64 { return m.Problem.Tiers[0].ReadTime }},
}

// routes are the ways by which a value reaches its key.
var routes = []string{"at the key", "in a param", "through two params", "with --set"}

// typeInto loads openPlan with texts, by slot, which take the given route.
func typeInto(route string, texts map[string]string, moreParams string) (*Model, error) {
	plan, params, o := openPlan, moreParams+"\n", Options{}
	for slot, s := range slots {
		text, typed := texts[slot]
		switch {
		case !typed:
			text = s.usual
		case route == routes[1]:
			params += fmt.Sprintf("my_%s = %q\n", slot, text)
			text = "my_" + slot
		case route == routes[2]:
			params += fmt.Sprintf("my_%s = 'our_%[1]s'\nour_%[1]s = %q\n", slot, text)
			text = "my_" + slot
		case route == routes[3]:
			params += fmt.Sprintf("my_%s = %q\n", slot, s.usual)
			o.Set = append(o.Set, "my_"+slot+"="+text)
			text = "my_" + slot
		}
		plan = strings.Replace(plan, "{"+slot+"}", strconv.Quote(text), 1)
	}
	return load(plan+params, o)
}

// checkReads checks that text gives want by every route, and no warning.
func checkReads(t *testing.T, slot, text, moreParams string, want float64) {
	t.Helper()
	for _, route := range routes {
		m, err := typeInto(route, map[string]string{slot: text}, moreParams)
		if err != nil {
			t.Errorf("%s = %q %s: %v", slot, text, route, err)
		} else if got := slots[slot].read(m); !near(got, want) || m.Warnings != nil {
			t.Errorf("%s = %q %s is %v with %q, want %v", slot, text, route, got, m.Warnings, want)
		}
	}
}

const (
	hour = 3600.0
	year = 8760 * hour
)

type meaning struct {
	slot, text string
	want       float64
}

func TestValuesThatAreReadAsMeant(t *testing.T) {
	for _, c := range []meaning{
		{"reads", "3/4", 0.75}, {"reads", "30/100", 0.3}, {"reads", "0/100", 0}, {"reads", "1 - 10%", 0.9}, {"reads", "0.9-0.1", 0.8}, {"busy", "3/7", 3.0 / 7},
		{"mttf", "9h - 1h", 8 * hour}, {"mttf", "1y-1d", year - 24*hour}, {"time", "2ms-500us", 0.0015}, {"time", "1e-3s", 0.001}, {"time", "5Ms", 0.005},
		{"load", "600/s * (1 + 20%)", 720}, {"load", "600/s + 600/s * 20%", 720}, {"load", "600/s + 100", 700}, {"load", "2k/s", 2000},
		{"load", "2 thousand per second", 2000}, {"load", "3.6 million req/h", 1000}, {"load", "600", 600},
		{"speed", "125%", 1.25}, {"speed", "1 + 25%", 1.25}, {"speed", "25%", 0.25},
		{"goal", "1 - 52min/y", 1 - 3120/year}, {"goal", "364d/y", 364.0 / 365}, {"goal", "1-2%", 0.98}, {"up", "180d / (180d + 8h)", 4320.0 / 4328},
		{"goal", "five nines", 0.99999}, {"goal", "Four-Nines", 0.9999}, {"write_goal", "three 9s", 0.999}, {"zone", "5 9's", 0.99999},
		{"mttf", "1.2M hours", 1.2e6 * hour}, {"mttf", "1.2 million hours", 1.2e6 * hour}, {"mttf", "1.2Mh", 1.2e6 * hour}, {"mttf", "50k h", 5e4 * hour},
		{"price", "2M EUR", 2e6}, {"price", "$1.2 million", 1.2e6}, {"price", "$70 USD", 70}, {"price", "70 CHF", 70}, {"price", "$1.008", 1.008},
		{"count", "7-2", 5},
	} {
		checkReads(t, c.slot, c.text, "", c.want)
	}
	checkReads(t, "goal", "1 - 10^-nines", "nines = 3", 0.999)
	checkReads(t, "count", "5-nines", "nines = 3", 2)
	checkReads(t, "busy", "1/auto2", "auto2 = 4", 0.25)
	checkReads(t, "reads", "odds / (1 + odds)", `odds = "90/10"`, 0.9)
	checkReads(t, "load", "600/s * (1 + growth)", `growth = "+25%"`, 750)
	checkReads(t, "load", "1/S", `S = "2ms"`, 500)
	checkReads(t, "busy", "rate * 1ms + 20%", "rate = 500", 0.7)
}

// advised finds what a message says to write: a whole value in quotes, or a number.
var advised = regexp.MustCompile(`write (?:that of the first part, |one, such as )?(?:"([^"]+)"|([\d.]+))`)

// typedNumber matches a number with its separators.
var typedNumber = regexp.MustCompile(`\d[\d.,'’ \x{202f}]*\d`)

// follow returns text as it is after doing what message says.
func follow(t *testing.T, text, message string) string {
	t.Helper()
	m := advised.FindStringSubmatch(message)
	switch {
	case m == nil:
		t.Fatalf("for %q, %q does not say what to write", text, message)
	case m[1] != "":
		return m[1]
	case strings.Contains(message, "a factor belongs"):
		return m[2]
	}
	return typedNumber.ReplaceAllLiteralString(text, m[2])
}

// checkRefused checks that text is refused by every route, and that following the advice gives what was meant.
func checkRefused(t *testing.T, c meaning, moreParams string) {
	t.Helper()
	for _, route := range routes {
		_, err := typeInto(route, map[string]string{c.slot: c.text}, moreParams)
		if err == nil || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s = %q %s: got %v, want one mistake", c.slot, c.text, route, err)
			continue
		}
		mended := follow(t, c.text, err.Error())
		m, err := typeInto(route, map[string]string{c.slot: mended}, moreParams)
		if err != nil || !near(slots[c.slot].read(m), c.want) || slices.Contains(m.Warnings.Codes(), string(warning.TwoReadings)) {
			t.Errorf("%s = %q %s: the advice %q gives %v, want %v", c.slot, c.text, route, mended, err, c.want)
		}
	}
}

func TestMisreadValuesAreRefusedWithAdvice(t *testing.T) {
	for _, c := range []meaning{
		{"reads", "50/50", 0.5}, {"reads", "90/10", 0.9}, {"reads", "10/90", 0.1}, {"reads", "70 / 30", 0.7}, {"reads", "70%/30%", 0.7}, {"reads", "50-50", 0.5},
		{"reads", "0.5/0.5", 0.5}, {"reads", "100/0", 1}, {"reads", "1/1", 0.5}, {"reads", "2/1", 2.0 / 3}, {"reads", "1/99", 0.01}, {"busy", "40/60", 0.4},
		{"load", "600/s + 20%", 720}, {"load", "600/s - 20%", 480}, {"load", "20% + 600/s", 720}, {"load", "600 + 20%", 720}, {"load", "100/s+500/s+20%", 720},
		{"time", "2ms + 10%", 0.0022}, {"price", "$70 + 10%", 77}, {"price", "2 * 35 EUR - 10%", 63},
		{"time", "1-2ms", 0.002}, {"time", "1 - 2 ms", 0.002}, {"time", "1–2 ms", 0.002}, {"time", "1 to 2ms", 0.002}, {"time", "1..2ms", 0.002},
		{"time", "1ms-2ms", 0.002}, {"time", "1ms–2ms", 0.002}, {"time", "500us-2ms", 0.002}, {"time", "2ms+-1ms", 0.002}, {"time", "2 ± 1ms", 0.002},
		{"load", "500-600/s", 600}, {"price", "$70-90", 90}, {"speed", "1-2", 2}, {"busy", "0.5-1%", 0.01}, {"busy", "60 - 70%", 0.7}, {"goal", "3-4 nines", 0.9999},
		{"speed", "+25%", 1.25}, {"speed", "-20%", 0.8}, {"speed", "+ 12.5 %", 1.125},
		{"write_goal", "4min/month", 1 - 4.0/43800}, {"write_goal", "52 minutes per year", 1 - 3120/year}, {"zone", "4min/30d", 1 - 4.0/43200}, {"up", "8h/1y", 1 - 8.0/8760},
		{"goal", "three and a half nines", 0.9995}, {"goal", "4.5 nines", 0.99995}, {"goal", "two nines and a half", 0.995}, {"goal", "99,999%", 0.99999},
		{"mttf", "1,000,000 h", 1e6 * hour}, {"mttf", "1.000.000 h", 1e6 * hour}, {"mttf", "1'000'000h", 1e6 * hour}, {"mttf", "1\u202f000\u202f000 h", 1e6 * hour},
		{"mttf", "10,00,000 h", 1e6 * hour}, {"load", "6 000/s", 6000}, {"load", "6,000/s", 6000}, {"time", "1,5ms", 0.0015}, {"time", "0,125ms", 0.000125},
		{"price", "$1,200.50", 1200.5}, {"price", "1.200,50 €", 1200.5}, {"price", "1 200,5 EUR", 1200.5}, {"price", "1234,567", 1234.567},
	} {
		checkRefused(t, c, "")
	}
	checkRefused(t, meaning{"load", "base + 20%", 720}, `base = "600/s"`)
	checkRefused(t, meaning{"load", "base + margin", 720}, "base = 600\nmargin = '20%'")
	checkRefused(t, meaning{"write_goal", "budget / 1y", 1 - 3120/year}, `budget = "52min"`)
	checkRefused(t, meaning{"load", "1/d", 1 / (24 * hour)}, "d = 3")
	checkRefused(t, meaning{"load", "6k req/s", 6000}, "s = 2")
	checkRefused(t, meaning{"load", "2 * 30 per min", 1}, "min = 2")
	checkRefused(t, meaning{"load", "7200/hour", 2}, `hour = "5%"`)
}

func TestARatioWithAColonGetsItsShare(t *testing.T) {
	for text, want := range map[string]string{"70:30": `"70%"`, "3:1": `"75%"`, "9 to 1": `"90%"`, "2:1": `"2/(2 + 1)"`} {
		for _, route := range routes {
			if _, err := typeInto(route, map[string]string{"reads": text}, ""); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q %s: got %v, want %s", text, route, err, want)
			}
		}
	}
}

func TestAdviceOnSeparatorsKeepsTheNumber(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 2))
	styles := [][2]string{{",", "."}, {".", ","}, {" ", ","}, {" ", "."}, {"'", "."}, {"’", "."}, {"\u202f", ","}}
	for range 100 {
		style, cents := styles[r.IntN(len(styles))], r.IntN(100)
		millions, thousands, ones := 1+r.IntN(999), r.IntN(1000), r.IntN(1000)
		text := fmt.Sprintf("$%d%s%03d%[2]s%03[4]d", millions, style[0], thousands, ones)
		if cents > 0 {
			text += fmt.Sprintf("%s%02d", style[1], cents)
		}
		checkRefused(t, meaning{"price", text, float64(millions*1e6+thousands*1e3+ones) + float64(cents)/100}, "")
	}
}

func TestOneCurrency(t *testing.T) {
	for _, route := range routes {
		for _, pair := range [][2]string{{"$70", "260 EUR"}, {"70 usd", "€260"}, {"70 GBP", "260 euros"}, {"£70", "2 * 130 CHF"}, {"$70", "€260 * 90%"}, {"$70 + 5 EUR", "1"}, {"$70 EUR", "1"}} {
			_, err := typeInto(route, map[string]string{"price": pair[0], "other_price": pair[1]}, "")
			if err == nil || !strings.Contains(err.Error(), "is in ") && !strings.Contains(err.Error(), "one currency") {
				t.Errorf("%q %s: got %v, want a mistake about currencies", pair, route, err)
			}
		}
		for _, c := range []struct {
			first, second, want string
			warnings            int
		}{
			{"70", "260", "", 0}, {"70", "260 EUR", "€", 0}, {"70 USD", "$260", "$", 0}, {"70 CHF", "3 * 90 chf", "CHF", 0}, {"65 EUR * 1.08", "$260", "$", 1},
		} {
			m, err := typeInto(route, map[string]string{"price": c.first, "other_price": c.second}, "")
			if err != nil || m.Currency != c.want || len(m.Warnings) != c.warnings {
				t.Errorf("%+v %s: got %+v, %v", c, route, m, err)
			}
		}
	}
	for _, cost := range []string{`{ model = "odds", a = 1, k = "5 EUR" }`, `{ formula = "€5 / (1 - p)" }`} {
		text := edit(t, samplePlan, "70", `"$70"`) + "[tiers.curve]\ncost = " + cost
		if _, err := load(text, Options{}); err == nil || !strings.Contains(err.Error(), "one currency") {
			t.Errorf("%s beside $70: got %v", cost, err)
		}
	}
}

func TestDoubtfulValuesKeepTheirValueAndWarn(t *testing.T) {
	for _, c := range []struct {
		meaning
		params string
		code   warning.Code
		says   string
	}{
		{meaning{"reads", "3/7", 3.0 / 7}, "", warning.TwoReadings, `"30%"`},
		{meaning{"busy", "1/99", 1.0 / 99}, "", warning.TwoReadings, `"1%"`},
		{meaning{"reads", "1-2%", 0.98}, "", warning.TwoReadings, "range"},
		{meaning{"busy", "0.5 - 1%", 0.49}, "", warning.TwoReadings, "range"},
		{meaning{"speed", "2 + 25%", 2.25}, "", warning.TwoReadings, `"2 * (1 + 25%)"`},
		{meaning{"load", "6.000/s", 6}, "", warning.TwoReadings, "write 6000"},
		{meaning{"price", "1.200 EUR", 1.2}, "", warning.TwoReadings, "write 1200"},
		{meaning{"load", "600/s * growth", 150}, `growth = "+25%"`, warning.TwoReadings, "(1 + growth)"},
		{meaning{"load", "1/d", 500}, `d = "2ms"`, warning.Shadowed, `"1/1d"`},
		{meaning{"load", "600 / s", 300}, "s = 2", warning.Shadowed, `"600 / (s)"`},
		{meaning{"time", "5", 5}, "", warning.BareTime, "in seconds"},
		{meaning{"mttf", "180d + 5", 4320*hour + 5}, "", warning.BareTime, "in seconds"},
		{meaning{"up", "2%", 0.02}, "", warning.LowAvailability, `"98%"`},
		{meaning{"up", "8h/d", 1.0 / 3}, "", warning.LowAvailability, "33.3"},
		{meaning{"zone", "0.999%", 0.00999}, "", warning.LowAvailability, "write 0.999 without"},
	} {
		for _, route := range routes {
			m, err := typeInto(route, map[string]string{c.slot: c.text}, c.params)
			if err != nil {
				t.Errorf("%q %s: %v", c.text, route, err)
				continue
			}
			if got := slots[c.slot].read(m); !near(got, c.want) || len(m.Warnings) != 1 || m.Warnings[0].Code != c.code || !strings.Contains(m.Warnings[0].Text, c.says) {
				t.Errorf("%q %s is %v with %q, want %v and one %s with %s", c.text, route, got, m.Warnings, c.want, c.code, c.says)
			}
		}
	}
	checkReads(t, "load", "600/(s)", "s = 2", 300)
}

func TestWarningsAboutParams(t *testing.T) {
	const net = "[places]\nup = 1\n[transitions]\nfail = { in = 'up', mean = 'life' }\n"
	const hours = "time_unit = 'h'\n"
	for _, c := range []struct {
		text string
		set  []string
		want []string // the start of each warning, after its code
	}{
		{hours + net + "[params]\nlife = 100", []string{"life=5"}, nil},
		{hours + net + "[params]\nlife = '100h'", []string{"life=5"}, nil},
		{hours + net + "[params]\nlife = '2ms'", []string{"life=5"}, []string{"bare-time --set life=5: this has no unit, so it is in hours"}},
		{hours + net + "[params]\nlife = '1 - 30min'", nil, []string{"two-readings plan.toml:5"}},
		{hours + net + "[params]\nlife = '9 - 30s / 1s * 1min'", nil, nil},
		{net + "[params]\nlife = 100", nil, []string{"bare-time plan.toml:6: params.life"}},
		{net + "[params]\nlife = '1s'", []string{"life=5"}, []string{"bare-time --set life=5"}},
		{net + "[params]\nlife = '1h'", []string{"life=+5h"}, []string{"two-readings plan.toml:4"}},
		{net + "mend = { out = 'up', rate = 0.1 }\n[params]\nlife = '1h'", nil, []string{"bare-time plan.toml:5: transitions.mend.rate: 0.1 has no unit, so it is per second"}},
		{net + "mend = { out = 'up', rate = 80 }\n[params]\nlife = '1h'", nil, nil},
		{edit(t, net, "'life'", "100"), nil, nil},
		{edit(t, net, "up = 1", "up = 1\nd = 1", "mean = 'life'", "rate = '2/d'"), nil, []string{"shadowed-name plan.toml:5: transitions.fail.rate: the place d"}},
		{net + "[params]\nlife = '1h'\nTime_Unit = 'h'", nil, []string{"misplaced-key plan.toml:7"}},
		{net + "[params]\nlife = '1h'\ntitle = 'A life of its own'\nuntimed = false", nil, []string{"misplaced-key plan.toml:7", "misplaced-key plan.toml:8"}},
		{net + "[params]\nlife = 'format * 1h'\nformat = '2 * two'\ntwo = 2", nil, nil},
		{net + "[params]\nlife = '1h'\n[measures]\ntime_unit = 'h'", nil, []string{"misplaced-key plan.toml:8"}},
		{edit(t, net, "up = 1", "up = 1\ndefault_servers = 2") + "[params]\nlife = '1h'", nil, []string{"misplaced-key plan.toml:3"}},
		{net + "[params]\nlife = '1h'\nreads = 0.9", nil, []string{"no-effect plan.toml:7: params.reads: this has no effect: nothing uses this param; as a key, it belongs under [workload]"}},
		{net + "[params]\nlife = '1h'\ncopy = 'life'", nil, []string{"no-effect plan.toml:7"}},
		{net + "[params]\nlife = '1h'\na = 1\nb = '2 * a'", []string{"a=3"}, []string{"no-effect --set a=3", "no-effect plan.toml:8"}},
		{net + "[params]\nlife = '2 * half'\nhalf = '1h'", []string{"life=3h"}, nil},
		{net + "[params]\nlife = '2 * half'\nhalf = '1h'", []string{"life=3h", "half=2h"}, []string{"no-effect --set half=2h"}},
	} {
		got := mustLoad(t, c.text, Options{Set: c.set}).Warnings
		starts := func(w warning.Warning, want string) bool { return strings.HasPrefix(string(w.Code)+" "+w.Text, want) }
		if !slices.EqualFunc(got, c.want, starts) {
			t.Errorf("with %q,\n%s\ngives %q, want %q", c.set, c.text, got, c.want)
		}
	}
}

func TestListsOfKnownNamesAreShort(t *testing.T) {
	_, err := load(samplePlan+"xyzzy = 1", Options{})
	if err == nil || strings.Count(err.Error(), ",") >= mostKnown || !strings.HasSuffix(err.Error(), " more") {
		t.Errorf("got %v, want at most %d keys and a count of the rest", err, mostKnown)
	}
}
