//go:build go1.27

package warmheap

// setGCPercent does nothing, which costs one more collection: about 3 ms.
func setGCPercent(percent int32) (old int32) { return percent }
