package pack

import (
	"io/fs"
	"syscall"

	"golang.org/x/sys/unix"
)

// identify returns what stays the same when a local file is renamed. An inode's
// number is used again once its file is deleted, so it takes the time of birth too.
func identify(path string, info fs.FileInfo) (id fileID) {
	if st, ok := info.Sys().(*syscall.Stat_t); ok {
		id = fileID{device: st.Dev, inode: st.Ino}
	}
	var st unix.Statx_t
	err := unix.Statx(unix.AT_FDCWD, path, 0, unix.STATX_BTIME|unix.STATX_INO, &st)
	if err == nil && st.Mask&unix.STATX_BTIME != 0 && st.Ino == id.inode {
		id.born = st.Btime.Sec*1e9 + int64(st.Btime.Nsec)
	}
	return id
}
