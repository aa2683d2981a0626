package input

import (
	"errors"
	"strings"
	"testing"

	"github.com/quorate/quorate/petri"
)

// A slip is one edit of a sample, and the start and a further part of the one message that it must give.
type slip struct{ old, new, where, says string }

func checkOne(t *testing.T, s slip, messages []string) {
	t.Helper()
	if len(messages) != 1 || !strings.HasPrefix(messages[0], "plan.toml:"+s.where) || !strings.Contains(messages[0], s.says) {
		t.Errorf("with %s: got %q, want one message at %s with %q", s.new, messages, s.where, s.says)
	}
}

func checkMistakes(t *testing.T, sample string, slips []slip) {
	t.Helper()
	for _, s := range slips {
		if _, err := load(edit(t, sample, s.old, s.new), Options{}); err == nil {
			t.Errorf("with %s: no error", s.new)
		} else {
			checkOne(t, s, strings.Split(err.Error(), "\n"))
		}
	}
}

func TestMistakesOfSyntax(t *testing.T) {
	checkMistakes(t, samplePlan, []slip{
		{`"800us"`, `8h`, "15: tiers.store.time:", `write "8h"`},
		{`"800us"`, `8 hours # long`, "15: tiers.store.time:", `write "8 hours"`},
		{`"90min"`, `90min`, "10: servers.small.mttr:", `write "90min"`},
		{`["small"]`, `["small", large]`, "12: tiers.store.servers:", `write "large"`},
		{`"majority"`, `majority`, "14:", `write "majority"`},
		{`"6000/s"`, `6000/s`, "3: params.load:", `write "6000/s"`},
		{`"99.99%"`, `99.99%`, "5:", `write "99.99%"`},
		{`price = 70`, `price = $70`, "10: servers.small.price:", `write "$70"`},
		{`price = 70`, `price = 1,200`, "10: servers.small.price:", "write 1200 without it, or 1.200"},
		{`0.9`, `0,9`, "8: workload.reads:", "0.9"},
		{`0.9`, `.9`, "8: workload.reads:", "a digit on each side"},
		{`0.9`, `0.9;`, "8:", "semicolon"},
		{`0.9`, ``, "8:", "missing"},
		{`"800us"`, `“800us”`, "15: tiers.store.time:", "curly"},
		{`"800us"`, `"800us”`, "15: tiers.store.time:", "curly"},
		{`"90min"`, `‘90min’`, "10: servers.small.mttr:", "curly"},
		{`"800us"`, `"800us`, "15:", "quote"},
		{`"90min"`, `"90min`, "10:", "quote"},
		{`"Café"`, `"C:\plans"`, "1: title:", "backslash"},
		{`max = 9 }`, `max = 9`, "13: tiers.store.count:", "not closed"},
		{`"14d", mttr`, `"14d" mttr`, "10:", "comma"},
		{`reads = 0.9`, `reads: 0.9`, "8:", "key = value"},
		{`reads = 0.9`, `// reads`, "8:", "starts with #"},
		{`small = {`, `very small = {`, "10:", `write "very small"`},
		{`[tiers.store]`, `[tiers.my store]`, "11:", "in quotes"},
		{`[tiers.store]`, `[tiers.store`, "11:", "closing ]"},
		{`[tiers.store]`, `[[tiers]]`, "11:", "[tiers.NAME]"},
		{`[workload]`, `[targets]`, "7: targets:", "first on line 4"},
		{`slots = 4`, `slots = 4, slots = 5`, "10: servers.small.slots:", "twice"},
		{`slots = 4`, `slots = 4, Slots = 5`, "10: servers.small.Slots:", "twice"},
	})
}

