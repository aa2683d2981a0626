// Package input turns the bytes of a file into typed, checked values.
//
// Open parses a file once. Source.Model binds it, with any params that the
// command line sets, to a net and a planning problem. Every mistake comes at once,
// with its file, line and key. docs/file-format.md describes the format.
package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/petri"
	"github.com/quorate/quorate/petri/netfile"
)

// maxFileBytes has room for a net of 100,000 transitions in TOML, and ends an endless input quickly.
const maxFileBytes = 32 << 20

// A Source is a parsed file. It is safe for concurrent use.
type Source struct {
	name  string // for messages
	path  string // empty for standard input
	files *files // shared with the sources that this one names
	text  string
	doubt *document.Problem // about its encoding
	root  *document.Value   // of a TOML file
	xml   []byte            // of another tool's file

	mu    sync.Mutex
	nets  map[string]*Source       // the files that its tiers name, by path
	lists map[[2]string]parsedList // its catalogue, by path and column of names
}

// Open reads and parses a file, or stdin if name is "-".
func Open(name string, stdin io.Reader) (*Source, error) {
	if name != "-" {
		return OpenFS(nil, name)
	}
	data, err := readLimited(stdinName, stdin)
	if err != nil {
		return nil, err
	}
	return Reopen([]File{{Data: data}})
}

// OpenFS reads and parses a file of fsys, where it also finds the files that
// this one names. A nil fsys is the operating system's.
func OpenFS(fsys fs.FS, name string) (*Source, error) {
	all := &files{fsys: fsys}
	file, err := all.read(name, true)
	if err != nil {
		return nil, err
	}
	return all.parse(file)
}

// fileError words an error of the operating system without the name of its call.
func fileError(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}

// readLimited reads all of r, in pieces that are joined only if they are within the limit.
func readLimited(name string, r io.Reader) ([]byte, error) {
	const pieceBytes = 1 << 20
	var pieces [][]byte
	for size := 0; size <= maxFileBytes; size += pieceBytes {
		piece, err := io.ReadAll(io.LimitReader(r, min(pieceBytes, maxFileBytes+1-int64(size))))
		if err != nil {
			return nil, fileError(name, err)
		}
		if pieces = append(pieces, piece); len(piece) < pieceBytes && size+len(piece) <= maxFileBytes {
			return bytes.Join(pieces, nil), nil
		}
	}
	return nil, tooLarge(name)
}

func tooLarge(name string) error {
	return petri.Limitf("%s: the file is larger than the limit of %d MiB", name, maxFileBytes>>20)
}

func (f *files) parse(file File) (_ *Source, err error) {
	s, data := &Source{name: cmp.Or(file.Path, stdinName), path: file.Path, files: f}, file.Data
	if s.text, s.doubt, err = document.Decode(data, maxFileBytes); errors.Is(err, document.ErrTooLong) {
		return nil, tooLarge(s.name)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	if netfile.Recognize(data) {
		s.xml = data
		return s, nil
	}
	root, problems := document.Parse(s.text)
	if s.root = root; len(problems) > 0 {
		return nil, s.syntaxErrors(problems)
	}
	if len(root.Items) == 0 {
		return nil, fmt.Errorf("%s: the file is empty: `quorate example` lists files to start from", s.name)
	}
	return s, nil
}

// syntaxErrors adds to the mistakes of syntax those in what could be read.
func (s *Source) syntaxErrors(problems []document.Problem) error {
	b := newBinder(s)
	if s.doubt != nil && s.isGarbledAt(problems) {
		// The quotes and backslashes that the parser met are halves of characters, which the writer never saw.
		return joinProblems(s.name, []problem{{Problem: *s.doubt}})
	}
	for _, p := range problems {
		b.problems = append(b.problems, problem{Problem: p})
	}
	if s.doubt != nil {
		b.problems = append(b.problems, problem{Problem: *s.doubt})
	}
	if s.root != nil {
		b.model(request{})
	}
	return b.err()
}

// isGarbledAt reports whether the line of some problem has more than ASCII.
func (s *Source) isGarbledAt(problems []document.Problem) bool {
	number := 0
	for line := range strings.Lines(s.text) {
		number++
		isHere := func(p document.Problem) bool { return p.Line == number }
		if slices.ContainsFunc(problems, isHere) && utf8.RuneCountInString(line) < len(line) {
			return true
		}
	}
	return false
}

// Name returns the file's name as it was given, or "standard input".
func (s *Source) Name() string { return s.name }

// Text returns the file's content in UTF-8.
func (s *Source) Text() string { return s.text }

// TimeUnit returns the unit of the file's bare numbers: a second, unless it or o names a valid other one.
func (s *Source) TimeUnit(o Options) time.Duration {
	b := newBinder(s)
	b.setPaths(o)
	return b.timeUnit(lookup(b.root, "time_unit"), time.Second)
}

// openNet returns the net file that a tier names. Each is parsed once.
func (s *Source) openNet(name string) (*Source, error) {
	file, err := s.readNamed(name)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if net := s.nets[file.Path]; net != nil {
		return net, nil
	}
	net, err := s.files.parse(file)
	if err != nil {
		return nil, err
	}
	if s.nets == nil {
		s.nets = map[string]*Source{}
	}
	s.nets[file.Path] = net
	return net, nil
}
