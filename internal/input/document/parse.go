package document

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/quorate/quorate/internal/clip"
)

// maxProblems is where Parse gives up: such a file is not TOML at all.
const maxProblems = 20

// A Problem is a mistake in a file.
type Problem struct {
	Line    int      // from 1; 0 if the mistake has no line
	Path    []string // of the key, as far as it is known
	Message string
	Limit   bool // the file is past a limit, and may be sound
}

// Parse reads text from Decode. After a mistake in a value it goes on, and leaves a
// Broken value in the tree. The tree is nil if a key or a header could not be
// read, since what it lacks would then be taken for further mistakes.
func Parse(text string) (*Value, []Problem) {
	data := []byte(text)
	if limit := split(data, func(statement) {}); limit != nil {
		return nil, []Problem{*limit}
	}
	root := &Value{Kind: Table}
	p := parser{root: root, table: root}
	split(data, func(s statement) {
		if !p.stopped {
			p.statement(data[s.start:s.end:s.end], s.line)
		}
	})
	if p.incomplete || p.stopped {
		return nil, p.problems
	}
	return root, p.problems
}

type parser struct {
	toml        unstable.Parser
	root, table *Value // table is that of the last header
	problems    []Problem
	incomplete  bool // a key is lost
	stopped     bool // at a limit, or after maxProblems

	text           []byte // of the statement
	line, lineFrom int    // line is that of text[lineFrom]
}

func (p *parser) statement(text []byte, line int) {
	p.text, p.line, p.lineFrom = text, line, 0
	p.toml.Reset(text)
	if !p.toml.NextExpression() {
		p.syntaxError()
		return
	}
	switch node := p.toml.Expression(); node.Kind {
	case unstable.KeyValue:
		p.keyValue(p.table, node)
	case unstable.Table:
		p.header(keysOf(node))
	case unstable.ArrayTable:
		keys := keysOf(node)
		p.fail(line, keys, "lists of tables are not used: write one pair of brackets and a name, as in [%s.NAME]", Dotted(keys[:1]))
		p.loseTable()
	}
	if p.toml.NextExpression() || p.toml.Error() != nil {
		p.fail(p.line, nil, "this is not valid TOML: look for a stray quote or bracket")
		p.incomplete = true
	}
}

func keysOf(node *unstable.Node) []string {
	var keys []string
	for it := node.Key(); it.Next(); {
		keys = append(keys, string(it.Node().Data))
	}
	return keys
}

// lineAt returns the line of an offset in the statement. Offsets must not fall.
func (p *parser) lineAt(offset int) int {
	if offset > p.lineFrom {
		p.line += bytes.Count(p.text[p.lineFrom:offset], []byte("\n"))
		p.lineFrom = offset
	}
	return p.line
}

func (p *parser) fail(line int, path []string, format string, args ...any) {
	if !p.stopped {
		p.problems = append(p.problems, Problem{Line: line, Path: path, Message: fmt.Sprintf(format, args...)})
		p.stopped = len(p.problems) >= maxProblems
	}
}

// addKey adds an item to a table, and stops the parser if that is one too many.
func (p *parser) addKey(table, item *Value) {
	if table.add(item); len(table.Items) > maxKeys && !p.stopped {
		message := fmt.Sprintf("the table has more than the limit of %d entries", maxKeys)
		p.problems, p.stopped = []Problem{{Line: item.Line, Path: table.Path(), Message: message, Limit: true}}, true
	}
}

// loseTable lets the keys under an unsound header go nowhere.
func (p *parser) loseTable() { p.table, p.incomplete = &Value{Kind: Table}, true }

func (p *parser) header(keys []string) {
	table := p.root
	for i, key := range keys {
		next := table.Get(key)
		if next == nil {
			next = &Value{Kind: Table, Key: key, Line: p.line}
			p.addKey(table, next)
		}
		if next.Kind != Table || next.origin == inline || i == len(keys)-1 && next.origin != implied {
			p.duplicate(p.line, next)
			p.loseTable()
			return
		}
		table = next
	}
	table.origin, table.Line, p.table = headed, p.line, table
}

