package main

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/page/pagetest"
)

// activeText would make links, emphasis, code, math, HTML, a mention and more cells, if it were not kept as text.
const activeText = "|*a*_b_`c`~~d~~$e$[f](g)<h>&amp;#12!\\:x:@me"

// markedUpPlan and markedUpNodes have that text wherever they have a ^.
const (
	markedUpPlan = `title = '1. ^ www.example.com'
params = { n = 2, 'idle^' = 1 }
targets = { availability = "99%", throughput = "0.01/s" }
workload.reference = '-^'
servers.'small^' = { price = "$10/month", mttf = "30d", mttr = "1h" }
tiers.'store^' = { servers = ['small^'], scheme = "majority", count = { max = 5 } }
places = { 'up^' = "n", down = 0 }
transitions.'-^' = { in = { 'up^' = 1 }, out = "down", mean = "9s" }
transitions.repair = { in = "down", out = { 'up^' = 1 }, mean = "1s" }
measures.'out^' = "P(down > 0)"
`
	markedUpNodes = `title = '# ^'
nodes = { 'a^' = { availability = "99%", capacity = "1/s" }, b = { availability = "99%", capacity = "1/s" } }
quorums.'most^'.family = "majority"
`
)

func TestMarkdownSaysWhatTextSays(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, file := range map[string]string{"plan.toml": markedUpPlan, "nodes.toml": markedUpNodes} {
		if err := os.WriteFile(name, []byte(strings.ReplaceAll(file, "^", activeText)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	output := func(line string) string {
		var stdout, stderr bytes.Buffer
		if status := run(t.Context(), strings.Fields(line), nil, &stdout, &stderr); status > exitInfeasible {
			t.Fatalf("%s: status %d, %s", line, status, &stderr)
		}
		return stdout.String()
	}
	for part := 1; part <= 2; part++ {
		output(fmt.Sprintf("solve plan.toml --sweep n=1,2 --part %d/2 -o %[1]d.json", part))
	}
	for _, line := range []string{
		"plan plan.toml", "plan plan.toml --set targets.availability=100%", "check plan.toml --set tiers.store" + activeText + ".count=3",
		"compare plan.toml --by count --set targets.availability=99.99%", "frontier plan.toml", "quorum nodes.toml --search",
		"solve plan.toml", "simulate plan.toml --precision 10%", "bound plan.toml", "inspect plan.toml",
		"plan plan.toml --sweep n=1,2", "merge 1.json 2.json", "quorum -n 5 -p 99%", "example",
	} {
		// Text wraps its lines and Markdown heads its columns, so their words are compared, and not their layout.
		text := output(line + " --format text")
		want := strings.Fields(strings.ReplaceAll(text, "\nWarning: ", "\n"))
		var got []string
		for _, block := range pagetest.Render(t, output(line+" --format markdown")) {
			isAdded := block.Tag == "th" && slices.Contains([]string{"Figure", "Value", "Note", "Remark"}, block.Text) || block.Tag == "h2" && block.Text == "Warnings"
			if !isAdded || len(got) < len(want) && want[len(got)] == block.Text {
				got = append(got, strings.Fields(block.Text)...)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: Markdown has the words\n%q\nand text has\n%q", line, got, want)
		}
		if strings.Contains(line, ".toml") && !strings.Contains(text, activeText) {
			t.Errorf("%s shows none of the file's text:\n%s", line, text)
		}
	}
}
