package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// maxProblems is the most mistakes or warnings that are reported. Each may cost a
// search for the nearest name, and nobody reads more.
const maxProblems = 50

// A problem is a mistake or a warning, in the file or on the command line.
type problem struct {
	document.Problem
	flag  string       // the option that is wrong, in place of a line
	cause error        // the mistakes of another file, listed after this one
	code  warning.Code // of a warning
}

func (p problem) text(file string) string {
	where := file
	switch {
	case p.flag != "":
		where = p.flag
	case p.Line > 0:
		where = fmt.Sprintf("%s:%d", file, p.Line)
	}
	if len(p.Path) > 0 && p.flag == "" {
		where += ": " + document.Dotted(p.Path)
	}
	if p.cause != nil {
		return where + ": " + p.Message + "\n" + p.cause.Error()
	}
	return where + ": " + p.Message
}

// describe words each distinct problem, in the order of their lines.
func describe(file string, problems []problem) warning.List {
	slices.SortStableFunc(problems, func(a, b problem) int { return cmp.Compare(a.Line, b.Line) })
	var list warning.List
	for _, p := range problems {
		list.Add(p.code, "%s", p.text(file))
	}
	return list
}

// joinProblems returns one error with a line for each problem, or nil.
func joinProblems(file string, problems []problem) error {
	if len(problems) == 0 {
		return nil
	}
	texts := describe(file, problems).Texts()
	if len(problems) >= maxProblems {
		texts = append(texts, fmt.Sprintf("%s: the reader stopped after %d errors", file, maxProblems))
	}
	text := strings.Join(texts, "\n")
	if slices.ContainsFunc(problems, func(p problem) bool { return p.Limit || errors.Is(p.cause, petri.ErrLimit) }) {
		return petri.Limitf("%s", text)
	}
	return errors.New(text)
}

// leaves returns the errors that err joins, or err alone.
func leaves(err error) []error {
	joined, ok := err.(interface{ Unwrap() []error })
	switch {
	case err == nil:
		return nil
	case !ok:
		return []error{err}
	}
	var all []error
	for _, e := range joined.Unwrap() {
		all = append(all, leaves(e)...)
	}
	return all
}

// Locate gives the petri.FieldErrors of a later stage their file and line, or their flag.
// An error that holds anything else is returned as it is.
func (m *Model) Locate(err error) error {
	var problems []problem
	for _, e := range leaves(err) {
		if _, ok := e.(*petri.FieldError); !ok {
			return err
		}
		if len(problems) < maxProblems {
			problems = append(problems, m.tree.locate(e))
		}
	}
	return joinProblems(m.file, problems)
}

// locate places err at the key that it names, or at the nearest table around that key.
func (t tree) locate(err error) problem {
	p := problem{Problem: document.Problem{Message: err.Error(), Limit: errors.Is(err, petri.ErrLimit)}}
	field, ok := err.(*petri.FieldError)
	if !ok {
		return p
	}
	p.Path, p.Message = field.Path, field.Message
	v := t.root
	for _, key := range field.Path {
		if v = lookup(v, key); v == nil {
			break
		}
		p.Line, p.flag = v.Line, t.flags[v]
	}
	return p
}
