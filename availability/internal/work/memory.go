package work

import (
	"runtime/debug"
	"unsafe"
)

const (
	// largeArray is the size in bytes from which huge pages pay: two of them.
	largeArray = 4 << 20
	// largeGarbage is the size in bytes from which a collection is worth its time.
	largeGarbage = 16 << 20
)

// Array is make([]T, n), on huge pages where the system offers them. They
// spare most page faults, and most TLB misses of a hash table.
func Array[T any](n int) []T {
	a := make([]T, n)
	if size := n * int(unsafe.Sizeof(*new(T))); size >= largeArray {
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&a[0])), size))
	}
	return a
}

// CacheLine is the most bytes that cores take from each other at a time.
const CacheLine = 128

// Private is make([]T, n) for a small slice that one goroutine writes often. It
// shares no cache line with other data, which would slow down whoever reads that.
func Private[T any](n int) []T {
	margin := Parts(CacheLine, int(unsafe.Sizeof(*new(T))))
	return make([]T, n+2*margin)[margin : margin+n : margin+n]
}

// MemoryLimit returns the bytes that the process may use, as far as Go's runtime has been told.
func MemoryLimit() float64 { return float64(debug.SetMemoryLimit(-1)) }

// A MemoryError is the error of a job that would pass MemoryLimit.
type MemoryError struct{ Err error }

func (e MemoryError) Error() string { return e.Err.Error() }
func (e MemoryError) Unwrap() error { return e.Err }

// MemoryLimit marks the type for the command, which cannot import it.
func (MemoryError) MemoryLimit() {}

// Dropped says that arrays of about so many bytes have become garbage. If that
// is much it goes back to the system now, since its holes may fit no later array.
// It reports whether it was.
func Dropped(bytes int) bool {
	if bytes < largeGarbage {
		return false
	}
	debug.FreeOSMemory()
	return true
}
