//go:build !purego

package work

// Prefetch starts to bring table[i % len(table)] into the cache, for each of the indices.
// The length of table is a power of 2. The result means nothing, but must be stored.
//
//go:noescape
func Prefetch(table, indices []uint32) uint32
