package output

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/availability/simulate"
	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/petri"
)

// certainDigits are shown of a measure that never varied: all but the noise of floating point.
const certainDigits = 12

// A Simulation is the estimated measures of a net.
type Simulation struct {
	// Failure is nil unless the simulation was stopped.
	*Failure
	Measures
	Intervals Named[[2]Float] `json:"intervals"`
	// Rare names the measures whose event was seen too seldom for an estimate.
	Rare List[string] `json:"rare"`
	// Split names those that come from split runs. The others come from plain ones.
	Split     List[string] `json:"split"`
	Converged bool         `json:"converged"`
	Firings   int64        `json:"firings"`
	Seed      uint64       `json:"seed"`
	Caveats
}

// NewSimulation describes what simulate.Measures gave, and the error that came with it, if any.
func NewSimulation(measures []petri.Measure, seed uint64, r simulate.Result, failure *Failure) *Simulation {
	s := &Simulation{Failure: failure, Converged: r.Converged, Firings: r.Firings, Seed: seed, Caveats: newCaveats(r.Warnings, r.WarningCodes)}
	for i, m := range measures {
		e := r.Estimates[i]
		s.add(m, e.Value)
		s.Intervals.Add(m.Name, [2]Float{Float(e.Low), Float(e.High)})
		if e.Rare {
			s.Rare = append(s.Rare, m.Name)
		}
		if e.Split {
			s.Split = append(s.Split, m.Name)
		}
	}
	return s
}

func (s *Simulation) records() []record {
	var records []record
	for i, m := range s.Values {
		interval := s.Intervals[i].Value
		r := record{
			text("measure", m.Name), number("value", m.Value), number("low", interval[0]), number("high", interval[1]),
			flag("rare", slices.Contains(s.Rare, m.Name)),
		}
		r = append(r, s.Failure.fields()...)
		records = append(records, append(r, flag("split", slices.Contains(s.Split, m.Name))))
	}
	return records
}

func (s *Simulation) record() record {
	r := record{flag("converged", s.Converged)}
	for i, m := range s.Values {
		interval := s.Intervals[i].Value
		r = append(r, number(m.Name, m.Value).in("measures"))
		r = append(r, record{number("low", interval[0]), number("high", interval[1])}.under("intervals", m.Name)...)
	}
	return append(r, s.Failure.fields()...)
}

// unknown reports whether a measure is so rare that its interval spans more than its size.
// A near certainty, whose opposite is the rare event, still has a value to show.
func (s *Simulation) unknown(i int) bool {
	value, interval := s.Values[i], s.Intervals[i].Value
	return slices.Contains(s.Rare, value.Name) && !(math.Abs(float64(value.Value)) > float64(interval[1]-interval[0]))
}

func (s *Simulation) digits(i int) int {
	return intervalDigits(s.Values[i].Value, s.Intervals[i].Value)
}

// intervalDigits returns those of an estimate that reach one past the distance to the
// nearer end of its interval, so that the ends differ from it and from each other.
func intervalDigits(estimate Float, interval [2]Float) int {
	const least = 2
	v := float64(estimate)
	if interval[0] == interval[1] {
		return certainDigits
	}
	nearer := math.Inf(1)
	for _, end := range interval {
		if distance := math.Abs(float64(end) - v); distance > 0 {
			nearer = min(nearer, distance)
		}
	}
	relative := math.Abs(nearer / v)
	if !Float(relative).finite() || relative == 0 {
		return least
	}
	return min(max(least, 1+int(math.Ceil(-math.Log10(relative)))), human.MostDigits)
}

// spread returns a measure's uncertainty in words.
func (s *Simulation) spread(i int) string {
	value, interval := s.Values[i], s.Intervals[i].Value
	relative := math.Abs(float64((interval[1] - interval[0]) / 2 / value.Value))
	switch {
	case slices.Contains(s.Rare, value.Name):
		return "seen too rarely"
	case interval[0] == interval[1]:
		return "never varied"
	case !Float(relative).finite():
		return ""
	}
	return "+/-" + human.Gap(relative)
}

func (s *Simulation) page(clock human.Clock) page.Page {
	p := page.Page{Verdict: "Simulated: estimates with 95% intervals", Warnings: s.Warnings, Assumptions: []string{
		"Every measure starts from the initial marking.", "About one interval in twenty misses the true value.",
	}}
	if s.Failure != nil {
		p.Verdict, p.Tone = "Simulation STOPPED: the estimates so far, with 95% intervals", page.Unproven
	} else if !s.Converged {
		p.Verdict, p.Tone = "Simulated: the precision was NOT reached", page.Unproven
	}
	p.Summary = human.Number(float64(s.Firings), 1) + " firings from seed " + strconv.FormatUint(s.Seed, 10) + "."
	table := page.Table{Columns: []page.Column{page.Text("Measure"), page.Text("Estimate"), page.Text("95% interval"), page.Text("")}}
	kinds := s.kinds()
	for i, m := range s.Values {
		digits, spread := s.digits(i), s.spread(i)
		show := func(v Float) string { return kinds[m.Name].literal(v, digits, clock) }
		value, interval := show(m.Value), s.Intervals[i].Value
		if s.unknown(i) || math.IsNaN(float64(m.Value)) {
			value = "unknown"
		} else if other := kinds[m.Name].restated(m.Value, digits, clock); other != "" {
			value += " (" + other + ")"
		}
		if slices.Contains(s.Split, m.Name) {
			spread = strings.TrimPrefix(spread+", by splitting", ", ")
		}
		table.Add(m.Name, value, show(interval[0])+" to "+show(interval[1]), spread)
	}
	p.Add(page.Section{Table: table})
	return p
}

func (s *Simulation) figures(clock human.Clock) []figure {
	var figures []figure
	kinds := s.kinds()
	for i, m := range s.Values {
		digits, spread := s.digits(i), s.spread(i)
		f := figure{name: m.Name, chart: m.Name, value: m.Value, kind: kinds[m.Name], measure: true}
		f.text = f.kind.readable(m.Value, digits, clock) + " " + spread
		if s.unknown(i) || math.IsNaN(float64(m.Value)) {
			f.text, f.value = cmp.Or(spread, "unknown"), Float(math.NaN())
		}
		figures = append(figures, f)
	}
	return figures
}
