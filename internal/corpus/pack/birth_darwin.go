package pack

import (
	"io/fs"
	"syscall"
)

// identify returns what stays the same when a local file is renamed.
func identify(_ string, info fs.FileInfo) (id fileID) {
	if st, ok := info.Sys().(*syscall.Stat_t); ok {
		id = fileID{device: uint64(st.Dev), inode: st.Ino, born: st.Birthtimespec.Nano()}
	}
	return id
}
