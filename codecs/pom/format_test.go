package pom

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/bitcode"
)

// goldenWords are the words of testdata/v1, in pages of 64 bytes. Those files
// stand for dictionaries that users keep: never write them anew.
func goldenWords() []string {
	words := strings.Fields(`compress compression comprise compromise compulsion compulsive
		compulsory compunction computation compute computer Śrem Степан`)
	long := strings.Repeat("long", 100)
	words = append(words, "", "\x00", "a\nb", "\xff\xfe", long, long+"er")
	for i := range 40 {
		words = append(words, fmt.Sprintf("MW%d.1", 553296+i*i))
	}
	return sorted(words)
}

func TestGoldenVersion1(t *testing.T) {
	words := goldenWords()
	for _, coding := range codings {
		file, err := os.ReadFile(filepath.Join("testdata", "v1", coding.String()+".dict"))
		if err != nil {
			t.Fatal(err)
		}
		d := open(t, file)
		if d.Coding() != coding {
			t.Errorf("Coding = %v, want %v", d.Coding(), coding)
		}
		check(t, d, words, append([]string{"comp", "MW5533", "zebra"}, words...))
	}
}

func readAll(file []byte) error {
	d, err := Open(bytes.NewReader(file), int64(len(file)))
	if err == nil {
		_, err = collect(d, "")
	}
	return err
}

func TestDamageAtEveryByte(t *testing.T) {
	for _, coding := range codings {
		file := build(t, goldenWords(), Options{coding, 64})
		for i := range file {
			want := ErrCorrupt
			if i < len(magic) {
				want = ErrFormat
			}
			flipped := bytes.Clone(file)
			flipped[i] ^= 1 << (i % 8)
			if err := readAll(flipped); !errors.Is(err, want) {
				t.Fatalf("%v, byte %d flipped: got %v, want %v", coding, i, err, want)
			}
			if err := readAll(file[:i]); !errors.Is(err, want) {
				t.Fatalf("%v, cut to %d bytes: got %v, want %v", coding, i, err, want)
			}
		}
		if err := readAll(append(file, 0)); !errors.Is(err, ErrCorrupt) {
			t.Errorf("%v, a byte added: got %v", coding, err)
		}
	}
}

// seal makes the checksums in the header right, as far as the file has one.
func seal(file []byte) {
	if len(file) < headerLen {
		return
	}
	le := binary.LittleEndian
	if n := int64(le.Uint32(file[8:])); n <= int64(len(file)-headerLen) {
		le.PutUint32(file[12:], checksum(file[headerLen:][:n]))
	}
	le.PutUint32(file[16:], checksum(file[:16]))
}

func TestNewerVersionIsRefusedWithAdvice(t *testing.T) {
	file := build(t, goldenWords(), Options{})
	file[len(magic)]++
	seal(file)
	if err := readAll(file); !errors.Is(err, ErrNewer) || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("got %v", err)
	}
}

// meteredReader counts the bytes read, and fails once err is set.
type meteredReader struct {
	io.ReaderAt
	read int
	err  error
}

func (r *meteredReader) ReadAt(p []byte, off int64) (int, error) {
	if r.err != nil {
		return 0, r.err
	}
	r.read += len(p)
	return r.ReaderAt.ReadAt(p, off)
}

func TestLookupReadsOnePage(t *testing.T) {
	words := allStrings("abcdefgh", 5)
	file := build(t, words, Options{})
	r := &meteredReader{ReaderAt: bytes.NewReader(file)}
	d, err := Open(r, int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	if rank, err := d.Rank(words[999]); rank != 1000 || err != nil {
		t.Errorf("Rank = %d, %v", rank, err)
	}
	if want := int(d.pages[0].off) + int(d.pages[d.pageOf(words[999])].size); r.read != want {
		t.Errorf("read %d of %d bytes, want %d", r.read, len(file), want)
	}
	r.err = errors.New("connection reset")
	if _, err := d.Rank("hhh"); !errors.Is(err, r.err) || errors.Is(err, ErrCorrupt) {
		t.Errorf("a failed read gives %v", err)
	}
}

// FuzzOpen gets past the checksums, so that the parsers meet the bad bytes.
func FuzzOpen(f *testing.F) {
	for _, coding := range codings {
		f.Add(build(f, goldenWords(), Options{coding, 64}), "compute")
		f.Add(build(f, goldenWords(), Options{Coding: coding}), strings.Repeat("long", 100)+"e")
	}
	f.Fuzz(func(t *testing.T, file []byte, word string) {
		file = bytes.Clone(file)
		seal(file)
		d, err := Open(bytes.NewReader(file), int64(len(file)))
		if err != nil {
			return
		}
		for i, p := range d.pages {
			d.pages[i].checksum = checksum(file[p.off:][:p.size])
		}
		rank, rankErr := d.Rank(word)
		floor, floorErr := d.Floor(word)
		_, allErr := collect(d, "")
		for _, err := range []error{rankErr, floorErr, allErr} {
			if err != nil && !errors.Is(err, ErrCorrupt) {
				t.Errorf("unexpected error: %v", err)
			}
		}
		if min(rank, floor) < 0 || max(rank, floor) > d.Len() {
			t.Errorf("rank %d and floor %d among %d words", rank, floor, d.Len())
		}
	})
}

// FuzzPage gives each coding pages of any bytes and any claimed number of words.
func FuzzPage(f *testing.F) {
	pages := [][]string{goldenWords()}
	var coders []coder
	for _, coding := range codings {
		c, err := newCoder(coding, pages)
		if err != nil {
			f.Fatal(err)
		}
		coders = append(coders, c)
		f.Add(c.appendPage(nil, pages[0]), uint8(len(pages[0])), "computer")
	}
	f.Fuzz(func(t *testing.T, data []byte, words uint8, word string) {
		p := &page{append(bytes.Clone(data), make([]byte, bitcode.Padding)...), len(data), int(words)}
		for _, c := range coders {
			place, _ := c.find(p, word)
			floor, _, _ := c.floor(p, word)
			decoded := 0
			err := c.decode(p, func([]byte) bool { decoded++; return true })
			if max(place, floor) > p.words || err == nil && decoded != p.words {
				t.Errorf("%T: place %d, floor %d and %d decoded, of %d words", c, place, floor, decoded, p.words)
			}
		}
	})
}

// FuzzWords holds the dictionary of any list against that list.
func FuzzWords(f *testing.F) {
	f.Add("aba abb abd abe aca", "abc", uint8(0))
	f.Add("abc abqt abtq", "abtq", uint8(9))
	f.Fuzz(func(t *testing.T, list, word string, pageSize uint8) {
		words := sorted(strings.Split(list, " "))
		for _, coding := range codings {
			check(t, open(t, build(t, words, Options{coding, int(pageSize)})), words, append([]string{word}, words...))
		}
	})
}
