package page

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unicode"

	"github.com/quorate/quorate/internal/printable"
)

// literal returns the Markdown that shows text as it is, as the whole of a
// heading, a cell or a bold line. Control characters are replaced, as in text.
//
// A backslash stops Markdown itself. But GitHub looks for mentions, references,
// addresses, emoji and math in the rendered text, where the backslashes are gone.
// It passes over code, so a word that it would act on is written as code.
func literal(text string) string {
	runes := []rune(strings.Map(withoutControl, text))
	// Math and strikethrough need two marks.
	mayBeMath := strings.Count(text, "$") > 1
	mayStrike := strings.Count(text, "~") > 1
	var out strings.Builder
	for start := 0; start < len(runes); {
		end := wordEnd(runes, start)
		word := string(runes[start:end])
		if isLive(word) || mayBeMath && strings.Contains(word, "$") {
			out.WriteString(asCode(word))
		} else {
			for i := start; i < end; i++ {
				out.WriteString(escaped(runes, i, mayStrike))
			}
		}
		start = end
	}
	return out.String()
}

// literalLine is literal for text at the start of a line, where more marks have a meaning.
func literalLine(text string) string {
	markdown := literal(text)
	afterDigits := strings.TrimLeft(markdown, "0123456789")
	digits := strings.TrimSuffix(markdown, afterDigits)
	firstWord, _, _ := strings.Cut(afterDigits, " ")
	switch {
	case digits != "" && (firstWord == "." || firstWord == ")"):
		return digits + `\` + afterDigits
	case strings.IndexAny(markdown, "-+>") == 0:
		return `\` + markdown
	}
	return markdown
}

func withoutControl(r rune) rune {
	switch {
	case r == '\r':
		return ' '
	case printable.Steers(r):
		return unicode.ReplacementChar
	}
	return r
}

// wordEnd returns the end of the word that begins at start. A space is a word by
// itself, and so is each character that code in a table cannot safely hold.
func wordEnd(runes []rune, start int) int {
	end := start
	for end < len(runes) && !unicode.IsSpace(runes[end]) && !strings.ContainsRune("|\\`", runes[end]) {
		end++
	}
	return max(end, start+1)
}

var livePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(strings.Join([]string{
		`@`,                     // a mention, or an address for mail
		`#\d|(?i:\bgh-\d)`,      // an issue
		`://|(?i:www\.)`,        // a link
		`:[\w+-]+:`,             // an emoji
		`^\W*[\da-f]{7,40}\W*$`, // a commit
	}, "|"))
})

// isLive reports whether GitHub might make a link or a picture of a word.
func isLive(word string) bool {
	isNumber := strings.Trim(word, "0123456789.,;()") == ""
	return !isNumber && livePattern().MatchString(word)
}

// asCode writes a word as code, and leaves outside it the punctuation of the sentence.
func asCode(word string) string {
	rest := strings.TrimLeft(word, `("`)
	code := strings.TrimRight(rest, `.,;)"`)
	return strings.TrimSuffix(word, rest) + "`" + code + "`" + strings.TrimPrefix(rest, code)
}

// escaped returns the Markdown for the character at i. It adds no backslash
// where none is needed, so that a name such as read_time reads well raw.
func escaped(runes []rune, i int, mayStrike bool) string {
	r := runes[i]
	atEdge := i == 0 || i == len(runes)-1
	isMark := false
	switch r {
	case '\\', '`', '*', '[', ']', '<', '|', '#', '$':
		isMark = true
	case '~':
		// Only the mark of an approximate figure goes bare: before a space, it would undo bold on GitHub.
		isMark = mayStrike || i+1 == len(runes) || !unicode.IsDigit(runes[i+1])
	case '_':
		isMark = atEdge || !isAlphanumeric(runes[i-1]) || !isAlphanumeric(runes[i+1])
	case '&':
		isMark = i+1 < len(runes) && isAlphanumeric(runes[i+1])
	}
	switch {
	case isMark:
		return `\` + string(r)
	case r == '\n' || r == '\t' || atEdge && unicode.IsSpace(r):
		return fmt.Sprintf("&#%d;", r)
	}
	return string(r)
}

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
