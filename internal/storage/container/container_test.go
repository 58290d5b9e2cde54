package container

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/wire"
)

var sampleBlocks = []struct {
	tag   Tag
	data  string
	level Level
}{
	{"AAAA", strings.Repeat("compressible ", 50), Default},
	{"note", "", Raw},
	{"AAAA", "short", Best},
	{"BBBB", strings.Repeat("x", 2*tailLen), Raw},
}

func sample(t testing.TB, blocks int) []byte {
	var file bytes.Buffer
	w := NewWriter(&file)
	for _, b := range sampleBlocks[:blocks] {
		_ = w.Add(b.tag, []byte(b.data), b.level)
	}
	if size, _, err := w.Close(); err != nil || size != int64(file.Len()) {
		t.Fatal(size, err)
	}
	return file.Bytes()
}

func open(file []byte) (*Reader, error) { return Open("file", bytes.NewReader(file), int64(len(file))) }

// resum gives a file whose directory or footer was changed a fitting digest.
func resum(file []byte) []byte {
	file = slices.Clone(file)
	if footer := len(file) - footerLen; footer >= 0 {
		if dir := int64(footer) - int64(binary.LittleEndian.Uint32(file[footer:])); dir >= 0 {
			digest := xxh3.Hash128(file[dir : len(file)-digestLen]).Bytes()
			copy(file[len(file)-digestLen:], digest[:])
		}
	}
	return file
}

func TestBlocksComeBackAndAreReadByRange(t *testing.T) {
	r, err := open(sample(t, len(sampleBlocks)))
	if err != nil || r.BytesRead() != tailLen {
		t.Fatal(r, err)
	}
	next := map[Tag]int{}
	for _, b := range sampleBlocks {
		if got, err := r.Read(nil, b.tag, next[b.tag]); err != nil || string(got) != b.data {
			t.Errorf("%s %d: %.20q, %v", b.tag, next[b.tag], got, err)
		}
		next[b.tag]++
	}
	if _, err := r.Read(nil, "AAAA", 2); !errors.Is(err, wire.ErrCorrupt) {
		t.Errorf("a block that is not there: %v", err)
	}
	if err := r.Understands("AAAA", "BBBB"); err != nil {
		t.Errorf("an unknown section in lower case: %v", err)
	}
	if err := r.Understands("AAAA"); !errors.Is(err, ErrNewer) {
		t.Errorf("an unknown section in capitals: %v", err)
	}
}

func TestEveryByteIsUnderAChecksum(t *testing.T) {
	sound := sample(t, len(sampleBlocks))
	for i := range sound {
		if i > 200 && i < len(sound)-200 && i%997 != 0 {
			continue
		}
		flipped := slices.Clone(sound)
		flipped[i] ^= 1
		for _, file := range [][]byte{flipped, sound[:i]} {
			r, err := open(file)
			if err == nil {
				err = r.Verify(t.Context())
			}
			if !errors.Is(err, wire.ErrCorrupt) || !strings.HasPrefix(err.Error(), "file: ") {
				t.Fatalf("byte %d of %d: %v", i, len(file), err)
			}
		}
	}
}

func TestANewerVersionIsRefusedWithAdvice(t *testing.T) {
	file := sample(t, 1)
	file[len(file)-digestLen-4]++
	if _, err := open(resum(file)); !errors.Is(err, ErrNewer) || !strings.Contains(err.Error(), "upgrade") {
		t.Error(err)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(sample(f, 0))
	f.Add(sample(f, 3))
	f.Fuzz(func(t *testing.T, file []byte) {
		r, err := open(resum(file))
		if err != nil {
			return
		}
		for _, tag := range r.Tags() {
			for i := range r.Blocks(tag) {
				if r.BlockLen(tag, i) > 1<<20 {
					continue // within the limit, but slow to fuzz
				}
				if data, err := r.Read(nil, tag, i); err == nil && len(data) != r.BlockLen(tag, i) {
					t.Fatalf("%d bytes in a block of %d", len(data), r.BlockLen(tag, i))
				}
			}
		}
	})
}
