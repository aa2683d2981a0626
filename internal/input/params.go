package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/suggest"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// maxParamChain bounds params that each wait for a later one, which is the depth of a recursion.
const maxParamChain = 10_000

type paramState int

const (
	unread paramState = iota
	reading
	sound
	unsound
)

type param struct {
	name     string
	value    *value     // from the file, or from --set
	replaced *value     // the file's, if value is from --set
	offered  petri.Expr // by the planner, in place of value
	origin   *value     // once it is sound, and unless it is offered; see binder.origin
	state    paramState
	used     bool // by a key, directly or through other params
}

// A paramTable holds the params of a file.
type paramTable struct {
	list   []*param // in the file's order
	byName map[string]*param
	chain  []*param // those being read, each waiting for the next
	// unreadable says that the table itself is unsound, so that any name may be one of its.
	unreadable bool
}

// readParams works out every param, with the values that r puts in place of the file's.
func (b *binder) readParams(v *value, r request) []Param {
	before := b.mistakes
	t := &b.params
	t.byName = map[string]*param{}
	for _, item := range b.entries(v, maxParams) {
		p := &param{name: item.Key, value: item, offered: r.offers[item.Key]}
		t.list, t.byName[p.name] = append(t.list, p), p
	}
	t.unreadable = b.mistakes != before
	for _, setting := range r.Set {
		b.set(setting)
	}
	for _, p := range t.list {
		if !isSetting(p.name) {
			b.readParam(p)
		}
	}
	var params []Param
	for _, p := range t.list {
		if p.state == unread && b.isStraySetting(p) {
			continue
		}
		b.readParam(p)
		params = append(params, describeParam(p.name, b.constants.Params[p.name]))
	}
	clear(b.constants.known) // so that a key with the same text as a param still counts as a use
	b.warnDroppedUnits()
	return params
}

// isStraySetting reports whether p is a setting, such as a title, that is no value.
// It is left unread, and gets a warning.
func (b *binder) isStraySetting(p *param) bool {
	_, err := b.constants.Parse(p.value.Text)
	return isSetting(p.name) && p.replaced == nil && err != nil
}

func describeParam(name string, e petri.Expr) Param {
	x, _ := e.Constant()
	dimension, _ := e.Dimension()
	return Param{Name: name, Value: x, Dimension: dimension}
}

// splitSetting cuts name=value.
func splitSetting(setting string) (name, text string, err error) {
	name, text, ok := strings.Cut(setting, "=")
	if name = strings.TrimSpace(name); !ok || name == "" {
		return "", "", errors.New("write name=value, as in --set mttr=8h")
	}
	// Some shells and scripts pass the quotes on.
	if text = strings.TrimSpace(text); len(text) > 2 && text[0] == '"' && strings.IndexByte(text[1:], '"') == len(text)-2 {
		text = text[1 : len(text)-1]
	}
	return name, text, nil
}

func (b *binder) set(setting string) {
	name, text, err := splitSetting(setting)
	v := b.fromFlag("--set "+clip.Text(setting), name, text)
	switch p := b.params.byName[name]; {
	case err != nil:
		b.fail(v, "%v", err)
	case p != nil:
		p.value, p.replaced = v, cmp.Or(p.replaced, p.value)
	case !b.params.unreadable:
		b.fail(v, "%v", b.source.checkParam(name))
	}
}

// checkParam returns an error, with the nearest name, unless the file declares
// the param. For another tool's file that shows only in Model.
func (s *Source) checkParam(name string) error {
	params := lookup(s.root, "params")
	if s.root == nil || params.Get(name) != nil {
		return nil
	}
	if home := homeOf(strings.ToLower(name)); strings.HasPrefix(home, "under [") && suggest.Nearest(name, paramNames(params)) == "" {
		section, _, _ := strings.Cut(strings.TrimPrefix(home, "under ["), "]")
		return fmt.Errorf("unknown param %s: for the key of that name, write its path, as in %s.%s", quote(name), section, name)
	}
	if params == nil || len(params.Items) == 0 {
		return fmt.Errorf("unknown param %s: %s has no [params]; declare it there, and use its name as a value", quote(name), s.name)
	}
	return errors.New(unknown("param", name, keysOf(params.Items)))
}

