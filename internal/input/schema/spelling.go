package schema

import "strings"

// This file makes patterns for the spellings that the reader takes. They use neither
// flags nor lookahead, which the regular expressions of some validators lack.

// anyCase returns a pattern for a word in any letter case.
func anyCase(word string) string {
	var pattern strings.Builder
	for _, r := range word {
		small, capital := string(r), strings.ToUpper(string(r))
		if small == capital {
			pattern.WriteString(small)
		} else {
			pattern.WriteString("[" + small + capital + "]")
		}
	}
	return pattern.String()
}

// withCapitals returns a pattern for a key with one capital or more. It must not match
// the key in small letters too, or an editor would show each description and mistake twice.
func withCapitals(key string) string {
	var spellings []string // by the place of the first capital
	for i, r := range key {
		if capital := strings.ToUpper(string(r)); capital != string(r) {
			spellings = append(spellings, key[:i]+capital+anyCase(key[i+1:]))
		}
	}
	return "^(" + strings.Join(spellings, "|") + ")$"
}

// Aliases holds the second spelling of the keywords that have one, and the keyword that it stands for.
var Aliases = [...]struct{ Alias, Word string }{
	{"reinitialization", "reinitialisation"},
	{"readonewriteall", "rowa"},
}

// anySpelling returns a pattern for keywords in any letter case, with any separators between
// their letters. Text with other characters than printable ASCII is left to the reader,
// which takes long dashes and full-width letters.
func anySpelling(words []string) string {
	const separators = "[-_ /]*"
	var spellings []string
	add := func(word string) {
		spellings = append(spellings, strings.ReplaceAll(anyCase(word), "]", "]"+separators))
	}
	for _, word := range words {
		add(word)
		for _, a := range Aliases {
			if a.Word == word {
				add(a.Alias)
			}
		}
	}
	return "^" + separators + "(" + strings.Join(spellings, "|") + ")$|[^ -~]"
}
