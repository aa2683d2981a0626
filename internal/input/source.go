// Package input turns the bytes of a file into typed, checked values.
//
// Open parses a file once. Source.Model binds it, with any params that the
// command line sets, to a net and a planning problem. Every fault comes at once,
// with its file, line and key. docs/file-format.md describes the format.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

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
	fsys  fs.FS  // nil for the operating system's files
	text  string
	doubt *document.Problem // about its encoding
	root  *document.Value   // of a TOML file
	xml   []byte            // of another tool's file

	mu   sync.Mutex
	nets map[string]*Source // the files that its tiers name, by path
}

// Open reads and parses a file, or stdin if name is "-".
func Open(name string, stdin io.Reader) (*Source, error) {
	if name == "-" {
		return read(&Source{name: "standard input"}, stdin)
	}
	return OpenFS(nil, name)
}

// OpenFS reads and parses a file of fsys, where it also finds the files that
// this one names. A nil fsys is the operating system's.
func OpenFS(fsys fs.FS, name string) (*Source, error) {
	var file io.ReadCloser
	var err error
	if fsys == nil {
		file, err = os.Open(name)
	} else {
		file, err = fsys.Open(name)
	}
	if err != nil {
		return nil, fileError(name, err)
	}
	defer file.Close()
	return read(&Source{name: name, path: name, fsys: fsys}, file)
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

func read(s *Source, r io.Reader) (*Source, error) {
	data, err := readLimited(s.name, r)
	if err != nil {
		return nil, err
	}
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

// syntaxErrors adds to the faults of syntax those in what could be read.
func (s *Source) syntaxErrors(problems []document.Problem) error {
	b := newBinder(s)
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

// Name returns the file's name as it was given, or "standard input".
func (s *Source) Name() string { return s.name }

// Text returns the file's content in UTF-8.
func (s *Source) Text() string { return s.text }

// TimeUnit returns the unit of the file's bare numbers: a second, unless it names a valid other one.
func (s *Source) TimeUnit() time.Duration {
	b := newBinder(s)
	return b.timeUnit(lookup(s.root, "time_unit"), time.Second)
}

// Files returns the paths of the files on disk that have been read so far: this
// one, and after a call of Model the nets of its tiers.
func (s *Source) Files() []string {
	if s.fsys != nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var paths []string
	if s.path != "" {
		paths = append(paths, s.path)
	}
	for name := range s.nets {
		paths = append(paths, name)
	}
	slices.Sort(paths)
	return paths
}

// openNet returns the file that a tier names, relative to s. Each is read once.
func (s *Source) openNet(name string) (*Source, error) {
	name = strings.ReplaceAll(name, `\`, "/") // so that a plan written on Windows works anywhere
	switch {
	case s.fsys != nil:
		name = path.Join(path.Dir(s.path), name)
	case !filepath.IsAbs(name):
		name = filepath.Join(filepath.Dir(s.path), name)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if net := s.nets[name]; net != nil {
		return net, nil
	}
	if s.fsys == nil {
		if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s is not a regular file", name) // a pipe or a terminal could block for ever
		}
	}
	net, err := OpenFS(s.fsys, name)
	if err != nil {
		return nil, err
	}
	if s.nets == nil {
		s.nets = map[string]*Source{}
	}
	s.nets[name] = net
	return net, nil
}
