package lz77

import (
	"errors"
	"io"

	"github.com/lzscan/lzscan/internal/base/mem"
)

// Extraction follows each copy back until it reaches the pool. On real parses
// that takes some ten steps, but a chain of z copies can take z steps for every
// symbol. So a read has an allowance of steps, and those beyond it are added up.
// Once they have cost as much as decoding the text would, it is decoded, and
// serves all later reads. Any series of reads thus takes time linear in the
// length of the text plus the length of what is read.
const (
	freeSteps      = 64 // for each read
	symbolsPerStep = 64 // decoding this many symbols takes about as long as a step
)

// A read of up to maxPatched symbols takes the copies on both sides of a
// substitution as one, and patches the literals in afterwards. A longer one
// gains more from copying what it has extracted already, which patches forbid.
const maxPatched = 1 << 10

// A task fills dst[dstOff:dstOff+n].
type task struct {
	from   origin
	off    int64
	dstOff int
	n      int
}

type origin uint8

const (
	fromText   origin = iota // from off on
	fromPool                 // from off on
	fromPeriod               // by repeating the off symbols before it in dst
)

var errTooDeep = errors.New("lz77: extraction costs more than decoding")

// ReadAt extracts the text from off on. It implements [io.ReaderAt].
func (t *Text) ReadAt(dst []byte, off int64) (n int, err error) {
	if off < 0 {
		return 0, errors.New("lz77: negative offset")
	}
	if rest := max(t.Len()-off, 0); int64(len(dst)) > rest {
		dst = dst[:rest]
		err = io.EOF
	}
	if len(dst) == 0 {
		return 0, err
	}
	if t.decoded.Load() == nil {
		switch fault := t.extract(dst, off); fault {
		case nil:
			return len(dst), err
		case errTooDeep:
			fault = t.decodeAll()
			if fault != nil {
				return 0, fault
			}
		default:
			return 0, fault
		}
	}
	return copy(dst, (*t.decoded.Load())[off:]), err
}

// Decoded reports whether reads have gone so deep that the whole text was decoded to serve them.
func (t *Text) Decoded() bool { return t.decoded.Load() != nil }

func (t *Text) decodeAll() error {
	t.decodeMu.Lock()
	defer t.decodeMu.Unlock()
	if t.decoded.Load() != nil {
		return nil
	}
	const maxDecoded = 1 << 32
	if t.Len() > maxDecoded {
		return errors.New("lz77: the parse is too deep to extract from, and the text too long to decode: use a balanced grammar")
	}
	text := mem.Slice[byte](int(t.Len()))
	if err := t.Decode(text); err != nil {
		return err
	}
	t.decoded.Store(&text)
	return nil
}

// extract fills dst from left to right, with a stack of what is still to do.
func (t *Text) extract(dst []byte, off int64) error {
	var room [16]task
	stack := append(room[:0], task{fromText, off, 0, len(dst)})
	steps, patching := -freeSteps-len(dst), len(dst) <= maxPatched
	for len(stack) > 0 {
		s := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		at, dstOff, n := s.off, s.dstOff, int64(s.n)
		switch s.from {
		case fromPeriod:
			repeat(dst[dstOff-int(at):dstOff+s.n], int(at))
			continue
		case fromPool:
			if err := t.readPool(dst[dstOff:dstOff+s.n], at); err != nil {
				return err
			}
			continue
		}
		for {
			if !patching && at >= off && at+n <= off+int64(dstOff) { // extracted already
				copy(dst[dstOff:dstOff+int(n)], dst[at-off:])
				break
			}
			steps++
			if steps == freeSteps {
				steps = 0
				if t.waste.Add(freeSteps) > t.Len()/symbolsPerStep+int64(len(t.nodes)) {
					return errTooDeep
				}
			}
			i := t.find(at)
			this, next := &t.nodes[i], &t.nodes[i+1]
			copyOff, distance := this.textOff+next.poolOff-this.poolOff, this.distance
			if at < copyOff {
				take := min(copyOff-at, n)
				if err := t.readPool(dst[dstOff:dstOff+int(take)], this.poolOff+at-this.textOff); err != nil {
					return err
				}
				if take == n {
					break
				}
				at = copyOff
				dstOff += int(take)
				n -= take
				if copyOff == next.textOff {
					continue
				}
			}
			if end := at + n; next.textOff < end {
				last, apart := i+1, end-copyOff <= distance // the stretch does not meet its source
				for patching && apart && t.nodes[last].textOff < end && t.nodes[last].distance == distance {
					last++
				}
				if rest := t.nodes[last].textOff; rest < end {
					n = rest - at
					stack = append(stack, task{fromText, rest, dstOff + int(n), int(end - rest)})
				}
				for j := i + 1; j < last; j++ {
					p := &t.nodes[j]
					literals := min(t.nodes[j+1].poolOff-p.poolOff, end-p.textOff)
					stack = append(stack, task{fromPool, p.poolOff, dstOff + int(p.textOff-at), int(literals)})
				}
			}
			into := at - copyOff
			if into+n > distance { // the copy overlaps its source, so it is periodic
				into %= distance
				if distance < n {
					stack = append(stack, task{fromPeriod, distance, dstOff + int(distance), int(n - distance)})
					n = distance
				}
				if first := distance - into; first < n {
					stack = append(stack, task{fromText, copyOff - distance, dstOff + int(first), int(n - first)})
					n = first
				}
			}
			at = copyOff - distance + into
		}
	}
	return nil
}
