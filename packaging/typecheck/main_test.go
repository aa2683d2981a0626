package main

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

func TestMistakesOfOneTarget(t *testing.T) {
	folder := t.TempDir()
	err := os.CopyFS(folder, fstest.MapFS{
		"go.mod":      {Data: []byte("module sample\n")},
		"all.go":      {Data: []byte("package sample\nfunc fast()\nfunc run() { stop() }\n")},
		"all_amd64.s": {},
		"a_linux.go":  {Data: []byte("package sample\nfunc stop() {}\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := check(folder, "linux/amd64"); err != nil {
		t.Error(err)
	}
	for target, want := range map[string]string{
		"windows/amd64": "undefined: stop",
		"linux/arm64":   "fast has no body",
		"windoze/amd64": "windoze",
	} {
		err := check(folder, target)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", target, err, want)
		}
	}
}
