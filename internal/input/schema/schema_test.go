package schema_test

import (
	"encoding/json"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/quorate/quorate/configs"
	"github.com/quorate/quorate/internal/input"
	"github.com/quorate/quorate/internal/input/schema"
	"github.com/quorate/quorate/internal/prose"
)

func TestExampleFilesAreValid(t *testing.T) {
	for _, e := range configs.All() {
		if err := validate(t, parse(t, e.Text)); err != nil {
			t.Errorf("%s: %v", e.Name, err)
		}
	}
}

var tomlBlock = regexp.MustCompile("(?s)```toml\n(.*?)```")

// TestTheDocsAreValid takes each file and each block of the docs that is a whole file to the reader.
func TestTheDocsAreValid(t *testing.T) {
	const root = "../../.."
	paths := []string{filepath.Join(root, "README.md")}
	filepath.WalkDir(filepath.Join(root, "docs"), func(path string, _ fs.DirEntry, _ error) error {
		paths = append(paths, path)
		return nil
	})
	whole := 0
	for _, path := range paths {
		data, _ := os.ReadFile(path) // a folder has no text
		var blocks []string
		switch filepath.Ext(path) {
		case ".toml":
			blocks = []string{string(data)}
		case ".md":
			for _, match := range tomlBlock.FindAllStringSubmatch(string(data), -1) {
				blocks = append(blocks, match[1])
			}
		}
		for _, block := range blocks {
			if !isWholeFile(block) {
				continue
			}
			whole++
			if err := validate(t, parse(t, block)); err != nil {
				t.Errorf("%s: %v in\n%s", path, err, block)
			}
		}
	}
	if whole == 0 {
		t.Error("the docs have no file that the reader takes")
	}
}

func isWholeFile(text string) bool {
	source, err := input.Open("-", strings.NewReader(text))
	if err == nil {
		_, err = source.Model(input.Options{})
	}
	return err == nil
}

// described follows a path from the schema of a table to that of a key, as an editor does.
func described(table *jsonschema.Schema, path []string) *jsonschema.Schema {
	switch {
	case table != nil && table.Ref != nil:
		return described(table.Ref, path)
	case table == nil || len(path) == 0:
		return table
	case table.Properties[path[0]] != nil:
		return described(table.Properties[path[0]], path[1:])
	}
	for pattern, key := range table.PatternProperties {
		if pattern.MatchString(path[0]) {
			return described(key, path[1:])
		}
	}
	entry, _ := table.AdditionalProperties.(*jsonschema.Schema)
	return described(entry, path[1:])
}

func TestEveryKeyHasADescriptionAndAnExample(t *testing.T) {
	root, err := compiled()
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range allSites(t) {
		file := root.Then
		if s.ofNodes {
			file = root.Else
		}
		got := described(file, s.path)
		if got == nil || described(root.AnyOf[0], s.path) == nil {
			t.Fatalf("%v is not in the schema, or not among its suggestions", s)
		}
		isOther := s.table.Others != nil && s.table.Others.Name == s.Name
		if !isOther && s.path[len(s.path)-1] != s.Name {
			t.Errorf("%s has the example of another key: %s", s.Name, s.Example)
		}
		if !strings.HasSuffix(s.Doc, ".") || !strings.HasPrefix(got.Description, s.Doc) || !strings.Contains(got.Description, s.Example) {
			t.Errorf("%v has the description %q", s, got.Description)
		}
		want, _ := json.Marshal([]any{s.example})
		if examples, _ := json.Marshal(got.Examples); string(examples) != string(want) {
			t.Errorf("%v has the examples %s, want %s", s, examples, want)
		}
	}
}

// TestEveryKeyAgreesWithTheReader puts each key's example in a sound file, and then changes it.
func TestEveryKeyAgreesWithTheReader(t *testing.T) {
	probed := map[*schema.Table][]string{}
	for _, s := range allSites(t) {
		file := s.soundFile(t)
		if file == nil {
			continue
		}
		if err := validate(t, file); err != nil {
			t.Errorf("%v: its example is not valid: %v", s, err)
		}
		checkSpellings(t, s, file)
		// A table is read alike wherever it stands.
		if !slices.Contains(probed[s.table], s.Name) {
			probed[s.table] = append(probed[s.table], s.Name)
			checkShapes(t, s, file)
			checkWords(t, s, file)
		}
	}
}

// renamed returns the file with the site's key under another name.
func (s site) renamed(file tree, name string) tree {
	last := len(s.path) - 1
	changed := with(file, append(slices.Clone(s.path[:last]), name), s.example)
	table := changed
	for _, key := range s.path[:last] {
		table = table[key].(tree)
	}
	if name != s.path[last] {
		delete(table, s.path[last])
	}
	return changed
}

func checkSpellings(t *testing.T, s site, file tree) {
	name := s.path[len(s.path)-1]
	misspelt := s.renamed(file, name+"x")
	if validate(t, misspelt) == nil || read(misspelt) == nil {
		t.Errorf("%vx: the schema says %v, and the reader %v", s, validate(t, misspelt), read(misspelt))
	}
	half := len(name) / 2
	capitals := s.renamed(file, name[:half]+strings.ToUpper(name[half:]))
	if err := validate(t, capitals); err != nil {
		t.Errorf("%v, with capitals: %v", s, err)
	}
}

