package manpage

import (
	"fmt"
	"strings"
	"unicode"
)

// A roff is the source of a page, in the macros of man(7).
type roff struct{ strings.Builder }

func (r *roff) request(request string) { r.WriteString("." + request + "\n") }

// line adds text that is already escaped.
func (r *roff) line(text string) {
	if strings.HasPrefix(text, ".") {
		r.WriteString(`\&`) // or it would be a request
	}
	r.WriteString(text + "\n")
}

func (r *roff) section(title string) { r.request(`SH "` + title + `"`) }

// item adds a term that is already escaped, and its meaning below it.
func (r *roff) item(term, meaning string) {
	r.request("TP")
	r.line(term)
	r.line(escape(meaning))
}

// paragraphs adds text whose paragraphs are parted by empty lines. One with an
// indented line is a listing, and keeps its lines.
func (r *roff) paragraphs(text string) {
	for i, paragraph := range strings.Split(strings.TrimSpace(text), "\n\n") {
		heading, isHeading := strings.CutPrefix(paragraph, "#### ") // as cobra's help on completion has them
		if isHeading {
			r.request(`SS "` + escape(heading) + `"`)
			continue
		}
		if i > 0 {
			r.request("PP")
		}
		paragraph = strings.Trim(strings.ReplaceAll(paragraph, "\t", "    "), "\n")
		if strings.Contains("\n"+paragraph, "\n ") {
			r.verbatim(paragraph)
			continue
		}
		for line := range strings.SplitSeq(paragraph, "\n") {
			r.line(escape(line))
		}
	}
}

func (r *roff) verbatim(text string) {
	r.request("EX")
	for line := range strings.SplitSeq(text, "\n") {
		r.line(escape(line))
	}
	r.request("EE")
}

func bold(text string) string   { return `\fB` + escape(text) + `\fR` }
func italic(text string) string { return `\fI` + escape(text) + `\fR` }

// glyphs are the characters that roff would act on, or would set as a typographic
// look-alike that no shell accepts.
var glyphs = map[rune]string{
	'\\': `\e`, '-': `\-`, '\'': `\(aq`, '"': `\(dq`, '`': `\(ga`, '^': `\(ha`, '~': `\(ti`,
}

func escape(text string) string {
	var escaped strings.Builder
	for _, c := range text {
		switch {
		case glyphs[c] != "":
			escaped.WriteString(glyphs[c])
		case c > unicode.MaxASCII:
			fmt.Fprintf(&escaped, `\[u%04X]`, c)
		default:
			escaped.WriteRune(c)
		}
	}
	return escaped.String()
}