func TestMistakesInValues(t *testing.T) {
	checkMistakes(t, samplePlan, []slip{
		{`"90min"`, `"5m"`, "10: servers.small.mttr:", `"min"`},
		{`"6000/s"`, `"6,000/s"`, "3: params.load:", "6000"},
		{`"99.99%"`, `"99,9%"`, "5: targets.availability:", "99.9"},
		{`"99.99%"`, `99.99`, "5: targets.availability:", `"99.99%"`},
		{`"800us"`, `"1ms – 200us"`, "15:", `write "1ms - 200us"`},
		{`"800us"`, `"８ｍｓ"`, "15:", `write "8ms"`},
		{`"99.99%"`, `4`, "5:", `"4 nines"`},
		{`70`, `"70 h"`, "10: servers.small.price:", `"$0.096/h"`},
		{`"99.99%"`, `"101%"`, "5:", "out of range"},
		{`"99.99%"`, `"100.00000000000000000001%"`, "5:", "out of range"},
		{`"99.99%"`, `nan`, "5:", "not a number"},
		{`"99.99%"`, `true`, "5:", "write a number"},
		{`"800us"`, `"800/s"`, "15:", "a rate, where a time belongs"},
		{`"800us"`, `"load"`, "15:", `load = "6000/s" on line 3`},
		{`"800us"`, `"-3ms"`, "15:", "negative"},
		{`"800us"`, `08:00:00`, "15:", "time of day"},
		{`"800us"`, `1e-999`, "15:", "out of range"},
		{`"6000/s"`, `"6ms"`, "6: targets.throughput:", "a time, where a rate belongs"},
		{`"6000/s"`, `"2 * load"`, "3: params.load:", "cycle, load -> load"},
		{`"load"`, `"laod"`, "6:", "load"},
		{`"14d"`, `0`, "10: servers.small.mttf:", "more than 0"},
		{`"14d"`, `inf`, "10: servers.small.mttf:", "infinite"},
		{`slots = 4`, `slots = 0`, "10:", "1 or more"},
		{`slots = 4`, `slots = 2.5`, "10:", "whole number"},
		{`slots = 4`, `slots = 1e30`, "10:", "too large"},
		{`slots = 4`, `slots = "100%"`, "10:", "percentage"},
		{`{ max = 9 }`, `{ min = 5, max = 3 }`, "13:", "empty"},
		{`{ max = 9 }`, `{ max = 0 }`, "13: tiers.store.count.max:", "1 or more"},
		{`{ max = 9 }`, `{ max = 1e9 }`, "13: tiers.store.count:", "limit"},
		{`{ max = 9 }`, `[]`, "13:", "empty"},
		{`{ max = 9 }`, `"3-7"`, "13:", "{ min = 3, max = 7 }"},
		{`"majority"`, `"majorty"`, "14:", `"majority"`},
		{`"majority"`, `"gossip"`, "14:", "pool, majority"},
		{`["small"]`, `["smal"]`, "12:", `"small"`},
		{`["small"]`, `["Small"]`, "12:", `"small"`},
		{`["small"]`, `3`, "12:", "count = 3"},
		{`title = "Café"`, `format = 2`, "1: format:", "format 1"},
		{`title = "Café"`, `time_unit = "m"`, "1: time_unit:", "ambiguous"},
	})
}

