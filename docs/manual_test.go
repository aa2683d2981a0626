package docs

import (
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	tables "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/text"
)

// A manual is the Markdown pages of a repository, beside what they may refer to.
type manual struct {
	pages   map[string]*page    // by path from the root
	paths   map[string]bool     // of every file and folder
	files   map[string]int      // how many files have each base name
	folders map[string]bool     // the base name of every folder
	tests   map[string][]string // the tests and benchmarks of each package, by its folder
}

type page struct {
	anchors map[string]bool
	links   []string
	code    []string // spans in backticks, and the commands of sh and console blocks
	rows    []string // the spans in the first column of its tables
}

var testFunction = regexp.MustCompile(`(?m)^func ((?:Test|Benchmark|Fuzz|Example)\w*)\(`)

func readManual(t *testing.T, root fs.FS) *manual {
	m := &manual{pages: map[string]*page{}, paths: map[string]bool{}, files: map[string]int{}, folders: map[string]bool{}, tests: map[string][]string{}}
	read := func(name string) []byte {
		data, err := fs.ReadFile(root, name)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && (name == ".git" || name == "vendor") {
			return fs.SkipDir
		}
		m.paths[name] = true
		if entry.IsDir() {
			m.folders[entry.Name()] = true
			return nil
		}
		m.files[entry.Name()]++
		folder := path.Dir(name)
		switch {
		case path.Ext(name) == ".md" && (folder == "." || folder == "docs"):
			m.pages[name] = parsePage(read(name))
		case path.Ext(name) == ".go" && !strings.Contains(name, "testdata/"):
			tests := m.tests[folder]
			for _, match := range testFunction.FindAllSubmatch(read(name), -1) {
				tests = append(tests, string(match[1]))
			}
			m.tests[folder] = tests
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func parsePage(source []byte) *page {
	p := &page{anchors: map[string]bool{}}
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	walk(document, func(node ast.Node) {
		switch n := node.(type) {
		case *ast.Heading:
			p.addAnchor(textOf(n, source))
		case *ast.Link:
			p.links = append(p.links, string(n.Destination))
		case *ast.Image:
			p.links = append(p.links, string(n.Destination))
		case *ast.FencedCodeBlock:
			p.addCommands(string(n.Language(source)), string(n.Lines().Value(source)))
		case *ast.CodeSpan:
			p.code = append(p.code, textOf(n, source))
			cell, inTable := n.Parent().(*tables.TableCell)
			if inTable && cell.PreviousSibling() == nil {
				p.rows = append(p.rows, textOf(n, source))
			}
		}
	})
	return p
}

func walk(node ast.Node, visit func(ast.Node)) {
	visit(node)
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		walk(child, visit)
	}
}

func textOf(node ast.Node, source []byte) string {
	var all strings.Builder
	walk(node, func(n ast.Node) {
		if part, isText := n.(*ast.Text); isText {
			all.Write(part.Value(source))
		}
	})
	return all.String()
}

// addAnchor names a heading as GitHub does: in lower case, without punctuation,
// with hyphens for spaces, and with a number if the name is taken.
func (p *page) addAnchor(heading string) {
	name := strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
	anchor := name
	for i := 1; p.anchors[anchor]; i++ {
		anchor = name + "-" + strconv.Itoa(i)
	}
	p.anchors[anchor] = true
}

// addCommands keeps the lines of a block that a reader would type, without their comments.
func (p *page) addCommands(language, block string) {
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", " ")) {
		if language == "sh" || language == "console" && strings.HasPrefix(line, "$ ") {
			command, _, _ := strings.Cut(" "+line, " # ")
			p.code = append(p.code, strings.TrimSpace(command))
		}
	}
}
