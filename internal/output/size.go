package output

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/human"
	"github.com/quorate/quorate/internal/page"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/optimize"
)

// Size says why a tier is as large as it is, and how full that leaves it.
type Size struct {
	// LimitedBy is nil in a part of a sweep that was stored without it.
	LimitedBy  []string     `json:"limited_by,omitzero"`
	Filled     Named[Float] `json:"filled,omitempty"`
	YearlyLoss *Float       `json:"yearly_loss,omitempty"`
	// LoadTested says that the capacity comes from a load test.
	LoadTested bool `json:"load_tested,omitzero"`
}

// TierTargets are those that one tier has for itself.
type TierTargets struct {
	TimeLimits
	YearlyLoss *Float       `json:"yearly_loss,omitempty"`
	Fill       Named[Float] `json:"fill,omitempty"`
}

func newSize(offered optimize.Tier, t optimize.TierDesign) Size {
	return Size{
		LimitedBy: append([]string{}, t.LimitedBy...), Filled: newAmounts(t.Filled), YearlyLoss: (*Float)(t.YearlyLoss),
		LoadTested: offered.LoadTest.Capacity > 0 || len(offered.LoadTest.ByServer) > 0,
	}
}

func newTierTargets(t optimize.Tier) TierTargets {
	return TierTargets{TimeLimits{newLimits(&t.Latency), newLimits(&t.Wait)}, (*Float)(t.YearlyLoss), newAmounts(t.Fill)}
}

func newAmounts(amounts optimize.Amounts) Named[Float] {
	var out Named[Float]
	for _, name := range slices.Sorted(maps.Keys(amounts)) {
		out.Add(name, Float(amounts[name]))
	}
	return out
}

func (s Size) record() record {
	r := record{names("limited_by", s.LimitedBy)}
	for _, e := range s.Filled {
		r = append(r, number("filled."+e.Name, e.Value))
	}
	if s.YearlyLoss != nil {
		r = append(r, number("yearly_loss", *s.YearlyLoss))
	}
	return r
}

// sized reports whether more than throughput and downtime may have set the tier's size.
func (t Tier) sized() bool {
	return len(t.Filled) > 0 || t.YearlyLoss != nil || t.Latency != nil || t.LoadTested
}

// sizeSection says what keeps each tier from being smaller. A plan of throughput and
// downtime alone has it in the report only, since its other tables say nearly as much.
func (d *Design) sizeSection(targets Targets, checked bool) page.Section {
	s := page.Section{Heading: "What sets the size", ReportOnly: !d.has(Tier.sized)}
	s.Table.Columns = []page.Column{page.Text("Tier"), page.Text("Set by"), page.Numeric("Busy"), page.Text("Full"), page.Text("Loses data in a year")}
	for _, e := range d.Tiers {
		t := e.Value
		if t.LimitedBy == nil {
			continue
		}
		var reasons, amounts []string
		for _, name := range t.LimitedBy {
			if _, isAmount := t.Filled.get(name); !isAmount {
				name = targetLabel(name)
			}
			reasons = append(reasons, name)
		}
		if len(reasons) == 0 && !checked { // a check is bound by no range
			reasons = []string{"its range"}
		}
		for _, filled := range t.Filled {
			most, limited := t.Targets.Fill.get(filled.Name)
			amounts = append(amounts, filled.Name+" "+shareText(filled.Value)+prose.When(limited && most != 1, " (at most "+human.Percent(float64(most))+")"))
		}
		busy := targets.Throughput / t.Capacity
		cells := []string{prose.And(reasons, mostNames), prose.When(busy > 0, shareText(busy)), strings.Join(amounts, ", "), t.lossText()}
		if strings.Join(cells, "") != "" {
			s.Table.Add(slices.Insert(cells, 0, e.Name)...)
		}
	}
	if d.has(func(t Tier) bool { return t.YearlyLoss != nil && t.Shards > 1 && t.Count > 1 }) {
		s.Note = "Each shard is taken to have servers of its own. Data that is scattered over them all, as by vnodes or partitions, is lost more often."
	}
	return s
}