func TestMistakesInKeys(t *testing.T) {
	checkMistakes(t, samplePlan, []slip{
		{`mttf =`, `mtff =`, "10: servers.small.mtff:", `"mttf"`},
		{`mttf =`, `mtbf =`, "10:", `"mttf"`},
		{`mttr =`, `mtr =`, "10:", `"mttr"`},
		{`[servers]`, `[server]`, "9: server:", `"servers"`},
		{`[params]`, `[parameters]`, "2:", `"params"`},
		{`[tiers.store]`, `[tiers]`, "12: tiers.servers:", "[tiers.NAME]"},
		{`[tiers.store]`, `[tiers.eu.store]`, "11:", `"eu.store"`},
		{`count = { max = 9 }`, `zones = 3`, "13:", "[zones]"},
		{`[tiers.store]`, `[tier.store]`, "11:", `"tiers"`},
		{`servers = [`, `server = [`, "12:", `"servers"`},
		{`reads = 0.9`, `time_unit = "h"`, "8:", "top of the file"},
		{`reads = 0.9`, `utilization = 0.5`, "8:", "[targets]"},
		{`reads = 0.9`, `xyzzy = 1`, "8:", "reads and reference"},
		{`, mttr = "90min"`, ``, "10: servers.small:", "mttr is missing"},
		{`slots = 4`, `availability = 0.99`, "10:", "either"},
		{`mttf = "14d", mttr = "90min"`, `cost = { model = "odds", a = 1 }`, "10: servers.small.price:", "curve"},
		{`mttf = "14d", mttr = "90min"`, `availability = { min = 0.9 }`, "10:", "cost curve"},
		{`price = 70, mttf = "14d", mttr = "90min"`, `cost = { formula = "1 - p" }`, "10: servers.small.cost:", ""},
		{`price = 70, mttf = "14d", mttr = "90min"`, `cost = { model = "odds", a = 1, b = 2 }`, "10: servers.small.cost.b:", "k and a"},
		{`count = { max = 9 }`, `slots = 8`, "13:", "no effect"},
		{`count = { max = 9 }`, `witnesses = 1`, "13:", `scheme = "voting"`},
		{`count = { max = 9 }`, `read_quorum = 2`, "13:", `scheme = "quorum"`},
		{`count = { max = 9 }`, `read_time = "1ms"`, "13:", "either"},
		{`count = { max = 9 }`, `place = "up"`, "13:", "needs a net"},
		{`time = `, `read_time = `, "11: tiers.store:", "write_time is missing"},
		{`servers = ["small"]`, ``, "11: tiers.store:", "no servers"},
		{`"majority"`, `"net"`, "11: tiers.store:", "net is missing"},
		{`throughput = "load"`, `survive_zones = 1`, "6: targets.survive_zones:", "no zones"},
	})
}

func TestMistakesInNets(t *testing.T) {
	checkMistakes(t, sampleFault, []slip{
		{`in = "down"`, `in = "dwon"`, "11: transitions.repair.in:", `"down"`},
		{`in = "down"`, `in = { dwon = 2 }`, "11: transitions.repair.in.dwon:", `"down"`},
		{`in = "down"`, `in = "down, up"`, "11:", "list"},
		{`in = "down"`, `in = ["down", "down"]`, "11:", "{ down = 2 }"},
		{`in = "down"`, `in = { down = 0.5 }`, "11:", "whole number"},
		{`mean = "mttr"`, `mean = "mttr", rate = 2`, "11: transitions.repair.rate:", "one or the other"},
		{`mean = "mttr"`, `mean = "mttr", weight = 2`, "11: transitions.repair.weight:", "immediate"},
		{`mean = "mttr"`, `mean = 0`, "11: transitions.repair.mean:", "immediate"},
		{`mean = "mttr"`, `mean = "-1h"`, "11:", "negative"},
		{`mean = "mttr"`, `rate = "mttr"`, "11:", "a time, where a rate belongs"},
		{`mean = "mttr"`, `maen = "mttr"`, "11:", `"mean"`},
		{`mean = "mttf", `, ``, "10: transitions.fail.servers:", "immediate"},
		{`servers = "inf"`, `servers = 0`, "10:", "1 or more"},
		{`servers = "inf"`, `servers = "up"`, "10:", "cannot depend on the marking"},
		{`n = 3`, `n = -3`, "7: places.up:", "n = -3 on line 3"},
		{`mttr = "2h"`, `mttr = 2h`, "5: params.mttr:", `"2h"`},
		{`down = 0`, `down = 0h`, "8: places.down:", "quotes"},
		{`[places]`, `[place]`, "6:", `"places"`},
		{`"P(up < 1)"`, "\"1 - good\"\ngood = \"P(up > 0)\"", "13:", "later measure"},
		{`"P(up < 1)"`, `"up"`, "13: measures.unavailability:", "E(place)"},
		{`"P(up < 1)"`, `"X(repar)"`, "13:", "repair"},
		{`transition = "repair"`, `transition = "repar"`, "15: faults.slip.transition:", `"repair"`},
		{`"10%"`, `10`, "16:", `"10%"`},
		{`recover_time = "1h"`, ``, "14: faults.slip:", "recover_time is missing"},
		{`"diagnosis"`, `"isolation"`, "14:", "solid is missing"},
		{`"diagnosis"`, "\"reinitialization\"\nerror_handling = \"roll-forward\"", "19: faults.slip.error_handling:", "cannot go with"},
		{`"slip.recover"`, `"slip.recovery"`, "21: workload.reference:", `"slip.recover"`},
	})
}

