package secondary

import "github.com/lzscan/lzscan/codecs/lz77"

// Copies returns the copies of t that are at least minLen long.
func Copies(t *lz77.Text, minLen int64) []Copy {
	copies := make([]Copy, 0, t.NumPhrases())
	for i := range t.NumPhrases() {
		if p := t.Phrase(i); p.Copy >= max(minLen, 1) {
			start, _ := t.Start(i)
			copies = append(copies, Copy{Dst: start + p.Literals, Src: start + p.Literals - p.Distance, Len: p.Copy})
		}
	}
	return copies
}
