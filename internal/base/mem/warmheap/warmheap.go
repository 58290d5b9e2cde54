// Package warmheap prepares the heap of a short-lived process. A command imports
// it for that effect; a library must not.
//
// A search of a few megabytes spends more time in page faults and collections
// than in its own code. So the first part of the heap is put on huge pages, and
// is not collected until it is full.
//
// A package is initialised as soon as its imports are. This one has only those
// that nearly all others need, so it comes first, and the 400 others build their
// tables in the warm heap: a fifth of the start-up time. Import nothing more.
package warmheap

import (
	"runtime"
	"unsafe"
)

const (
	// warmLen holds all that a search of a thousand viral genomes allocates. Only
	// what is used becomes resident.
	warmLen  = 48 << 20
	hugePage = 2 << 20
)

// These are never touched. The first two make the warm part begin with a huge page.
// The ballast puts off the first collection, and fences the warm part off: a larger
// buffer that began there would be cleared from end to end.
var probe, padding, ballast []byte

func init() {
	runtime.MemProfileRate = 0 // each sample reads the symbol table in
	percent := setGCPercent(-1)
	probe = make([]byte, hugePage)
	padding = make([]byte, 2*hugePage-uintptr(unsafe.Pointer(&probe[0]))%hugePage)
	warm := make([]byte, warmLen)
	adviseHuge(warm)
	ballast = make([]byte, warmLen)
	runtime.KeepAlive(warm)
	setGCPercent(percent)
	runtime.GC() // hands warm, still advised, back to the allocator
	runtime.KeepAlive(padding)
	runtime.KeepAlive(ballast)
}
