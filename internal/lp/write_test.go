package lp

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestWrite(t *testing.T) {
	p := &Problem{
		Vars: []Var{
			{Name: "web: 3×small", Cost: 210, Upper: 1, Integer: true},
			{Name: "end", Cost: -0.5, Lower: -inf, Upper: inf},
			{Name: "e1", Lower: 0.5, Upper: 4, Integer: true},
			{Name: "end", Cost: 1, Lower: 2, Upper: 2},
		},
		Rows: []Row{
			{Name: "9s", Terms: []Term{{0, 1e-9}, {1, -1}}, Lower: -1, Upper: 2},
			{Terms: []Term{{2, 1}, {2, 2}}, Lower: 3, Upper: 3},
		},
	}
	want := `\ one
\ two
Minimize
 cost: + 210 web__3_small - 0.5 _end + 0 _e1 + _end_2
Subject To
 _9s: + 1e-09 web__3_small - _end >= -1
 _9s_2: + 1e-09 web__3_small - _end <= 2
 r2: + 3 _e1 = 3
Bounds
 _end free
 1 <= _e1 <= 4
 _end_2 = 2
Binaries
 web__3_small
Generals
 _e1
End
`
	var got strings.Builder
	if err := Write(&got, p, "one\ntwo"); err != nil || got.String() != want {
		t.Errorf("got (%v)\n%s", err, &got)
	}
}

var awkwardNames = []string{"", "x1", "x1", "cost", "End", "free", "inf", "e", "E9", "1st", ".a", "a b", "é", "a+b<=c", "st", strings.Repeat("n", 300)}

func TestOtherSolversReadWrite(t *testing.T) {
	for program, c := range map[string]struct {
		args func(in, out string) []string
		cost *regexp.Regexp
	}{
		"cbc":    {func(in, out string) []string { return []string{in, "solve", "solution", out} }, regexp.MustCompile(`^Optimal - objective value (\S+)`)},
		"glpsol": {func(in, out string) []string { return []string{"--lp", in, "-o", out} }, regexp.MustCompile(`Status: +(?:INTEGER )?OPTIMAL\nObjective: +\S+ = (\S+)`)},
	} {
		t.Run(program, func(t *testing.T) {
			if _, err := exec.LookPath(program); err != nil {
				t.Skip("not installed")
			}
			for seed := range 20 * *effort {
				rng := seeded(seed)
				p := randomSmall(rng, rng.IntN(5), rng.IntN(4), rng.IntN(4))
				for j := range p.Vars {
					p.Vars[j].Name = awkwardNames[rng.IntN(len(awkwardNames))]
				}
				for i := range p.Rows {
					p.Rows[i].Name = awkwardNames[rng.IntN(len(awkwardNames))]
				}
				want := enumerate(p)
				if seed == 0 {
					p = randomPlan(rng, 8, 12, 1, true)
					want = knapsackOptimum(p)
				}
				if !finite(want) {
					continue
				}
				match := c.cost.FindStringSubmatch(solveWith(t, p, program, c.args))
				if match == nil {
					t.Errorf("seed %d: no optimum, want %v", seed, want)
				} else if got, err := strconv.ParseFloat(match[1], 64); err != nil || math.Abs(got-want) > 1e-6 {
					t.Errorf("seed %d: the cost is %s, want %v", seed, match[1], want)
				}
			}
		})
	}
}

// solveWith runs another solver on p, and returns its solution file.
func solveWith(t *testing.T, p *Problem, program string, args func(in, out string) []string) string {
	dir := t.TempDir()
	in, out := filepath.Join(dir, "problem.lp"), filepath.Join(dir, "solution")
	var text strings.Builder
	if err := Write(&text, p, "a comment\r\nEnd", strings.Repeat("long", 2000)); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(in, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	log, err := exec.CommandContext(t.Context(), program, args(in, out)...).CombinedOutput()
	solution, _ := os.ReadFile(out)
	if err != nil || solution == nil {
		t.Fatalf("%v\n%s\n%s", err, log, &text)
	}
	return string(solution)
}
