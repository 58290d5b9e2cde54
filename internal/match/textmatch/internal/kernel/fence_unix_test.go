//go:build linux || darwin

package kernel

import (
	"os"
	"sync"
	"syscall"
	"testing"
)

var fencedPage = sync.OnceValues(func() ([]byte, error) {
	size := os.Getpagesize()
	pages, err := syscall.Mmap(-1, 0, 2*size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return nil, err
	}
	return pages[:size:size], syscall.Mprotect(pages[size:], syscall.PROT_NONE)
})

// fenced copies text to where reading past its end is a fault. The copy lasts
// until the next call.
func fenced(t *testing.T, text []byte) []byte {
	page, err := fencedPage()
	if err != nil {
		t.Fatal(err)
	}
	return append(page[len(page)-len(text):][:0], text...)
}
