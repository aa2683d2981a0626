package input

import (
	"math"
	"slices"
	"strings"
)

// The keys of each table.
var (
	settingKeys = []string{"title", "time_unit", "default_servers", "format", "untimed", "cost_per"}
	topKeys     = slices.Concat(settingKeys, []string{
		"params", "places", "transitions", "measures", "workload", "faults", "targets", "servers", "tiers", "speedups", "zones",
		"dependencies", "regions", "catalogue",
	})
	transitionKeys = []string{"in", "out", "inhibit", "mean", "rate", "delay", "servers", "weight", "priority", "guard"}
	workloadKeys   = []string{"reads", "reference"}
	faultKeys      = []string{
		"transition", "probability", "detection", "detect_time", "error_handling", "return_to",
		"compensate_time", "fault_handling", "recover_time", "solid", "resource", "restart_at",
	}
	targetKeys = []string{"availability", "downtime", "write_availability", "throughput", "utilization", "survive", "survive_zones", "verify", "latency", "wait"}
	// ownServerKeys describe the server of a tier that names none.
	ownServerKeys = []string{"price", "availability", "mttf", "mttr", "slots", "speed", "cost", "has", "afr"}
	serverKeys    = slices.Concat(ownServerKeys, []string{"together"})
	catalogueKeys = slices.Concat([]string{"file", "name", "where"}, serverKeys)
	costKeys      = []string{"model", "k", "b", "d", "a", "formula"}
	tierKeys      = slices.Concat([]string{
		"servers", "count", "shards", "owned", "needed", "tolerate", "scheme", "read_quorum", "reads",
		"time", "read_time", "write_time", "writes_to", "place", "runs", "leader", "arbiters", "arbiter_price",
		"witnesses", "witness_price", "voting", "prefer", "timing", "net",
		"failover", "maintenance", "together", "fanout", "reads_from", "survive", "spread",
		"latency", "wait", "queue", "variation",
	}, callKeys, storageKeys, ownServerKeys)
	storageKeys     = []string{"uses", "fill", "each", "capacity", "durability", "rebuild"}
	callKeys        = []string{"visits", "optional", "fallback", "fallback_for", "delay"}
	failureKeys     = []string{"availability", "mttf", "mttr"}
	dependencyKeys  = slices.Concat(failureKeys, []string{"price"}, callKeys)
	maintenanceKeys = []string{"every", "takes", "handover"}
	lossKeys        = []string{"zones", "servers", "regions", "keep"}
	regionKeys      = slices.Concat([]string{"count", "needed", "failover"}, failureKeys)
	timingKeys      = []string{"request_interval", "message", "update_copy", "update_witness", "rebuild"}
	tierNetKeys     = []string{"file", "name", "params", "unavailability", "availability", "time_unit"}
	speedupKeys     = []string{"transition", "price", "per", "min"}
	zoneKeys        = []string{"count", "availability", "mttf", "mttr"}
	rangeKeys       = []string{"min", "max"}
)

// A keyTable is a kind of table, as a message names it, and the keys that it takes.
type keyTable struct {
	header string
	keys   []string
}

// headersOf names the tables that take a key, or returns "".
func headersOf(key string, tables []keyTable) string {
	var headers []string
	for _, table := range tables {
		if slices.Contains(table.keys, key) {
			headers = append(headers, table.header)
		}
	}
	return strings.Join(headers, " or ")
}

// homeOf says where a key of the format belongs, or returns "".
func homeOf(key string) string {
	if slices.Contains(settingKeys, key) {
		return "at the top of the file, before the first [header]"
	}
	under := headersOf(key, []keyTable{
		{"[targets]", targetKeys}, {"[workload]", workloadKeys}, {"[servers.NAME]", serverKeys}, {"[tiers.NAME]", tierKeys},
		{"[transitions.NAME]", transitionKeys}, {"[faults.NAME]", faultKeys}, {"[speedups.NAME]", speedupKeys}, {"a tier's timing", timingKeys},
		{"a tier's maintenance", maintenanceKeys}, {"a loss in survive", []string{"keep"}},
	})
	switch {
	case under != "":
		return "under " + under
	case slices.Contains(topKeys, key):
		return "in a section of its own, [" + key + "]"
	}
	return ""
}

// Limits on the entries of a section, well above any real file.
const (
	maxNodes   = math.MaxInt // places and transitions: the parser's limit on any table is enough
	maxParams  = 100_000
	maxEntries = 10_000 // measures, servers, tiers and speedups, and the items of a choice
	maxFaults  = 1_000
	// maxTimeLimits is for the percentiles of one latency or wait.
	maxTimeLimits = 100
)
