package input

import (
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/input/schema"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/suggest"
	"github.com/quorate/quorate/petri"
)

// text reads a string.
func (b *binder) text(v *value) string {
	if !b.is(v, document.String, "text in quotes") {
		return ""
	}
	return v.Text
}

// name reads a reference to one of the user's names, and returns its index in known.
// list gives the names in order, for a message.
func (b *binder) name(v *value, what string, known map[string]int, list func() []string) (int, bool) {
	if v == nil {
		return 0, false
	}
	if v.Kind != document.Number && !b.is(v, document.String, "the name of a "+what+", in quotes") {
		return 0, false
	}
	i, ok := known[v.Text]
	if !ok {
		i, ok = known[strings.TrimSpace(v.Text)]
	}
	switch {
	case ok:
	case strings.Contains(v.Text, ","):
		b.fail(v, `unknown %s %s: several go in a list, as in ["a", "b"]`, what, quote(v.Text))
	default:
		b.failUnknown(v, what, v.Text, list())
	}
	return i, ok
}

var wordJoiner = strings.NewReplacer("-", "", "_", "", " ", "", "/", "")

// keywordOf returns text in the form in which keywords are compared.
func keywordOf(text string) string {
	word := wordJoiner.Replace(strings.ToLower(strings.TrimSpace(plainCharacters(text))))
	for _, a := range schema.Aliases {
		if word == a.Alias {
			return a.Word
		}
	}
	return word
}

// keyword reads one of words, in any letter case. It is "" if v is not given.
func keyword[T ~string](b *binder, v *value, words ...T) T {
	if v == nil {
		return ""
	}
	names := make([]string, len(words))
	for i, word := range words {
		if names[i] = string(word); v.Kind == document.String && keywordOf(v.Text) == names[i] {
			return word
		}
	}
	choices := prose.Or(keys(names), mostKnown)
	if !b.is(v, document.String, "one of "+choices+", in quotes") {
		return ""
	}
	advice, hint := translate(foreignKeywords, v.Text, names), suggest.Hint(v.Text, names)
	switch {
	case advice != "":
		b.fail(v, "unknown value %s: %s", quote(v.Text), advice)
	case hint != "":
		b.fail(v, "unknown value %s%s", quote(v.Text), hint)
	default:
		b.fail(v, "unknown value %s: write %s", quote(v.Text), choices)
	}
	return ""
}

// keywords reads one of words or a list of them, without repeats.
func keywords[T ~string](b *binder, v *value, words ...T) []T {
	var chosen []T
	for _, item := range b.oneOrMore(v) {
		if word := keyword(b, item, words...); word != "" && !slices.Contains(chosen, word) {
			chosen = append(chosen, word)
		}
	}
	return chosen
}

// items returns the items of a list, or else v alone.
func items(v *value) []*value {
	switch {
	case v == nil:
		return nil
	case v.Kind == document.List:
		return v.Items
	}
	return []*value{v}
}

// oneOrMore is items for a choice, which cannot be empty.
func (b *binder) oneOrMore(v *value) []*value {
	all := items(v)
	switch {
	case v != nil && len(all) == 0:
		b.fail(v, "the list is empty: give at least one choice, or leave the key out")
	case len(all) > maxEntries:
		b.failLimit(v, "%d choices are more than the limit of %d", len(all), maxEntries)
		return nil
	}
	return all
}

// unitWords holds the word for each unit of time, and unitNames what a written file has.
var (
	unitWords = map[time.Duration]string{
		time.Nanosecond: "nanosecond", time.Microsecond: "microsecond", time.Millisecond: "millisecond", time.Second: "second",
		time.Minute: "minute", time.Hour: "hour", 24 * time.Hour: "day", 7 * 24 * time.Hour: "week", 365 * 24 * time.Hour: "year",
	}
	unitNames = map[time.Duration]string{
		time.Nanosecond: "ns", time.Microsecond: "us", time.Millisecond: "ms", time.Second: "s", time.Minute: "min",
		time.Hour: "h", 24 * time.Hour: "d", 7 * 24 * time.Hour: "weeks", 365 * 24 * time.Hour: "y",
	}
)

// timeUnit reads the name of a unit of time.
func (b *binder) timeUnit(v *value, otherwise time.Duration) time.Duration {
	if !b.is(v, document.String, `a unit in quotes, such as "h"`) {
		return otherwise
	}
	unit, err := petri.ParseTimeUnit(plainCharacters(v.Text))
	if err != nil {
		b.fail(v, "%v", err)
		return otherwise
	}
	return unit
}
