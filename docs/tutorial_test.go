package docs

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The commands of the tutorial are run by the tests of cmd/quorate. This ties
// the TOML that it shows to the files that they run on.
func TestTutorialShowsItsFiles(t *testing.T) {
	read := func(path string) string {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	paths, _ := filepath.Glob("tutorial/*.toml")
	blocks := regexp.MustCompile("(?s)```toml\r?\n(.*?)```").FindAllStringSubmatch(read("tutorial.md"), -1)
	if len(blocks) < len(paths) || len(paths) == 0 {
		t.Fatalf("%d blocks for %d files", len(blocks), len(paths))
	}
	for _, block := range blocks {
		if !slices.ContainsFunc(paths, func(path string) bool { return strings.Contains(read(path), block[1]) }) {
			t.Errorf("no file has\n%s", block[1])
		}
	}
}
