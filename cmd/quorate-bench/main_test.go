package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// prismResult, if set, makes the test binary stand in for both programs.
const prismResult = "BENCH_TEST_PRISM_RESULT"

func TestMain(m *testing.M) {
	switch result := os.Getenv(prismResult); {
	case result == "":
		m.Run()
	case os.Args[1] == "solve" && slices.Contains(os.Args, "n=7"):
		fmt.Println(`{"states": 1234, "measures": {"productivity": 2}}`)
	case filepath.Base(os.Args[1]) == "fms.sm" && slices.Contains(os.Args, "n=7"):
		fmt.Printf("Type: CTMC\nStates:      1234 (1 initial)\n\nResult: %s (+/- 1E-9)\n", result)
	}
}

func TestComparison(t *testing.T) {
	models := t.TempDir()
	if err := os.WriteFile(filepath.Join(models, "fms.sm"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ result, only, want string }{
		{"2.000002E0", "fms", "| fms n=7 | 1,234 |"},
		{"2.000002E0", "fms", "| 1e-06 |"},
		{"2.1", "fms", "and PRISM 2.1"},
		{"error", "fms", "PRISM gave no result"},
		{"2", "t=4", "quorate gave no measure throughput"},
		{"2", "nothing", "no net's name"},
	} {
		t.Setenv(prismResult, c.result)
		var out strings.Builder
		err := run(t.Context(), []string{"-quorate", os.Args[0], "-prism", os.Args[0], "-models", models, "-only", c.only}, &out)
		if got := fmt.Sprint(&out, err); !strings.Contains(got, c.want) {
			t.Errorf("%+v gave\n%s", c, got)
		}
	}
}
