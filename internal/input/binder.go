package input

import (
	"fmt"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// A value is a node of the parsed file. Where one is read, nil means "not given".
type value = document.Value

// A tree is a file as the command line has changed it.
type tree struct {
	root *value // nil for another tool's file
	// flags holds the option that each value made from the command line stands for.
	flags map[*value]string
}

// A binder reads one model from a Source. A method that meets a mistake records it
// and returns a harmless default, so that one pass finds every mistake; whatever
// depends on an unsound value is passed over in silence.
type binder struct {
	source             *Source
	problems, warnings []problem
	// mistakes counts those met, the silent ones too. A part of the file is
	// sound if reading it leaves the count as it was.
	mistakes int
	// unsound holds the parts, such as {"tiers", "front"}, that were not.
	unsound map[[2]string]bool
	tree
	// replaced holds the values of the file that the command line has put aside.
	replaced []*value
	// anyServer is Options.AnyServer.
	anyServer bool

	params    paramTable
	constants *scope     // the params
	marking   *scope     // the params, and the places and transitions of the net
	net       *petri.Net // nil if the file has none
	measures  *measureList
	// netUnsound says that the net has a mistake, and namesLost that it may lack names because of one.
	netUnsound, namesLost bool
	// lostPrefixes are the faults that could not be composed, whose names the net lacks.
	lostPrefixes []string
	// faulty maps each transition that may fail to its fault.
	faulty map[string]string
	// declaresUnit says that the file gives its time_unit.
	declaresUnit bool
	bareTimes    bareTimes
	money        money
	// amounts holds the first value under each name of has, uses and each that is not a bare 0.
	amounts map[string]namedAmount
	// rowOf says, for a message, which cells of a catalogue each value is being read with.
	rowOf map[*value]string
}

func newBinder(s *Source) *binder {
	return &binder{
		source: s, unsound: map[[2]string]bool{}, tree: tree{s.root, map[*value]string{}}, amounts: map[string]namedAmount{},
		bareTimes: bareTimes{seen: map[*value]bool{}},
	}
}

func (b *binder) err() error { return joinProblems(b.source.name, b.problems) }

// full reports whether so many mistakes are known that it is no use to look for more.
func (b *binder) full() bool { return len(b.problems) >= maxProblems }

func (b *binder) at(v *value, format string, args []any) problem {
	return problem{
		Problem: document.Problem{Line: v.Line, Path: v.Path(), Message: b.rowOf[v] + fmt.Sprintf(format, args...)},
		flag:    b.flags[v],
	}
}

func (b *binder) record(p problem) {
	if b.mistakes++; !b.full() {
		b.problems = append(b.problems, p)
	}
}

func (b *binder) fail(v *value, format string, args ...any) {
	if v.Kind == document.Broken || b.full() {
		b.mistakes++
		return
	}
	b.record(b.at(v, format, args))
}

// failUnknown reports a name that is not among the known ones.
func (b *binder) failUnknown(v *value, what, name string, known []string) {
	if b.mistakes++; !b.full() {
		b.fail(v, "%s", unknown(what, name, known))
	}
}

func (b *binder) failLimit(v *value, format string, args ...any) {
	p := b.at(v, format, args)
	p.Limit = true
	b.record(p)
}

func (b *binder) warn(code warning.Code, v *value, format string, args ...any) {
	if len(b.warnings) < maxProblems {
		p := b.at(v, format, args)
		p.code = code
		b.warnings = append(b.warnings, p)
	}
}

// fromFlag makes a value of text from the command line.
func (b *binder) fromFlag(flag, key, text string) *value {
	v := &value{Kind: document.String, Key: key, Text: text}
	b.flags[v] = flag
	return v
}

// adopt records the mistakes that a package's validation found, except those that
// may only follow from a mistake that is known.
func (b *binder) adopt(err error) {
	clean := b.mistakes == 0
	for _, e := range leaves(err) {
		if p := b.locate(e); clean || len(p.Path) >= 2 && b.isSoundPart(p.Path[0], p.Path[1]) {
			b.record(p)
		}
	}
}

func (b *binder) isSoundPart(section, name string) bool {
	unsound, read := b.unsound[[2]string{section, name}]
	return read && !unsound
}

// part reads one named part of a section, and notes whether it is sound.
func (b *binder) part(section, name string, read func()) {
	before := b.mistakes
	read()
	b.unsound[[2]string{section, name}] = b.mistakes != before
}

// A scope is a petri.Scope that reads each distinct text once.
type scope struct {
	petri.Scope
	known map[string]petri.Expr
}

func newScope(s petri.Scope) *scope { return &scope{s, map[string]petri.Expr{}} }
