// Package configs holds the example files, embedded in the binary.
package configs

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed *.toml
var files embed.FS

// An Example is one commented file.
type Example struct {
	Name    string // the file's name without .toml
	Summary string // its first line of comment
	Text    string
}

// FS returns the files, each named NAME.toml, so that one can refer to another.
func FS() fs.FS { return files }

// All returns every example, in the order of their names.
func All() []Example {
	entries, _ := files.ReadDir(".") // an embedded root can always be read
	examples := make([]Example, len(entries))
	for i, entry := range entries {
		examples[i], _ = Get(entry.Name())
	}
	return examples
}

// Get returns the example of that name, in any letter case and with or without .toml.
func Get(name string) (Example, bool) {
	name = strings.TrimSuffix(strings.ToLower(name), ".toml")
	data, err := files.ReadFile(name + ".toml")
	if err != nil {
		return Example{}, false
	}
	first, _, _ := strings.Cut(string(data), "\n")
	return Example{Name: name, Summary: strings.Trim(first, "# .\r"), Text: string(data)}, true
}
