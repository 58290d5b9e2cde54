// Package shard describes a corpus: a set of immutable shards under a manifest.
//
// A corpus is a folder or a gs:// prefix; for the latter, import
// [github.com/lzscan/lzscan/shard/gcs]. Writers store shards first and the
// manifest last, in one guarded step, so a reader sees the old corpus or the new
// one and never a mixture. docs/format.md has the byte layout.
package shard

import (
	"context"
	"errors"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// ManifestName is the manifest's name inside its corpus.
const ManifestName = "manifest.lzscan"

var (
	// ErrCorrupt is wrapped by every error that means stored bytes are damaged.
	ErrCorrupt = wire.ErrCorrupt
	// ErrNewer is wrapped by errors about files that a later release wrote.
	ErrNewer = container.ErrNewer
	// ErrConflict means that another writer committed first.
	ErrConflict = store.ErrConflict
	// ErrNoCorpus means that there is no manifest.
	ErrNoCorpus = errors.New("no corpus here")
)

// A Digest is an XXH3-128 sum.
type Digest [16]byte

// A Manifest lists what a corpus holds.
type Manifest struct {
	ID   string // random, and the same in all generations
	Kind Kind   // empty while all sources are

	// The settings that appends take by default.
	Codec     Codec
	ShardSize int64
	Terms     bool

	Generation int64 // the number of commits so far
	Sources    []Source
	Shards     []Shard
	References []Reference
	Indexes    []File // record name indexes
	// Inputs are files whose content is known to be stored, so that an append
	// need not read them again.
	Inputs []Input
	// Dropped has the lengths and sums of dropped sources, so that an append does
	// not store them again. Their extents lie in no shard.
	Dropped []Source

	version store.Version // of the stored manifest that this one was loaded from
}

// A File is an immutable file of a corpus.
type File struct {
	Name   string // slash-separated, relative to the corpus
	Size   int64
	Digest Digest
}

// An Input is a file as a pack found it.
type Input struct {
	Path    string
	Size    int64
	Version string // changes whenever the file does
}

// A Shard is a stretch of text that is searched on its own.
type Shard struct {
	File
	Codec   Codec
	TextLen int64
	// Reference is the name of the file that holds its text, unless the shard does.
	Reference string
	// Synopsis holds the range of the times of a log's lines, in the coding of
	// docs/format/text.md. It is empty for other shards, and those of version 1.
	Synopsis string
}

// A Source is one input. Its content is its uncompressed bytes (UTF-16 as
// UTF-8). Its text is what is searched: the content itself or, for sequences,
// the residues of each record and a line feed.
type Source struct {
	Name     string
	Encoding Encoding
	Protein  bool
	Extents  []Extent // in order; none if the source is empty
	// HeadSum is the XXH3-64 sum of the first HeadLen bytes of the content. It
	// tells an append which sources a new input may begin with.
	HeadLen int
	HeadSum uint64

	Seen   Sighting
	Packed int64 // when content was last added, in seconds since 1970; 0 if unknown
	// Newest is the latest time of a line in the first Timed extents, in seconds
	// since 1970, or 0 if no line has one. Only a drop by age reads times.
	Newest int64
	Timed  int
}

// ContentLen returns the length of the source's content in bytes.
func (s *Source) ContentLen() (n int64) {
	for _, e := range s.Extents {
		n += e.ContentLen
	}
	return n
}

// An Extent is a stretch of a source that lies in one shard.
type Extent struct {
	Shard      int // index in Manifest.Shards
	Index      int // which of that shard's extents it is
	TextLen    int64
	Records    int64 // records that begin in it, or line ends for text
	ContentLen int64
	ContentSum Digest
	Generation int64 // of the commit that added its content
}

// Load reads the whole manifest of the corpus at dir. For millions of sources,
// [OpenRoot] takes far less memory.
func Load(ctx context.Context, dir string) (m *Manifest, err error) {
	err = store.Reread(func() error {
		r, err := openRoot(ctx, dir)
		if err == nil {
			m, err = r.whole(ctx)
		}
		return err
	})
	return m, err
}

// Commit stores m as the manifest of the corpus at dir, once all the files that
// it lists are there. It fails with [ErrConflict] unless the stored manifest is
// still the one that m was loaded from, or there is none and m is new. To commit
// again, load again.
func (m *Manifest) Commit(ctx context.Context, dir string) error {
	r := &Root{Manifest: *m, Dir: dir}
	if err := r.editLists(ctx, Edit{NewSources: m.Sources, NewInputs: m.Inputs}); err != nil {
		return err
	}
	return r.Commit(ctx)
}
