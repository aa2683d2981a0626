package input

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/suggest"
	"github.com/quorate/quorate/optimize"
	"github.com/quorate/quorate/petri"
)

// timeLimitKeys are the tables that limit a time, under [targets] and on a tier.
var timeLimitKeys = []string{"latency", "wait"}

// queueing reads how long the calls to a tier take, and how long they may.
func (r *planReader) queueing(s section) optimize.Queueing {
	q := optimize.Queueing{
		Latency: r.timeLimits(s.get("latency")),
		Wait:    r.timeLimits(s.get("wait")),
		Queue:   keyword(r.binder, s.get("queue"), optimize.QueueOwn, optimize.QueueShared),
	}
	if s.has("variation") {
		q.Variation = new(r.amount(s.get("variation"), petri.Plain))
	}
	return q
}

// timeTargets reads the limits on the time of a whole request.
func (r *planReader) timeTargets(s section) {
	t := &r.problem.Targets
	if limits := r.timeLimits(s.get("latency")); limits != nil {
		t.Latency = &limits
	}
	if limits := r.timeLimits(s.get("wait")); limits != nil {
		t.Wait = &limits
	}
}

// timeLimits reads a table such as { mean = "20ms", p99 = "80ms" }. The mean comes first, then the percentiles, rising.
func (b *binder) timeLimits(v *value) []optimize.TimeLimit {
	if v == nil {
		return nil
	}
	if v.Kind == document.String || v.Kind == document.Number {
		b.fail(v, "this does not say which figure it limits: write { mean = %s } or { p99 = %[1]s }%s", written(v), serviceTimeAdvice(v))
		return nil
	}
	if !b.isTable(v, `{ mean = "20ms", p99 = "80ms" }`) {
		return nil
	}
	if len(v.Items) == 0 {
		b.fail(v, `the table is empty: give a mean or a percentile, as in { p99 = "80ms" }, or leave the key out`)
	}
	var limits []optimize.TimeLimit
	keys := map[float64]string{}
	for _, entry := range limitEntries(b.entries(v, maxTimeLimits)) {
		percentile, ok := b.percentile(entry)
		if !ok {
			continue
		}
		if first, given := keys[percentile]; given {
			b.fail(entry.value, "this is given twice, first as %s: keep one", first)
			continue
		}
		keys[percentile] = entry.key
		limits = append(limits, optimize.TimeLimit{Percentile: percentile, Most: b.timeLimit(entry.value)})
	}
	slices.SortFunc(limits, func(a, b optimize.TimeLimit) int { return cmp.Compare(a.Percentile, b.Percentile) })
	return limits
}

// serviceTimeAdvice is for those who write a tier's latency where its service time belongs.
func serviceTimeAdvice(v *value) string {
	path := v.Path()
	if strings.EqualFold(path[0], "tiers") && strings.EqualFold(v.Key, "latency") {
		return "; for how long a call keeps a server busy, write time"
	}
	return ""
}

func (b *binder) timeLimit(v *value) float64 {
	x, ok := b.constant(v, petri.Time)
	if ok && x <= 0 {
		b.failOutside(v, "%s is not above 0: write the longest time that is allowed", written(v))
	}
	return max(x, 0)
}

// A limitEntry is one limit of such a table, with its whole key.
type limitEntry struct {
	key   string
	value *value
}

var (
	percentileKey = regexp.MustCompile(`(?i)^p(\d{1,9}(?:[._]\d{1,12})?)$`)
	digits        = regexp.MustCompile(`^\d+$`)
)

// limitEntries joins again the keys such as p99.9, which TOML reads as the key 9 of a table p99.
func limitEntries(items []*value) []limitEntry {
	var entries []limitEntry
	for _, item := range items {
		isWord := func(v *value) bool { return !digits.MatchString(v.Key) }
		if item.Kind != document.Table || len(item.Items) == 0 || slices.ContainsFunc(item.Items, isWord) {
			entries = append(entries, limitEntry{item.Key, item})
			continue
		}
		for _, decimals := range item.Items {
			entries = append(entries, limitEntry{item.Key + "." + decimals.Key, decimals})
		}
	}
	return entries
}

