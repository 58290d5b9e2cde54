// Package pack writes corpora, in steps that may run on different machines:
//
//	Begin -> List -> Sniff (in shares) -> Deal -> Compress (by task)
//	      -> Gather -> IndexGroup (by group) -> Publish -> Sweep (in shares)
//
// The first four make a plan of tasks, as [Compact] does in one. Compress turns a
// task into shards, and Publish lists those in the manifest.
//
// Until the manifest is stored, nothing that a reader can reach has changed.
// Every attempt at a task writes under names of its own, so any step may fail or
// run twice.
package pack

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

const (
	// MinShardSize and MaxShardSize bound the text of a full shard.
	MinShardSize = 256
	MaxShardSize = shardfile.MaxTextLen

	// A shard of sequences costs little more than its record table. Logs gain nothing
	// from more than a few blocks.
	defaultSeqShard  = 1 << 30
	defaultTextShard = 128 << 20

	// Folder holds all the files of a corpus but its manifest.
	Folder = "shards"
	// ShardSuffix ends the name of a shard.
	ShardSuffix = ".lzs"
	indexSuffix = ".lzn"
)

// Options say where and how to pack. A zero field takes the corpus's own setting
// in an append, and else the default.
type Options struct {
	Dir       string
	Kind      shard.Kind
	Codec     shard.Codec
	ShardSize int64
	Terms     bool
	Append    bool   // add to the corpus, if there is one
	Force     bool   // replace the corpus, or write beside other files
	Root      string // sources below this folder are named by their paths from it
	// Work, if set, is a folder below which each finished task is noted, so that
	// the same plan, made again after a failure, goes on from there.
	Work string

	// Unattended is for a scheduled job: a last line that is still being written
	// waits, and an empty file is no source.
	Unattended bool
	// KeepGoing reads each input to its end first, and leaves out those that fail.
	KeepGoing bool
	Ignore    string // a regular expression for the whole, slash-separated paths of files that are no inputs

	Selection *query.Selection // chooses among the files and archive members
}

// nameOf returns the name in the corpus of a file or an archive member.
func (o *Options) nameOf(source string) string {
	if name, below := relative(o.Root, source); below && o.Root != "" && source != input.StdinPath {
		return name
	}
	return source
}

// Env is what one process works with.
type Env struct {
	Cores *par.Cores
	Stdin *input.Stdin
	Warn  func(string)
	// Progress, if set, hears of each share of [Plan.Weight] that is done.
	Progress func(n int64)
}

// warn passes a warning on, and adds it to list.
func (e *Env) warn(list *[]string, text string) {
	*list = append(*list, text)
	if e.Warn != nil {
		e.Warn(text)
	}
}

func (e *Env) progress(n int64) {
	if e.Progress != nil {
		e.Progress(n)
	}
}

// A Plan is the work of one commit. It can be serialised.
type Plan struct {
	Options
	KindGiven bool   // Kind overrides what the sources look like
	ID        string // begins the name of each file that the plan writes
	Base      int64  // the generation that it builds on; 0 if there is no corpus
	Tasks     []Task
	Inputs    []shard.Input // files whose content is stored once it commits
	Gone      []string      // paths of stored inputs that no longer exist
	Skipped   int           // sources and files that an earlier pack stored
	Waiting   []string      // files whose unfinished last line is left for later
	Faults    []string      // of the inputs that are left out
	Notes     string        // the folder below Work in which finished tasks are noted
	Revisions

	References []shard.Reference // of the corpus, for moves to read
	Parents    []shard.Reference // that new references may continue
	Founders   []shard.Reference // those of the parents that the plan has written

	referenceTaskLen int64       // if not 0, in place of the constant; for tests
	base             *shard.Root // see openBase
	unsure           bool        // a commit failed, and may yet take effect
}

// A Task is the work of one call to Compress. It has portions or moves.
type Task struct {
	Portions []Portion
	Moves    []Move
}

// A Portion is a file, or a range of a plain file that begins a line or a record.
type Portion struct {
	File  input.File
	Head  input.Head
	Off   int64 // End is 0 at the end of the file
	End   int64
	Guard uint64  // for a range, the sum of the file's first bytes
	Cuts  []int64 // where ranges of a large file may begin; none once it is in a task
	// Known says, by their place in the file, which sources the corpus knows.
	Known map[int]Known
	// Seen is the file as an append found it; zero in any other pack.
	Seen shard.Sighting
	// WholeLines leaves out a last line that has no end.
	WholeLines bool
	// Fault says why the file cannot be packed. Only [Options.KeepGoing] sets it.
	Fault string
}

func (p *Portion) isRange() bool { return p.Off > 0 || p.End > 0 }

// A Result is what a task made. In its sources, Extent.Shard indexes its shards.
type Result struct {
	Task       int
	Shards     []shard.Shard
	References []shard.Reference
	Sources    []Packed
	Warnings   []string
}

// Packed is a source, or some of its extents, and its place in the manifest.
type Packed struct {
	shard.Source
	Role Role
	Of   int // the index of the stored source that the role refers to
	At   int // for Moved, the index of the extent in that source
}

// A Role says what becomes of a source's content.
type Role uint8

// The roles.
const (
	Fresh     Role = iota // a new source
	Following             // the next range of the source before it
	Stored                // nothing new
	Grown                 // the new end of a stored source
	Replacing             // a stored source that grew within its last record, anew
	Moved                 // a stored extent, in a new shard
)

// A Summary says what a commit did.
type Summary struct {
	Added        int // sources
	Grown        int
	Skipped      int
	Shards       int
	ContentBytes int64
	StoredBytes  int64
	Removed      int // shards
	Warnings     []string
	Waiting      []string
	Faults       []string
}

