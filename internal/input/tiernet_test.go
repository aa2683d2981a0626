package input

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/availability/solve"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

const netPlan = `time_unit = "min"
[tiers.broker]
price = 1
mttf = "9h"
mttr = "1h"
count = { max = 4 }
scheme = "net"
net = "nets/crew.toml"
`

// greatSPN has K independent servers, each repaired in one unit of time.
const greatSPN = `<project name="p" version="121"><gspn name="crew"><nodes>
<place name="up" marking="K"/><place name="down"/>
<transition name="fail" type="EXP" delay="lambda"/><transition name="repair" type="EXP" delay="1"/>
<template name="K" type="INTEGER"/><template name="lambda" type="REAL"/>
</nodes><edges>
<arc tail="up" head="fail" kind="INPUT"/><arc tail="fail" head="down" kind="OUTPUT"/>
<arc tail="down" head="repair" kind="INPUT"/><arc tail="repair" head="up" kind="OUTPUT"/>
</edges></gspn></project>`

func TestANetParamWarnsOfAHiddenUnit(t *testing.T) {
	const plan = `params.d = 3
		[tiers.crew]
		price = 1
		scheme = "net"
		net = { file = "crew.toml", params = { mttf = "1 / (2/d)" } }`
	if got := mustLoad(t, plan, Options{}, "crew.toml", sampleNet).Warnings; len(got) != 1 || !strings.Contains(got[0].Text, "hides the unit") {
		t.Errorf("got %q", got)
	}
}

func TestTierNetConvertsTimes(t *testing.T) {
	// The repair time is fixed in the net's own unit, so a wrong conversion of mttf would show.
	independent := edit(t, sampleNet, `mean = "mttr"`, `mean = 1, servers = "inf"`)
	for name, c := range map[string]struct{ net, key string }{
		"unavailability": {independent, `"nets/crew.toml"`},
		"availability":   {edit(t, independent, `unavailability = "P(up < 1)"`, `availability = "P(up > 0)"`), `'nets\crew.toml'`},
		"params":         {edit(t, independent, `mttf = "100h"`, `r = 1`, `mean = "mttf"`, `rate = "r"`), `{ file = "nets/crew.toml", params = { r = "1/mttf" } }`},
		"GreatSPN":       {greatSPN, `{ file = "nets/crew.toml", name = "crew", time_unit = "h", availability = "P(up > 0)", params = { K = "n", lambda = "1/mttf" } }`},
	} {
		t.Run(name, func(t *testing.T) {
			m := mustLoad(t, edit(t, netPlan, `"nets/crew.toml"`, c.key), Options{}, "nets/crew.toml", c.net)
			got, err := m.Problem.Tiers[0].Net(optimize.NetParams{Count: 20, Needed: 1, MTTF: 540, MTTR: 60})
			if err != nil {
				t.Fatal(err)
			}
			r, err := solve.Measures(t.Context(), got.Net, []petri.Measure{{Name: "q", Expr: got.Unavailability}}, solve.Options{})
			if err != nil || !near(r.Values[0], math.Pow(0.1, 20)) || !got.IgnoresNeeded || m.Warnings != nil {
				t.Errorf("got %v, %v and %q, want 1e-20 from a net that ignores needed", r.Values, err, m.Warnings)
			}
		})
	}
}

func TestTierNetMistakes(t *testing.T) {
	for want, c := range map[string]struct{ plan, net string }{
		"cannot read nets/other.toml":       {edit(t, netPlan, "crew", "other"), sampleNet},
		"nets/crew.toml:8: places.down:":    {netPlan, edit(t, sampleNet, "down = 0", "down = -1")},
		"no measure named unavailability":   {netPlan, edit(t, sampleNet, "unavailability", "q")},
		"gives only an availability":        {edit(t, netPlan, "mttf = \"9h\"\nmttr = \"1h\"", "availability = 0.9\n"), sampleNet},
		`unknown param "mtr": did you mean`: {edit(t, netPlan, `"nets/crew.toml"`, `{ file = "nets/crew.toml", params = { mtr = 1 } }`), sampleNet},
		"plan.toml has no net":              {edit(t, netPlan, "nets/crew", "plan"), sampleNet},
	} {
		_, err := load(c.plan, Options{}, "nets/crew.toml", c.net)
		if err == nil || !strings.HasPrefix(err.Error(), "plan.toml:8: tiers.broker.net") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a mistake on line 8 with %q", err, want)
		}
	}
}

func TestNetIsFoundBesideThePlan(t *testing.T) {
	dir := t.TempDir()
	plan, net := filepath.Join(dir, "plan.toml"), filepath.Join(dir, "crew.toml")
	for name, text := range map[string]string{plan: edit(t, netPlan, "nets/", ""), net: sampleNet} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s, err := Open(plan, nil)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.Model(Options{}); err != nil || !slices.Equal(s.Files(), []string{net, plan}) {
		t.Errorf("got %v after reading %q", err, s.Files())
	}
}

func TestAnotherToolsFile(t *testing.T) {
	m := mustLoad(t, greatSPN, Options{Set: []string{"K=2", "lambda=0.5"}, Reference: "repair", Measures: []string{"all=P(up == K)"}})
	r, err := solve.Measures(t.Context(), m.Net, m.Measures, solve.Options{})
	if err != nil || !near(r.Values[0], 4.0/9) || m.Reference != 1 {
		t.Errorf("got %v, %v and reference %d, want 4/9 and 1", r.Values, err, m.Reference)
	}
}
