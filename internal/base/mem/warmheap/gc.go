//go:build !go1.27

package warmheap

import _ "unsafe" // for go:linkname

// setGCPercent is debug.SetGCPercent, whose package is initialised too late. It is
// reached this way only in the Go releases that are known to allow it.
//
//go:linkname setGCPercent runtime/debug.setGCPercent
func setGCPercent(percent int32) (old int32)
