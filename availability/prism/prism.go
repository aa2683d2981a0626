// Package prism writes a net for the PRISM model checker.
package prism

import (
	"context"
	"errors"
	"io"

	"github.com/quorate/quorate/petri"
)

// Options adjust Write.
type Options struct {
	Title     string
	MaxStates int
}

// Write writes net.
func Write(ctx context.Context, w io.Writer, net *petri.Net, measures []petri.Measure, o Options) error {
	return errors.New("not built yet")
}
