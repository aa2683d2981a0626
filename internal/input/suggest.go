package input

import (
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/quorate/quorate/internal/input/document"
)

// maxSuggested is the longest name for which the nearest is sought, at quadratic cost.
const maxSuggested = 100

// Suggest returns `: did you mean "x"?` for the known name that is nearest to
// name, or "" if none is near.
func Suggest(name string, known []string) string {
	if best := nearest(name, known); best != "" {
		return ": did you mean " + quote(best) + "?"
	}
	return ""
}

// nearest returns the first of the known names that the fewest edits make of
// name, letter case aside, or "" if that takes more than about one edit in three letters.
func nearest(name string, known []string) string {
	if len(name) > maxSuggested {
		return ""
	}
	name = strings.ToLower(strings.TrimSpace(name))
	best, least := "", min(len(name)/3+2, len(name))
	for _, k := range known {
		if max(len(k)-len(name), len(name)-len(k)) >= least {
			continue
		}
		if d := distance(name, strings.ToLower(k)); d < least {
			best, least = k, d
		}
	}
	return best
}

// distance counts the edits between a and b. Two swapped neighbours, alone, are one.
func distance(a, b string) int {
	if len(a) == len(b) {
		i := 0
		for i < len(a) && a[i] == b[i] {
			i++
		}
		if i+1 < len(a) && a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] {
			return 1
		}
	}
	return levenshtein.ComputeDistance(a, b)
}

// otherWords maps what people call a key to its name, where the two are too far apart to guess.
var otherWords = map[string]string{
	"mtbf": "mttf", "uptime": "availability", "sla": "availability", "slo": "availability",
	"load": "throughput", "replicas": "count", "n": "count", "k": "needed", "latency": "time", "service_time": "time",
	"cores": "slots", "threads": "slots", "concurrency": "slots", "name": "title", "unit": "time_unit",
	"parameters": "params", "constants": "params", "variables": "params", "metrics": "measures",
	"input": "in", "inputs": "in", "from": "in", "output": "out", "outputs": "out", "to": "out", "inhibitor": "inhibit",
	"delay": "mean", "time": "mean", "probability": "weight", "condition": "guard", "minimum": "min", "maximum": "max",
}

// quote writes a user's text for a message.
func quote(text string) string { return document.Quote(document.Clip(text)) }

// enumerate writes the first few of words as "a, b or c".
func enumerate(words []string, conjunction string) string {
	const most = 30
	clipped := make([]string, min(len(words), most))
	for i := range clipped {
		clipped[i] = document.Key(document.Clip(words[i]))
	}
	switch last := len(clipped) - 1; {
	case len(words) > most:
		return strings.Join(clipped, ", ") + ", …"
	case last > 0:
		return strings.Join(clipped[:last], ", ") + " " + conjunction + " " + clipped[last]
	}
	return strings.Join(clipped, "")
}

// unknown words the fault of a name that is not among the known ones.
func unknown(what, name string, known []string) string {
	message := "unknown " + what + " " + quote(name)
	if hint := Suggest(name, known); hint != "" {
		return message + hint
	}
	if len(known) == 0 {
		return message + ": the file declares none"
	}
	return message + ": the file has " + enumerate(known, "and")
}
