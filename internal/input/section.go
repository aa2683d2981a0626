package input

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/suggest"
	"github.com/quorate/quorate/internal/warning"
)

// lookup returns the item of a table with that key, in any letter case, or nil.
func lookup(table *value, key string) *value {
	if v := table.Get(key); v != nil || table == nil || table.Kind != document.Table {
		return v
	}
	for _, item := range table.Items {
		if strings.EqualFold(item.Key, key) {
			return item
		}
	}
	return nil
}

// is reports whether v is given and of the wanted kind. It fails on any other kind.
func (b *binder) is(v *value, kind document.Kind, advice string) bool {
	if v != nil && v.Kind != kind {
		b.fail(v, "this is %v: write %s", v.Kind, advice)
	}
	return v != nil && v.Kind == kind
}

// isTable is is for a key whose table is best explained by an example.
func (b *binder) isTable(v *value, example string) bool {
	return b.is(v, document.Table, "it as in "+example)
}

// entries returns the items of a table whose keys are the user's own names.
func (b *binder) entries(v *value, most int) []*value {
	if v == nil || !b.is(v, document.Table, "a table of names under a [header], or in { }") {
		return nil
	}
	if len(v.Items) > most {
		b.failLimit(v, "%d entries are more than the limit of %d", len(v.Items), most)
		return nil
	}
	for _, item := range v.Items {
		if item.Key == "" {
			b.fail(item, "the name is empty")
		}
	}
	return v.Items
}

// namedTables is entries for a section that holds a table for each name. It
// catches the keys of such a table written straight under the section's header.
func (b *binder) namedTables(v *value, keys []string, most int) []*value {
	all := b.entries(v, most)
	for _, item := range all {
		if item.Kind != document.Table && item.Kind != document.Broken && slices.Contains(keys, strings.ToLower(item.Key)) {
			b.fail(item, "this key needs a name above it: write the header as [%s.NAME]", document.Key(v.Key))
			return nil
		}
	}
	return all
}

// A section is a table whose keys are fixed by the format.
type section struct {
	self   *value // nil if the table is not given
	keys   []string
	values []*value // by key
	// damaged says that a key may be missing only because it could not be read.
	damaged bool
}

// section matches the items of v with the known keys, in any letter case.
func (b *binder) section(v *value, keys []string) section {
	s := section{self: v, keys: keys, values: make([]*value, len(keys))}
	if !b.is(v, document.Table, "a table, under a [header] or in { }, with keys such as "+keys[0]) {
		s.damaged = v != nil
		return s
	}
	var strays []*value
	for _, item := range v.Items {
		switch i := slices.Index(keys, strings.ToLower(item.Key)); {
		case i < 0:
			strays = append(strays, item)
		case s.values[i] != nil:
			b.fail(item, "this is given twice, first on line %d: keys are the same in any letter case", s.values[i].Line)
		default:
			s.values[i] = item
		}
	}
	for _, item := range strays {
		b.stray(&s, item)
	}
	return s
}

// stray reports an unknown key. If it is surely a misspelling it stands in for
// the right key, so that the key is not also reported as missing.
func (b *binder) stray(s *section, item *value) {
	s.damaged = true
	if b.mistakes++; b.full() {
		return
	}
	key := strings.ToLower(item.Key)
	meant := otherWords[key]
	if !slices.Contains(s.keys, meant) {
		meant = suggest.Nearest(key, slices.DeleteFunc(slices.Clone(s.keys), s.has))
		if given := suggest.Nearest(key, s.keys); meant == "" || suggest.Distance(key, given) < suggest.Distance(key, meant) {
			meant = given
		}
	}
	home, advice := homeOf(key), translateKey(item, s.keys)
	switch {
	case advice != "":
		b.record(b.at(item, "unknown key: %s", []any{advice}))
	case b.isTierOfFlag(item):
		b.record(b.at(item, "unknown key: the path of a tier starts with tiers.%s", []any{document.Key(b.tierNamed(item.Key).Key)}))
	case home != "" && (meant == "" || suggest.Distance(key, meant) > 1 && otherWords[key] != meant):
		b.record(b.at(item, "unknown key here: it belongs %s", []any{home}))
	case meant != "":
		b.record(b.at(item, "unknown key: did you mean %s?", []any{quote(meant)}))
		if i := slices.Index(s.keys, meant); s.values[i] == nil {
			s.values[i] = standIn(item)
		}
	case item.Kind == document.Table && len(item.Parent.Path()) == 2 && len(item.Parent.Items) == 1:
		b.record(b.at(item, "unknown key: a name with a dot goes in quotes, as in %s", []any{quote(item.Parent.Key + "." + item.Key)}))
	default:
		b.record(b.at(item, "unknown key: the keys here are %s", []any{prose.And(keys(s.keys), mostKnown)}))
	}
}

// tierNamed returns the tier of that name in any letter case, or nil.
func (b *binder) tierNamed(name string) *value { return lookup(lookup(b.root, "tiers"), name) }

// isTierOfFlag reports whether item is the start of a flag's path that lacks the "tiers." before it.
func (b *binder) isTierOfFlag(item *value) bool {
	return b.flags[item] != "" && len(item.Path()) == 1 && b.tierNamed(item.Key) != nil
}

// standIn returns what to read in place of a misspelt key. A top-level table is
// read as it is, since other parts of the file refer to the names in it.
func standIn(item *value) *value {
	if item.Kind == document.Table && item.Parent.Parent == nil {
		return item
	}
	return &value{Key: item.Key, Line: item.Line, Parent: item.Parent}
}

func (s section) get(key string) *value { return s.values[slices.Index(s.keys, key)] }
func (s section) has(key string) bool   { return s.get(key) != nil }

// first returns the value of the first of keys that is given, or nil.
func (s section) first(keys ...string) *value {
	for _, key := range keys {
		if v := s.get(key); v != nil {
			return v
		}
	}
	return nil
}

// require returns the value of a key that must be given.
func (b *binder) require(s section, key, advice string) *value {
	v := s.get(key)
	if v == nil {
		b.lacks(s, "%s is missing: give %s", key, advice)
	}
	return v
}

// lacks reports that something is missing from s, unless it may be among what could not be read.
func (b *binder) lacks(s section, format string, args ...any) {
	if b.mistakes++; !s.damaged {
		b.fail(s.self, format, args...)
	}
}

// forbid fails on each of keys that is given.
func (b *binder) forbid(s section, reason string, keys ...string) {
	for _, key := range keys {
		if v := s.get(key); v != nil {
			b.fail(v, "%s", reason)
		}
	}
}

// warnIdle warns that each of keys that is given has no effect.
func (b *binder) warnIdle(s section, reason string, keys ...string) {
	for _, key := range keys {
		b.warnIfIdle(s.get(key), reason)
	}
}

// idle reports a key that can have no effect: with a warning if it only repeats
// its default, and otherwise as a mistake, since the writer expects an effect.
func (b *binder) idle(v *value, neutral, reason string) {
	switch {
	case v == nil:
	case neutral != "" && strings.EqualFold(v.Text, neutral):
		b.warn(warning.NoEffect, v, "this has no effect: %s", reason)
	default:
		b.fail(v, "this would have no effect: %s", reason)
	}
}
