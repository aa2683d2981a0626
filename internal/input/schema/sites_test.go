package schema_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/BurntSushi/toml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/internal/input/schema"
)

// This file finds every place at which a key may stand, and puts files to the reader and to the schema.

// A tree is a TOML table.
type tree = map[string]any

func parse(t testing.TB, text string) tree {
	t.Helper()
	root := tree{}
	if _, err := toml.Decode(text, &root); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return root
}

func firstKey(table tree) string { return slices.Min(slices.Collect(maps.Keys(table))) }

// with returns a copy of root that has a value at a path.
func with(root tree, path []string, value any) tree {
	changed := tree{}
	maps.Copy(changed, root)
	if len(path) > 1 {
		inner, _ := root[path[0]].(tree)
		value = with(inner, path[1:], value)
	}
	changed[path[0]] = value
	return changed
}

// compiled has been checked against the schema of draft 7 itself.
var compiled = sync.OnceValues(func() (*jsonschema.Schema, error) {
	var text bytes.Buffer
	if err := schema.Write(&text); err != nil {
		return nil, err
	}
	document, err := jsonschema.UnmarshalJSON(&text)
	if err != nil {
		return nil, err
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("quorate.json", document); err != nil {
		return nil, err
	}
	return compiler.Compile("quorate.json")
})

// validate returns what the schema has against a file.
func validate(t testing.TB, root tree) error {
	t.Helper()
	s, err := compiled()
	if err != nil {
		t.Fatal(err)
	}
	return s.Validate(asInEditor(root))
}

// asInEditor returns a value as Taplo gives it to a schema, with null for what JSON lacks.
func asInEditor(value any) any {
	switch value := value.(type) {
	case tree:
		table := tree{}
		for key, item := range value {
			table[key] = asInEditor(item)
		}
		return table
	case []any:
		list := []any{}
		for _, item := range value {
			list = append(list, asInEditor(item))
		}
		return list
	case float64:
		if _, err := json.Marshal(value); err != nil {
			return nil
		}
	}
	return value
}

// pairs writes the keys of a table as TOML. BurntSushi/toml would write a list of tables as [[headers]], which the reader refuses.
func pairs(table tree) []string {
	var written []string
	for _, key := range slices.Sorted(maps.Keys(table)) {
		written = append(written, fmt.Sprintf("%q = %s", key, inline(table[key])))
	}
	return written
}

func inline(value any) string {
	switch value := value.(type) {
	case tree:
		return "{" + strings.Join(pairs(value), ", ") + "}"
	case []any:
		var items []string
		for _, item := range value {
			items = append(items, inline(item))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case string:
		return strconv.Quote(value)
	}
	return strings.ToLower(fmt.Sprint(value))
}

// read returns what the reader has against a file.
func read(root tree) error {
	files := fstest.MapFS{"f.toml": {Data: []byte(strings.Join(pairs(root), "\n"))}}
	for name, text := range namedFiles {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	source, err := input.OpenFS(files, "f.toml")
	if err != nil {
		return err
	}
	_, err = source.Model(input.Options{})
	return err
}

// A site is a key at one of the places where its table may stand.
type site struct {
	schema.Key
	table   *schema.Table
	path    []string // ends with the key
	example any
	ofNodes bool
}

func (s site) String() string { return strings.Join(s.path, ".") }

// allSites goes down from the top level of both kinds of file. An entry has the first name in its section's example.
func allSites(t testing.TB) []site {
	var sites []site
	var visit func(table *schema.Table, above []string, ofNodes bool)
	visit = func(table *schema.Table, above []string, ofNodes bool) {
		keys := table.All()
		if table.Others != nil {
			keys = append(keys, *table.Others)
		}
		for _, key := range keys {
			example := parse(t, key.Example)
			name := firstKey(example)
			path := append(slices.Clone(above), name)
			sites = append(sites, site{key, table, path, example[name], ofNodes})
			if key.Shape.Table != nil {
				visit(key.Shape.Table, path, ofNodes)
			}
			if entries := key.Shape.Entries; entries != nil && entries.Table != nil {
				first := firstKey(example[name].(tree))
				visit(entries.Table, append(slices.Clone(path), first), ofNodes)
			}
		}
	}
	visit(schema.File, nil, false)
	visit(schema.NodeFile, nil, true)
	return sites
}

// soundFile returns a file that has the site's example, and that the reader takes.
func (s site) soundFile(t testing.TB) tree {
	t.Helper()
	backgrounds := planBackgrounds
	if s.ofNodes {
		backgrounds = nodeBackgrounds
	}
	var errors []string
	for _, background := range backgrounds {
		root := with(parseOnce(t, background), s.path, s.example)
		err := read(root)
		if err == nil {
			return root
		}
		errors = append(errors, err.Error())
	}
	shortest := slices.MinFunc(errors, func(a, b string) int { return len(a) - len(b) })
	t.Errorf("%v: the reader takes its example in none of the backgrounds; mend it, or add one. For one it says: %s", s, shortest)
	return nil
}

var parsed = map[string]tree{}

func parseOnce(t testing.TB, text string) tree {
	if parsed[text] == nil {
		parsed[text] = parse(t, text)
	}
	return parsed[text]
}
