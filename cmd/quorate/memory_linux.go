package main

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"syscall"
)

// heapSlack is left of a capped address space for thread stacks, and because the heap grows by 64 MiB at a time.
const heapSlack = 64 << 20

// init makes the collector work within ulimit -v, of which the runtime has
// reserved most before the program starts. GOMEMLIMIT overrides it.
func init() {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur > math.MaxInt64 || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	statm, _ := os.ReadFile("/proc/self/statm")
	var pages int64
	if _, err := fmt.Sscan(string(statm), &pages); err == nil {
		debug.SetMemoryLimit(max(int64(limit.Cur)-pages*int64(os.Getpagesize())-heapSlack, heapSlack))
	}
}
