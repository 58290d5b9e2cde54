// Package version tells which lzscan this is.
package version

import (
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"
)

const (
	module  = "github.com/lzscan/lzscan"
	unknown = "(devel)"
)

// release is set by the linker in release archives.
var release string

// String returns the version of the module, or "(devel)".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Replace == nil && m.Version != "" {
				return m.Version
			}
		}
	}
	return unknown
}

// Build returns a name that changes whenever the code does: the version or, for
// code that has none, a sum of the running program.
var Build = sync.OnceValue(func() string {
	v := String()
	if v != unknown && !strings.HasSuffix(v, "+dirty") {
		return v
	}
	path, _ := os.Executable() // without one, Open fails
	program, err := os.Open(path)
	if err != nil {
		return v
	}
	defer func() { _ = program.Close() }()
	// The linker's build ID, a hash of all the code, is at the start of the file.
	sum := xxh3.New()
	_, _ = io.CopyN(sum, program, 1<<20)
	return fmt.Sprintf("%s-%x", v, sum.Sum64())
})
