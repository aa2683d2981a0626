package input

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
	"github.com/quorate/quorate/petri/netfile"
)

// A request is what a binding adds to a file.
type request struct {
	Options
	// forTier says that the file is the net of a tier, so that any plan in it is passed over.
	forTier bool
	// offers replace the params that the file declares; the others are dropped.
	offers map[string]petri.Expr
	// unit is the time unit of another tool's file that has none; 0 means a second.
	unit time.Duration
}

// Model works out and checks every value of the file. Its error lists every
// mistake, one a line, and matches petri.ErrLimit if the file is past a limit.
func (s *Source) Model(o Options) (*Model, error) {
	b := newBinder(s)
	m := b.model(request{Options: o})
	if err := b.err(); err != nil {
		return nil, err
	}
	return m, nil
}

func (b *binder) model(r request) *Model {
	r.Set, b.anyServer = b.setPaths(r.Options), r.AnyServer
	m := &Model{Reference: -1, file: b.source.name, tree: b.tree}
	if b.source.root != nil {
		b.readTOML(m, r)
	} else {
		b.readForeign(m, r)
	}
	m.Warnings = append(describe(b.source.name, b.warnings), m.Warnings...)
	return m
}

func (b *binder) readTOML(m *Model, r request) {
	if doubt := b.source.doubt; doubt != nil {
		b.warnings = append(b.warnings, problem{Problem: *doubt, code: warning.Encoding})
	}
	top, ofNodes := b.topSection(b.root, r)
	m.Title = b.text(top.get("title"))
	m.TimeUnit, b.declaresUnit = b.timeUnit(top.get("time_unit"), time.Second), top.has("time_unit")
	b.constants = newScope(petri.Scope{Params: map[string]petri.Expr{}, TimeUnit: m.TimeUnit})
	m.Params = b.readParams(top.get("params"), r)
	if v := top.get("format"); v != nil && b.whole(v, 1) > 1 {
		b.fail(v, "this version of Quorate reads format 1 only")
	}
	if r.Net != "" {
		b.fail(b.fromFlag("--net "+clip.Text(r.Net), "", r.Net), "this picks one net of a PNML or GreatSPN file, and %s is TOML", b.source.name)
	}
	if ofNodes {
		b.readNodes(m, top)
		return
	}

	before := b.mistakes
	m.Net = b.readNet(top)
	b.namesLost = m.Net != nil && b.mistakes != before && (len(m.Net.Places) == 0 || len(m.Net.Transitions) == 0)
	b.composeFaults(m, top.get("faults"), b.mistakes == before)
	b.netUnsound = b.mistakes != before

	workload := b.section(top.get("workload"), workloadKeys)
	b.readReference(m, workload.get("reference"), r)
	b.readMeasures(m, top.get("measures"), r)
	if !r.forTier {
		b.readPlan(m, top, workload)
	}
	if m.Net == nil && m.Problem == nil && b.mistakes == 0 && len(b.problems) == 0 && !r.forTier {
		b.fail(b.root, "the file has neither [tiers] to plan nor a net of [places] and [transitions]: `quorate example` lists files to start from")
	}
	b.warnBareTimes()
	b.warnUnusedParams(r.forTier)
}

func (b *binder) readReference(m *Model, v *value, r request) {
	if r.Reference != "" {
		v = b.fromFlag("--reference "+clip.Text(r.Reference), "", r.Reference)
	}
	if name := b.transitionName(v); name != "" {
		m.Reference = b.marking.Transitions[name]
		if fault, ok := b.faulty[name]; ok {
			b.warn(warning.FailedRuns, v, "%s counts the runs that fail as well: write %q to count only those that succeed", quote(name), fault+".done")
		}
	}
}

func (b *binder) readMeasures(m *Model, v *value, r request) {
	if m.Net == nil {
		if len(b.entries(v, maxEntries)) > 0 {
			b.canName(v)
		}
		for _, flag := range r.Measures {
			b.canName(b.fromFlag("--measure "+clip.Text(flag), "", flag))
		}
		return
	}
	b.warnStraySettings(v, "measure")
	b.measures = b.newMeasureList()
	for _, item := range b.entries(v, maxEntries) {
		b.measures.add(item.Key, b.measures.read(item))
	}
	b.measures.finish(m, r.Measures)
}

// readForeign reads the file of another tool.
func (b *binder) readForeign(m *Model, r request) {
	options := netfile.Options{Net: r.Net, Set: map[string]string{}, Offer: map[string]string{}}
	for _, setting := range r.Set {
		if name, text, err := splitSetting(setting); err != nil {
			b.fail(b.fromFlag("--set "+clip.Text(setting), "", setting), "%v", err)
		} else {
			options.Set[name] = text
		}
	}
	for name, e := range r.offers {
		options.Offer[name] = e.Format(nil)
	}
	file, err := netfile.Read(b.source.xml, options)
	for _, e := range leaves(err) {
		p := b.locate(e)
		if at, ok := errors.AsType[*netfile.Error](e); ok {
			p.Line, p.Message = at.Line, at.Message
		}
		b.record(p)
	}
	if err != nil {
		return
	}
	m.Title, m.Net = file.Title, file.Net
	m.TimeUnit = cmp.Or(file.Scope.TimeUnit, r.unit, time.Second)
	for _, w := range warning.Join(file.Warnings, file.WarningCodes) {
		b.warn(w.Code, &value{}, "%s", w.Text)
	}
	for _, name := range slices.Sorted(maps.Keys(file.Scope.Params)) {
		if e := file.Scope.Params[name]; e.Op() == petri.OpConst {
			m.Params = append(m.Params, describeParam(name, e))
		}
	}
	b.constants = newScope(petri.Scope{Params: file.Scope.Params, TimeUnit: m.TimeUnit})
	b.enterNet(m.Net)
	m.Reference = m.Net.TransitionIndex(file.Reference)
	b.readReference(m, nil, r)
	b.measures = b.newMeasureList()
	for _, measure := range file.Measures {
		b.measures.add(measure.Name, measure.Expr)
	}
	b.measures.finish(m, r.Measures)
}
