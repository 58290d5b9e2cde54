package mem

import (
	"os"
	"syscall"
	"unsafe"
)

// adviseHuge asks for transparent huge pages: one fault for each 2 MiB.
func adviseHuge(b []byte) {
	skip := -uintptr(unsafe.Pointer(&b[0])) & uintptr(os.Getpagesize()-1)
	_ = syscall.Madvise(b[skip:], syscall.MADV_HUGEPAGE) // only advice
}
