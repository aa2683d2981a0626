package input

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/input/document"
)

// This file answers the words of other systems, such as Kafka's min.insync.replicas,
// that have no one key or keyword here. Those that have one are in otherWords.

// A translation says what to write in place of some words.
type translation struct {
	// beside is a key or a keyword that is known only where the advice holds.
	beside string
	words  []string
	advice string
}

// foreignKeys are matched in the form that keywordOf gives.
var foreignKeys = []translation{
	{"shards", []string{"replicationfactor", "replication", "rf", "copies"},
		"write count, which is the replicas of one shard, and let shards = { max = 20 } add servers"},
	{"shards", []string{"nodes", "brokers", "instances", "members", "clustersize"},
		"a tier has count * shards servers, so 12 that keep 3 copies are count = 3 and shards = 4"},
	{"shards", []string{"mininsyncreplicas", "minisr", "acks"},
		`for 2 replicas in sync write needed = 2 and writes_to = "all", as in quorate example kafka`},
	{"shards", []string{"syncstandbys", "synchronousstandbys", "synchronousnodecount", "synchronousmode", "synchronous"},
		"for a primary and one synchronous standby write needed = { min = 2 }, as in quorate example postgres"},
	{"shards", []string{"standbys", "followers", "secondaries"},
		"write count, which includes the primary, and leader = true"},
	{"shards", []string{"consistency", "consistencylevel", "writeconcern"},
		`for QUORUM or LOCAL_QUORUM write scheme = "majority" and writes_to = "all", as in quorate example cassandra`},
	{"shards", []string{"partitions", "vnodes", "numtokens"},
		"shards counts groups of servers, over which these are taken to spread evenly; to limit them, write " +
			"uses = { partitions = 1200 } here and has = { partitions = 4000 } on the server"},
	{"shards", []string{"retention"},
		`write the data that it leaves, as in uses = { disk = "200MB/s * 7d" }`},
	{"shards", []string{"headroom", "compaction", "compactionheadroom"},
		`write fill = "50%" for room on the disks, or utilization = "70%" under [targets] for room in the load`},
	{"has", []string{"disk", "disks", "memory", "ram", "network", "bandwidth", "iops"},
		`a server lists such amounts as in has = { disk = "2TB" }, and a tier as in uses = { disk = "5TB" }`},
	{"reference", []string{"writes"},
		`give only reads, as in reads = "60%": the other requests write`},
	{"handover", []string{"switchover", "failover", "stepdown"},
		`did you mean "handover"?`},
	{"latency", []string{"p50", "p90", "p95", "p99", "p999"},
		`write a percentile as in latency = { p99 = "50ms" }`},
}

// foreignKeywords are the same for the values of scheme and reads_from.
var foreignKeywords = []translation{
	{"rowa", []string{"raft", "paxos", "zab", "kraft", "consensus", "replicaset"},
		`write "majority", with leader = true and writes_to = "all"`},
	{"rowa", []string{"localquorum"},
		`write "majority", with writes_to = "all"; under [regions], each region then has its own quorum`},
	{"rowa", []string{"primarystandby", "primaryreplica", "primarybackup", "leaderfollower", "masterslave", "activepassive", "patroni", "streaming"},
		`write "pool", with leader = true and writes_to = "all", as in quorate example postgres`},
	{"any", []string{"standby", "standbys", "replica", "replicas", "follower", "followers", "secondary", "secondaries", "nearest", "one"},
		`write "any", which spreads the reads over all servers, a leader among them`},
	{"any", []string{"primary", "master"},
		`did you mean "leader"?`},
}

// translate returns the advice for a word that stands where one of known belongs, or "".
func translate(translations []translation, word string, known []string) string {
	word = keywordOf(strings.ReplaceAll(word, ".", ""))
	for _, t := range translations {
		if slices.Contains(t.words, word) && slices.Contains(known, t.beside) {
			return t.advice
		}
	}
	return ""
}

// translateKey is translate for an unknown key. TOML makes nested tables of one with dots.
func translateKey(item *value, known []string) string {
	word := item.Key
	advice := translate(foreignKeys, word, known)
	for advice == "" && item.Kind == document.Table && len(item.Items) == 1 {
		item = item.Items[0]
		word += item.Key
		advice = translate(foreignKeys, word, known)
	}
	return advice
}

// periodWords holds the time that each word for "how often" stands for.
var periodWords = map[string]string{
	"hourly": "1h", "daily": "1d", "nightly": "1d", "weekly": "7d", "fortnightly": "14d", "monthly": "30d", "quarterly": "90d", "yearly": "1y", "annually": "1y",
}
