package docs

import (
	"fmt"
	"maps"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const (
	frontPage    = "README.md"
	packagesPage = "docs/architecture.md"
)

// TestReferences holds all that the manual refers to against the repository.
func TestReferences(t *testing.T) {
	for _, mistake := range readManual(t, os.DirFS("..")).mistakes() {
		t.Error(mistake)
	}
}

func (m *manual) mistakes() []string {
	var found []string
	reached := map[string]bool{}
	m.follow(frontPage, reached)
	for _, name := range slices.Sorted(maps.Keys(m.pages)) {
		var own []string
		for _, link := range m.pages[name].links {
			own = append(own, m.checkLink(name, link)...)
		}
		for _, code := range m.pages[name].code {
			own = slices.Concat(own, m.checkPaths(code), m.checkTests(code), m.checkExamples(code))
		}
		if !reached[name] {
			own = append(own, "no chain of links leads here from "+frontPage)
		}
		if name == packagesPage {
			own = append(own, m.checkPackages(m.pages[name].rows)...)
		}
		for _, mistake := range own {
			found = append(found, name+": "+mistake)
		}
	}
	return found
}

// target returns the path from the root and the anchor of a link on a page.
// The path is empty if the link leaves the repository.
func target(from, link string) (name, anchor string) {
	u, err := url.Parse(link)
	switch {
	case err != nil:
		return link, ""
	case u.IsAbs():
		return "", ""
	case u.Path == "":
		return from, u.Fragment
	}
	return path.Join(path.Dir(from), u.Path), u.Fragment
}

func (m *manual) follow(name string, reached map[string]bool) {
	if m.pages[name] == nil || reached[name] {
		return
	}
	reached[name] = true
	for _, link := range m.pages[name].links {
		next, _ := target(name, link)
		m.follow(next, reached)
	}
}

func (m *manual) checkLink(from, link string) []string {
	name, anchor := target(from, link)
	switch {
	case name == "":
	case !m.paths[name]:
		return []string{"the link " + link + " leads to no file"}
	case anchor != "" && (m.pages[name] == nil || !m.pages[name].anchors[anchor]):
		return []string{"the link " + link + " leads to no heading"}
	}
	return nil
}

var (
	pathWord = regexp.MustCompile(`^\.?[\w*-][\w.*-]*(/[\w.*-]+)*$`)
	// placeholder matches a word in capitals, such as NAME, that the reader is to replace.
	placeholder = regexp.MustCompile(`\b[A-Z]{3,}\b`)
	// sourceFile matches the kinds of file that are the repository's, and never a reader's own.
	sourceFile = regexp.MustCompile(`\w\.(go|txtar)$`)
)

// checkPaths looks at each word that names a source file, or starts with the name of one
// of the repository's folders and a slash. With a slash it must be a path from the root,
// and without one it must be the name of exactly one file.
func (m *manual) checkPaths(code string) (mistakes []string) {
	for _, word := range strings.Fields(code) {
		name := strings.TrimPrefix(strings.TrimRight(word, "./"), "./")
		if !pathWord.MatchString(name) || placeholder.MatchString(name) {
			continue
		}
		first, _, hasSlash := strings.Cut(name, "/")
		isSource := sourceFile.MatchString(name)
		switch {
		case hasSlash && (isSource || m.folders[first]) && !m.hasPath(name):
			mistakes = append(mistakes, name+" is no path from the root")
		case !hasSlash && isSource && m.files[name] != 1:
			mistakes = append(mistakes, fmt.Sprintf("%d files are named %s: give its path from the root", m.files[name], name))
		}
	}
	return mistakes
}

func (m *manual) hasPath(pattern string) bool {
	for name := range m.paths {
		if matched, _ := path.Match(pattern, name); matched {
			return true
		}
	}
	return false
}

var (
	testName = regexp.MustCompile(`\b(Test|Benchmark|Fuzz)[A-Z]\w*`)
	// testFlag takes the pattern of -run or -bench, up to that of any subtest.
	testFlag    = regexp.MustCompile(` -(run|bench)[ =]'?([^' /]+)`)
	testPackage = regexp.MustCompile(` \./(\S+)`)
)

// checkTests looks for each test that is named, and for one that each pattern of a
// go test command picks. Go itself passes a pattern that picks none.
func (m *manual) checkTests(code string) (mistakes []string) {
	if !strings.Contains(code, "go test ") {
		for _, name := range testName.FindAllString(code, -1) {
			if !m.hasTest("...", "", "^"+name+"$") {
				mistakes = append(mistakes, "there is no "+name)
			}
		}
		return mistakes
	}
	packages := "..."
	if match := testPackage.FindStringSubmatch(code); match != nil {
		packages = match[1]
	}
	for _, match := range testFlag.FindAllStringSubmatch(code, -1) {
		prefix, pattern := "Test", match[2]
		if match[1] == "bench" {
			prefix = "Benchmark"
		}
		picksNone := pattern == "^$" || pattern == "-"
		if !picksNone && !placeholder.MatchString(pattern) && !m.hasTest(packages, prefix, pattern) {
			mistakes = append(mistakes, fmt.Sprintf("-%s %s picks nothing in ./%s", match[1], pattern, packages))
		}
	}
	return mistakes
}

// hasTest reports whether a function with the prefix matches the pattern, in a package or, with ..., below it.
func (m *manual) hasTest(packages, prefix, pattern string) bool {
	parent, isTree := strings.CutSuffix(packages, "...")
	for folder, tests := range m.tests {
		if folder != packages && !(isTree && strings.HasPrefix(folder+"/", parent)) {
			continue
		}
		for _, name := range tests {
			if matched, _ := regexp.MatchString(pattern, name); matched && strings.HasPrefix(name, prefix) {
				return true
			}
		}
	}
	return false
}

var exampleName = regexp.MustCompile(`(?:\bexample:|\bquorate example )([a-z][\w.-]*)`)

func (m *manual) checkExamples(code string) (mistakes []string) {
	for _, match := range exampleName.FindAllStringSubmatch(code, -1) {
		if name := "configs/" + match[1]; !m.paths[name] && !m.paths[name+".toml"] {
			mistakes = append(mistakes, "there is no example "+match[1])
		}
	}
	return mistakes
}

func (m *manual) checkPackages(rows []string) (mistakes []string) {
	for _, folder := range slices.Sorted(maps.Keys(m.tests)) {
		if !slices.Contains(rows, folder) {
			mistakes = append(mistakes, "the package "+folder+" has no row")
		}
	}
	return mistakes
}

// TestReferencesCanFail adds one mistake at a time to a small, sound repository.
func TestReferencesCanFail(t *testing.T) {
	const soundFront = "# Top\n[up](#top) [a](docs/architecture.md#p_at-and-more) [b](docs/architecture.md#p_at-and-more-1) [c](https://example.com/a#b)\n" +
		"`a/deep/one.go` `one.go` `a/*/one.go` `a/NAME.go` `req/s` `mine.toml` `TestOne` `example:etcd` `example:NAME` `[no](link.md)`\n" +
		"```sh\ngo test ./a/... -run '^$' -bench Two # a/comment\n```\n```console\n$ go test ./a/deep -run 'One/part'\na/output\n```\n"
	const soundPackages = "## `P_at`, and more\n## `P_at`, and more\n| Package | Job |\n|---|---|\n| `a/deep`, `b` | beside `c` |\n"
	for _, c := range []struct{ file, added, want string }{
		{frontPage, "", ""},
		{frontPage, "[x](docs/gone.md)", "the link docs/gone.md leads to no file"},
		{frontPage, "![x](gone.png)", "the link gone.png leads to no file"},
		{packagesPage, "\n[x](README.md)", "the link README.md leads to no file"},
		{frontPage, "[x](#gone)", "the link #gone leads to no heading"},
		{frontPage, "[x](docs/architecture.md#top)", "the link docs/architecture.md#top leads to no heading"},
		{frontPage, "[x](#comment)\n```sh\n# comment\n```", "the link #comment leads to no heading"},
		{frontPage, "`deep/one.go`", "deep/one.go is no path from the root"},
		{frontPage, "`a/gone`", "a/gone is no path from the root"},
		{frontPage, "`gone/one.go`", "gone/one.go is no path from the root"},
		{frontPage, "```sh\ngo build ./a/gone/...\n```", "a/gone is no path from the root"},
		{frontPage, "`gone.go`", "0 files are named gone.go: give its path from the root"},
		{frontPage, "`doc.go`", "2 files are named doc.go: give its path from the root"},
		{frontPage, "`TestOn`", "there is no TestOn"},
		{frontPage, "`go test ./b -run One`", "-run One picks nothing in ./b"},
		{frontPage, "`go test -bench One ./a/deep`", "-bench One picks nothing in ./a/deep"},
		{frontPage, "`quorate plan example:gone`", "there is no example gone"},
		{frontPage, "```console\n$ quorate example gone\n```", "there is no example gone"},
		{"docs/lost.md", "[self](lost.md)", "no chain of links leads here from README.md"},
		{"c/c.go", "package c", "the package c has no row"},
	} {
		files := map[string]string{
			frontPage: soundFront, packagesPage: soundPackages, "configs/etcd.toml": "",
			"a/deep/one.go": "", "a/deep/doc.go": "", "b/doc.go": "",
			"a/deep/one_test.go": "func TestOne(t *testing.T) {}\nfunc BenchmarkTwo(b *testing.B) {}",
		}
		files[c.file] += c.added
		root := fstest.MapFS{}
		for name, content := range files {
			root[name] = &fstest.MapFile{Data: []byte(content)}
		}
		var got []string
		for _, mistake := range readManual(t, root).mistakes() {
			_, what, _ := strings.Cut(mistake, ": ")
			got = append(got, what)
		}
		if strings.Join(got, "\n") != c.want {
			t.Errorf("with %q in %s: got %q, want %q", c.added, c.file, got, c.want)
		}
	}
}
