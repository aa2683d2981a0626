package input

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
)

// IsSet reports whether the key at a path has its value, or a part of it, from the command line.
func (m *Model) IsSet(path ...string) bool {
	v := m.tree.root
	for _, key := range path {
		v = lookup(v, key)
	}
	if v == nil {
		return false
	}
	set := false
	v.Walk(func(item *value) { set = set || m.tree.flags[item] != "" })
	return set
}

// WithoutChoices returns o without the settings that narrow what the file lets a
// tier be: its count, shards, servers and scheme. It reports whether there were any.
func (s *Source) WithoutChoices(o Options) (without Options, differs bool) {
	without = o
	without.Set = slices.DeleteFunc(slices.Clone(o.Set), s.narrowsChoice)
	without.Swept = slices.DeleteFunc(slices.Clone(o.Swept), s.narrowsChoice)
	return without, len(without.Set) < len(o.Set) || len(without.Swept) < len(o.Swept)
}

func (s *Source) narrowsChoice(setting string) bool {
	name, text, _ := document.CutUnquoted(setting, '=')
	t, err := resolve(s.root, strings.TrimSpace(name))
	if err != nil || len(t.path) != 3 || t.path[0] != "tiers" {
		return false
	}
	own := lookup(lookup(s.root, "tiers").Get(t.path[1]), t.path[2])
	switch t.path[2] {
	case "count", "shards":
		return true
	case "servers":
		return own != nil
	case "scheme":
		// One scheme in place of the file's only one says what the tier is, and several are a choice still.
		v, err := document.ParseLoose(text)
		return len(items(own)) > 1 && err == nil && len(items(v)) == 1
	}
	return false
}

// allServers returns every kind of server, those of the catalogue too. An unsound
// row that no tier names does not spoil the file: it is passed over, with a warning.
func (r *planReader) allServers() []optimize.Server {
	all, c := slices.Clone(r.stock.servers), r.stock.catalogue
	if c == nil {
		return all
	}
	for i := range c.rows {
		problems, money := len(r.problems), r.money
		server := c.serverOf(i)
		if len(r.problems) > problems {
			c.warnOnce(warning.LeftOut, c.section.self, "the cheapest design passes over any row that cannot be read: %s", r.problems[problems].Message)
		}
		if r.mistakes > 0 {
			r.problems, r.mistakes, r.money, c.unsoundRows = r.problems[:problems], 0, money, 0
		}
		if server == nil || c.taken[server.Name] != i {
			continue
		}
		if _, hidden := r.stock.index[server.Name]; !hidden {
			all = append(all, *server)
		}
	}
	return all
}
