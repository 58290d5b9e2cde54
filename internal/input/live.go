package input

import (
	"bytes"
	"context"
	"errors"
	"io"
	"time"

	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/shard"
)

// The format of a source is told by its first kilobytes, and `tail -f` may take
// hours to write as much. So a search takes a pipe for plain text as soon as it
// pauses after some lines that can be nothing else.

// pause is how long a pipe must be silent for that.
const pause = 50 * time.Millisecond

var errPaused = errors.New("the pipe has paused")

// NewLiveStdin is NewStdin, for a reader that should keep pace with its pipes.
func NewLiveStdin(r io.Reader) *Stdin {
	s := NewStdin(r)
	s.live = true
	return s
}

// isLiveText reports whether a pipe has paused after lines of plain text. Only the
// first call looks, so that Sniff and Walk agree. What it reads is kept for them.
func (s *Stdin) isLiveText(ctx context.Context, path string, kind shard.Kind) (bool, error) {
	p := s.pipe(path)
	if p == nil || !s.live || kind == shard.Seq {
		return false, nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.watched || p.spent {
		return p.liveText, nil
	}
	p.watched = true
	head := make([]byte, 0, headBytes)
	for len(head) < headBytes {
		var paused <-chan time.Time
		if isPlainText(head, kind) {
			paused = time.After(pause)
		}
		n, err := p.readUntil(ctx, head[len(head):headBytes], paused)
		head = head[:len(head)+n]
		if err != nil { // any other is met again by the next read
			p.liveText = err == errPaused
			break
		}
	}
	_, err := p.sniffed.Write(head)
	return p.liveText, err
}

// isPlainText reports whether head has a whole line, and is not the start of anything
// else: tar and UTF-16 have NULs.
func isPlainText(head []byte, kind shard.Kind) bool {
	end := bytes.LastIndexByte(head, '\n') + 1
	if end == 0 || bytes.IndexByte(head, 0) >= 0 || compressionOf(head) != None || isZip(head) || encodingOf(head) != shard.UTF8 {
		return false
	}
	guess := fastx.Sniff(head)
	return kind == shard.Text || !guess.Seq && !guess.Unsure && !guess.Features
}
