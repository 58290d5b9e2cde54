package lzw

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const (
	// checkBytes is how often, in bytes of text, a full table is judged.
	checkBytes = 16 << 10
	// flushBytes is how much output is gathered for one write.
	flushBytes = 64 << 10
	// slotBits makes the hash table a quarter full at most.
	slotBits = 2
)

var errClosed = errors.New("lzw: write to a closed Writer")

// A Writer compresses to a stream that uncompress and gzip read. The bytes that
// it writes do not depend on how the text is divided between calls to Write.
type Writer struct {
	dialect
	w   io.Writer
	err error

	// An entry is found by a hash of its whole string, not of its reference.
	// The next slot to probe then depends on the text alone, and the processor
	// can fetch those of a whole block at once.
	slots []uint16            // codes; 0 is a free slot
	keys  *[tableSlots]uint32 // for each entry: its reference << 8 | its last byte
	next  int                 // the code of the next entry

	open bool   // a block has begun
	code uint16 // the open block so far
	hash uint32 // of its string

	out       []byte
	bits      uint64 // not yet in out
	bitCount  uint   // below 32
	widthBits uint

	epochCodes int64
	epochBytes int64
	bestRatio  float64 // bytes a code, at the last check of this table
}

// NewWriter returns a Writer whose widest code has maxBits, from [MinBits] to
// [MaxBits]. The stream is complete only after Close.
func NewWriter(w io.Writer, maxBits int) (*Writer, error) {
	if maxBits < MinBits || maxBits > MaxBits {
		return nil, fmt.Errorf("lzw: the widest code must have %d to %d bits, not %d", MinBits, MaxBits, maxBits)
	}
	z := &Writer{
		dialect: dialect{maxBits: maxBits, clears: true},
		slots:   make([]uint16, 1<<(maxBits+slotBits)),
		keys:    new([tableSlots]uint32),
		out:     make([]byte, 0, flushBytes+2*checkBytes+loadSlack),
	}
	z.Reset(w)
	return z, nil
}

// Reset drops the state of z and begins a new stream on w, reusing its memory.
func (z *Writer) Reset(w io.Writer) {
	z.w = w
	z.err = nil
	z.open = false
	z.bits = 0
	z.bitCount = 0
	z.out = append(append(z.out[:0], magic...), clearsFlag|byte(z.maxBits))
	z.beginEpoch()
}

func (z *Writer) beginEpoch() {
	clear(z.slots)
	z.next = z.firstEntry()
	z.widthBits = startBits
	z.epochCodes = 0
	z.epochBytes = 0
	z.bestRatio = 0
}

// Write implements [io.Writer].
func (z *Writer) Write(p []byte) (int, error) {
	done := 0
	for done < len(p) && z.err == nil {
		if z.epochBytes%checkBytes == 0 && z.next == 1<<z.maxBits {
			z.judgeTable()
		}
		n := min(len(p)-done, checkBytes-int(z.epochBytes%checkBytes))
		z.compress(p[done : done+n])
		z.epochBytes += int64(n)
		done += n
		if len(z.out) >= flushBytes {
			z.flush()
		}
	}
	return done, z.err
}

func extendHash(hash uint32, c byte) uint32 { return (hash + uint32(c) + 1) * 0x9e3779b1 }

func (z *Writer) compress(p []byte) {
	if !z.open {
		z.open, z.code, z.hash = true, uint16(p[0]), extendHash(0, p[0])
		p = p[1:]
	}
	slots, keys, code, hash := z.slots, z.keys, z.code, z.hash
	shift := uint(32-z.maxBits-slotBits) & 31
text:
	for _, c := range p {
		hash = extendHash(hash^hash>>15, c)
		key := uint32(code)<<8 | uint32(c)
		slot := int(hash >> shift)
		for ; slots[slot] != 0; slot = (slot + 1) & (len(slots) - 1) {
			if found := slots[slot]; keys[found] == key {
				code = found
				continue text
			}
		}
		z.put(code)
		if z.next < 1<<z.maxBits {
			if z.next == 1<<z.widthBits {
				z.widthBits++ // always on a group's edge
			}
			slots[slot], keys[uint16(z.next)] = uint16(z.next), key
			z.next++
		}
		code, hash = uint16(c), extendHash(0, c)
	}
	z.code = code
	z.hash = hash
}

func (z *Writer) put(code uint16) {
	z.epochCodes++
	z.bits |= uint64(code) << (z.bitCount & 31)
	z.bitCount += z.widthBits
	if z.bitCount >= 32 {
		z.out = binary.LittleEndian.AppendUint32(z.out, uint32(z.bits))
		z.bits >>= 32
		z.bitCount -= 32
	}
}

// judgeTable clears a full table once it does worse than it has on average,
// learning included: a new one can then be expected to do better.
func (z *Writer) judgeTable() {
	if ratio := float64(z.epochBytes) / float64(z.epochCodes); ratio > z.bestRatio {
		z.bestRatio = ratio
		return
	}
	z.put(z.code)
	z.put(clearCode)
	for z.epochCodes%groupCodes != 0 {
		z.put(0)
	}
	z.open = false
	z.beginEpoch()
}

func (z *Writer) flush() {
	_, z.err = z.w.Write(z.out)
	z.out = z.out[:0]
}

// Close ends the stream. It does not close the underlying writer.
func (z *Writer) Close() error {
	if z.err == errClosed {
		return nil
	}
	if z.err != nil {
		return z.err
	}
	if z.open {
		z.put(z.code)
	}
	end := len(z.out) + int(z.bitCount+7)/8
	z.out = binary.LittleEndian.AppendUint32(z.out, uint32(z.bits))[:end]
	z.flush()
	if z.err != nil {
		return z.err
	}
	z.err = errClosed
	return nil
}
