package fastx

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
)

// readAll returns the text of some content, its records under their whole headers, and the content joined again.
func readAll(t *testing.T, content string, limit int) (text string, headers []string, joined string) {
	t.Helper()
	var out bytes.Buffer
	s := NewSplitter(strings.NewReader(content), Options{})
	for {
		partText, part, err := s.Next(nil, limit)
		if err == io.EOF {
			return text, headers, out.String()
		}
		if err == nil {
			err = Join(&out, partText, part)
		}
		if err != nil {
			t.Fatal(err)
		}
		records, err := FullHeaders(part)
		if err != nil {
			t.Fatal(err)
		}
		for i, r := range records {
			if i > 0 || !part.Continued {
				headers = append(headers, r.Name)
			}
		}
		text += string(partText)
	}
}

func TestJoinedGFFFilesGiveTheirSequences(t *testing.T) {
	for _, n := range []int{50, 80_000} { // the second fills several parts
		features := strings.Repeat("ACGT\tBakta\tCDS\t1\t9\t.\t+\t0\tID=x;Name=a>b\n", n)
		one := "##gff-version 3\n" + features + "##FASTA\n>a first one \nCCGAT\ntacaCC\n>b\tsecond\r\nGG\n"
		for _, limit := range []int{3, 1000} {
			text, headers, joined := readAll(t, one+one, limit)
			if text != strings.Repeat("CCGATTACACC\nGG\n", 2) || joined != one+one {
				t.Errorf("%d features: the text is %.80q, and %d of %d bytes came back", n, text, len(joined), 2*len(one))
			}
			if want := slices.Repeat([]string{"a first one", "b\tsecond"}, 2); !slices.Equal(headers, want) {
				t.Errorf("got the headers %q", headers)
			}
		}
	}
}
