// Package input turns the bytes of a file into typed, checked values.
package input

import (
	"errors"
	"io"
	"io/fs"
	"time"
)

type Source struct{}

var errSoon = errors.New("the reader is not written yet")

func Open(path string, stdin io.Reader) (*Source, error) { return nil, errSoon }
func OpenFS(fsys fs.FS, name string) (*Source, error)    { return nil, errSoon }
func (s *Source) Name() string                           { return "" }
func (s *Source) Text() string                           { return "" }
func (s *Source) TimeUnit() time.Duration                { return time.Second }
func (s *Source) Model(o Options) (*Model, error)        { return nil, errSoon }
func (s *Source) Locate(err error) error                 { return err }
func (s *Source) CheckParam(name string) error           { return nil }
func WriteTOML(w io.Writer, m *Model) error              { return errSoon }
func Suggest(name string, known []string) string         { return "" }
