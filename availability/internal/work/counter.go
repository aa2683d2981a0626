package work

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// spinTime is how long a goroutine polls before it sleeps. Waking an idle core takes about as long.
const spinTime = 200 * time.Microsecond

// Spin polls ready for a short while, letting other goroutines run, and reports whether it came true.
func Spin(ready func() bool) bool {
	if ready() {
		return true
	}
	for start := time.Now(); time.Since(start) < spinTime; {
		if runtime.Gosched(); ready() {
			return true
		}
	}
	return false
}

// A Counter tells one goroutine how far another has come. The zero value is at 0.
type Counter struct {
	value   atomic.Int64
	mutex   sync.Mutex
	changed sync.Cond
	_       [CacheLine]byte
}

// Set raises the counter to v.
func (c *Counter) Set(v int) {
	c.mutex.Lock()
	c.value.Store(int64(v))
	c.changed.Signal()
	c.mutex.Unlock()
}

// Await returns when the counter has reached v.
func (c *Counter) Await(v int) {
	reached := func() bool { return c.value.Load() >= int64(v) }
	if Spin(reached) {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for c.changed.L = &c.mutex; !reached(); {
		c.changed.Wait()
	}
}
