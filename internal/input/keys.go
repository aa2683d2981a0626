package input

import (
	"math"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/input/schema"
)

// The keys of each table. They are listed in package schema, so that the reader and editors know the same ones.
var (
	settingKeys     = schema.Settings.Names()
	topKeys         = schema.File.Names()
	transitionKeys  = schema.Transition.Names()
	delayKeys       = schema.Delay.Names()
	workloadKeys    = schema.Workload.Names()
	faultKeys       = schema.Fault.Names()
	targetKeys      = schema.Targets.Names()
	ownServerKeys   = schema.OwnServer.Names()
	serverKeys      = schema.Server.Names()
	catalogueKeys   = schema.Catalogue.Names()
	costKeys        = schema.Cost.Names()
	tierKeys        = schema.Tier.Names()
	failureKeys     = schema.Together.Names()
	dependencyKeys  = schema.Dependency.Names()
	maintenanceKeys = schema.Maintenance.Names()
	lossKeys        = schema.Loss.Names()
	timingKeys      = schema.Timing.Names()
	tierNetKeys     = schema.TierNet.Names()
	speedupKeys     = schema.Speedup.Names()
	zoneKeys        = schema.Zones.Names()
	rangeKeys       = schema.Range.Names()
	// The reader knows a region's availability only to say why it cannot be used.
	regionKeys = append(schema.Regions.Names(), "availability")

	nodeTopKeys      = schema.NodeFile.Names()
	nodeKeys         = schema.Node.Names()
	systemKeys       = schema.System.Names()
	nodeWorkloadKeys = schema.NodeWorkload.Names()
	nodeTargetKeys   = schema.NodeTargets.Names()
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