// probes have every kind of value, and the numbers on both sides of each limit.
var probes = []any{
	true, 0, 1, 2, 0.5, 2.0, 1.5, -1, math.Inf(1), "1",
	[]any{}, []any{1, 2}, tree{}, tree{"max": 1}, tree{"up": 1},
}

// wrongKind matches what the reader says of a value whose kind it never takes.
var wrongKind = regexp.MustCompile(`^: this is (a list|a table|text|a number|true|true or false):`)

// checkShapes sees that the schema takes all that the reader does, and no kind of value that the reader never takes.
func checkShapes(t *testing.T, s site, file tree) {
	values := append(slices.Clone(probes), []any{s.example})
	if entries, ok := s.example.(tree); ok && s.Shape.Entries != nil {
		for _, probe := range probes {
			values = append(values, with(entries, []string{firstKey(entries)}, probe))
		}
	}
	for _, value := range values {
		changed := with(file, s.path, value)
		invalid, refused := validate(t, changed), read(changed)
		switch {
		case invalid != nil && refused == nil:
			t.Errorf("%v = %v: the reader takes it, and the schema says %v", s, value, invalid)
		case invalid == nil && refused != nil && !isList(value):
			if _, message, _ := strings.Cut(refused.Error(), " "+s.String()); wrongKind.MatchString(message) {
				t.Errorf("%v = %v: the schema takes it, and the reader says %v", s, value, refused)
			}
		}
	}
}

// isList reports whether value is a list with items, of which the reader may be speaking.
func isList(value any) bool {
	list, _ := value.([]any)
	return len(list) > 0
}

// checkWords sees that a keyword has the reader's words, in all the spellings that the reader takes.
func checkWords(t *testing.T, s site, file tree) {
	if s.Shape.Scalar != schema.Keyword {
		return
	}
	unknown := with(file, s.path, "zzzzzzzz")
	refused, words := read(unknown), s.Shape.Words
	if refused == nil || !strings.Contains(refused.Error()+"\n", "write "+prose.Or(words, len(words))+"\n") {
		t.Errorf("%v has the words %v, and the reader says %v", s, words, refused)
	}
	if validate(t, unknown) == nil || validate(t, with(file, s.path, words[0]+"x")) == nil {
		t.Errorf("%v: the schema takes an unknown word", s)
	}
	for _, word := range words {
		for _, spelling := range []string{word, strings.ToUpper(word), " " + word[:2] + "-" + word[2:], word[:1] + "–" + word[1:]} {
			if err := validate(t, with(file, s.path, spelling)); err != nil {
				t.Errorf("%v = %q: %v", s, spelling, err)
			}
		}
	}
}

func TestUnusualFiles(t *testing.T) {
	const tier = "[tiers.web]\nprice = 1\ntime = '1ms'\n"
	for text, want := range map[string]bool{
		tier + "scheme = ['Read-One/Write-All', 'pool']":                      true,
		"targets.throughput = 1\n" + tier + "latency = { p99.9 = 1, P5 = 1 }": true,
		tier + "survive = { Servers = 1 }":                                    true,
		"[NODES.a]\n[Targets]\nTolerate = 0":                                  true,
		tier + "scheme = ['pool', 'raft']":                                    false,
		tier + "latency.p100 = 1":                                             false,
		tier + "latency.p0x = 1":                                              false,
		tier + "Count = { most = 3 }":                                         false,
		tier + "availability = 99.9":                                          false,
		tier + "survive = [{ zone = 1 }]":                                     false,
		tier + "[targets]\ntolerate = 1":                                      false,
		tier + "[quorums]":                                                    false,
		"[nodes.a]\n[targets]\nverify = true":                                 false,
		"[nodes.a]\n[targets]\nlatency.p99 = 1":                               false,
		"[tiers]\nprice = 1":                                                  false,
		"[places]\n[transitions.t]\ndelay.uniform = [1, 2, 3]":                false,
	} {
		file := parse(t, text)
		invalid, refused := validate(t, file), read(file)
		if (invalid == nil) != want || (refused == nil) != want {
			t.Errorf("the schema says %v, and the reader %v, of\n%s", invalid, refused, text)
		}
	}
}

// TestOtherFiles is for a trial on many files, such as QUORATE_FILES='plans/*.toml'.
func TestOtherFiles(t *testing.T) {
	paths, _ := filepath.Glob(os.Getenv("QUORATE_FILES"))
	if len(paths) == 0 {
		t.Skip("QUORATE_FILES matches no file")
	}
	for _, path := range paths {
		source, err := input.Open(path, nil)
		if err == nil {
			_, err = source.Model(input.Options{})
		}
		if err != nil {
			t.Logf("refused by the reader: %s", path)
			continue
		}
		file := tree{}
		if _, err := toml.DecodeFile(path, &file); err != nil {
			t.Logf("not strict TOML: %s", path)
		} else if err := validate(t, file); err != nil {
			t.Errorf("%s: %v", path, err)
		} else {
			t.Logf("valid: %s", path)
		}
	}
}
