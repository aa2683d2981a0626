package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/petri"
)

// This file lets --set and --sweep reach any key by its path. The value is put
// into a copy of the file's tree, and is then read and checked like any other.

// namedSections gives, for each section whose keys are the user's names, what one names.
var namedSections = map[string]string{
	"places": "place", "transitions": "transition", "measures": "measure", "faults": "fault",
	"servers": "server", "tiers": "tier", "dependencies": "dependency", "speedups": "speedup", "nodes": "node", "quorums": "system",
}

// nameTables are the keys of further tables whose keys are names too.
var nameTables = []string{"in", "out", "inhibit", "params", "has", "uses", "fill", "each", "capacity"}

// A target is what the name of a setting stands for: a param, or else the key at a path.
type target struct {
	param string
	path  []string
}

// resolve finds what a setting's name stands for. A param wins over a key of the same name.
func resolve(root *value, name string) (target, error) {
	if root == nil || lookup(root, "params").Get(name) != nil {
		return target{param: name}, nil
	}
	path, err := document.SplitPath(name)
	switch {
	case err != nil:
		return target{}, err
	case len(path) == 1 && !slices.Contains(topKeys, strings.ToLower(name)):
		return target{param: path[0]}, nil
	case len(path) > 1 && strings.EqualFold(path[0], "params"):
		return target{param: strings.Join(path[1:], ".")}, nil
	}
	path[0] = strings.ToLower(path[0])
	if namedSections[path[0]] != "" {
		path = joinDottedName(lookup(root, path[0]), path)
	}
	for i := range path {
		if !isName(path, i) {
			path[i] = strings.ToLower(path[i])
		}
	}
	return target{path: joinPercentile(path)}, nil
}

// joinDottedName finds a name such as m6.large in a path whose quotes the shell has taken.
func joinDottedName(section *value, path []string) []string {
	for end := len(path); end > 2; end-- {
		name := strings.Join(path[1:end], ".")
		if section.Get(name) != nil {
			return slices.Concat([]string{path[0], name}, path[end:])
		}
	}
	return path
}

// isName reports whether path[i] is one of the user's names, in which letter case counts.
func isName(path []string, i int) bool {
	return i == 1 && namedSections[path[0]] != "" || i > 1 && slices.Contains(nameTables, path[i-1]) && !isName(path, i-1)
}

// Setting returns the one spelling of what --set or --sweep calls name, and whether
// that is a path and not a param. Its error, with the nearest name, is for a param that
// the file does not declare. That of a path, or of another tool's file, shows only in Model.
func (s *Source) Setting(name string) (spelling string, isPath bool, err error) {
	t, err := resolve(s.root, name)
	switch {
	case err != nil:
		return "", false, err
	case t.path == nil:
		return t.param, false, s.checkParam(t.param)
	}
	keys := make([]string, len(t.path))
	for i, key := range t.path {
		keys[i] = document.Key(key)
	}
	return strings.Join(keys, "."), true, nil
}

// setPaths puts the settings that name a path into b.root, and returns those of params.
func (b *binder) setPaths(o Options) (params []string) {
	for i, setting := range slices.Concat(o.Set, o.Swept) {
		name, text, found := document.CutUnquoted(setting, '=')
		name = strings.TrimSpace(name)
		if !found || name == "" {
			params = append(params, setting) // and is refused there
			continue
		}
		t, err := resolve(b.source.root, name)
		if err == nil && t.path == nil {
			params = append(params, t.param+"="+text)
			continue
		}
		flag := "--set " + clip.Text(name) + "=" + clip.Text(text)
		if i >= len(o.Set) {
			// Without the value, a mistake of the path is the same at every point, and is told once.
			flag = "--sweep " + clip.Text(name)
		}
		if err == nil {
			err = b.setPath(t.path, text, flag)
		}
		if err != nil {
			b.fail(b.fromFlag(flag, "", setting), "%v", err)
		}
	}
	return params
}

func (b *binder) setPath(path []string, text, flag string) error {
	if path[0] == "params" {
		return errors.New("params are set one by one, as in --set load=9000/s")
	}
	v, err := document.ParseLoose(text)
	if err != nil {
		return err
	}
	v.Walk(func(item *value) { b.flags[item] = flag })
	root, err := b.put(b.root, path, 0, v)
	if err == nil {
		b.root = root
	}
	return err
}

