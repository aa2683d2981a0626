package document

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
)

const sample = `b = """two
lines""" # a comment with a " and a [
[z.y]
list = [
  1, # one
  { k = 'v#', deep.er = true },
]
[z]
"a.b" = 1e3
`

// outline lists the scalars under v, in order, each with its path and line.
func outline(v *Value) []string {
	if v.Kind != Table && v.Kind != List {
		return []string{fmt.Sprintf("%d %s=%s", v.Line, Dotted(v.Path()), v.Text)}
	}
	var all []string
	for _, item := range v.Items {
		all = append(all, outline(item)...)
	}
	return all
}

func TestParseKeepsOrderAndLines(t *testing.T) {
	root, problems := Parse(sample)
	if problems != nil {
		t.Fatal(problems)
	}
	want := []string{"1 b=two\nlines", "5 z.y.list=1", "6 z.y.list.k=v#", "6 z.y.list.deep.er=true", `9 z."a.b"=1e3`}
	if got := outline(root); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestParseRefusesWhatTOMLForbids(t *testing.T) {
	for _, text := range []string{"a = 1\na = 2", "[a]\n[a]", "a = {}\n[a.b]", "a = {}\na.b = 1", "a.b = 1\n[a]", "[a.b]\n[a]\nb.c = 1", "a = 1\n[a]", "a = 1 b = 2"} {
		if _, problems := Parse(text); len(problems) != 1 {
			t.Errorf("%q gives %v, want one mistake", text, problems)
		}
	}
}

// same reports whether v has the shape and the strings of what a full TOML decoder gives.
func same(v *Value, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		for key, item := range want {
			if v.Get(key) == nil || !same(v.Get(key), item) {
				return false
			}
		}
		return v.Kind == Table && len(v.Items) == len(want)
	case []any:
		return v.Kind == List && slices.EqualFunc(v.Items, want, same)
	case string:
		return v.Kind == String && v.Text == want
	}
	return v.Kind == Number || v.Kind == Bool || v.Kind == Date
}

// FuzzParse checks that valid TOML is read as a full decoder reads it, and that nothing else panics.
func FuzzParse(f *testing.F) {
	for _, text := range []string{sample, `a = ''''x'''''`, "a = \"\"\"\\\n\\\"\"\"\"", "a = { b = 8h, c = [1,2 }", "[a\nb = “c”"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _, err := Decode(data, 1<<20)
		if err != nil {
			return
		}
		if !utf8.ValidString(text) {
			t.Fatalf("%q is not UTF-8", text)
		}
		root, problems := Parse(text)
		want := map[string]any{}
		refusedOnPurpose := func(p Problem) bool { return p.Limit || strings.HasPrefix(p.Message, "lists of tables") }
		if toml.Unmarshal([]byte(text), &want) != nil || slices.ContainsFunc(problems, refusedOnPurpose) {
			return
		}
		if problems != nil || !same(root, want) {
			t.Fatalf("%q gives %v, want %v", text, problems, want)
		}
	})
}
