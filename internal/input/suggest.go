package input

import (
	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/input/document"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/suggest"
)

// otherWords maps what people call a key to its name, where the two are too far apart to guess.
var otherWords = map[string]string{
	"mtbf": "mttf", "uptime": "availability", "sla": "availability", "slo": "availability",
	"load": "throughput", "replicas": "count", "n": "count", "k": "needed", "service_time": "time",
	"cores": "slots", "threads": "slots", "concurrency": "slots", "name": "title", "unit": "time_unit",
	"parameters": "params", "constants": "params", "variables": "params", "metrics": "measures",
	"input": "in", "inputs": "in", "from": "in", "output": "out", "outputs": "out", "to": "out", "inhibitor": "inhibit",
	"delay": "mean", "time": "mean", "probability": "weight", "condition": "guard", "minimum": "min", "maximum": "max",
	"election": "failover", "switchover": "failover", "rto": "failover", "patching": "maintenance", "upgrades": "maintenance",
	"interval": "every", "period": "every", "duration": "takes", "calls": "visits", "error_budget": "downtime",
	"depends_on": "dependencies", "read_preference": "reads_from", "nodes": "servers",
	"response_time": "latency", "waiting": "wait", "cv": "variation", "rtt": "delay",
	"catalog": "catalogue", "filter": "where", "storage": "uses",
	"racks": "zones", "azs": "zones", "availability_zones": "zones", "datacenters": "regions", "datacentres": "regions",
	"rolling_restart": "maintenance", "rolling_restarts": "maintenance", "restarts": "maintenance",
}

// quote writes a user's text for a message.
func quote(text string) string { return document.Quote(clip.Text(text)) }

// mostKnown is how many of the known names a message lists.
const mostKnown = 8

// keys writes names as the keys of a file, for a message.
func keys(names []string) []string {
	written := make([]string, len(names))
	for i, name := range names {
		written[i] = document.Key(clip.Text(name))
	}
	return written
}

// unknown words the mistake of a name that is not among the known ones.
func unknown(what, name string, known []string) string {
	message := "unknown " + what + " " + quote(name)
	if hint := suggest.Hint(name, known); hint != "" {
		return message + hint
	}
	if len(known) == 0 {
		return message + ": the file declares none"
	}
	return message + ": the file has " + prose.And(keys(known), mostKnown)
}
