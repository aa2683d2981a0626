package output

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/optimize"
)

const (
	// mostParts is the number of tiers that one row of a table of plans describes.
	mostParts = 4
	// A page gives at most so many warnings of its rows, and names so many rows for each.
	mostWarnings, mostLabels = 12, 2
)

// parts describes each tier and each speedup of a design in a few words.
func (d *Design) parts(clock human.Clock) Named[string] {
	var parts Named[string]
	for _, t := range d.Tiers {
		parts.Add(t.Name, t.Value.brief())
	}
	for _, s := range d.Speedups {
		parts.Add(s.Name, "saves "+clock.Time(float64(s.Value), planDigits))
	}
	return parts
}

// varyingParts picks the parts to describe in a table of plans: those that are
// not the same in all of them, or all parts if none differs. The plans are of
// one file, so a part has the same position in each.
func varyingParts(plans []*Plan) func(position int) bool {
	var first Named[string]
	varies := map[int]bool{}
	for _, p := range plans {
		if p.Design == nil {
			continue
		}
		parts := p.parts(0)
		if first == nil {
			first = parts
		}
		for i, part := range parts {
			if i >= len(first) || part != first[i] {
				varies[i] = true
			}
		}
	}
	return func(position int) bool { return len(varies) == 0 || varies[position] }
}

// brief describes some parts of a plan's design, and says if it is not proven.
func (p *Plan) brief(shown func(position int) bool, clock human.Clock) string {
	var texts []string
	parts := p.parts(clock)
	for i, part := range parts {
		if shown(i) {
			texts = append(texts, when(len(parts) > 1, part.Name+": ")+part.Value)
		}
	}
	if rest := len(texts) - mostParts; rest > 1 {
		texts = append(texts[:mostParts], human.Count(rest)+" more")
	}
	if p.Status != optimize.Optimal {
		texts = slices.Insert(texts, 0, strings.ToUpper(p.proof()))
	}
	return strings.Join(texts, "; ")
}

func planMoney(plans []*Plan) func(float64) string {
	var costs []float64
	for _, p := range plans {
		if p.Design != nil {
			costs = append(costs, p.cost())
		}
	}
	return human.Money(costs...)
}

func allProven(plans []*Plan) bool {
	return !slices.ContainsFunc(plans, func(p *Plan) bool { return p.Status == optimize.Feasible })
}

// particulars finds what varies between warnings of one kind: the numbers, and
// the list after an opening phrase.
var particulars = regexp.MustCompile(`\b\d[\d.,]*(e-?\d+)?|^((?:[a-z]+ ){4,}[a-z]+): .*`)

// gatherWarnings gives each warning of some rows once, with the labels of the
// rows that have it unless all do. Of warnings that differ only in their
// particulars it gives the first.
func gatherWarnings[T any](labels []string, rows []T, warnings func(T) []string) []string {
	type group struct {
		text        string
		first       int // a row's own warnings are never folded together
		same, alike []string
	}
	var groups []*group
	byText, byShape := map[string]*group{}, map[string]*group{}
	for i, row := range rows {
		for _, w := range warnings(row) {
			shape := particulars.ReplaceAllString(w, "$2#")
			g := cmp.Or(byText[w], byShape[shape])
			if g == nil || g.first == i {
				g = &group{text: w, first: i}
				groups, byText[w], byShape[shape] = append(groups, g), g, g
			}
			if w == g.text {
				g.same = append(g.same, labels[i])
			} else {
				g.alike = append(g.alike, labels[i])
			}
		}
	}
	var texts []string
	for _, g := range groups {
		if len(texts) == mostWarnings {
			return append(texts, "further warnings are in the rows of the JSON and CSV output")
		}
		texts = append(texts, when(len(g.same) < len(rows), "for "+human.List(g.same, mostLabels)+": ")+g.text+
			when(len(g.alike) > 0, " (likewise for "+human.List(g.alike, mostLabels)+")"))
	}
	return texts
}