func TestWarnings(t *testing.T) {
	for _, s := range []slip{
		{`price = 70, `, ``, "10: servers.small:", "free"},
		{`"90min"`, `8`, "10: servers.small.mttr:", "seconds"},
		{`"99.99%"`, `"0.9999%"`, "5:", "up only 0.9999%"},
		{`time = "800us"`, ``, "10: servers.small.slots:", "no service time"},
		{`count = { max = 9 }`, "count = 1\nleader = true", "14: tiers.store.leader:", "one server"},
		{`Café`, "\xcf\xeb\xe0\xed", "1:", "another code page"},
		{`"90min"`, `"1y"`, "10:", "swapped"},
		{`[servers]`, "[servers]\nbig = { price = 1 }", "10: servers.big:", "no tier"},
		{`count = { max = 9 }`, `witnesses = 0`, "13:", "no effect"},
		{`count = { max = 9 }`, `arbiters = 1`, "13:", "arbiter_price"},
		{`# no load`, `utilization = 0.5`, "6:", "no throughput target"},
	} {
		text := edit(t, samplePlan, `load = "6000/s"`, ``, `throughput = "load"`, `# no load`, s.old, s.new)
		checkOne(t, s, mustLoad(t, text, Options{}).Warnings.Texts())
	}
	if got := mustLoad(t, samplePlan, Options{}).Warnings; got != nil {
		t.Errorf("a sound file gives %q", got)
	}
}

func TestMistakesComeAtOnceInLineOrder(t *testing.T) {
	text := edit(t, samplePlan, `"800us"`, `8h`, `"99.99%"`, `99.99`, `{ max = 9 }`, "{\n  max = 9,\n  mn = 2 }", `0.9`, `0,9`)
	_, err := load(text, Options{})
	var got []string
	for line := range strings.Lines(err.Error()) {
		got = append(got, strings.Split(line, ":")[1])
	}
	if want := "5 8 15 17"; strings.Join(got, " ") != want {
		t.Errorf("got\n%v\nwant mistakes on lines %s", err, want)
	}
}

func TestMistakesInOptions(t *testing.T) {
	for want, o := range map[string]Options{
		`--set mtr=1h: unknown param "mtr": did you mean "mttr"?`: {Set: []string{"mtr=1h"}},
		`--set mttr: write name=value`:                            {Set: []string{"mttr"}},
		`--set mttr=5m: the unit "m" is ambiguous`:                {Set: []string{"mttr=5m"}},
		`(mttr = "5/s" from --set)`:                               {Set: []string{"mttr=5/s"}},
		`--measure a=E(upp): unknown name "upp"`:                  {Measures: []string{"a=E(upp)"}},
		`--reference fale: unknown transition`:                    {Reference: "fale"},
		`--net x: this picks one net`:                             {Net: "x"},
	} {
		if _, err := load(sampleNet, o); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%+v: got %v, want one mistake with %s", o, err, want)
		}
	}
}

func TestLocate(t *testing.T) {
	s, err := Open("-", strings.NewReader(samplePlan))
	if err != nil {
		t.Fatal(err)
	}
	m, err := s.Model(Options{Set: []string{"tiers.store.count=3"}})
	if err != nil {
		t.Fatal(err)
	}
	got := m.Locate(&petri.FieldError{Path: []string{"tiers", "store", "count"}, Message: "too few"})
	if want := "--set tiers.store.count=3: too few"; got.Error() != want {
		t.Errorf("got %q, want %q", got, want)
	}
	got = m.Locate(errors.Join(&petri.FieldError{Path: []string{"tiers", "store", "shards"}, Message: "too many"}))
	if want := "standard input:11: tiers.store.shards: too many"; got.Error() != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if other := petri.Limitf("no"); m.Locate(other) != other || m.Locate(nil) != nil {
		t.Error("Locate changes an error that names no field")
	}
}