// paramNames lists the keys of [params], which may be nil.
func paramNames(params *value) []string {
	if params == nil {
		return nil
	}
	return keysOf(params.Items)
}

func keysOf(items []*value) []string {
	keys := make([]string, len(items))
	for i, item := range items {
		keys[i] = item.Key
	}
	return keys
}

// readParam works p out, after the params that it uses, and reports whether it is sound.
func (b *binder) readParam(p *param) bool {
	t := &b.params
	switch {
	case p.state == reading:
		b.failCycle(p)
		return false
	case p.state != unread:
		return p.state == sound
	case len(t.chain) >= maxParamChain:
		b.failLimit(p.value, "this ends a chain of more than the limit of %d params, each of which uses the next", maxParamChain)
		t.unreadable = true
		return false
	}
	p.state, t.chain = reading, append(t.chain, p)
	e := p.offered
	if e.IsZero() {
		e = b.parse(p.value, b.constants)
	}
	p.state, t.chain = unsound, t.chain[:len(t.chain)-1]
	if !e.IsZero() {
		p.state, b.constants.Params[p.name] = sound, e
	}
	if p.state == sound && p.offered.IsZero() {
		p.origin = b.origin(p.value)
		b.warnOfHiddenUnit(p.value, b.constants, true)
	}
	return p.state == sound
}

func (b *binder) failCycle(p *param) {
	const shown = 8
	cycle := b.params.chain[slices.Index(b.params.chain, p):]
	var names []string
	for _, q := range cycle[:min(len(cycle), shown)] {
		names = append(names, clip.Text(q.name))
	}
	if len(cycle) > shown {
		names = append(names, "…")
	}
	b.fail(p.value, "the params form a cycle, %s -> %s: give one of them a value of its own", strings.Join(names, " -> "), names[0])
}

// useParams works out the params that v's text names, and reports whether all are sound.
func (b *binder) useParams(v *value, s *scope) bool {
	if len(b.params.list) == 0 && !b.params.unreadable {
		return true
	}
	for _, name := range petri.Names(v.Text) {
		p := b.params.byName[name]
		_, isPlace := s.Places[name]
		switch {
		case isPlace && p != nil:
			b.warn(warning.Shadowed, v, "%s is both a place and a param, and means the place here: rename one", quote(name))
		case isPlace:
		case b.params.unreadable:
			return false
		case p != nil:
			if !b.readParam(p) {
				return false
			}
			if len(b.params.chain) == 0 { // v is a key, and not another param
				b.params.use(p)
			}
		}
	}
	return true
}

// explain says where the params in v's text got their values, for a message about v.
func (t *paramTable) explain(v *value) string {
	const shown = 3
	var notes []string
	for _, name := range petri.Names(v.Text) {
		p := t.byName[name]
		if p == nil || p.state != sound || len(notes) == shown {
			continue
		}
		note := fmt.Sprintf("%s = %s on line %d", clip.Text(name), written(p.value), p.value.Line)
		if x, offered := p.offered.Constant(); offered {
			note = fmt.Sprintf("%s = %s from the plan", name, formatNumber(x))
		} else if p.value.Line == 0 {
			note = fmt.Sprintf("%s = %s from --set", clip.Text(name), written(p.value))
		}
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if len(notes) == 0 {
		return ""
	}
	return " (" + strings.Join(notes, ", ") + ")"
}

// explainPlace adds to an unknown name that it is a place, where only constants can stand.
func (b *binder) explainPlace(v *value, s *scope) string {
	places := lookup(b.root, "places")
	for _, name := range petri.Names(v.Text) {
		if s == b.constants && places.Get(name) != nil && b.params.byName[name] == nil {
			return fmt.Sprintf(" (%s is a place, and this value cannot depend on the marking)", quote(name))
		}
	}
	return ""
}
