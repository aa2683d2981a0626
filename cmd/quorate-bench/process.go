package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// A bench knows the programs to time.
type bench struct {
	quorate, prism, models string
	runs, prismRuns        int
}

// A timing is what one program made of one case.
type timing struct {
	wall   time.Duration
	peak   float64 // bytes; 0 if the system does not tell
	states int
	value  float64
}

// measure runs a command several times. It returns the median time, the highest peak and the last output.
func measure(ctx context.Context, runs int, program string, args ...string) (t timing, output []byte, err error) {
	var walls []time.Duration
	for range runs {
		var stdout, stderr bytes.Buffer
		command := exec.CommandContext(ctx, program, args...)
		command.Stdout, command.Stderr = &stdout, &stderr
		start := time.Now()
		if err := command.Run(); err != nil {
			return t, nil, fmt.Errorf("%s: %w\n%s%s", command, err, &stdout, &stderr)
		}
		walls, output = append(walls, time.Since(start)), stdout.Bytes()
		t.peak = max(t.peak, peakMemory(command.ProcessState))
	}
	slices.Sort(walls)
	t.wall = walls[len(walls)/2]
	return t, output, nil
}

func (b bench) timeQuorate(ctx context.Context, c benchCase) (timing, error) {
	_, text, err := measure(ctx, 1, b.quorate, "example", c.name)
	if err != nil {
		return timing{}, err
	}
	folder, err := os.MkdirTemp("", "quorate-bench")
	if err != nil {
		return timing{}, err
	}
	defer os.RemoveAll(folder)
	file := filepath.Join(folder, c.name+".toml")
	if err := os.WriteFile(file, text, 0o600); err != nil {
		return timing{}, err
	}
	t, output, err := measure(ctx, b.runs, b.quorate, "solve", file, "--set", c.setting(), "--format", "json")
	if err != nil {
		return timing{}, err
	}
	var result struct {
		States   int
		Measures map[string]*float64
	}
	if err := json.Unmarshal(output, &result); err != nil || result.Measures[c.measure] == nil {
		return timing{}, fmt.Errorf("quorate gave no measure %s for %s:\n%s", c.measure, c, output)
	}
	t.states, t.value = result.States, *result.Measures[c.measure]
	return t, nil
}

func (b bench) timePrism(ctx context.Context, c benchCase) (timing, error) {
	model, err := findFile(b.models, c.name+".sm")
	if err != nil {
		return timing{}, err
	}
	t, output, err := measure(ctx, b.prismRuns, b.prism, model, "-const", c.setting(), "-pf", c.property,
		"-sparse", c.method, "-epsilon", "1e-9", "-maxiters", "100000")
	if err != nil {
		return timing{}, err
	}
	t.states, t.value, err = readPrism(output)
	return t, err
}

var prismOutput = regexp.MustCompile(`(?ms)^States:\s+(\d+).*^Result: ([-+.\dE]+)`)

func readPrism(output []byte) (states int, value float64, err error) {
	match := prismOutput.FindSubmatch(output)
	if match == nil {
		return 0, 0, fmt.Errorf("PRISM gave no result:\n%s", output)
	}
	if states, err = strconv.Atoi(string(match[1])); err == nil {
		value, err = strconv.ParseFloat(string(match[2]), 64)
	}
	return states, value, err
}

// findFile returns the first file of the given name below a folder.
func findFile(folder, name string) (found string, err error) {
	err = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == name {
			found, err = path, fs.SkipAll
		}
		return err
	})
	if err == nil && found == "" {
		err = fmt.Errorf("there is no %s below %s", name, folder)
	}
	return found, err
}
