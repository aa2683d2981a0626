package optimize

import (
	"bytes"
	"context"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
)

func TestExportedProgramHasTheSameCost(t *testing.T) {
	if _, err := exec.LookPath("glpsol"); err != nil {
		t.Skip("glpsol is not installed")
	}
	eachSeed(t, 60, func(t *testing.T, r *rand.Rand) {
		p := randomProblem(r, 3, 2, 7)
		p.Targets.Throughput /= 2
		switch r.IntN(4) {
		case 0:
			p.Zones = Zones{Count: 3, Failures: Failures{Unavailability: anyOf(r, 0.001, 0.02)}}
		case 1:
			addWorkload(r, p)
		}
		plan, err := Plan(context.Background(), p, Options{SkipDelivered: true})
		var program bytes.Buffer
		if err == nil {
			err = WriteLP(context.Background(), &program, p, Options{})
		}
		if err != nil {
			t.Fatal(err)
		}
		cost, feasible := glpsol(t, program.Bytes())
		if feasible != (plan.Design != nil) || feasible && !near(cost, plan.Design.Cost, 1e-8) {
			t.Errorf("glpsol finds cost %v (feasible: %v), and the plan is %+v", cost, feasible, plan.Design)
		}
	})
}

func glpsol(t *testing.T, program []byte) (cost float64, feasible bool) {
	in, out := filepath.Join(t.TempDir(), "plan.lp"), filepath.Join(t.TempDir(), "solution")
	if err := os.WriteFile(in, program, 0o600); err != nil {
		t.Fatal(err)
	}
	if log, err := exec.Command("glpsol", "--tmlim", "20", "--lp", in, "-o", out).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, log)
	}
	solution, err := os.ReadFile(out)
	if err != nil {
		t.Fatal(err)
	}
	found := regexp.MustCompile(`OPTIMAL\s+Objective:.* = (\S+)`).FindSubmatch(solution)
	if found == nil {
		return 0, false
	}
	cost, err = strconv.ParseFloat(string(found[1]), 64)
	return cost, err == nil
}
