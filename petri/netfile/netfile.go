// Package netfile reads the nets that other tools save, and writes PNML.
//
// It reads standard PNML (place/transition nets) with WoPeD's subprocesses and the
// timing of pm4py and ProM, the XML of PIPE and Storm, and GreatSPN's PNPRO projects,
// each with its own tool's defaults. GreatSPN's deterministic, uniform and Erlang
// transitions become delays. What else is beyond a generalised stochastic Petri
// net is refused by name.
package netfile

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/petri"
)

// A Model is a net with what its file says about it.
type Model struct {
	Net   *petri.Net
	Title string
	// Scope reads further measures. Its Params are the file's constants, and its
	// TimeUnit is 0 unless the file names one.
	Scope     petri.Scope
	Measures  []petri.Measure
	Reference string   // the transition whose firings are the throughput, or ""
	Warnings  []string // choices made in reading that the user should know of
	// WarningCodes has a stable code for each of Warnings.
	WarningCodes []string
}

// Options adjust Read. The zero value is ready for use.
type Options struct {
	// Net names the net to read from a file that holds several.
	Net string
	// Set gives values, as constant expressions, to the file's constants, templates
	// and rate parameters. A name that the file does not declare is an error.
	Set map[string]string
	// Offer is like Set, but names that the file does not declare are ignored.
	Offer map[string]string
}

// An Error is a mistake in a file. Read returns all that it finds, up to twenty,
// joined by errors.Join.
type Error struct {
	Line    int // from 1; 0 if the mistake has no one place
	Message string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Message
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Message)
}

// Recognize reports whether data is for Read: XML, in any encoding that Read accepts,
// or GreatSPN's older format, for which Read's error says what to do.
func Recognize(data []byte) bool {
	return bytes.HasPrefix(opening(data), []byte("<")) || isOldGreatSPN(data)
}

// opening returns the start of data in UTF-8, without white space.
func opening(data []byte) []byte {
	const enough = 4096 // for any white space before the first tag
	return bytes.TrimSpace(toUTF8(data[:min(len(data), enough)]))
}

// isOldGreatSPN reports whether data starts as a .net file does, with |0|, or as
// a .def file does, with a line such as |256.
func isOldGreatSPN(data []byte) bool {
	start := opening(data)
	return len(start) > 1 && start[0] == '|' && start[1] >= '0' && start[1] <= '9'
}

// Read reads a net, recognising the dialect and the encoding from data itself.
// It opens no other file, and expands no entity that data declares.
func Read(data []byte, o Options) (*Model, error) {
	if isOldGreatSPN(data) {
		return nil, &Error{0, "this is one of GreatSPN's .net and .def files, which are not read: import the .net file in GreatSPN's editor, and save the project as PNPRO"}
	}
	root, err := parseXML(data)
	if err != nil {
		return nil, err
	}
	b := newBuilder(o)
	switch root.name {
	case "pnml":
		err = readPNML(b, root)
	case "project":
		err = readProject(b, root)
	default:
		err = &Error{root.line, fmt.Sprintf("this XML file is not a net: it starts with <%s>, where PNML and PIPE have <pnml> and GreatSPN has <project>", clip.Text(root.name))}
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

// pickNet returns the net that is wanted. A net answers to any of its names, of
// which the first is shown.
func pickNet(root *element, nets []*element, wanted string, names func(*element) []string) (*element, error) {
	if len(nets) == 0 {
		return nil, &Error{root.line, "the file holds no net"}
	}
	var shown []string
	var matches []*element
	for _, net := range nets {
		shown = append(shown, fmt.Sprintf("%q", clip.Text(names(net)[0])))
		if wanted == "" || slices.Contains(names(net), wanted) {
			matches = append(matches, net)
		}
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case wanted == "":
		return nil, &Error{0, fmt.Sprintf("the file holds %d nets: pick one with --net NAME, from %s", len(nets), prose.And(shown, mostNames))}
	case len(matches) == 0:
		return nil, &Error{0, fmt.Sprintf("--net: the file has no net %q; it has %s", clip.Text(wanted), prose.And(shown, mostNames))}
	}
	return nil, &Error{matches[1].line, fmt.Sprintf("--net: %d nets are named %q; rename one", len(matches), clip.Text(wanted))}
}

// mostNames is how many names a message lists.
const mostNames = 12