// targetLabel writes the key of a target for people, as in "write availability" or "store latency".
func targetLabel(key string) string {
	inTier, ok := strings.CutPrefix(key, "tiers.")
	dot := strings.LastIndex(inTier, ".")
	if ok && dot > 0 {
		return inTier[:dot] + " " + inTier[dot+1:]
	}
	return strings.ReplaceAll(key, "_", " ")
}

// shareText writes a share of something of which there may be none.
func shareText(share Float) string {
	if !share.finite() {
		return "(it has none)"
	}
	return human.Percent(float64(share))
}

func (t Tier) lossText() string {
	if t.YearlyLoss == nil {
		return ""
	}
	text := chanceText(*t.YearlyLoss)
	if t.Targets.YearlyLoss != nil {
		text += "; at most " + human.Number(float64(*t.Targets.YearlyLoss), rowDigits)
	}
	return text
}

// chanceText writes the chance of something bad, rounded up.
func chanceText(chance Float) string {
	const digits = 3
	return human.Number(human.Toward(float64(chance), math.Inf(1), digits), digits)
}

// fullest names the amount that is nearest to its limit, for a table of plans. It is empty if there is none.
func (d *Design) fullest() string {
	name, share, _ := d.fullestAmount()
	return prose.When(name != "", name+" "+shareText(share))
}

// fullestAmount returns the amount that is nearest to its limit: its name, the share
// of it that is used, and that over the share that may be. The name is "" if there is none.
func (d *Design) fullestAmount() (name string, share Float, highest float64) {
	for _, e := range d.Tiers {
		for _, filled := range e.Value.Filled {
			strain := float64(filled.Value)
			if most, limited := e.Value.Targets.Fill.get(filled.Name); limited {
				strain /= float64(most)
			}
			if !(strain <= highest) {
				name, share, highest = prose.When(len(d.Tiers) > 1, e.Name+" ")+filled.Name, filled.Value, strain
			}
		}
	}
	return name, share, highest
}

// sizeAssumptions lists those of storage and of times that bear on this design.
func (d *Design) sizeAssumptions() []string {
	var list []string
	add := func(test func(Tier) bool, before, after string) {
		if d.has(test) {
			list = append(list, before+d.tiersThat(test)+after)
		}
	}
	queues := func(t Tier) bool { return t.Queue != "" }
	add(func(t Tier) bool { return len(t.Filled) > 0 },
		"What is stored in ", " spreads evenly over the shards, and fits on the servers that must be up. Every region holds it all.")
	add(func(t Tier) bool { return t.YearlyLoss != nil },
		"Servers of ", " lose their data independently, and all lost pieces are rebuilt at once. Lost zones, bugs and mistaken deletions are not counted.")
	add(func(t Tier) bool { return t.LoadTested },
		"The capacity of ", " is that of a load test, and grows in step with the servers.")
	add(queues, "Calls to ", " arrive at random and at a steady rate, with no bursts or retries. Times hold at the target load, with only the needed servers up.")
	add(func(t Tier) bool { return t.Queue == optimize.QueueOwn },
		"Each server of ", " has its own queue, as behind a balancer that picks at random.")
	add(func(t Tier) bool { return t.Queue == optimize.QueueShared },
		"The servers of a shard of ", " share one queue.")
	add(func(t Tier) bool { return queues(t) && orNaN(t.Variation) == 1 },
		"Service times in ", " are exponential. Real ones often have a longer tail, which variation describes.")
	add(func(t Tier) bool { return t.Approximate },
		"The waits in ", " are an approximation: they have the exponential tail of an M/M/c queue, scaled to the variation of the service times.")
	add(func(t Tier) bool { return queues(t) && (t.WriteQuorum > 1 || t.Shards > 1 && t.Fanout != "") },
		"A call to ", " that needs several answers takes the slowest, as if their waits were independent. With many shards that errs high.")
	if len(d.Latency) > 0 && len(d.calls()) > 1 {
		list = append(list, "A request makes its calls in turn, and their times are independent. Optional tiers count toward its latency, and fallbacks do not.")
	}
	return list
}
