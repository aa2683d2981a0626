package lp

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

const (
	// maxNameLength leaves room for a suffix within the 100 characters that Cbc reads.
	maxNameLength = 80

	// lineWidth is where sums and comments are wrapped. Some readers have a
	// fixed buffer for a line.
	lineWidth = 100
)

// keywords are the words that some reader of the format takes for its own.
var keywords = strings.Fields(`bin binaries binary bound bounds end free gen general generals inf infinity
	int integer integers max maximise maximize maximum min minimise minimize minimum
	s.t. semi semis sos st st. subject such that to`)

// Write writes p in the CPLEX LP format, which Cbc and GLPK read, below the
// given comments. It changes names as far as needed to make them legal and
// unique, and writes a row with two different finite bounds as two rows.
func Write(w io.Writer, p *Problem, comments ...string) error {
	if err := p.validate(); err != nil {
		return err
	}
	p = p.merged()
	if len(p.Vars) == 0 {
		p.Vars = []Var{{Name: "nothing"}} // the format has no empty sum
	}
	out := &writer{Writer: bufio.NewWriter(w), taken: map[string]int{}}
	for _, comment := range comments {
		out.comment(comment)
	}
	objective := make([]Term, len(p.Vars))
	for j, v := range p.Vars {
		out.names = append(out.names, out.legalName(v.Name, "x", j))
		objective[j] = Term{j, v.Cost}
	}
	out.WriteString("Minimize\n")
	out.sum(out.legalName("cost", "", 0), objective, "")
	out.rows(p)
	out.variables(p)
	out.WriteString("End\n")
	return out.Flush()
}

type writer struct {
	*bufio.Writer
	names []string       // of the variables
	taken map[string]int // how often each name has been asked for
}

func (w *writer) comment(text string) {
	for line := range strings.SplitSeq(text, "\n") {
		w.WriteString(`\`)
		width := 0
		for _, r := range " " + line {
			if unicode.IsControl(r) {
				r = ' '
			}
			if width++; width > lineWidth && r == ' ' || width > 2*lineWidth {
				w.WriteString("\n\\")
				width = 0
			}
			w.WriteRune(r)
		}
		w.WriteString("\n")
	}
}

// legalName returns an unused name like the given one, or like prefix and the
// number after index if that is empty.
func (w *writer) legalName(name, prefix string, index int) string {
	name = strings.Map(func(r rune) rune {
		if r == '.' || r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return r
		}
		return '_'
	}, name)
	name = name[:min(len(name), maxNameLength)]
	if name == "" {
		name = prefix + strconv.Itoa(index+1)
	}
	if readsAsNumber(name) || slices.Contains(keywords, strings.ToLower(name)) {
		name = "_" + name
	}
	unique := name
	for w.taken[unique] > 0 {
		w.taken[name]++
		unique = name + "_" + strconv.Itoa(w.taken[name])
	}
	w.taken[unique]++
	return unique
}

// readsAsNumber reports whether a name could be taken for a number or an exponent.
func readsAsNumber(name string) bool {
	rest := strings.TrimLeft(name[:1], "eE") + name[1:]
	return rest == "" || rest[0] == '.' || unicode.IsDigit(rune(rest[0]))
}

func number(x float64) string {
	switch {
	case math.IsInf(x, 0):
		return strings.ToLower(fmt.Sprint(x))
	case x == 0:
		return "0"
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (w *writer) sum(name string, terms []Term, relation string) {
	if len(terms) == 0 {
		terms = []Term{{}}
	}
	width, _ := fmt.Fprintf(w, " %s:", name)
	for _, t := range terms {
		text := " + "
		if t.Coef < 0 {
			text = " - "
		}
		if size := math.Abs(t.Coef); size != 1 {
			text += number(size) + " "
		}
		text += w.names[t.Var]
		if width += len(text); width > lineWidth {
			w.WriteString("\n  ")
			width = len(text) + 2
		}
		w.WriteString(text)
	}
	w.WriteString(relation + "\n")
}

func (w *writer) rows(p *Problem) {
	w.WriteString("Subject To\n")
	written := false
	write := func(name string, index int, terms []Term, relation string) {
		w.sum(w.legalName(name, "r", index), terms, relation)
		written = true
	}
	for i, r := range p.Rows {
		if r.Lower == r.Upper && finite(r.Lower) {
			write(r.Name, i, r.Terms, " = "+number(r.Lower))
			continue
		}
		if finite(r.Lower) {
			write(r.Name, i, r.Terms, " >= "+number(r.Lower))
		}
		if finite(r.Upper) {
			write(r.Name, i, r.Terms, " <= "+number(r.Upper))
		}
	}
	if p.hasEmptyRange() {
		write("impossible", 0, nil, " >= 1")
	}
	if !written {
		write("always", 0, nil, " >= 0") // the format needs a row
	}
}

func (w *writer) variables(p *Problem) {
	var bounds, binaries, generals []string
	for j, v := range p.Vars {
		name := w.names[j]
		if v.Integer && v.Lower == 0 && v.Upper == 1 {
			binaries = append(binaries, name)
			continue
		}
		if v.Integer {
			generals = append(generals, name)
			v.Lower, v.Upper = wholeBounds(v)
		}
		switch {
		case v.Lower == 0 && math.IsInf(v.Upper, 1):
		case v.Lower == v.Upper:
			bounds = append(bounds, name+" = "+number(v.Lower))
		case math.IsInf(v.Lower, -1) && math.IsInf(v.Upper, 1):
			bounds = append(bounds, name+" free")
		default:
			bounds = append(bounds, number(v.Lower)+" <= "+name+" <= "+number(v.Upper))
		}
	}
	w.section("Bounds", bounds)
	w.section("Binaries", binaries)
	w.section("Generals", generals)
}

func (w *writer) section(title string, lines []string) {
	if len(lines) > 0 {
		fmt.Fprintf(w, "%s\n %s\n", title, strings.Join(lines, "\n "))
	}
}
