package main

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"
)

// controls has ESC, BEL, a return, DEL, the one-character form of ESC [, and a right-to-left override.
const controls = "\x1b\a\r\x7f\u009b\u202e"

// controlledFile has those characters wherever it has a ~.
const controlledFile = `title = "title~"
params = { n = 2, "p~" = 1 }
targets = { availability = "99%", throughput = "0.01/s" }
workload.reference = "fail~"
servers."small~" = { price = 1, mttf = "30d", mttr = "1h" }
tiers."store~" = { servers = ["small~"], scheme = "majority", count = { max = 5 } }
places = { "up~" = "n", down = 0 }
transitions."fail~" = { in = { "up~" = 1 }, out = "down", mean = 9 }
transitions.repair = { in = "down", out = { "up~" = 1 }, mean = 1 }
measures."out~" = "P(down > 0)"
`

func TestControlCharactersReachNoOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	file := strings.ReplaceAll(controlledFile, "~", `\u001b\u0007\r\u007f\u009b\u202e`) + "# \u009b\u202e\r\n"
	if err := os.WriteFile("f.toml", []byte(file), 0o666); err != nil {
		t.Fatal(err)
	}
	check := func(line string, want int) []byte {
		t.Helper()
		var out bytes.Buffer
		status := run(t.Context(), strings.Split(strings.ReplaceAll(line, "~", controls), " "), nil, &out, &out)
		report, _ := os.ReadFile("r.html")
		os.Remove("r.html")
		if status != want || bytes.ContainsAny(out.Bytes(), controls) || bytes.ContainsAny(report, controls) {
			t.Errorf("%s: status %d, control character at %d of the report, and %q", line, status, bytes.IndexAny(report, controls), &out)
		}
		return out.Bytes()
	}
	for _, line := range []string{
		"plan f.toml", "compare f.toml --by count --tier store~", "frontier f.toml",
		"solve f.toml --measure m~=E(down)", "simulate f.toml --precision 10%", "bound f.toml", "inspect f.toml",
		"plan f.toml --sweep p~=1,2", "solve f.toml --sweep n=1,2 --sweep p~=1,2", "bound f.toml --sweep p~=1,2",
	} {
		for _, format := range []string{"text", "json", "csv", "markdown"} {
			check(line+" --report r.html --format "+format, exitDone)
		}
	}
	for _, line := range []string{
		"export f.toml --to lp", "export f.toml --to toml", "help ~",
		"__complete compare f.toml --tier ", "__complete bound f.toml --reference ", "__complete solve f.toml --set ",
	} {
		check(line, exitDone)
	}
	for _, line := range []string{
		"~", "solve ~", "solve f.toml --~", "solve f.toml --set q~=1", "solve f.toml --sweep q~=1", "solve f.toml -o ~/x",
		"solve f.toml --sweep n=1,-1 --format csv --report r.html", "merge ~", "example ~",
	} {
		check(line, exitBadInput)
	}

	var result struct{ Title string }
	if err := json.Unmarshal(check("solve f.toml --format json", exitDone), &result); err != nil || result.Title != "title"+controls {
		t.Errorf("JSON has the title %q: %v", result.Title, err)
	}
}
