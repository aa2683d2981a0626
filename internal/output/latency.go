package output

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// Timings are the times of a call or of a whole request, each by its mean and
// percentiles. They are empty unless the file limits a time.
type Timings struct {
	Latency Named[Float] `json:"latency,omitempty"`
	Wait    Named[Float] `json:"wait,omitempty"`
	AllUp   Named[Float] `json:"latency_all_up,omitempty"`
	// Approximate says that the waits are not those of M/M/c queues.
	Approximate bool `json:"latency_approximate,omitzero"`
}

// TimeLimits are the most that those times may be.
type TimeLimits struct {
	Latency Named[Float] `json:"latency,omitempty"`
	Wait    Named[Float] `json:"wait,omitempty"`
}

// Queueing is what a tier's Timings take for granted.
type Queueing struct {
	Queue     optimize.Queue `json:"queue,omitempty"`
	Variation *Float         `json:"variation,omitempty"`
}

// The keys of the figures that every time has, and that a table shows.
const meanKey, tailKey = "mean", "p99"

// timeKey names a percentile, or the mean for 0, as a file may without quotes: p99_9.
func timeKey(percentile float64) string {
	if percentile == 0 {
		return meanKey
	}
	return "p" + strings.Replace(strconv.FormatFloat(percentile, 'f', -1, 64), ".", "_", 1)
}

// percentileOf undoes timeKey.
func percentileOf(key string) float64 {
	percentile, _ := strconv.ParseFloat(strings.TrimPrefix(timeLabel(key), "p"), 64) // the mean gives 0
	return percentile
}

// timeLabel writes such a key for people: p99.9.
func timeLabel(key string) string { return strings.Replace(key, "_", ".", 1) }

func newTimes(t optimize.Times) Named[Float] {
	out := Named[Float]{{meanKey, Float(t.Mean)}}
	for _, p := range t.Percentiles {
		out.Add(timeKey(p.Percentile), Float(p.Time))
	}
	return out
}

func newTimings(t *optimize.Timings) Timings {
	if t == nil {
		return Timings{}
	}
	return Timings{newTimes(t.Latency), newTimes(t.Wait), newTimes(t.AllUp), t.Approximate}
}

// newLimits takes a list that may be nil.
func newLimits(limits *[]optimize.TimeLimit) Named[Float] {
	if limits == nil {
		return nil
	}
	var out Named[Float]
	for _, l := range *limits {
		out.Add(timeKey(l.Percentile), Float(l.Most))
	}
	return out
}

func newQueueing(offered optimize.Tier, t optimize.TierDesign) Queueing {
	if t.Timings == nil || offered.ReadTime == 0 && offered.WriteTime == 0 {
		return Queueing{}
	}
	q := Queueing{cmp.Or(offered.Queue, optimize.QueueOwn), new(Float(1))}
	if offered.Variation != nil {
		*q.Variation = Float(*offered.Variation)
	}
	return q
}

func (t Timings) record(prefix string) record {
	if t.Latency == nil {
		return nil
	}
	var r record
	stages := Named[Named[Float]]{{"latency", t.Latency}, {"wait", t.Wait}, {"latency_all_up", t.AllUp}}
	for _, stage := range stages {
		for _, e := range stage.Value {
			r = append(r, number(prefix+stage.Name+"."+e.Name, e.Value))
		}
	}
	return append(r, flag(prefix+"latency_approximate", t.Approximate))
}

// timeText writes a time, rounded up so that it never seems to meet a limit that it misses.
func timeText(t Float, clock human.Clock) string {
	if !t.finite() {
		return "unbounded"
	}
	if t == 0 {
		return "0"
	}
	suffix, factor := kindTime.unit(float64(t), clock)
	if suffix == " ns" && float64(t)*factor < 1 {
		return "<1 ns"
	}
	return human.Number(human.Toward(float64(t)*factor, math.Inf(1), planDigits), planDigits) + suffix
}

// limitText writes a limit on a time as it was given.
func limitText(t Float, clock human.Clock) string { return clock.Time(float64(t), rowDigits) }

// timeCell writes one figure of a time, or nothing if it has no such figure.
func timeCell(times Named[Float], key string, clock human.Clock) string {
	t, ok := times.get(key)
	return prose.When(ok, timeText(t, clock))
}

// A limitedTime is a figure that has a target.
type limitedTime struct {
	stage, key   string
	value, limit Float
}

func (l limitedTime) label() string { return l.stage + " " + timeLabel(l.key) }

// limited returns the figures of t that have a limit.
func (t Timings) limited(limits TimeLimits) []limitedTime {
	var all []limitedTime
	add := func(stage string, times, limits Named[Float]) {
		for _, limit := range limits {
			if value, ok := times.get(limit.Name); ok {
				all = append(all, limitedTime{stage, limit.Name, value, limit.Value})
			}
		}
	}
	add("latency", t.Latency, limits.Latency)
	add("wait", t.Wait, limits.Wait)
	return all
}

