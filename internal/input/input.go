// Package input turns what a user names into sources and their content: it
// expands folders and globs, undoes compression, opens archives, transcodes
// UTF-16 and tells sequences from text. All of it goes by content, never by name.
package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/lzscan/lzscan/shard"
)

const (
	// MaxDepth is how many archives and compressions may lie around a source.
	MaxDepth = 8
	// MaxWindow is the largest zstd window or xz dictionary, in bytes. It is
	// the most that `zstd --long` and `xz` can ask for.
	MaxWindow = 2 << 30
	// MaxSpool is the most bytes that are set aside in a temporary file: of a
	// zip that is not a plain file, or of a pipe that is being sniffed.
	MaxSpool = 64 << 30
)

// StdinPath is the path that stands for standard input.
const StdinPath = "-"

// A File is a local file, a cloud object or a pipe. It can be serialised.
type File struct {
	Path     string
	Size     int64  // stored bytes; 0 for a pipe
	Version  string // changes whenever the file does; empty if that cannot be told
	Modified int64  // in Unix nanoseconds; 0 if that cannot be told
	Pipe     bool   // can be read only once, and only by this process

	Members *Selection // chooses among its members, if it is an archive
}

// A Head is what the start of a source says about it.
type Head struct {
	Kind    shard.Kind
	Protein bool
	FASTQ   bool
	Empty   bool // there is no content at all
	Unsure  bool // it is empty, or only blank lines, comments and headers: either kind fits
	Foreign bool // it is in a known format that is not read, such as BAM

	Archive     bool        // the source is a member of a tar or zip
	Compression Compression // the innermost, of the source or of an archive around it
	Encoding    shard.Encoding
}

// Options say how to read. The zero value reads files, but not pipes.
type Options struct {
	Kind  shard.Kind    // if set, overrides what the content says
	Stdin *Stdin        // must be the same for Sniff and for Walk
	Warn  func(string)  // gets one line for each thing that Walk passes over
	Read  *atomic.Int64 // counts the stored bytes that Walk reads
	Peek  bool          // Walk leaves a pipe to be read again, as Sniff does

	Threads int // how many may decode a bgzip file; 0 means one
}

// A Source is a file or an archive member. It is valid until the function that
// it was passed to returns.
type Source struct {
	Name string
	Head
	// Reader gives the content. An error names the file and comes after all the
	// good bytes.
	io.Reader

	codes *recorder
}

// Codes returns the source as the .Z stream that it is stored as, if the
// content lies directly under one. It stands in for Read, and must come first.
// Faults that the caller finds in the codes are the caller's to name.
func (s *Source) Codes() (io.Reader, bool) {
	if s.codes == nil || s.codes.stopped {
		return nil, false
	}
	return s.codes.replay(), true
}

// Walk calls visit for the one source that f is, or for each member if it is an
// archive, and stops at the first error that visit returns. A member that
// cannot be opened is visited too, and fails when it is read. The text that lies
// beside sequences in an archive is passed over, unless o.Kind is text.
func Walk(ctx context.Context, f File, o Options, visit func(*Source) error) error {
	w := walker{ctx: ctx, Options: o, visit: visit}
	return w.file(f)
}

var errSniffed = errors.New("sniffed")

// Sniff returns the head of f, or of an archive's first member that is not
// Unsure. It reads little, and takes nothing away from a pipe. A fault behind
// the first good bytes is left for Walk to find.
func Sniff(ctx context.Context, f File, o Options) (Head, error) {
	// An archive without members gives no other head than this.
	head := Head{Kind: o.Kind, Empty: true, Unsure: true, Archive: true}
	if head.Kind == "" {
		head.Kind = shard.Text
	}
	var fault error
	w := walker{ctx: ctx, Options: Options{Kind: o.Kind, Stdin: o.Stdin}, sniffing: true}
	w.visit = func(s *Source) error {
		if n, err := s.Read(make([]byte, 1)); n == 0 && err != nil && err != io.EOF {
			fault = err
			return nil
		}
		if head.Empty || !s.Unsure {
			head = s.Head
		}
		if !s.Unsure {
			return errSniffed
		}
		return nil
	}
	err := w.file(f)
	if err == errSniffed {
		return head, nil
	}
	if err == nil {
		err = fault
	}
	return head, err
}

// An Error is a fault in a file or an archive member.
type Error struct {
	Name string
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: %v", e.Name, e.Err) }
func (e *Error) Unwrap() error { return e.Err }