// Weight returns the bytes of input that the plan reads, as far as is known.
func (p *Plan) Weight() (n int64) {
	for _, t := range p.Tasks {
		for _, portion := range t.Portions {
			n += portion.End - portion.Off
			if portion.End == 0 {
				n += portion.File.Size
			}
		}
		for _, m := range t.Moves {
			n += m.TextLen
		}
	}
	return n
}

// newPlan looks at what is in o.Dir, and returns the manifest to add to, if any.
func newPlan(ctx context.Context, o Options) (*Plan, *shard.Root, error) {
	switch {
	case o.Dir == "":
		return nil, nil, errors.New("no corpus to write: give its folder with -o")
	case o.ShardSize != 0 && (o.ShardSize < MinShardSize || o.ShardSize > MaxShardSize):
		return nil, nil, fmt.Errorf("a shard size of %d bytes: it must be from %d bytes to %d GiB", o.ShardSize, MinShardSize, MaxShardSize>>30)
	}
	if err := errors.Join(o.Kind.UnmarshalText([]byte(o.Kind)), o.Codec.UnmarshalText([]byte(o.Codec))); err != nil {
		return nil, nil, err
	}
	p := &Plan{Options: o, KindGiven: o.Kind != "", ID: randomName(10)}
	m, err := shard.OpenRoot(ctx, o.Dir)
	switch {
	case errors.Is(err, shard.ErrNoCorpus):
		return p, nil, p.checkVacant(ctx)
	case errors.Is(err, shard.ErrCorrupt) && o.Force && !o.Append:
		return p, nil, nil
	case err != nil:
		return nil, nil, err
	case !o.Append && !o.Force:
		return nil, nil, fmt.Errorf("%s: a corpus is there already: add to it with --append, or replace it with --force", o.Dir)
	}
	p.Base = m.Generation
	if !o.Append {
		return p, nil, nil
	}
	if o.Kind != "" && m.Kind != "" && o.Kind != m.Kind {
		return nil, nil, fmt.Errorf("%s: the corpus holds %s, not %s", o.Dir, m.Kind, o.Kind)
	}
	if m.Kind != "" {
		p.Kind = m.Kind
	}
	if p.Codec == "" {
		p.Codec = m.Codec
	}
	if p.ShardSize == 0 {
		p.ShardSize = m.ShardSize
	}
	p.Terms = p.Terms || m.Terms
	p.base = m
	return p, m, nil
}

// openBase returns the manifest that the plan adds to, or nil if there is none.
func (p *Plan) openBase(ctx context.Context) (*shard.Root, error) {
	if p.base != nil || !p.Append || p.Base == 0 {
		return p.base, nil
	}
	root, err := shard.OpenRoot(ctx, p.Dir)
	if err != nil {
		return nil, err
	}
	if root.Generation != p.Base {
		return nil, p.conflict()
	}
	p.base = root
	return root, nil
}

// Outline returns the plan without its long lists. It serves Sniff and CompressTask.
func (p *Plan) Outline() *Plan {
	outline := *p
	outline.Tasks = nil
	outline.Inputs = nil
	outline.Gone = nil
	outline.Revisions = Revisions{}
	outline.base = nil
	return &outline
}

// checkVacant refuses a folder with files that no pack wrote.
func (p *Plan) checkVacant(ctx context.Context) error {
	if info, err := os.Stat(p.Dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s: is a file, and a corpus is a folder: choose another name", p.Dir)
	}
	if p.Force {
		return nil
	}
	return store.List(ctx, p.Dir, func(info store.Info) error {
		if IsCorpusFile(p.Dir, info.Path) || path.Base(filepath.ToSlash(info.Path)) == ".DS_Store" {
			return nil
		}
		return fmt.Errorf("%s: not a corpus, and not empty (it holds %s): choose another folder, or give --force to write beside those files", p.Dir, info.Path)
	})
}

// settle gives the settings that are still open their defaults.
func (p *Plan) settle() error {
	if p.Codec == "" {
		p.Codec = shard.LZ77
	}
	if p.Terms && p.Kind == shard.Seq {
		return errors.New("--terms is for text: the names of sequence records are always indexed")
	}
	return nil
}

func (p *Plan) shardSize() int { return p.shardSizeOf(p.Kind) }

func (p *Plan) shardSizeOf(kind shard.Kind) int {
	switch {
	case p.ShardSize > 0:
		return int(p.ShardSize)
	case kind == shard.Seq:
		return defaultSeqShard
	}
	return defaultTextShard
}

func randomName(n int) string { return strings.ToLower(rand.Text()[:n]) }

// relative returns the slash-separated name of a file below dir.
func relative(dir, file string) (name string, below bool) {
	if store.IsLocal(dir) != store.IsLocal(file) {
		return "", false
	}
	if !store.IsLocal(dir) {
		return strings.CutPrefix(file, strings.TrimSuffix(dir, "/")+"/")
	}
	dir, _ = filepath.Abs(dir) // without a working folder, nothing is below it
	file, _ = filepath.Abs(file)
	name, err := filepath.Rel(dir, file)
	return filepath.ToSlash(name), err == nil && filepath.IsLocal(name)
}

// IsCorpusFile reports whether file has a name that packs give to the files of
// the corpus at dir.
func IsCorpusFile(dir, file string) bool {
	name, below := relative(dir, file)
	folder, base := path.Split(name)
	switch {
	case !below || folder != "" && folder != Folder+"/":
		return false
	case strings.HasPrefix(base, store.TempPrefix):
		return true
	case folder == "":
		return base == shard.ManifestName || base == store.LockName
	}
	return strings.HasPrefix(path.Ext(base), ".lz") && len(path.Ext(base)) == len(ShardSuffix)
}
