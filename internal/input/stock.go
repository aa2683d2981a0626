package input

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/input/pricelist"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/optimize"
)

// A stock is the kinds of server that tiers may name: those of [servers], and the rows of [catalogue].
type stock struct {
	values  []*value
	servers []optimize.Server
	index   map[string]int
	used    []bool

	catalogue *catalogue // nil if there is none
	// chosen holds the servers of each sound list of names, which the tiers with that list share.
	chosen map[string][]optimize.Server
	// lost says that a server may be missing only because it could not be read.
	lost bool
}

func (r *planReader) readStock(top section) {
	c, before := &r.stock, r.mistakes
	c.values, c.index = r.namedTables(top.get("servers"), serverKeys, maxEntries), map[string]int{}
	c.catalogue = r.openCatalogue(top.get("catalogue"))
	c.lost = r.mistakes != before || top.first("servers", "catalogue") == nil && top.damaged
	c.used, c.chosen = make([]bool, len(c.values)), map[string][]optimize.Server{}
	for i, item := range c.values {
		r.part("servers", item.Key, func() {
			server := r.namedServer(r.section(item, serverKeys))
			server.Name = item.Key
			c.servers, c.index[item.Key] = append(c.servers, server), i
		})
	}
}

// namedServer is server for one that stands outside a tier, and so has its own together.
func (b *binder) namedServer(s section) optimize.Server {
	server := b.server(s)
	server.Together = b.together(s.get("together"))
	return server
}

// tierServers reads the servers that a tier names, or the one that it describes.
func (r *planReader) tierServers(s section) []optimize.Server {
	c := &r.stock
	if !s.has("servers") {
		const advice = "the tier has no servers: name some, as in servers = [%s], or give it a price of its own"
		switch {
		case s.first(ownServerKeys...) != nil:
		case len(c.values) > 0:
			r.lacks(s, advice, quote(c.values[0].Key))
		case c.catalogue != nil:
			r.lacks(s, advice, quote("*"))
		}
		return []optimize.Server{r.server(s)}
	}
	r.forbid(s, "the tier names its servers, so this would have no effect: move it to [servers], or remove servers", ownServerKeys...)
	if v := s.get("servers"); v.Kind == document.Number && !c.knows(v.Text) {
		r.fail(v, "servers takes names from [servers]: for their number write count = %s", clip.Text(v.Text))
		return nil
	}
	names := r.oneOrMore(s.get("servers"))
	if c.lost {
		r.mistakes++
		return nil
	}
	var key strings.Builder
	for _, item := range names {
		key.WriteString(item.Kind.String() + document.Quote(item.Text))
	}
	if servers, ok := c.chosen[key.String()]; ok {
		return servers
	}
	before := r.mistakes
	servers := r.chooseServers(names)
	if r.mistakes == before {
		c.chosen[key.String()] = servers
	}
	return servers
}

// chooseServers returns each server that one of the names or patterns stands for, once.
func (r *planReader) chooseServers(names []*value) []optimize.Server {
	var found []*optimize.Server
	for _, item := range names {
		if item.Kind == document.Number || r.is(item, document.String, "the name of a server, in quotes") {
			found = append(found, r.serversNamed(item)...)
		}
	}
	servers := make([]optimize.Server, 0, len(found))
	listed := make(map[*optimize.Server]bool, len(found))
	for _, s := range found {
		if !listed[s] {
			servers, listed[s] = append(servers, *s), true
		}
	}
	return slices.Clip(servers)
}

// serversNamed returns the servers of one name or pattern. A name with a * of its own is not a pattern.
func (r *planReader) serversNamed(v *value) []*optimize.Server {
	c, name := &r.stock, v.Text
	if _, own := c.index[name]; !own {
		name = strings.TrimSpace(name)
	}
	own, rows := c.find(name)
	found := make([]*optimize.Server, 0, len(own)+len(rows))
	for _, i := range own {
		found, c.used[i] = append(found, &c.servers[i]), true
		if !r.isSoundPart("servers", c.servers[i].Name) {
			r.mistakes++
		}
	}
	for _, i := range rows {
		s := c.catalogue.serverOf(i)
		if s == nil {
			continue
		}
		if j, clashes := c.index[s.Name]; clashes {
			r.fail(c.values[j], "%s has a server of this name too: rename one", c.catalogue.file)
		}
		found = append(found, s)
	}
	switch {
	case len(rows) > 0 && c.catalogue.unsoundRows > 0:
		r.mistakes++
	case len(found) > 0:
	case len(rows) > 0:
		r.fail(v, "%s stands for no server: the catalogue leaves out every row of that name%s", quote(name), r.params.explain(cmp.Or(c.catalogue.section.get("where"), v)))
	case strings.Contains(name, ","):
		r.fail(v, `unknown server %s: several go in a list, as in ["a", "b"]`, quote(v.Text))
	case strings.Contains(name, "*"):
		r.fail(v, "no server fits the pattern %s, in which only * has a meaning and letter case counts", quote(name))
	default:
		r.failUnknown(v, "server", v.Text, c.names())
	}
	return found
}

// find returns what a name or a pattern stands for: indices into servers, and rows of the catalogue.
func (c *stock) find(name string) (own, rows []int) {
	i, isOwn := c.index[name]
	if isOwn || !strings.Contains(name, "*") {
		if isOwn {
			own = []int{i}
		}
		if c.catalogue != nil {
			rows = c.catalogue.named(name)
		}
		return own, rows
	}
	pattern := pricelist.NewPattern(name)
	for i, s := range c.servers {
		if pattern.Matches(s.Name) {
			own = append(own, i)
		}
	}
	if c.catalogue != nil {
		rows = c.catalogue.matching(pattern)
	}
	return own, rows
}

func (c *stock) knows(name string) bool {
	own, rows := c.find(name)
	return len(own)+len(rows) > 0
}

func (c *stock) names() []string {
	if c.catalogue == nil {
		return keysOf(c.values)
	}
	return append(keysOf(c.values), c.catalogue.names()...)
}

func (r *planReader) warnUnusedServers() {
	if r.anyServer || r.replacedServers() {
		return
	}
	for i, v := range r.stock.values {
		if !r.stock.used[i] {
			r.warn(warning.NoEffect, v, "this has no effect: no tier names this server")
		}
	}
	if c := r.stock.catalogue; c != nil && len(c.taken) == 0 && r.mistakes == 0 {
		r.warn(warning.NoEffect, c.section.self, "this has no effect: no tier names a server of %s", c.file)
	}
}