// headlineTimes returns the limited figures of a whole request or, if it has no limit, those of the tiers.
func (d *Design) headlineTimes(targets Targets) []limitedTime {
	all := d.limited(targets.TimeLimits)
	if len(all) > 0 {
		return all
	}
	for _, e := range d.Tiers {
		for _, l := range e.Value.limited(e.Value.Targets.TimeLimits) {
			l.stage += prose.When(len(d.Tiers) > 1, " of "+e.Name+",")
			all = append(all, l)
		}
	}
	return all
}

// latencyFacts gives the first limited figures. The section on latency has them all.
func (d *Design) latencyFacts(p *page.Page, targets Targets, clock human.Clock) {
	const most = 3
	all := d.headlineTimes(targets)
	for _, l := range all[:min(len(all), most)] {
		note := "target " + limitText(l.limit, clock)
		if allUp, ok := d.AllUp.get(l.key); ok && l.stage == "latency" {
			note += "; " + timeText(allUp, clock) + " with all servers up"
		}
		p.AddFact(capital(l.label()), timeText(l.value, clock), note+prose.When(d.approximate(), "; approximate"))
	}
}

func capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

func (d *Design) approximate() bool {
	return d.Approximate || d.has(func(t Tier) bool { return t.Approximate })
}

// leadTime is the one time that a table of plans shows: the highest percentile that has a limit.
// Its name is empty if there is none.
func (p *Plan) leadTime(clock human.Clock) figure {
	all := p.headlineTimes(p.Targets)
	if len(all) == 0 {
		return figure{}
	}
	lead := slices.MaxFunc(all, func(a, b limitedTime) int { return cmp.Compare(percentileOf(a.key), percentileOf(b.key)) })
	text := prose.When(p.approximate() && lead.value.finite(), "~") + timeText(lead.value, clock)
	return figure{name: capital(lead.label()), text: text, chart: lead.label(), value: lead.value, kind: kindTime}
}

// leadTimeColumn is the column for leadTime in a table of plans of one file.
func leadTimeColumn(plans []*Plan) page.Column {
	for _, p := range plans {
		if p.Design != nil {
			return page.Numeric(p.leadTime(0).name)
		}
	}
	return page.Numeric("")
}

// A timedRow is a tier, or the whole request.
type timedRow struct {
	name string
	Timings
	limits TimeLimits
}

func (d *Design) timedRows(targets Targets) []timedRow {
	var rows []timedRow
	for _, e := range d.Tiers {
		t := e.Value
		if mean, ok := t.Latency.get(meanKey); ok && mean != 0 {
			rows = append(rows, timedRow{t.label(e.Name), t.Timings, t.Targets.TimeLimits})
		}
	}
	repeats := len(rows) == 1 && slices.Equal(rows[0].Latency, d.Latency) && len(d.limited(targets.TimeLimits)) == 0
	if d.Latency != nil && !repeats {
		rows = append(rows, timedRow{"a whole request", d.Timings, targets.TimeLimits})
	}
	return rows
}

func (d *Design) latencySection(targets Targets, clock human.Clock) page.Section {
	rows := d.timedRows(targets)
	if len(rows) == 0 {
		return page.Section{}
	}
	latencies, waits := []string{meanKey, tailKey}, []string{meanKey}
	for _, r := range rows {
		latencies, waits = withKeys(latencies, r.limits.Latency), withKeys(waits, r.limits.Wait)
	}
	highest := latencies[len(latencies)-1]
	s := page.Section{Heading: "Latency", Table: page.Table{Columns: []page.Column{page.Text("Tier")}}}
	for _, key := range latencies {
		s.Table.Columns = append(s.Table.Columns, page.Numeric(strings.Replace(timeLabel(key), meanKey, "Mean", 1)))
	}
	for _, key := range waits {
		s.Table.Columns = append(s.Table.Columns, page.Numeric("Wait "+timeLabel(key)))
	}
	s.Table.Columns = append(s.Table.Columns, page.Numeric("All up "+timeLabel(highest)), page.Text("Target"))
	for _, r := range rows {
		cells := []string{r.name}
		for _, key := range latencies {
			cells = append(cells, timeCell(r.Latency, key, clock))
		}
		for _, key := range waits {
			cells = append(cells, timeCell(r.Wait, key, clock))
		}
		var limits []string
		for _, l := range r.limited(r.limits) {
			limits = append(limits, strings.TrimPrefix(l.label(), "latency ")+" "+limitText(l.limit, clock))
		}
		s.Table.Add(append(cells, timeCell(r.AllUp, highest, clock), strings.Join(limits, "; "))...)
	}
	s.Note = "One call to each tier, at the target load, with only the servers up that must be."
	if d.approximate() {
		which := d.tiersThat(func(t Tier) bool { return t.Approximate })
		s.Note += " The times" + prose.When(which != "", " of "+which) + " are an approximation: the formula is exact for M/M/c queues only."
	}
	return s
}

// withKeys adds the keys of some limits to a list, and keeps it rising.
func withKeys(keys []string, limits Named[Float]) []string {
	for _, l := range limits {
		keys = append(keys, l.Name)
	}
	slices.SortFunc(keys, func(a, b string) int { return cmp.Compare(percentileOf(a), percentileOf(b)) })
	return slices.Compact(keys)
}
