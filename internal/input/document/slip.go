package document

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/typed"
)

// A slip is a statement that is not TOML. Its methods say what the writer
// probably meant, and fall back on the parser's own words.
type slip struct {
	text   string
	at     int // where the parser stopped
	detail string
}

const (
	curlyQuotes = "“”„‘’‚«»"
	curlyAdvice = `these are curly quotes, as a word processor makes them: write straight ones (")`
	// reach is how far from the mistake a slip is examined, in bytes.
	reach = 200
)

var (
	lastKey       = regexp.MustCompile(`[{,\n]\s*([\w-]+)\s*=\s*(\[[^\]=]*)?$`)
	commaInNumber = regexp.MustCompile(`^[^\d"']{0,3}\d[\d.]*,\d+`)
	forgottenKey  = regexp.MustCompile(`\s[\w-]+\s*=`)
	bareDecimal   = regexp.MustCompile(`^[+-]?(\.\d+|\d+\.|0\d+(\.\d+)?)$`)
)

func (s slip) firstLine() string {
	line, _, _ := strings.Cut(s.text, "\n")
	return strings.TrimSpace(line)
}

func (s slip) explainHeader() string {
	line := s.firstLine()
	switch {
	case strings.ContainsAny(line, curlyQuotes):
		return curlyAdvice
	case !strings.Contains(line, "]"):
		return fmt.Sprintf("the header %s lacks its closing ]", Quote(clip.Text(line)))
	case !strings.HasSuffix(line, "]"):
		return "a header stands alone on its line, and a comment starts with #"
	}
	return fmt.Sprintf(`the header %s cannot be read: a name with spaces, accents or signs goes in quotes, as in [tiers."web front"]`, Quote(clip.Text(line)))
}

func (s slip) explainKey() string {
	line := s.firstLine()
	key, _, assigns := strings.Cut(line, "=")
	key = strings.TrimSpace(key)
	switch {
	case strings.HasPrefix(line, "//") || strings.HasPrefix(line, ";") || strings.HasPrefix(line, "/*"):
		return "a comment starts with #"
	case strings.HasPrefix(line, "{"):
		return "this looks like JSON: write TOML, with one key = value a line"
	case strings.ContainsAny(key, curlyQuotes):
		return curlyAdvice
	case assigns && key == "":
		return "the key before = is missing"
	case assigns:
		return fmt.Sprintf("a key with spaces, accents or signs goes in quotes: write %s", Quote(clip.Text(key)))
	case strings.Contains(line, ":"):
		return fmt.Sprintf("%s has a colon: write key = value", Quote(clip.Text(line)))
	}
	return fmt.Sprintf("%s is neither key = value nor a [header]; a comment starts with #", Quote(clip.Text(line)))
}

// unclosed reports whether the statement ran on because a bracket or a long string is left open.
func (s slip) unclosed() bool {
	opened := strings.Count(s.text, "[") + strings.Count(s.text, "{") - strings.Count(s.text, "]") - strings.Count(s.text, "}")
	return opened > 0 && !s.leavesQuoteOpen() || strings.Count(s.text, `"""`)%2 == 1 || strings.Count(s.text, `'''`)%2 == 1
}

// leavesQuoteOpen reports whether the statement's last line has a quote without its mate.
func (s slip) leavesQuoteOpen() bool {
	line := s.text[strings.LastIndexByte(s.text, '\n')+1:]
	return (strings.Count(line, `"`)-strings.Count(line, `\"`))%2 == 1
}

// explainValue returns the advice, and the key within an inline table that it is about, if any.
func (s slip) explainValue() (key []string, advice string) {
	before, after := s.text[max(s.at-reach, 0):s.at], s.text[s.at:min(s.at+reach, len(s.text))]
	after, _, _ = strings.Cut(after, "\n")
	start := strings.LastIndexByte(before, '=') + 1
	if list := strings.LastIndexByte(before, '['); list >= start && !strings.Contains(before[list:], "]") {
		start = strings.LastIndexAny(before, "[,") + 1
	}
	if m := lastKey.FindStringSubmatch(before[:start]); m != nil && !s.leavesQuoteOpen() {
		key = []string{m[1]}
	}
	rest := strings.TrimSpace(before[start:] + after)
	value := rest
	if strings.ContainsAny(before, "[{") {
		value = strings.TrimSpace(rest[:strings.IndexAny(rest+",", ",]}")])
	}
	return key, s.advise(strings.ToValidUTF8(value, ""), rest)
}

// advise explains a value, given also with the rest of its line.
func (s slip) advise(value, rest string) string {
	quoted := strings.HasPrefix(value, `"`) || strings.HasPrefix(value, "'")
	switch {
	case strings.ContainsAny(value, curlyQuotes):
		return curlyAdvice
	case s.leavesQuoteOpen():
		return `a quote (") is missing: text starts and ends with one, on the same line`
	case strings.Contains(s.detail, "escape"):
		return `a backslash starts an escape within "…": write / in a path, or use '…'`
	case value == "":
		return "the value is missing"
	case commaInNumber.MatchString(rest):
		return explainComma(rest)
	case forgottenKey.MatchString(value) && !strings.Contains(value, "=="):
		return "two keys run together: put each on its own line, or within { } a comma between them"
	case strings.Contains(value, "//") || strings.Contains(value, ";"):
		return "a line ends without a semicolon, and a comment starts with #"
	case quoted && strings.Contains(value, ","):
		return `a comma follows the value: remove it, or write a list in brackets, as in ["a", "b"]`
	case bareDecimal.MatchString(value):
		return fmt.Sprintf("%s is not a TOML number: write a digit on each side of a point, as in 0.5, and no other leading zero", clip.Text(value))
	case strings.HasSuffix(value, ","):
		return "a comma follows the value: remove it"
	case !quoted && !strings.ContainsAny(value, `[]{}"`):
		return fmt.Sprintf("a word, an expression or a value with a unit goes in quotes: write %s", Quote(clip.Text(value)))
	}
	return "this is not valid TOML: " + s.detail
}

// explainComma explains a value that starts with a number such as 6,000 or $0,9.
func explainComma(value string) string {
	number := value[strings.IndexAny(value, "0123456789"):]
	return typed.Separators(number) + "; a list goes in [brackets], and a value with a unit in quotes"
}
