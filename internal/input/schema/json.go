package schema

import (
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"slices"
)

// A node is a JSON Schema of draft 7.
type node struct {
	Schema      string            `json:"$schema,omitempty"`
	Ref         string            `json:"$ref,omitempty"`
	Title       string            `json:"title,omitempty"`
	Description string            `json:"description,omitempty"`
	Examples    []json.RawMessage `json:"examples,omitempty"`

	Type       []string `json:"type,omitempty"`
	Enum       []string `json:"enum,omitempty"`
	Pattern    string   `json:"pattern,omitempty"`
	Minimum    *int     `json:"minimum,omitempty"`
	Maximum    *int     `json:"maximum,omitempty"`
	MultipleOf int      `json:"multipleOf,omitempty"`

	Items    *node `json:"items,omitempty"`
	MinItems int   `json:"minItems,omitempty"`
	MaxItems int   `json:"maxItems,omitempty"`

	Properties        map[string]*node `json:"properties,omitempty"`
	PatternProperties map[string]*node `json:"patternProperties,omitempty"`
	// Additional is a *node, or false.
	Additional    any   `json:"additionalProperties,omitempty"`
	MinProperties int   `json:"minProperties,omitempty"`
	PropertyNames *node `json:"propertyNames,omitempty"`

	If   *node `json:"if,omitempty"`
	Then *node `json:"then,omitempty"`
	Else *node `json:"else,omitempty"`
	Not  *node `json:"not,omitempty"`
	// AnyOf holds a *node and true.
	AnyOf []any `json:"anyOf,omitempty"`

	Definitions map[string]*node `json:"definitions,omitempty"`
}

// Write writes the JSON Schema of the file format.
//
// Nothing is checked by anyOf, for which an editor can only say that no branch fits. The
// checks use lists of types and if, so that a mistake is shown at its own key, with its reason.
func Write(w io.Writer) error {
	b := builder{written: map[*Table]string{}}
	definitions := map[string]*node{}
	define := func(name string, t *Table) *node {
		at := "#/definitions/" + name
		definitions[name] = b.shape(&Shape{Table: t}, at)
		return &node{Ref: at}
	}
	root := &node{
		Schema:      "http://json-schema.org/draft-07/schema#",
		Title:       "Quorate",
		Description: "A file for Quorate: a plan, a Petri net, or nodes and quorum systems. Wherever a number may stand, so may a string with units or an expression.",
		If:          &node{PropertyNames: &node{Not: &node{Pattern: "^(" + anyCase("nodes") + "|" + anyCase("quorums") + ")$"}}},
		Then:        define("planOrNet", File),
		Else:        define("nodes", NodeFile),
		AnyOf:       offer(define("suggestions", union(File, NodeFile))),
		Definitions: definitions,
	}
	if b.err != nil {
		return b.err
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(root)
}

// offer returns branches for anyOf that show n to an editor, and check nothing.
// Taplo looks for descriptions and completions there, and not under if.
func offer(n *node) []any { return []any{n, true} }

// union returns the keys of a, and those of b that a lacks, down to the tables that both have.
func union(a, b *Table) *Table {
	if a == b {
		return a
	}
	both := &Table{Keys: a.All(), Others: a.Others}
	for _, key := range b.All() {
		i := slices.IndexFunc(both.Keys, func(k Key) bool { return k.Name == key.Name })
		switch {
		case i < 0:
			both.Keys = append(both.Keys, key)
		case key.Shape.Table != nil && key.Shape.Scalar == NoScalar:
			both.Keys[i].Shape = &Shape{Table: union(both.Keys[i].Shape.Table, key.Shape.Table)}
		}
	}
	return both
}

// A builder makes nodes. Each of its methods is given the JSON pointer at which its node will stand.
type builder struct {
	// written holds the place at which each table's keys are written out. Elsewhere they refer to it.
	written map[*Table]string
	err     error
}

// addKeys gives n the keys of a table. They stand in n itself, since Taplo shows
// no description beside an allOf, and draft 7 ignores one beside a $ref.
func (b *builder) addKeys(n *node, t *Table, at string) {
	home, isWritten := b.written[t]
	if !isWritten {
		home, b.written[t] = at, at
	}
	n.Properties, n.PatternProperties, n.Additional = map[string]*node{}, map[string]*node{}, false
	for _, key := range t.All() {
		reference := &node{Ref: home + "/properties/" + key.Name}
		n.Properties[key.Name], n.PatternProperties[withCapitals(key.Name)] = reference, reference
		if !isWritten {
			n.Properties[key.Name] = b.key(key, reference.Ref)
		}
	}
	if t.Others != nil {
		n.PatternProperties[t.Others.Name] = b.key(*t.Others, at+"/patternProperties/"+url.PathEscape(t.Others.Name))
		n.MinProperties = 1
	}
}

func (b *builder) key(key Key, at string) *node {
	example, err := exampleJSON(key.Example)
	if err != nil {
		b.err = fmt.Errorf("the example of %s: %w", key.Name, err)
	}
	n := b.shape(key.Shape, at)
	// Taplo shows the description on hover, and not the examples.
	n.Description = key.Doc + "\n\n```toml\n" + key.Example + "\n```"
	n.Examples = []json.RawMessage{example}
	if entry, ok := n.Additional.(*node); ok {
		entry.Description = n.Description
	}
	return n
}

func (b *builder) shape(s *Shape, at string) *node {
	n := scalar(s.Scalar)
	if s.Scalar == Keyword {
		// Anything but a string matches a pattern, and is left to the type.
		n.If, n.Else = &node{Pattern: anySpelling(s.Words)}, &node{Enum: s.Words}
	}
	if s.Words != nil {
		n.AnyOf = offer(&node{Enum: s.Words})
	}
	if s.List != nil {
		n.Type = append(n.Type, "array")
		n.Items, n.MinItems, n.MaxItems = b.shape(s.List, at+"/items"), s.Length, s.Length
	}
	if s.Table != nil {
		n.Type = append(n.Type, "object")
		b.addKeys(n, s.Table, at)
	}
	if s.Entries != nil {
		n.Type = append(n.Type, "object")
		n.Additional = b.shape(s.Entries, at+"/additionalProperties")
	}
	return n
}

// scalar returns the schema of a kind of scalar. JSON has no inf, so Taplo makes a null of it.
func scalar(kind Scalar) *node {
	numeric := []string{"number", "string"}
	switch kind {
	case Text, Keyword:
		return &node{Type: []string{"string"}}
	case Number:
		return &node{Type: numeric}
	case Name, Extended:
		return &node{Type: append(numeric, "null")}
	case Amount:
		return &node{Type: numeric, Minimum: new(0)}
	case Whole:
		return &node{Type: numeric, Minimum: new(0), MultipleOf: 1}
	case Share:
		return &node{Type: numeric, Minimum: new(0), Maximum: new(1)}
	case Switch:
		return &node{Type: append(numeric, "boolean"), Minimum: new(0), Maximum: new(1), MultipleOf: 1}
	case Expression:
		return &node{Type: append(numeric, "boolean", "null")}
	}
	return &node{}
}
