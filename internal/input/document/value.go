// Package document reads TOML, as people save and type it, into a tree that
// keeps the order and the line of every key, and writes TOML. It knows nothing of what keys mean.
package document

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/clip"
)

// A Kind is the type of a Value.
type Kind uint8

// The kinds.
const (
	// Broken stands in for a value whose mistake has been reported already.
	Broken Kind = iota
	String
	Number
	Bool
	Date
	List
	Table
)

func (k Kind) String() string {
	return [...]string{"a broken value", "text", "a number", "true or false", "a date or a time of day", "a list", "a table"}[k]
}

// A Value is a node of the tree. It must not be changed once Parse has returned.
type Value struct {
	Kind   Kind
	origin origin // of a table
	Line   int
	Key    string   // within Parent; empty for the root and in a list
	Text   string   // a string's content, or another scalar as written
	Items  []*Value // of a list or a table, in the file's order
	Parent *Value
	index  map[string]*Value // of a table with many items
}

// An origin is how a table came to be, which decides how TOML lets it grow.
type origin uint8

const (
	implied origin = iota // by a header of one of its subtables
	headed
	dotted
	inline
)

// indexFrom is the size at which a map beats searching a table's items.
const indexFrom = 16

// Get returns the item of a table with exactly that key, or nil. v may be nil.
func (v *Value) Get(key string) *Value {
	if v == nil || v.Kind != Table {
		return nil
	}
	if v.index != nil {
		return v.index[key]
	}
	for _, item := range v.Items {
		if item.Key == key {
			return item
		}
	}
	return nil
}

func (v *Value) add(item *Value) {
	item.Parent = v
	v.share(item)
}

// share adds an item that keeps its parent: the table of which v is a copy.
func (v *Value) share(item *Value) {
	v.Items = append(v.Items, item)
	switch {
	case v.Kind != Table:
	case v.index != nil:
		v.index[item.Key] = item
	case len(v.Items) == indexFrom:
		v.index = make(map[string]*Value, 2*indexFrom)
		for _, item := range v.Items {
			v.index[item.Key] = item
		}
	}
}

// Path returns the keys that lead to v. An item of a list has the list's path.
func (v *Value) Path() []string {
	var path []string
	for ; v != nil && v.Parent != nil; v = v.Parent {
		if v.Parent.Kind == Table {
			path = append(path, v.Key)
		}
	}
	slices.Reverse(path)
	return path
}

// Dotted writes a path for a message, as TOML would, with long keys cut short.
func Dotted(path []string) string {
	keys := make([]string, len(path))
	for i, key := range path {
		keys[i] = Key(clip.Text(key))
	}
	return strings.Join(keys, ".")
}

// Key writes name as a TOML key: bare if it can be.
func Key(name string) string {
	if name == "" || strings.ContainsFunc(name, func(r rune) bool { return !isBare(r) }) {
		return Quote(name)
	}
	return name
}

func isBare(r rune) bool {
	return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '_' || r == '-'
}

// Quote writes text as a TOML string that Parse reads back exactly.
func Quote(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range text {
		if r == '"' || r == '\\' {
			b.WriteByte('\\')
		}
		writeRune(&b, r)
	}
	b.WriteByte('"')
	return b.String()
}
