package document

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits. All but maxKeys are checked before anything is built, so that a refusal is cheap.
const (
	// maxNesting bounds brackets within brackets, and the parts of a dotted key. The format needs 5.
	maxNesting = 32
	// maxValues bounds the tree, at some 100 bytes a value. A transition and its place have about 7.
	maxValues = 1_000_000
	// maxStatementValues bounds one statement, which the TOML parser holds whole.
	maxStatementValues = 250_000
	// maxKeys bounds one table, and so the places and the transitions of a net.
	maxKeys = 200_000
	// maxOperators bounds the operators in all strings, each of which costs some 200 bytes once parsed.
	maxOperators = 500_000
)

const markdownFence = "```"

// A statement is a header or a key with its value: one line, or more while a
// bracket or a long string is open.
type statement struct {
	start, end int // in the text
	line       int
}

// A splitter cuts a text into statements, so that a mistake in one does not hide
// the others. On the way it checks the limits, and mends in place what is not
// TOML but has only one meaning: exotic spaces, the fences of a Markdown block,
// and True, FALSE or Inf.
type splitter struct {
	text      []byte
	pos, line int
	last      byte   // the last character that was not a space
	brackets  []byte // those that are open
	inValue   bool   // as opposed to a key
	dots      int    // in this key

	values, operators int // so far
	open              statement
	valuesBefore      int // the open statement
	each              func(statement)
}

// split calls each for every statement, until it returns the limit that text is past.
func split(text []byte, each func(statement)) *Problem {
	s := splitter{text: text, line: 1, each: each}
	for s.pos < len(text) {
		s.step()
		if message := s.pastLimit(); message != "" {
			return &Problem{Line: s.line, Message: message, Limit: true}
		}
	}
	s.closeStatement()
	return nil
}

func (s *splitter) pastLimit() string {
	switch {
	case len(s.brackets) > maxNesting || s.dots > maxNesting:
		return fmt.Sprintf("lists, tables or dotted keys are nested deeper than the limit of %d levels: is a closing bracket missing?", maxNesting)
	case s.values > maxValues:
		return fmt.Sprintf("the file has more than the limit of %d values", maxValues)
	case s.values-s.valuesBefore > maxStatementValues:
		return fmt.Sprintf("one list or inline table has more than the limit of %d values", maxStatementValues)
	case s.operators > maxOperators:
		return fmt.Sprintf("the file's expressions have more than the limit of %d operators", maxOperators)
	}
	return ""
}

func (s *splitter) step() {
	switch c := s.text[s.pos]; {
	case c == '\n':
		if len(s.brackets) == 0 {
			s.closeStatement()
		}
		s.pos, s.line, s.dots = s.pos+1, s.line+1, 0
	case c == ' ' || c == '\t':
		s.pos++
	case c == '#', s.open.line == 0 && bytes.HasPrefix(s.text[s.pos:], []byte(markdownFence)):
		s.blankComment()
	case c >= utf8.RuneSelf && s.blankSpace():
	default:
		if s.open.line == 0 {
			s.open = statement{start: s.pos, line: s.line}
			s.values++
		}
		s.token(c)
		s.last = c
	}
}

func (s *splitter) token(c byte) {
	switch {
	case c == '"' || c == '\'':
		s.quoted(c)
		return
	case isBare(rune(c)):
		s.word()
		return
	case c == '[' || c == '{':
		s.brackets, s.inValue = append(s.brackets, c), s.inValue && c == '['
		s.values++
	case c == ']' || c == '}':
		s.brackets = s.brackets[:max(len(s.brackets)-1, 0)]
	case c == '.' && !s.inValue:
		s.dots++
		s.values++
	case c == '=':
		s.inValue, s.dots = true, 0
	case c == ',':
		s.inValue = bytes.HasSuffix(s.brackets, []byte("["))
		s.values++
	}
	s.pos++
}

func (s *splitter) closeStatement() {
	if s.open.line != 0 {
		s.open.end = s.pos
		s.each(s.open)
	}
	s.open, s.inValue, s.valuesBefore = statement{}, false, s.values
}

// blankComment removes a comment, so that no character in it can be a mistake.
func (s *splitter) blankComment() {
	for ; s.pos < len(s.text) && s.text[s.pos] != '\n'; s.pos++ {
		s.text[s.pos] = ' '
	}
}

// blankSpace replaces a no-break or zero-width space, as pasted from a web page, with plain ones.
func (s *splitter) blankSpace() bool {
	r, size := utf8.DecodeRune(s.text[s.pos:])
	if !unicode.IsSpace(r) && r != '\u200b' && r != '\ufeff' {
		return false
	}
	s.pos += copy(s.text[s.pos:], "   "[:size])
	return true
}

func (s *splitter) word() {
	start := s.pos
	for s.pos < len(s.text) && isBare(rune(s.text[s.pos])) {
		s.pos++
	}
	if s.last != '=' {
		return
	}
	for _, keyword := range []string{"true", "false", "inf"} {
		if word := s.text[start:s.pos]; bytes.EqualFold(word, []byte(keyword)) {
			copy(word, keyword)
		}
	}
}

// quoted skips a string. One that is left open ends its statement with its line.
func (s *splitter) quoted(quote byte) {
	closing := []byte{quote, quote, quote}
	if !bytes.HasPrefix(s.text[s.pos:], closing) {
		closing = closing[:1]
	}
	long := len(closing) > 1
	for s.pos += len(closing); s.pos < len(s.text); s.pos++ {
		switch c := s.text[s.pos]; {
		case c == '\n' && !long:
			s.brackets = s.brackets[:0]
			return
		case c == '\n':
			s.line++
		case c == '\\' && quote == '"' && s.pos+1 < len(s.text) && s.text[s.pos+1] != '\n':
			s.pos++
		case c == quote && bytes.HasPrefix(s.text[s.pos:], closing):
			s.pos += len(closing)
			for long && s.pos < len(s.text) && s.text[s.pos] == quote {
				s.pos++ // a long string may end in quotes of its own
			}
			return
		case c == 0xe2 || c == 0xc3 || strings.IndexByte("+-*/^<>=&|!?,(", c) >= 0: // the first two start − ≤ ≥ ≠ and ×
			s.operators++
		}
	}
}