// put returns a copy of table, which is at path[:depth], with v at the end of the path.
func (b *binder) put(table *value, path []string, depth int, v *value) (*value, error) {
	flag, last := b.flags[v], depth == len(path)-1
	if b.flags[table] != "" {
		flag = b.flags[table]
	}
	if last {
		table = b.withoutSynonyms(table, path)
	}
	key, old := path[depth], table.Get(path[depth])
	if !isName(path, depth) {
		old = lookup(table, key)
	}
	if old != nil {
		key = old.Key
	} else if depth == 1 && isName(path, depth) && !(last && v.Kind == document.Table) {
		return nil, unknownEntry(table, path)
	}
	if last {
		b.noteReplaced(old)
	} else {
		inner, err := b.tableAt(old, path[:depth+1], b.flags[v])
		if err != nil {
			return nil, err
		}
		v, err = b.put(inner, path, depth+1, v)
		if err != nil {
			return nil, err
		}
	}
	edited := table.With(key, v)
	if table.Line == 0 && depth > 0 {
		b.flags[edited] = flag // the file has no line for it
	}
	return edited, nil
}

// unknownEntry is the mistake of a path through a tier or the like that the file lacks.
// Only a whole table adds one, so that a slip in a name never does.
func unknownEntry(section *value, path []string) error {
	message := unknown(namedSections[path[0]], path[1], keysOf(section.Items))
	if len(path) == 2 && path[0] == "dependencies" && !strings.HasSuffix(message, "?") {
		message += "; to add one, give it as a table, such as {availability=99.9%}"
	}
	return errors.New(message)
}

// tableAt returns the table that a path goes on into: v, a new one, or the long form of v.
func (b *binder) tableAt(v *value, path []string, flag string) (*value, error) {
	if v == nil {
		return document.NewTable(), nil
	}
	if v.Kind == document.Table {
		return v, nil
	}
	var longKey string
	switch {
	case len(path) == 2 && path[0] == "dependencies":
		longKey = "availability"
	case len(path) == 3 && path[0] == "tiers" && path[2] == "net":
		longKey = "file"
	default:
		return nil, fmt.Errorf("%s is %v, and has no keys: give its whole value, which may be a table in { }", document.Dotted(path), v.Kind)
	}
	short := *v
	table := document.NewTable().With(longKey, &short)
	table.Line = v.Line
	if b.flags[v] != "" {
		b.flags[&short], b.flags[table] = b.flags[v], flag
	}
	return table, nil
}

// withoutSynonyms returns table without the keys that say the same thing as the last key of path, in another way.
func (b *binder) withoutSynonyms(table *value, path []string) *value {
	if isTimeLimit(path) {
		return b.withoutPercentile(table, path[len(path)-1])
	}
	var synonyms []string
	switch {
	case len(path) == 2 && path[0] == "targets":
		synonyms = []string{"availability", "downtime"}
	case len(path) == 3 && path[0] == "transitions":
		synonyms = []string{"mean", "rate", "delay"}
	}
	key := path[len(path)-1]
	if !slices.Contains(synonyms, key) {
		return table
	}
	for _, synonym := range synonyms {
		if old := lookup(table, synonym); old != nil && synonym != key {
			b.noteReplaced(old)
			table = table.Without(old.Key)
		}
	}
	return table
}

// noteReplaced records a value of the file that a flag has put aside. v may be nil.
func (b *binder) noteReplaced(v *value) {
	if v != nil {
		v.Walk(func(item *value) { b.replaced = append(b.replaced, item) })
	}
}

// replacedNames returns the names in what flags have put aside. The file does use
// these, so none gets a warning that it has no effect.
func (b *binder) replacedNames() map[string]bool {
	names := map[string]bool{}
	for _, v := range b.replaced {
		for _, name := range petri.Names(v.Text) {
			names[name] = true
		}
	}
	return names
}

// replacedServers reports whether a flag has put aside the servers that a tier names.
func (b *binder) replacedServers() bool {
	return slices.ContainsFunc(b.replaced, func(v *value) bool { return strings.EqualFold(v.Key, "servers") })
}
