// Package pagetest renders Markdown for tests, to show what its reader would get.
package pagetest

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"
)

// A Block is a heading, a paragraph, an item of a list or a cell of a table.
type Block struct {
	Tag   string // as in HTML: h1, h2, p, li, th or td
	Text  string
	Bold  bool
	Right bool // aligned on the right
}

// A TB is what Render needs of a test.
type TB interface {
	Helper()
	Fatalf(format string, args ...any)
}

var (
	blockTags = []string{"h1", "h2", "p", "li", "th", "td"}
	otherTags = []string{"ul", "table", "thead", "tbody", "tr", "strong", "code"}
	// live matches what GitHub acts on after rendering, in text that is not code:
	// mentions, issues, emoji, addresses and math.
	live     = regexp.MustCompile(`(?s)@\w|#\d|\bGH-\d|:[a-z\d_+-]+:|\w://|www\.|\$.*\$`)
	markdown = goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(html.WithXHTML()))
)

// Render returns the blocks of a page of GitHub Flavored Markdown. It fails the test
// on any kind of node that a page should not have, and on text that GitHub would act on.
func Render(t TB, source string) []Block {
	t.Helper()
	var rendered bytes.Buffer
	if err := markdown.Convert([]byte(source), &rendered); err != nil {
		t.Fatalf("%v", err)
	}
	var blocks []Block
	var open []string
	var outsideCode string
	decoder := xml.NewDecoder(&rendered)
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return blocks
		}
		switch token := token.(type) {
		case xml.StartElement:
			tag := token.Name.Local
			open = append(open, tag)
			switch {
			case slices.Contains(blockTags, tag):
				right := slices.ContainsFunc(token.Attr, func(a xml.Attr) bool { return strings.Contains(a.Value, "right") })
				blocks = append(blocks, Block{Tag: tag, Right: right})
				outsideCode = ""
			case !slices.Contains(otherTags, tag):
				t.Fatalf("there is a <%s> in\n%s", tag, source)
			case tag == "strong":
				blocks[len(blocks)-1].Bold = true
			case tag == "code":
				outsideCode += " "
			}
		case xml.EndElement:
			open = open[:len(open)-1]
			if live.MatchString(outsideCode) {
				t.Fatalf("GitHub would act on %q in\n%s", live.FindString(outsideCode), source)
			}
		case xml.CharData:
			if !slices.ContainsFunc(open, func(tag string) bool { return slices.Contains(blockTags, tag) }) {
				continue
			}
			blocks[len(blocks)-1].Text += string(token)
			if !slices.Contains(open, "code") {
				outsideCode += string(token)
			}
		default:
			// Goldmark leaves a comment in place of raw HTML.
			t.Fatalf("there is HTML (%v) in\n%s", err, source)
		}
	}
}
