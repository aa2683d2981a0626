package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const (
	mebibyte = 1 << 20
	// mostDifference allows for PRISM's error: its tolerance bounds only the change between sweeps.
	mostDifference = 1e-5
)

var english = message.NewPrinter(language.English)

// table times each case and prints its row at once.
func (b bench) table(ctx context.Context, cases []benchCase, out io.Writer) error {
	header := []string{"Net", "States", "Time", "Memory", "µs a state", "Bytes a state"}
	if b.prism != "" {
		header = append(header, "PRISM time", "PRISM memory", "Times faster", "Memory ratio", "Difference")
	}
	if _, err := fmt.Fprintf(out, "| %s |\n|---%s|\n", strings.Join(header, " | "), strings.Repeat("|--:", len(header)-1)); err != nil {
		return err
	}
	for _, c := range cases {
		cells, err := b.row(ctx, c)
		if err == nil {
			_, err = fmt.Fprintf(out, "| %s |\n", strings.Join(cells, " | "))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b bench) row(ctx context.Context, c benchCase) ([]string, error) {
	ours, err := b.timeQuorate(ctx, c)
	if err != nil {
		return nil, err
	}
	n := float64(ours.states)
	cells := []string{
		c.String(), english.Sprintf("%d", ours.states), cell("%.2f s", ours.wall.Seconds()), cell("%.0f MiB", ours.peak/mebibyte),
		cell("%.2f", ours.wall.Seconds()*1e6/n), cell("%.0f", ours.peak/n),
	}
	if b.prism == "" {
		return cells, nil
	}
	theirs, err := b.timePrism(ctx, c)
	if err != nil {
		return nil, err
	}
	compared, err := compare(ours, theirs)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c, err)
	}
	return append(cells, compared...), nil
}

func compare(ours, theirs timing) ([]string, error) {
	difference := math.Abs(theirs.value/ours.value - 1)
	if ours.states != theirs.states || !(difference <= mostDifference) {
		return nil, fmt.Errorf("quorate gives %v on %d states, and PRISM %v on %d", ours.value, ours.states, theirs.value, theirs.states)
	}
	return []string{
		cell("%.1f s", theirs.wall.Seconds()), cell("%.0f MiB", theirs.peak/mebibyte),
		cell("%.1f", theirs.wall.Seconds()/ours.wall.Seconds()), cell("%.2f", ours.peak/theirs.peak), fmt.Sprintf("%.0e", difference),
	}, nil
}

// cell formats a figure, or leaves the cell empty if it is not known.
func cell(format string, v float64) string {
	if !(v > 0) {
		return ""
	}
	return english.Sprintf(format, v)
}