func (p *parser) duplicate(line int, first *Value) {
	p.fail(line, first.Path(), "this is given twice, first on line %d: keep one, or join the two", first.Line)
}

// clash reports a dotted key that runs into first, with the rest of its keys. That is
// most often a number with a point beside the whole one, as p99.9 is beside p99.
func (p *parser) clash(line int, first *Value, rest []string) {
	if len(rest) == 0 && first.origin == dotted && len(first.Items) > 0 {
		rest = []string{first.Items[0].Key}
	}
	if len(rest) != 1 || strings.Trim(rest[0], "0123456789") != "" {
		p.duplicate(line, first)
		return
	}
	name := clip.Text(first.Key)
	p.fail(line, first.Path(), "beside %s, a key with a dot goes in quotes: write %s", Key(name), Quote(name+"."+clip.Text(rest[0])))
}

func (p *parser) keyValue(table *Value, node *unstable.Node) {
	if v := p.insert(table, keysOf(node), p.lineAt(int(node.Raw.Offset))); v != nil {
		p.fill(v, node.Value())
	}
}

// insert adds a Broken value under a dotted key, or returns nil if the key is taken.
func (p *parser) insert(table *Value, keys []string, line int) *Value {
	for i, key := range keys {
		next, last := table.Get(key), i == len(keys)-1
		switch {
		case next == nil:
			next = &Value{Key: key, Line: line}
			if !last {
				next.Kind, next.origin = Table, dotted
			}
			p.addKey(table, next)
		case last || next.Kind != Table || next.origin == headed || next.origin == inline:
			p.clash(line, next, keys[i+1:])
			return nil
		}
		table = next
	}
	return table
}

func (p *parser) fill(v *Value, node *unstable.Node) {
	switch node.Kind {
	case unstable.InlineTable:
		v.Kind, v.origin = Table, inline
		for it := node.Children(); it.Next(); {
			p.keyValue(v, it.Node())
		}
	case unstable.Array:
		v.Kind = List
		for it := node.Children(); it.Next(); {
			item := &Value{Line: p.lineAt(int(it.Node().Raw.Offset))}
			v.add(item)
			p.fill(item, it.Node())
		}
	case unstable.String:
		v.Kind, v.Text = String, string(node.Data)
	case unstable.Integer, unstable.Float:
		v.Kind, v.Text = Number, string(node.Data)
	case unstable.Bool:
		v.Kind, v.Text = Bool, string(node.Data)
	default:
		v.Kind, v.Text = Date, string(node.Data)
	}
}

// syntaxError reports the statement that the TOML parser refused, and keeps its key if it has one.
func (p *parser) syntaxError() {
	slip := slip{text: string(p.text), detail: "it cannot be read"}
	if e, ok := errors.AsType[*unstable.ParserError](p.toml.Error()); ok {
		slip.at, slip.detail = min(max(cap(p.text)-cap(e.Highlight), 0), len(p.text)), e.Message
	}
	first := p.line
	path := p.table.Path()
	if p.text[0] == '[' {
		p.fail(first, nil, "%s", slip.explainHeader())
		p.loseTable()
		return
	}
	keys := p.leadingKey()
	if keys == nil {
		p.fail(first, path, "%s", slip.explainKey())
		p.incomplete = true
		return
	}
	p.insert(p.table, keys, first)
	if slip.unclosed() {
		p.fail(first, append(path, keys...), "a bracket or a quote is opened here and not closed")
		p.incomplete = true
		return
	}
	inner, message := slip.explainValue()
	p.fail(p.lineAt(slip.at), append(append(path, keys...), inner...), "%s", message)
	p.incomplete = p.incomplete || slip.leavesQuoteOpen()
}

// leadingKey returns the key before the statement's first equals sign, or nil.
func (p *parser) leadingKey() []string {
	key, _, found := bytes.Cut(p.text, []byte("="))
	p.toml.Reset(append(bytes.Clone(key), "=0"...))
	if !found || !p.toml.NextExpression() {
		return nil
	}
	return keysOf(p.toml.Expression())
}
