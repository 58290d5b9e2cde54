package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"strings"

	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// The kind is judged by the first headBytes of content, and by more, up to
// maxHeadBytes, for as long as they leave it open. A first line that is still
// longer may be a header, and is followed to its end.
const (
	headBytes    = 16 << 10
	maxHeadBytes = 4 << 20
)

// A walker peels the layers off one file.
type walker struct {
	Options
	ctx      context.Context
	visit    func(*Source) error
	sniffing bool

	looking    bool // it is only to see whether an archive holds sequences
	layersOnly bool // it ends with errArchive at an archive, and reads no source
}

// A layer is a stream of bytes whose format is still to be told.
type layer struct {
	name  string
	r     *peeker
	head  Head // as far as the layers around it have told
	depth int

	members   *Selection // chooses in it, if it is an archive
	sideFiles *sideFiles // set within an archive of sequences
	unchosen  bool       // it is read only if it is an archive

	object store.Object // set if r is all of it, as stored
	codes  *recorder    // set if r is decoded from a .Z stream
}

func (w *walker) file(f File) error {
	if f.Pipe || f.Path == StdinPath {
		live, err := w.Stdin.isLiveText(w.ctx, f.Path, w.Kind)
		if err != nil {
			return w.named(f.Path, err)
		}
		r, done, err := w.Stdin.open(w.ctx, f.Path, w.sniffing || w.Peek)
		if err != nil {
			return w.named(f.Path, err)
		}
		defer done()
		if live && !w.layersOnly {
			return w.visit(&Source{Name: f.Path, Head: Head{Kind: shard.Text}, Reader: w.stored(f.Path, r)})
		}
		return w.layer(layer{name: f.Path, r: w.stored(f.Path, r), members: f.Members})
	}
	object, err := store.Open(w.ctx, f.Path)
	if err != nil {
		return w.named(f.Path, err)
	}
	defer func() { _ = object.Close() }()
	size := int64(-1)
	if object.Info().Size == 0 && store.IsLocal(f.Path) {
		size = math.MaxInt64 // the files of /proc and the like have no size
	}
	r, err := object.Stream(0, size)
	if err != nil {
		return w.named(f.Path, err)
	}
	defer func() { _ = r.Close() }()
	return w.layer(layer{name: f.Path, r: w.stored(f.Path, r), object: object, members: f.Members})
}

// stored counts what is read from r, and names its errors.
func (w *walker) stored(name string, r io.Reader) *peeker {
	return w.checked(name, readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		w.count(n)
		return n, err
	}))
}

func (w *walker) count(storedBytes int) {
	if w.Read != nil {
		w.Read.Add(int64(storedBytes))
	}
}

// checked makes r end with the context, and names its errors.
func (w *walker) checked(name string, r io.Reader) *peeker {
	return &peeker{r: readerFunc(func(p []byte) (int, error) {
		if w.ctx.Err() != nil {
			return 0, context.Cause(w.ctx)
		}
		n, err := r.Read(p)
		return n, w.named(name, err)
	})}
}

// named makes err name its file, once.
func (w *walker) named(name string, err error) error {
	if err == nil || err == io.EOF {
		return err
	}
	if w.ctx.Err() != nil {
		return context.Cause(w.ctx)
	}
	return withName(name, err)
}

func withName(name string, err error) error {
	if named, ok := errors.AsType[*Error](err); ok {
		return named
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == name {
		err = pathErr.Err
	} else if !store.IsLocal(name) && strings.Contains(err.Error(), name) {
		return err
	}
	return &Error{Name: name, Err: err}
}

func (w *walker) warnf(name, format string, args ...any) {
	if w.Warn != nil {
		w.Warn(name + ": " + fmt.Sprintf(format, args...))
	}
}

func (w *walker) layer(l layer) error {
	start := l.r.peek(tarBlock)
	compression, inTar, inZip := compressionOf(start), isTar(start), isZip(start)
	if compression == None && !inTar && !inZip {
		return w.source(l)
	}
	if l.depth == MaxDepth {
		l.r = w.checked(l.name, failing(fmt.Errorf("archives and compression are nested deeper than the limit of %d", MaxDepth)))
		l.codes.stop()
		return w.source(l)
	}
	l.codes.stop()
	switch {
	case w.layersOnly && (inTar || inZip):
		return errArchive
	case inTar: // first, as a tar starts with a member's name, which may be anything
		return w.tar(l)
	case inZip:
		return w.zip(l)
	}
	inner := l
	inner.depth++
	inner.object = nil
	inner.codes = nil
	inner.head.Compression = compression
	var packed io.Reader = l.r
	if compression == LZW {
		inner.codes = &recorder{r: l.r}
		packed = inner.codes
	}
	d := newDecompressor(packed, compression, func(text string) { w.warnf(l.name, "%s", text) })
	defer d.release()
	d.threads = w.Threads
	inner.r = w.checked(l.name, d)
	return w.layer(inner)
}

func (w *walker) source(l layer) error {
	if l.unchosen || w.layersOnly {
		return nil
	}
	s := &Source{Name: l.name, Head: l.head, codes: l.codes}
	content := l.r
	foreign := foreignFormatOf(content.peek(tarBlock))
	s.Foreign = foreign != nil
	s.Encoding = encodingOf(content.peek(tarBlock))
	if s.Encoding != shard.UTF8 {
		l.codes.stop()
		content = &peeker{r: decode(content, s.Encoding)}
	}
	isSeq := w.judge(&s.Head, content)
	if l.sideFiles.passOver(s, !isSeq && !s.Unsure && (content.err == nil || content.err == io.EOF)) {
		return nil
	}
	if foreign != nil {
		w.warnf(l.name, "is %s, which is taken as plain bytes; %s", foreign.what, foreign.advice)
	}
	s.Reader = content
	if l.codes != nil {
		s.Reader = readerFunc(func(p []byte) (int, error) {
			l.codes.stop()
			return content.Read(p)
		})
	}
	return w.visit(s)
}

// judge fills in what the content says of its kind, and reports whether it looks
// like sequences, whatever kind was asked for.
func (w *walker) judge(h *Head, content *peeker) bool {
	var guess fastx.Guess
	for n := headBytes; ; n *= 4 {
		start := content.peek(n)
		h.Empty = len(start) == 0 && content.err == io.EOF
		enough := n > fastx.MaxHeader || n >= maxHeadBytes && bytes.ContainsAny(start, "\r\n")
		guess = fastx.Sniff(start)
		if guess.Features && w.Kind != shard.Text && len(start) == n && n < fastx.MaxFeatures {
			continue
		}
		if !guess.Unsure || len(start) < n || enough {
			// Megabytes of lines that start with '#' or '>' are a log.
			h.Unsure = guess.Unsure && len(start) < n
			break
		}
	}
	switch {
	case w.Kind != "":
		h.Kind = w.Kind
	case guess.Seq:
		h.Kind = shard.Seq
	default:
		h.Kind = shard.Text
	}
	if h.Kind == shard.Seq {
		h.Protein = guess.Protein
		h.FASTQ = guess.FASTQ
	}
	return guess.Seq
}
