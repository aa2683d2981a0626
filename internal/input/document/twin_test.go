package document

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/BurntSushi/toml"
)

// decoded returns v as BurntSushi/toml would give it.
func decoded(t *testing.T, v *Value) any {
	switch v.Kind {
	case Table:
		table := map[string]any{}
		for _, item := range v.Items {
			table[item.Key] = decoded(t, item)
		}
		return table
	case List:
		list := []any{}
		for _, item := range v.Items {
			list = append(list, decoded(t, item))
		}
		return list
	case Bool:
		return v.Text == "true"
	case Number:
		if n, err := strconv.ParseInt(v.Text, 0, 64); err == nil {
			return n
		}
		x, err := strconv.ParseFloat(strings.ReplaceAll(v.Text, "_", ""), 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	return v.Text
}

// A scribe writes random TOML, in every spelling that a person might use.
type scribe struct {
	*rand.Rand
	keys int // so far; each is new, so that nothing is defined twice
}

func (s *scribe) pick(choices ...string) string { return choices[s.IntN(len(choices))] }

func (s *scribe) some(most int, separator string, one func() string) string {
	parts := make([]string, s.IntN(most+1))
	for i := range parts {
		parts[i] = one()
	}
	return strings.Join(parts, separator)
}

// text returns a string without its quotes, of pieces that could be taken for syntax.
func (s *scribe) text(more ...string) string {
	pieces := append(more, "a", " ", "#", "=", ",", ".", "[", "]", "{", "}", "é", "\u00a0", "\u200b", "😀", "True", "```", "\t")
	return s.some(5, "", func() string { return s.pick(pieces...) })
}

func (s *scribe) key() string {
	s.keys++
	name := strconv.Itoa(s.keys)
	return s.pick("k"+name, name, "a-b_"+name, `"`+s.text(`\"`, "'", `\u00e9`)+name+`"`, "'"+s.text(`"`, `\`)+name+"'")
}

func (s *scribe) pair(depth int) string {
	key := s.key()
	for s.IntN(4) == 0 {
		key += s.pick(".", " . ") + s.key()
	}
	return key + s.pick("=", " = ", "\t=  ") + s.value(depth)
}

func (s *scribe) lineEnd() string { return s.pick("\n", "\n\n", " # "+s.text(`"`, "'", `\`)+"\n") }

func (s *scribe) value(depth int) string {
	const scalars = 6
	switch s.IntN(scalars + min(depth, 2)) {
	case 0:
		return s.pick("0", "-17", "+3", "1_000", "0xBEEF", "0o17", "0b101", "9007199254740993", "true", "false")
	case 1:
		return s.pick("0.5", "-1e-7", "6.02E+23", "1_0.2_5", "inf", "-inf", strconv.FormatFloat(s.NormFloat64(), 'e', -1, 64))
	case 2:
		return `"` + s.text(`\"`, `\\`, `\n`, `\t`, `\u001b`, `\U0001F600`, "'") + `"`
	case 3:
		return "'" + s.text(`"`, `\`) + "'"
	case 4:
		return `"""` + s.text("\n", `\"`, `"a`, `""a`, "\\\n  ", "'''") + s.pick("", `"`, `""`) + `"""`
	case 5:
		return "'''" + s.text("\n", `\`, `"""`, "'a") + s.pick("", "'", "''") + "'''"
	case scalars:
		return "[" + s.some(3, "", func() string { return s.value(depth-1) + "," + s.pick(" ", s.lineEnd()) }) + s.pick("", "1") + "]"
	}
	return "{" + s.some(3, ", ", func() string { return s.pair(depth - 1) }) + "}"
}

func (s *scribe) document() string {
	pairs := func() string { return s.some(4, "", func() string { return s.pair(3) + s.lineEnd() }) }
	text, header := pairs(), ""
	for range s.IntN(4) {
		if header == "" || s.IntN(2) == 0 {
			header = s.key()
		} else {
			header += "." + s.key()
		}
		text += s.pick("", "  ") + "[" + s.pick("", " ") + header + "]" + s.lineEnd() + pairs()
	}
	return text
}

// checkTwins checks that Parse and BurntSushi/toml both take text, and read the same.
func checkTwins(t *testing.T, text string) *Value {
	t.Helper()
	want := map[string]any{}
	if _, err := toml.Decode(text, &want); err != nil {
		t.Fatalf("BurntSushi/toml refuses\n%s\n%v", text, err)
	}
	root, problems := Parse(text)
	if problems != nil {
		t.Fatalf("Parse refuses\n%s\n%v", text, problems)
	}
	if got := decoded(t, root); !reflect.DeepEqual(got, want) {
		t.Fatalf("from\n%s\ngot  %#v\nwant %#v", text, got, want)
	}
	return root
}

func TestParseAgreesWithBurntSushi(t *testing.T) {
	s := scribe{Rand: rand.New(rand.NewPCG(11, 6))}
	for range 2000 {
		checkTwins(t, s.document())
	}
}

func TestBothRefuseAKeyThatIsGivenTwice(t *testing.T) {
	s := scribe{Rand: rand.New(rand.NewPCG(11, 7))}
	for range 200 {
		key := s.key()
		text := s.document() + key + " = " + s.value(0) + "\n" + key + " = " + s.value(0) + "\n"
		_, err := toml.Decode(text, &map[string]any{})
		if _, problems := Parse(text); err == nil || len(problems) != 1 {
			t.Fatalf("from\n%s\ngot %v and %v, want a mistake from each", text, problems, err)
		}
	}
}

func TestWriterKeepsOrderAndValues(t *testing.T) {
	s := scribe{Rand: rand.New(rand.NewPCG(11, 8))}
	awkward := func() string { return s.text(`"`, `\`, "'", "\n", "\x1b", "\x7f", "\u009b", "\u202e", "\U000E0001") }
	for range 300 {
		var text strings.Builder
		var keys []string
		want := map[string]any{}
		w := NewWriter(&text)
		w.Section("all")
		for i := range 5 {
			key, name, x := fmt.Sprint(awkward(), 9-i), awkward(), math.Ldexp(s.NormFloat64(), s.IntN(200)-100)
			w.Put(key, Inline{{"z", x}, {name + "m", []string{name}}, {"a", Inline{{"n", i}}}})
			keys = append(keys, key)
			want[key] = map[string]any{"z": x, name + "m": []any{name}, "a": map[string]any{"n": int64(i)}}
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		all := checkTwins(t, text.String()).Get("all")
		inOrder := slices.EqualFunc(all.Items, keys, func(v *Value, key string) bool { return v.Key == key && v.Items[0].Key == "z" })
		raw := strings.ContainsFunc(text.String(), func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) })
		if !inOrder || raw || !reflect.DeepEqual(decoded(t, all), want) {
			t.Fatalf("wrote\n%q\nfor %#v", &text, want)
		}
	}
}
