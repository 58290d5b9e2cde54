//go:build !linux && !darwin

package pack

import "io/fs"

// identify knows no identities here, so appends go by content, place and time.
func identify(string, fs.FileInfo) fileID { return fileID{} }
