//go:build !linux

package warmheap

func adviseHuge([]byte) {}
