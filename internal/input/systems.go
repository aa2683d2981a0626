package input

import (
	"errors"
	"fmt"
	"strings"

	"github.com/quorate/quorate/availability/quorum"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/quorums"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// errReported stands for a mistake that the binder has recorded.
var errReported = errors.New("reported")

// system reads one quorum system.
func (r *nodeReader) system(v *value) {
	p := r.problem
	s := r.nodeSection(v, systemKeys)
	var system quorum.System
	switch {
	case s.has("family"):
		r.forbid(s, "family is given too: write either family, or reads and writes", "reads", "writes")
		family := keyword(r.binder, s.get("family"), quorums.Families...)
		if family == "zones" && len(p.Zones) == 0 {
			r.fail(s.get("family"), "no node is in a zone: give each node its zone")
		}
		system = quorums.WithDual(p.Family(family))
	case s.has("reads") && s.has("writes"):
		system = quorum.System{Reads: r.quorums(s.get("reads")), Writes: r.quorums(s.get("writes"))}
	case s.has("reads"):
		system = quorums.WithDual(r.quorums(s.get("reads")))
	case s.has("writes"):
		system = quorums.WithDual(r.quorums(s.get("writes")).Dual())
	default:
		r.lacks(s, `the system has no quorums: give reads, writes or family, as in reads = "a && b || c"`)
	}
	p.Systems = append(p.Systems, quorums.System{Name: v.Key, System: system})
}

// quorums reads an expression over the nodes.
func (r *nodeReader) quorums(v *value) quorum.Expr {
	if !r.is(v, document.String, `names of nodes in quotes, as in "a && b || c"`) {
		return quorum.Expr{}
	}
	e, err := quorums.Notation{
		Node:  r.nodeNamed,
		Count: func(text string) (int, error) { return r.chosen(v, text) },
		Repeated: func(node int) {
			r.warn(warning.TwoReadings, v, "%s stands twice in one list, so it has two votes", quote(r.names[node]))
		},
	}.Parse(v.Text)
	switch {
	case err == nil:
		return e
	case errors.Is(err, petri.ErrLimit):
		r.failLimit(v, "%v", err)
	case err != errReported:
		r.failValue(v, "%v", err)
	}
	return quorum.Expr{}
}

func (r *nodeReader) nodeNamed(name string) (int, error) {
	node, ok := r.index[name]
	switch {
	case ok:
		return node, nil
	case strings.EqualFold(name, "majority"):
		return 0, errors.New(`write majority(a, b, c) with its nodes, or family = "majority" for all nodes`)
	}
	return 0, errors.New(unknown("node", name, r.names))
}

// chosen works out the k of a choose in v, which may use params.
func (r *nodeReader) chosen(v *value, text string) (int, error) {
	_, isNode := r.index[text]
	_, isNumber := shortNumber(text)
	if isNode && !isNumber && r.params.byName[text] == nil {
		return 0, fmt.Errorf("choose takes a number before the nodes, as in choose(2, %s, …)", text)
	}
	count := *v
	count.Text = text
	if flag, ok := r.flags[v]; ok {
		r.flags[&count] = flag
	}
	before := r.mistakes
	k := r.whole(&count, 1)
	if r.mistakes != before {
		return 0, errReported
	}
	return k, nil
}
