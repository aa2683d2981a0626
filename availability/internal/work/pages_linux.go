package work

import "golang.org/x/sys/unix"

// adviseHugePages is only a hint, so its failure is of no interest. Go puts
// large arrays on page boundaries, as madvise requires.
func adviseHugePages(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
