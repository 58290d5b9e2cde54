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
	// warmLen is the part that is put on huge pages. Only what is used becomes resident.
	warmLen = 72 << 20
	// ballastLen is how much can be allocated before the next collection: all that a
	// search of a thousand viral genomes needs. Allocating warmLen starts a collection
	// of its own, and the ballast is enough smaller not to start another.
	ballastLen = 48 << 20
	// probeLen is too long for the gaps in a new heap, and too short to start a collection.
	probeLen = 256 << 10
	hugePage = 2 << 20
)

// These are never touched. The first two make the warm part begin with a huge page.
// The ballast puts off the first collection, and fences the warm part off: a larger
// buffer that began there would be cleared from end to end.
var probe, padding, ballast []byte

func init() {
	runtime.MemProfileRate = 0 // each sample reads the symbol table in
	probe = make([]byte, probeLen)
	// The padding follows the probe, is at least as long, and ends with a huge page.
	shortestEnd := uintptr(unsafe.Pointer(&probe[0])) + 2*probeLen
	gap := (hugePage - shortestEnd%hugePage) % hugePage
	padding = make([]byte, probeLen+gap)
	warm := make([]byte, warmLen)
	adviseHuge(warm)
	ballast = make([]byte, ballastLen)
	runtime.KeepAlive(warm)
	runtime.GC() // hands warm, still advised, back to the allocator
	runtime.KeepAlive(padding)
	runtime.KeepAlive(ballast)
}