// percentileOf returns the percentile that a key names, which is 0 for the mean.
func percentileOf(key string) (float64, bool) {
	m := percentileKey.FindStringSubmatch(key)
	if m == nil {
		return 0, strings.EqualFold(key, "mean")
	}
	percentile, _ := strconv.ParseFloat(strings.Replace(m[1], "_", ".", 1), 64) // the pattern admits only numbers
	return percentile, percentile > 0 && percentile < 100
}

// percentile is percentileOf that reports an unsound key.
func (b *binder) percentile(e limitEntry) (float64, bool) {
	percentile, ok := percentileOf(e.key)
	if ok {
		return percentile, true
	}
	key := strings.ToLower(e.key)
	meant := map[string]string{"average": "mean", "avg": "mean", "median": "p50"}[key]
	if _, isNumber := percentileOf("p" + strings.TrimSuffix(key, "%")); isNumber {
		meant = "p" + strings.TrimSuffix(key, "%")
	}
	if strings.HasPrefix(key, "p99") && digits.MatchString(key[1:]) {
		meant = "p99_" + key[len("p99"):]
	}
	meant = cmp.Or(meant, suggest.Nearest(key, []string{"mean"}))
	switch {
	case meant != "":
		b.fail(e.value, "unknown key%s", suggest.Ask(quote(meant)))
	case percentileKey.MatchString(key) || key == "max":
		b.fail(e.value, "a percentile must be above 0 and below 100, since no time is the longest: write one such as p99 or p99_9")
	default:
		b.fail(e.value, "unknown key: the keys here are mean, and percentiles such as p50, p99 and p99_9")
	}
	return 0, false
}

// isTimeLimit reports whether a path ends at one entry of a latency or a wait.
func isTimeLimit(path []string) bool {
	last := len(path) - 1
	inPlace := last == 2 && path[0] == "targets" || last == 3 && path[0] == "tiers"
	return inPlace && slices.Contains(timeLimitKeys, path[last-1])
}

// joinPercentile returns a path that ends at a percentile, however it is spelt, as one that ends in a key such as p99_9.
func joinPercentile(path []string) []string {
	last := len(path) - 1
	if last > 0 && isTimeLimit(path[:last]) && digits.MatchString(path[last]) {
		path = append(path[:last-1], path[last-1]+"."+path[last])
		last--
	}
	if isTimeLimit(path) {
		path[last] = strings.Replace(path[last], ".", "_", 1)
	}
	return path
}

// withoutPercentile returns a table of limits without the one that key names. The
// others come under their whole keys, so that a new p99 does not take p99.9 with it.
func (b *binder) withoutPercentile(table *value, key string) *value {
	replaced, ok := percentileOf(key)
	if !ok || len(table.Items) > maxTimeLimits {
		return table
	}
	entries := limitEntries(table.Items)
	for _, item := range table.Items {
		table = table.Without(item.Key)
	}
	for _, e := range entries {
		percentile, ok := percentileOf(e.key)
		if ok && percentile == replaced {
			b.noteReplaced(e.value)
			continue
		}
		kept := *e.value
		b.flags[&kept] = b.flags[e.value]
		table = table.With(e.key, &kept)
	}
	return table
}

// limitsTime reports whether the problem has a limit on any time. Only then are times worked out.
func limitsTime(p *optimize.Problem) bool {
	onTier := func(t optimize.Tier) bool { return t.Latency != nil || t.Wait != nil }
	return p.Targets.Latency != nil || p.Targets.Wait != nil || slices.ContainsFunc(p.Tiers, onTier)
}

const whyNoTimeLimit = "the file has no latency or wait target"

func (t readTier) idleDelay() string {
	if !limitsTime(t.problem) {
		return whyNoTimeLimit
	}
	return ""
}

func (t readTier) idleVariation() string {
	if !t.timed() {
		return "the tier has no service time"
	}
	return t.idleDelay()
}

func (t readTier) idleQueue() string {
	switch {
	case t.alone():
		return whyAlone
	case t.only(optimize.SchemeVoting):
		return whyVoting
	}
	return t.idleVariation()
}

func (t readTier) idleWait() string {
	if !t.timed() {
		return "the tier has no service time, so no call waits"
	}
	return ""
}
