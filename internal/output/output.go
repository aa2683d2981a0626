// Package output holds the result of each command, and writes it as JSON, as CSV
// and as a page for people. The JSON keys are a promise to other programs.
// Times and rates are in the file's time unit.
package output

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
)

// A Result is what a command found. It marshals to a JSON object.
type Result interface {
	page(clock human.Clock) page.Page
	records() []record
}

// A Document is a result and what it is about.
type Document struct {
	Command string
	Title   string
	Clock   human.Clock
	Result  Result
}

// header is the part of a Document that stands before the result's own keys.
type header struct {
	Command  string `json:"command"`
	Title    string `json:"title,omitempty"`
	TimeUnit string `json:"time_unit"`
}

// WriteJSON writes d as one indented JSON object.
func (d Document) WriteJSON(w io.Writer) error {
	compact, err := joinObjects(header{d.Command, d.Title, d.Clock.String()}, d.Result)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	if err := json.Indent(&out, compact, "", "  "); err != nil {
		return err
	}
	out.WriteByte('\n')
	_, err = io.WriteString(w, escapeControls(out.String()))
	return err
}

// WriteCSV writes d as a table with a line of headings.
func (d Document) WriteCSV(w io.Writer) error { return writeCSV(w, d.Result.records()) }

// Page lays d out for people.
func (d Document) Page() page.Page {
	p := d.Result.page(d.Clock)
	p.Title = d.Title
	if plan, ok := d.Result.(*Plan); ok {
		p.Picture = plan.picture()
	}
	return p
}
