package termindex

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/query"
)

// maxProbes bounds the dictionary queries for the spellings of one word. A
// word that needs more counts as present.
const maxProbes = 4 * MaxLen

// Absent reports whether the terms of a shard prove that no match lies wholly
// inside it. That says nothing of matches that cross a seam, which the caller
// must still look for. It is false for a shard without terms, and for a search
// with errors, regular expressions or inversion.
//
// A pattern is absent if one of its whole words is. With -w or -x all its words
// are whole; without, those that touch neither of its ends.
func Absent(shard *container.Reader, s query.Search) (bool, error) {
	if !Stored(shard) || s.K > 0 || s.Regexp || s.Invert {
		return false, nil
	}
	var f *finder
	for _, p := range s.Patterns {
		for line := range strings.SplitSeq(p.Text, "\n") { // as in grep, each is a pattern
			words := wholeWords(line, s.Word || s.Line, s.IgnoreCase)
			if len(words) == 0 {
				return false, nil
			}
			if f == nil {
				set, err := Open(shard)
				if err != nil {
					return false, err
				}
				f = newFinder(set, s.IgnoreCase)
			}
			if all, err := f.hasAll(words); all || err != nil {
				return false, shard.Wrap(TagDictionary, err)
			}
		}
	}
	return f != nil, nil
}

// wholeWords returns words of pattern that are terms wherever it matches.
func wholeWords(pattern string, bounded, fold bool) (words []string) {
	if !utf8.ValidString(pattern) { // it may match part of a character
		return nil
	}
	if fold && strings.ContainsFunc(pattern, foldsAcrossWords) {
		return nil
	}
	eachWord([]byte(pattern), func(off int, word []byte) {
		longest := len(word)
		if fold {
			longest = longestSpelling(string(word))
		}
		if longest <= MaxLen && !bytes.ContainsFunc(word, splitInVersion1) && (bounded || off > 0 && off+len(word) < len(pattern)) {
			words = append(words, string(word))
		}
	})
	return words
}

// splitInVersion1 reports whether some spelling of the word character r ends a term in
// a shard of format version 1, which took only letters, decimal digits and the
// underscore. Such a shard lacks the words that hold it, such as those with a vowel sign.
func splitInVersion1(r rune) bool {
	for c := range spellings(r) {
		if c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) {
			return true
		}
	}
	return false
}

// spellings yields r and the other characters that it equals when case is ignored.
func spellings(r rune) func(yield func(rune) bool) {
	return func(yield func(rune) bool) {
		for c := r; yield(c); {
			c = unicode.SimpleFold(c)
			if c == r {
				return
			}
		}
	}
}

// foldsAcrossWords reports whether only some spellings of r are word characters.
func foldsAcrossWords(r rune) bool {
	for c := range spellings(r) {
		if textmatch.IsWord(c) != textmatch.IsWord(r) {
			return true
		}
	}
	return false
}

// longestSpelling returns how many bytes word can take in any case.
func longestSpelling(word string) (n int) {
	for _, r := range word {
		longest := 0
		for c := range spellings(r) {
			longest = max(longest, utf8.RuneLen(c))
		}
		n += longest
	}
	return n
}

// A finder tells whether a shard may hold a word.
type finder struct {
	*Set
	fold   bool
	edges  map[string]bool // the words of the outlines, by edgeKey
	probes int             // left for the current word
}

func newFinder(set *Set, fold bool) *finder {
	f := &finder{Set: set, fold: fold, edges: map[string]bool{}}
	for _, outline := range set.Outlines {
		eachWord(outline, func(_ int, word []byte) { f.edges[f.edgeKey(string(word))] = true })
	}
	return f
}

// edgeKey is the same for all spellings of a word that match.
func (f *finder) edgeKey(word string) string {
	if !f.fold {
		return word
	}
	return strings.Map(func(r rune) rune {
		least := r
		for c := range spellings(r) {
			least = min(least, c)
		}
		return least
	}, word)
}

func (f *finder) hasAll(words []string) (bool, error) {
	for _, word := range words {
		if f.edges[f.edgeKey(word)] {
			continue
		}
		f.probes = maxProbes
		if found, err := f.has("", word); !found || err != nil {
			return false, err
		}
	}
	return true, nil
}

// has reports whether the dictionary holds prefix followed by a spelling of
// rest. It walks the dictionary as a trie, and branches on each cased letter.
func (f *finder) has(prefix, rest string) (bool, error) {
	i := -1
	if f.fold {
		i = strings.IndexFunc(rest, func(r rune) bool { return unicode.SimpleFold(r) != r })
	}
	if i < 0 {
		rank, err := f.dict.Rank(prefix + rest)
		return rank > 0, err
	}
	r, size := utf8.DecodeRuneInString(rest[i:])
	for c := range spellings(r) {
		f.probes--
		if f.probes < 0 {
			return true, nil
		}
		longer := prefix + rest[:i] + string(c)
		found, err := f.hasPrefix(longer)
		if found {
			found, err = f.has(longer, rest[i+size:])
		}
		if found || err != nil {
			return found, err
		}
	}
	return false, nil
}

// hasPrefix compares two floors: no term holds the byte 0xFF.
func (f *finder) hasPrefix(prefix string) (bool, error) {
	before := []byte(prefix + "\xff")
	before[len(prefix)-1]-- // the last byte of a word character is never 0
	lo, err := f.dict.Floor(string(before))
	if err != nil {
		return false, err
	}
	hi, err := f.dict.Floor(prefix + "\xff")
	return lo < hi, err
}
