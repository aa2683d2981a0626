package docs

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The commands of these pages are run by the tests of cmd/quorate. The tests
// here tie the TOML that the pages show to the files that the commands run on.

var (
	tomlBlock    = regexp.MustCompile("(?s)```toml\n(.*?)```")
	tutorialFile = regexp.MustCompile(`docs/(tutorial/\S+\.toml)`)
)

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// TestTutorialShowsEveryChange checks that a reader who types what each step shows ends up with that step's file.
func TestTutorialShowsEveryChange(t *testing.T) {
	var before []string
	used := map[string]bool{}
	for _, step := range strings.Split(readText(t, "tutorial.md"), "\n## ") {
		match := tutorialFile.FindStringSubmatch(step)
		if match == nil {
			continue
		}
		path := match[1]
		used[path] = true
		want := before
		for _, block := range tomlBlock.FindAllStringSubmatch(step, -1) {
			want = append(want, linesOf(block[1])...)
		}
		file := linesOf(readText(t, path))
		for _, line := range file {
			if !slices.Contains(want, line) {
				t.Errorf("the tutorial never shows this line of %s: %s", path, line)
			}
		}
		for i, line := range want {
			// A later line that only adds to an inline table replaces it.
			extends := func(later string) bool { return strings.HasPrefix(later, strings.TrimSuffix(line, " }")+",") }
			if !slices.Contains(file, line) && !slices.ContainsFunc(want[i+1:], extends) {
				t.Errorf("%s lacks this line of the tutorial: %s", path, line)
			}
		}
		before = file
	}
	paths, _ := filepath.Glob("tutorial/*.toml")
	if len(used) != len(paths) || len(paths) == 0 {
		t.Errorf("the steps use %d of %d files", len(used), len(paths))
	}
}

func linesOf(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

func TestNetsShowsItsFiles(t *testing.T) {
	page := readText(t, "nets.md")
	for _, path := range []string{"nets/crew.toml", "nets/web-crew.toml"} {
		if !strings.Contains(page, "```toml\n"+readText(t, path)+"```") {
			t.Errorf("nets.md does not show %s as it is", path)
		}
	}
}
