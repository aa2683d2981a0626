package input

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/petri"
)

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

// lines repeats a format, whose operands are the line's number and the next.
func lines(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format+"\n", i, i+1)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	if _, err := Open("-", endless{}); !errors.Is(err, petri.ErrLimit) {
		t.Errorf("an endless input gives %v", err)
	}
	for want, text := range map[string]string{
		"nested deeper":  "a = " + strings.Repeat("[", 1e6),
		"dotted keys":    strings.Repeat("a.", 1e6) + "a = 1",
		"one list":       "a = [" + strings.Repeat("1,", 1e6) + "]",
		"values":         strings.Repeat("a=1\n", 2e6),
		"operators":      `a = "` + strings.Repeat("1+", 2e6) + `1"`,
		"entries":        "[faults]\n" + lines(maxFaults+1, "f%d = %d"),
		"200000 entries": "[places]\n" + lines(200_001, "p%d = %d"),
		"larger than":    "#" + strings.Repeat("\x80", maxFileBytes/2),
		"written out":    "places.a = 1\n[measures]\nm0 = 'E(a)'\n" + lines(14, "m%[2]d = 'm%[1]d + m%[1]d'") + lines(100, "k%d = 'm14 + %d'"),
		"chain":          "[params]\n" + lines(maxParamChain+5, `p%d = "p%d"`),
	} {
		if _, err := load(text, Options{}); !errors.Is(err, petri.ErrLimit) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.200v, want a limit on %s", err, want)
		}
	}
}

func TestAFloodOfMistakesIsCutShort(t *testing.T) {
	_, err := load("[places]\na = 1\n[transitions]\n"+lines(5000, `t%d = { in = "b%d" }`), Options{})
	if err == nil || strings.Count(err.Error(), "\n") != maxProblems {
		t.Errorf("got %.200v, want %d mistakes and a last line", err, maxProblems)
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, n := range []int{1000, 10_000, 100_000} {
		text := "[places]\n" + lines(n+1, "p%[1]d = 1") + "[transitions]\n" + lines(n, `t%d = { in = "p%[1]d", out = "p%[2]d", mean = "%[2]dms" }`)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mustLoad(b, text, Options{})
			}
		})
	}
}
