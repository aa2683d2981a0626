package input

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

// checkAnyInput checks that whatever loads is valid, and that its net survives export.
func checkAnyInput(t *testing.T, text string, o Options) {
	t.Helper()
	m, err := load(text, o, "nets/crew.toml", sampleNet)
	if err != nil {
		if strings.Contains(err.Error(), "%!") && !strings.Contains(text+strings.Join(append(o.Set, o.Measures...), ""), "%!") {
			t.Fatalf("a message is badly formatted: %v", err)
		}
		return
	}
	if m.Problem != nil {
		err = m.Problem.Validate()
	}
	if err == nil && m.Net != nil {
		if err = m.Net.Validate(m.Measures...); err == nil {
			_, err = roundTrip(m)
		}
	}
	if err != nil {
		t.Fatalf("%v\nafter loading\n%s", err, text)
	}
}

// TestEveryValueCanBeWrong puts each odd value in the place of each value of the samples.
func TestEveryValueCanBeWrong(t *testing.T) {
	odd := []string{
		`""`, `" "`, `"x"`, `0`, `-1`, `1e308`, `5e-324`, `-inf`, `"0/0"`, `true`, `1979-05-27`, `8h`, `"up"`, `"P(up)"`, `"1/h"`, `"5%"`,
		`[]`, `[[]]`, `[1, "a"]`, `[{}]`, `{}`, `{ "" = 1 }`, `{ min = [] }`, `{ a = {} }`, `{ file = 1, params = 1 }`,
	}
	values := regexp.MustCompile(`= ("[^"]*"|[\w.]+|\[.*?\]|\{.*\})`)
	for _, sample := range []string{samplePlan, sampleFault, netPlan, everyKey} {
		for at := 0; ; {
			m := values.FindStringSubmatchIndex(sample[at:])
			if m == nil {
				break
			}
			for _, value := range odd {
				checkAnyInput(t, sample[:at+m[2]]+value+sample[at+m[3]:], Options{})
			}
			at += m[2]
		}
	}
	for _, key := range topKeys {
		for _, value := range odd {
			for _, sample := range []string{samplePlan, sampleFault} {
				checkAnyInput(t, key+" = "+value+"\n"+strings.ReplaceAll(sample, "["+key, "[measures.x"), Options{})
			}
			checkAnyInput(t, key+" = "+value, Options{Set: []string{"a=1"}})
		}
	}
}

func FuzzModel(f *testing.F) {
	for _, text := range []string{samplePlan, sampleFault, netPlan, everyKey, greatSPN, "\xff\xfea\x00"} {
		f.Add(text, "n=2")
	}
	f.Fuzz(func(t *testing.T, text, flag string) {
		checkAnyInput(t, text, Options{})
		checkAnyInput(t, text, Options{Set: []string{flag}})
		if utf8.ValidString(flag) {
			checkAnyInput(t, text, Options{Measures: []string{flag}})
		}
	})
}
