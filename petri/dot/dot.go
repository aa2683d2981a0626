// Package dot writes a net for Graphviz.
package dot

import (
	"errors"
	"io"

	"github.com/quorate/quorate/petri"
)

// Write draws net.
func Write(w io.Writer, net *petri.Net, title string) error { return errors.New("not built yet") }
