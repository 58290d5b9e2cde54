// Package container reads and writes the file that holds a shard, a manifest,
// an index or a part of a result: tagged sections of blocks, each of which can be
// read by range and checked on its own. docs/format.md has the byte layout.
//
// The blocks tile the file between the header and the directory. The directory
// holds a checksum of each, and the footer a digest of the directory
// and itself; the header is a constant. So every byte is under a checksum, and the digest names
// the file's whole content.
package container

import (
	"encoding/hex"

	"github.com/lzscan/lzscan/internal/base/wire"
)

const (
	magic = "\x89LZS\r\n\x1a\n"

	// Version is the format version that this build writes, and the newest it reads.
	Version = 2

	// MaxBlock bounds a block, stored or decoded.
	MaxBlock = 1 << 30
	// maxDirectory has room for some ten million blocks.
	maxDirectory = 256 << 20

	digestLen = 16
	footerLen = 4 + 4 + digestLen // directory length, version, digest
)

// ErrNewer is wrapped by errors about files that a later release wrote.
var ErrNewer = wire.ErrNewer

// A Tag names a section in four bytes. If it begins with a capital, the section
// is essential: a reader that does not know it must refuse the file. Others may
// be skipped.
type Tag string

const tagLen = 4

func (t Tag) essential() bool { return t[0] >= 'A' && t[0] <= 'Z' }

// A Digest is an XXH3-128 sum.
type Digest [digestLen]byte

func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// coding says how a block's bytes are stored.
type coding uint8

const (
	codingRaw coding = iota
	codingZstd
)

// entry is a block's line in the directory.
type entry struct {
	fileOff   int64
	storedLen int
	rawLen    int
	sum       uint64
	coding    coding
}
