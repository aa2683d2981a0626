//go:build !amd64 || purego

package work

// Prefetch starts to bring table[i % len(table)] into the cache, for each of the indices.
// The length of table is a power of 2. The result means nothing, but must be stored.
func Prefetch(table, indices []uint32) (sum uint32) {
	// These reads do not wait for each other, so their cache misses overlap.
	for _, i := range indices {
		sum += table[i&uint32(len(table)-1)]
	}
	return sum
}
