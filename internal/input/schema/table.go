// Package schema lists every key of the file format, with its shape, its meaning and an example.
// The reader takes its keys from these tables, and [Write] makes a JSON Schema of them.
//
// The tables are plain literals, without a call, so that nothing is parsed or allocated for them when the program starts.
package schema

import "slices"

// A Table is a kind of TOML table whose keys are fixed by the format.
type Table struct {
	Keys []Key
	// Parts hold further keys, which several tables share.
	Parts []*Table
	// Others, if it is not nil, stands for all keys that match its Name, which is a regular expression.
	// Such a table cannot be empty.
	Others *Key
}

// A Key is one key of a table.
type Key struct {
	Name  string
	Shape *Shape
	// Doc is what an editor shows for the key, in Markdown.
	Doc string
	// Example is TOML that gives this key and no other.
	Example string
}

// All returns the keys of t, and then those of its parts.
func (t *Table) All() []Key {
	all := slices.Clone(t.Keys)
	for _, part := range t.Parts {
		all = append(all, part.All()...)
	}
	return all
}

// Names returns the names of the keys, in the order of All.
func (t *Table) Names() []string { return t.appendNames(make([]string, 0, t.size())) }

func (t *Table) size() int {
	size := len(t.Keys)
	for _, part := range t.Parts {
		size += part.size()
	}
	return size
}

func (t *Table) appendNames(names []string) []string {
	for i := range t.Keys {
		names = append(names, t.Keys[i].Name)
	}
	for _, part := range t.Parts {
		names = part.appendNames(names)
	}
	return names
}
