package input

import (
	"github.com/quorate/quorate/bounds"
	"github.com/quorate/quorate/internal/warning"
	"github.com/quorate/quorate/petri"
)

// composeFaults reads the faults and, if they and the net are sound, puts the composed net in m.
func (b *binder) composeFaults(m *Model, v *value, netSound bool) {
	before := b.mistakes
	var faults []bounds.Fault
	for _, item := range b.namedTables(v, faultKeys, maxFaults) {
		var f bounds.Fault
		b.part("faults", item.Key, func() { f = b.fault(item) })
		if b.isSoundPart("faults", item.Key) {
			faults = append(faults, f)
		}
	}
	if v == nil || m.Net == nil {
		return
	}
	if netSound && len(faults) > 0 {
		composed, err := bounds.Compose(m.Net, faults)
		for _, e := range leaves(err) {
			b.record(b.locate(e))
		}
		if err == nil {
			m.Net, m.FaultFree = composed, m.Net
			b.enterNet(composed)
			b.faulty = map[string]string{}
			for _, f := range faults {
				b.faulty[f.Transition] = f.Name
			}
		}
	}
	// What a fault would have added must not be reported as unknown.
	if !netSound || b.mistakes != before {
		b.lostPrefixes = keysOf(v.Items)
	}
}

func (b *binder) fault(v *value) bounds.Fault {
	s := b.section(v, faultKeys)
	f := bounds.Fault{
		Name:          v.Key,
		Transition:    b.transitionName(b.require(s, "transition", "the timed transition that may fail")),
		Detection:     keyword(b, s.get("detection"), bounds.Concurrent, bounds.Preemptive),
		ErrorHandling: keyword(b, s.get("error_handling"), bounds.Rollback, bounds.Rollforward),
		FaultHandling: keyword(b, b.require(s, "fault_handling", "diagnosis, reinitialisation, isolation or reconfiguration"),
			bounds.Diagnosis, bounds.Reinitialisation, bounds.Isolation, bounds.Reconfiguration),
		DetectTime:     b.amount(s.get("detect_time"), petri.Time),
		CompensateTime: b.amount(s.get("compensate_time"), petri.Time),
		RecoverTime:    b.amount(b.require(s, "recover_time", "the mean time of the recovery"), petri.Time),
		ReturnTo:       b.placeName(s.get("return_to")),
		Resource:       b.placeName(s.get("resource")),
		RestartAt:      b.placeName(s.get("restart_at")),
	}
	f.Probability, _, _ = b.share(b.require(s, "probability", "the chance that one run of the transition fails"))
	f.Solid, _, _ = b.share(s.get("solid"))
	if !s.has("detect_time") && !s.damaged {
		b.warn(warning.Defaulted, v, "there is no detect_time, so detection takes no time")
	}
	switch f.FaultHandling {
	case bounds.Isolation, bounds.Reconfiguration:
		b.require(s, "solid", "the share of errors that take the resource out for repair")
	case bounds.Diagnosis, bounds.Reinitialisation:
		if s.has("resource") {
			b.warn(warning.NoEffect, s.get("resource"), "this has no effect: %s never takes a resource out for repair", f.FaultHandling)
		}
	}
	return f
}
