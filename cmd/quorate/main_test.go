package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/internal/output"
	"github.com/quorate/quorate/optimize"
)

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestFailedWriteIsAnError(t *testing.T) {
	full := writerFunc(func([]byte) (int, error) { return 0, errors.New("no space left") })
	for _, line := range []string{"plan example:orders", "example orders", "export example:router --to dot", "--version", "help", "completion bash"} {
		var stderr bytes.Buffer
		status := run(t.Context(), strings.Fields(line), nil, full, &stderr)
		if want := "quorate: cannot write standard output: no space left\n"; status != exitBadInput || !strings.HasSuffix(stderr.String(), want) {
			t.Errorf("%s: status %d, %q", line, status, &stderr)
		}
	}
}

func TestPanicDoesNotReachTheUser(t *testing.T) {
	var stderr bytes.Buffer
	status := run(t.Context(), []string{"example"}, nil, writerFunc(func([]byte) (int, error) { panic("broken") }), &stderr)
	if status != exitLimit || !strings.HasPrefix(stderr.String(), "quorate: internal error: broken") {
		t.Errorf("status %d, %q", status, &stderr)
	}
}

func TestInterrupt(t *testing.T) {
	silent, _ := io.Pipe()
	defer silent.Close()
	for _, line := range []string{
		"plan -", "merge -", "solve example:kanban --set t=9", "solve example:kanban --sweep t=9,10,11",
		"simulate example:router --precision 1e-9 --max-firings 1e15", "inspect example:kanban --set t=9",
	} {
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(50*time.Millisecond, cancel)
		var stderr bytes.Buffer
		if status := run(ctx, strings.Fields(line), silent, io.Discard, &stderr); status != exitInterrupted || !strings.Contains(stderr.String(), "interrupted") {
			t.Errorf("%s: status %d, %q", line, status, &stderr)
		}
	}
}

func TestStatusOfUnprovenRows(t *testing.T) {
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	late, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	const optimal, feasible, infeasible = optimize.Optimal, optimize.Feasible, optimize.Infeasible
	for i, test := range []struct {
		ctx  context.Context
		rows []optimize.Status
		want int
	}{
		{t.Context(), []optimize.Status{infeasible, optimal}, exitDone},
		{t.Context(), []optimize.Status{infeasible, infeasible}, exitInfeasible},
		{t.Context(), []optimize.Status{optimal, feasible}, exitLimit},
		{late, []optimize.Status{feasible}, exitLimit},
		{interrupted, []optimize.Status{infeasible, feasible}, exitInterrupted},
	} {
		var results []optimize.Result
		swept := &output.Sweep{Points: len(test.rows)}
		for _, status := range test.rows {
			results = append(results, optimize.Result{Status: status})
			swept.Rows = append(swept.Rows, output.Row{Result: &output.Plan{Status: status}})
		}
		if a, b := exitStatus(rowsError(test.ctx, results)), exitStatus(sweepError(test.ctx, swept)); a != test.want || b != test.want {
			t.Errorf("case %d: %d for a comparison and %d for a sweep, want %d", i, a, b, test.want)
		}
	}
}

func TestProgress(t *testing.T) {
	const width = 20
	var quick bytes.Buffer
	startProgress(&quick, width, time.Hour).stop()
	if quick.Len() > 0 {
		t.Errorf("a quick command showed %q", &quick)
	}

	lines := make(chan string, 1000)
	p := startProgress(writerFunc(func(b []byte) (int, error) { lines <- string(b); return len(b), nil }), width, 0)
	p.set("exploring a great many states")
	for line := range lines {
		if len(line) != width-len("^C") {
			t.Fatalf("%q does not fill the line up to the room for ^C", line)
		}
		if strings.Contains(line, "explor") {
			break
		}
	}
	p.stop()
	close(lines)
	last := ""
	for last = range lines {
	}
	if strings.TrimSpace(last) != "" || !strings.HasSuffix(last, "\r") {
		t.Errorf("the line was left as %q", last)
	}
}
