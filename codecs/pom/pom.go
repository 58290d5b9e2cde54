// Package pom stores sorted sets of words by the prefix omission method, and
// searches them without decompressing them.
//
// It follows S. T. Klein and D. Shapira, "Searching in Compressed
// Dictionaries", Data Compression Conference 2002. An entry holds how much of
// the previous word to copy, and the suffix to add. A search keeps the length
// of the longest prefix of its word seen so far. An entry that copies more
// than that still has the earlier mismatch, and is skipped unread. One that
// copies less is past the word. Only the others are compared, as codewords.
//
// Words are any bytes, ordered as Go orders strings. They are kept in pages
// that are coded and checksummed one by one, so a query costs a binary search
// of the index and a scan of one page.
package pom

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// A Coding is a way to write the entries of a page.
type Coding uint8

// The codings. Their values are stored.
const (
	// Plain has whole bytes for lengths and suffixes.
	Plain Coding = 1 + iota
	// Huffman has Huffman codes, and lengths counted in bits, so that a search
	// jumps over a suffix.
	Huffman
	// Fibonacci has Fibonacci codes and, in place of a suffix length, a bit
	// pattern between entries, which a search looks for 48 bits at a time.
	Fibonacci
)

// DefaultCoding is the coding used when [Options] names none. Of the two
// small codings it is the faster to search: see docs/dictionaries.md.
const DefaultCoding = Fibonacci

var codingNames = [...]string{Plain: "plain", Huffman: "huffman", Fibonacci: "fibonacci"}

// String returns the name that [ParseCoding] takes.
func (c Coding) String() string {
	if c < Plain || c > Fibonacci {
		return fmt.Sprintf("coding %d", uint8(c))
	}
	return codingNames[c]
}

// ParseCoding returns the coding called "plain", "huffman" or "fibonacci".
func ParseCoding(name string) (Coding, error) {
	if i := slices.Index(codingNames[:], name); i > 0 {
		return Coding(i), nil
	}
	return 0, fmt.Errorf("unknown coding %q: use plain, huffman or fibonacci", name)
}

const (
	// MaxWordLen is the length of the longest word, in bytes.
	MaxWordLen = 1 << 20
	// DefaultPageSize is the page size used when [Options] gives none. The
	// index then takes under 1% of an English word list.
	DefaultPageSize = 4 << 10
	// MaxPageSize is the largest page size.
	MaxPageSize = 1 << 20

	// maxPageBytes bounds a coded page. No coding spends more than 6 bytes for
	// each byte of a page's word list, or more than 2 for a byte of a long word.
	maxPageBytes = 6*MaxPageSize + 2*MaxWordLen
	// maxIndexBytes bounds the index: about 50 GB of words at the default page size.
	maxIndexBytes = 256 << 20
)

var (
	// ErrCorrupt is wrapped by every error that reports a damaged or cut dictionary.
	// It is the same value as shard.ErrCorrupt.
	ErrCorrupt = wire.ErrCorrupt
	// ErrFormat is returned for a file that is not a dictionary at all.
	ErrFormat = errors.New("not an lzscan dictionary")
	// ErrNewer is wrapped by the error for a dictionary in a newer format.
	ErrNewer = errors.New("dictionary format is too new")

	errBadEntry = errors.New("malformed entry")
)

// The header; docs/format/dictionary.md has the whole layout.
const (
	magic     = "\x89LZPOM"
	version   = 1
	headerLen = len(magic) + 2 + 4 + 4 + 4
)

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// A page is a run of coded entries, of which the first copies nothing.
type page struct {
	data  []byte // size bytes, then bitcode.Padding zeros
	size  int
	words int
}

// A coder writes and searches pages in one coding. A checksum proves nothing
// about a crafted page, so its methods fail with errBadEntry rather than
// leave the page.
type coder interface {
	// appendModel appends what a reader needs to rebuild the coder.
	appendModel(dst []byte) []byte
	appendPage(dst []byte, words []string) []byte
	// find returns the 1-based place of word in the page, or 0.
	find(p *page, word string) (int, error)
	// floor returns how many words of the page are not after word, and
	// whether the last of them is word.
	floor(p *page, word string) (n int, exact bool, err error)
	// decode yields the words of the page, in one reused buffer.
	decode(p *page, yield func(word []byte) bool) error
}

// exactly turns the results of floor into those of find.
func exactly(n int, exact bool, err error) (int, error) {
	if !exact {
		return 0, err
	}
	return n, err
}

// commonPrefix returns the number of leading bytes that a and b share.
func commonPrefix[T string | []byte](a T, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// omit splits word i of a page into the prefix to copy and the suffix to store.
func omit(words []string, i int) (prefix, suffix string) {
	n := 0
	if i > 0 {
		n = commonPrefix(words[i-1], words[i])
	}
	return words[i][:n], words[i][n:]
}
