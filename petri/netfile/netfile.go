// Package netfile reads the nets that other tools save, and writes PNML.
package netfile

import (
	"errors"
	"io"

	"github.com/quorate/quorate/petri"
)

// A Model is a net with what a file says about it.
type Model struct {
	Net       *petri.Net
	Title     string
	Scope     petri.Scope
	Measures  []petri.Measure
	Reference string
	Warnings  []string
}

// Options adjust Read.
type Options struct {
	Net   string
	Set   map[string]string
	Offer map[string]string
}

// An Error is a fault at one line of a file.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return e.Message }

// Recognize reports whether data is XML.
func Recognize(data []byte) bool { return len(data) > 0 && data[0] == '<' }

// Read reads a net.
func Read(data []byte, o Options) (*Model, error) { return nil, errors.New("not built yet") }

// WritePNML writes m.
func WritePNML(w io.Writer, m *Model) error { return errors.New("not built yet") }
