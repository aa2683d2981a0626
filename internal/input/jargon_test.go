package input

import (
	"slices"
	"strings"
	"testing"
)

func TestWordsOfOtherSystems(t *testing.T) {
	const count = `count = { max = 9 }`
	checkMistakes(t, samplePlan, []slip{
		{count, `replication_factor = 3`, "13:", "write count"},
		{count, `RF = 3`, "13:", "write count"},
		{count, `nodes = 12`, "13:", "count = 3 and shards = 4"},
		{count, `min.insync.replicas = 2`, "13:", "needed = 2"},
		{count, `"min.insync.replicas" = 2`, "13:", "needed = 2"},
		{count, `partitions = 1200`, "13:", "uses = { partitions"},
		{count, `consistency = "LOCAL_QUORUM"`, "13:", `scheme = "majority"`},
		{count, `rolling_restart = { every = "7d", takes = "5min" }`, "13:", `"maintenance"`},
		{count, `maintenance = { every = "monthly", takes = "5min" }`, "13:", `write "30d"`},
		{count, `maintenance = { every = "7d", takes = "5min", switchover = "5s" }`, "13:", `"handover"`},
		{count, `reads_from = "standbys"`, "13:", `write "any"`},
		{count, `visits = 0`, "13:", "leave out visits and time"},
		{`"majority"`, `"Raft"`, "14:", `write "majority"`},
		{`"majority"`, `"primary-standby"`, "14:", `write "pool"`},
		{`slots = 4`, `disk = "2TB"`, "10:", "has = { disk"},
		{`reads = 0.9`, `writes = 0.1`, "8:", "give only reads"},
		{`"6000/s"`, `"150MB/s"`, "6:", "divide it by the size of one"},
		{`availability = "99.99%"`, `p99 = "20ms"`, "5:", "latency = { p99"},
		// Advice for a tier is not given elsewhere.
		{`reads = 0.9`, `partitions = 3`, "8:", "the keys here are"},
	})
}

func TestNoTranslationHidesAKey(t *testing.T) {
	tables := [][]string{tierKeys, serverKeys, targetKeys, workloadKeys, maintenanceKeys}
	for _, entry := range foreignKeys {
		if !slices.ContainsFunc(tables, func(keys []string) bool { return slices.Contains(keys, entry.beside) }) {
			t.Errorf("no table has the key %s, so %q is never said", entry.beside, entry.advice)
		}
	}
	for _, keys := range tables {
		for _, key := range keys {
			if advice := translate(foreignKeys, key, keys); advice != "" {
				t.Errorf("%s is a key, and has the advice %q", key, advice)
			}
		}
	}
}

func TestPathWithoutTiers(t *testing.T) {
	_, err := load(samplePlan, Options{Set: []string{"store.count=3"}})
	if err == nil || !strings.Contains(err.Error(), "starts with tiers.store") {
		t.Errorf("got %v, want the whole path", err)
	}
}

func TestOtherCodePagesAreNotTakenForQuotes(t *testing.T) {
	checkMistakes(t, strings.Replace(samplePlan, "Café", "title", 1), []slip{
		{`"title"`, "\"\x92\x8d\x95\xb6\x95\x5c\"", "1:", "another code page"}, // 注文表 in Shift-JIS
		{`"title"`, "\"\x95\x5c\"", "1:", "another code page"},                 // 表
		{`"title"`, "\"\x94\x5c\x97\xcd\"", "1:", "another code page"},         // 能力
		{`"title"`, "\"\xb3\x5c\xa5\x69\"", "1:", "another code page"},         // 許可 in Big5
		{`title =`, "\xef\xeb\xe0\xed =", "1:", "another code page"},           // план in Windows-1251
		// These are Windows-1252.
		{`"title"`, "\x93title\x94", "1:", "curly quotes"},
		{`"title"`, "\"Caf\xe9\\x\"", "1:", "a backslash"},
	})
	katakana := edit(t, samplePlan, "Café", "\x83\x65\x83\x58\x83\x67")
	checkOne(t, slip{where: "1:", says: "another code page"}, mustLoad(t, katakana, Options{}).Warnings.Texts())
}
