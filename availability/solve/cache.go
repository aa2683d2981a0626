package solve

import (
	"slices"
	"sync"

	"github.com/quorate/quorate/availability/internal/explore"
	"github.com/quorate/quorate/petri"
)

// cacheBytes is the most memory that a Cache holds on to.
const cacheBytes = 128 << 20

// A Cache lets nets that differ only in their rates share one exploration.
// Results are the same with it and without it, to the last bit.
//
// The zero value is ready, and it is safe for concurrent use. It holds at most
// 128 MB, and forgets first what was used longest ago.
type Cache struct {
	mutex   sync.Mutex
	entries []cacheEntry // the most recently used last
	bytes   int
}

type cacheEntry struct {
	shape  string
	record *explore.Record
}

// explore is explore.Explore, through c if that is not nil.
func (c *Cache) explore(net *petri.Net, o explore.Options) (*explore.Space, error) {
	if c == nil {
		return explore.Explore(net, o)
	}
	shape := explore.Shape(net, o.Target)
	if record := c.use(shape, nil); record != nil && record.Len() <= o.MaxStates {
		if space := record.Rerate(net, o); space != nil {
			return space, nil
		}
	}
	o.Record = true
	space, err := explore.Explore(net, o)
	if err == nil && space.Record != nil && space.Record.Bytes() <= cacheBytes {
		c.use(shape, space.Record)
	}
	return space, err
}

// use returns the record of a shape and marks it as recent. If there is none it files fresh, which may be nil.
func (c *Cache) use(shape string, fresh *explore.Record) *explore.Record {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry := cacheEntry{shape, fresh}
	if i := slices.IndexFunc(c.entries, func(e cacheEntry) bool { return e.shape == shape }); i >= 0 {
		entry = c.remove(i)
	}
	if entry.record != nil {
		c.entries, c.bytes = append(c.entries, entry), c.bytes+entry.bytes()
	}
	for c.bytes > cacheBytes {
		c.remove(0)
	}
	return entry.record
}

func (c *Cache) remove(i int) cacheEntry {
	entry := c.entries[i]
	c.entries, c.bytes = slices.Delete(c.entries, i, i+1), c.bytes-entry.bytes()
	return entry
}

func (e cacheEntry) bytes() int { return len(e.shape) + e.record.Bytes() }
