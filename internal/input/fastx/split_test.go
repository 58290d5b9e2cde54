package fastx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

type entry struct{ name, residues string }

// splitAll returns the records of content and the error that follows them. On
// the way it holds every part to the package's promises.
func splitAll(t testing.TB, r io.Reader, content string, limit int, protein bool) ([]entry, error) {
	t.Helper()
	var tee, joined bytes.Buffer
	var entries []entry
	s := NewSplitter(r, Options{Name: "in.fa", Protein: protein, Tee: &tee})
	for open := false; ; {
		text, p, err := s.Next([]byte("kept"), limit)
		if !bytes.HasPrefix(text, []byte("kept")) || len(text) > len("kept")+limit {
			t.Fatalf("Next returned %q for limit %d", text, limit)
		}
		if err != nil {
			if open || !strings.HasPrefix(content, joined.String()) || err == io.EOF && joined.Len() != len(content) {
				t.Fatalf("limit %d: %.300q came back as %.300q (open: %v, %v)", limit, content, joined.String(), open, err)
			}
			if err == io.EOF {
				return entries, nil
			}
			return entries, err
		}
		text = text[len("kept"):]
		if p.Continued != open || len(p.Records) > MaxRecords || len(p.Layout) > MaxLayout {
			t.Fatalf("a part of %d records and %d bytes of layout has Continued = %v", len(p.Records), len(p.Layout), p.Continued)
		}
		open = p.Open
		before := joined.Len()
		if err := Join(&joined, text, p); err != nil {
			t.Fatalf("limit %d: %.300q: %v", limit, content, err)
		}
		if int64(joined.Len()-before) != p.ContentLen || tee.Len() != joined.Len() && s.err == nil {
			t.Fatalf("joined %d bytes of %d; the tee has %d of %d", joined.Len()-before, p.ContentLen, tee.Len(), joined.Len())
		}
		var records bytes.Buffer
		for i, r := range p.Records {
			residues, ended := strings.CutSuffix(string(text[:r.Len]), "\n")
			if ended == (p.Open && i == len(p.Records)-1) {
				t.Fatalf("record %d is %q, and Open = %v", i, text[:r.Len], p.Open)
			}
			if i > 0 || !p.Continued {
				entries = append(entries, entry{name: r.Name})
			}
			entries[len(entries)-1].residues += residues
			if len(p.Records) < 100 {
				if err := JoinRecord(&records, text[:r.Len], p, i); err != nil {
					t.Fatal(err)
				}
			}
			text = text[r.Len:]
		}
		if !bytes.HasSuffix(joined.Bytes(), records.Bytes()) {
			t.Fatalf("the records alone give %q", records.Bytes())
		}
	}
}

func split(t testing.TB, content string, limit int) ([]entry, error) {
	t.Helper()
	return splitAll(t, strings.NewReader(content), content, limit, false)
}

var accepted = []struct {
	content string
	want    []entry
}{
	{"", nil},
	{"\n \r\n; only a comment", nil},
	{">a\nCCGAT\nTACACC\n", []entry{{"a", "CCGATTACACC"}}},
	{">a x\r\nCCGAT\r\nTACACC\r\n", []entry{{"a", "CCGATTACACC"}}},
	{">a\rCCGAT\rTACACC\r>b\rAC", []entry{{"a", "CCGATTACACC"}, {"b", "AC"}}},
	{"\ufeff\n>a\tx\n\nCCGAT \t\n\n TACACC", []entry{{"a", "CCGATTACACC"}}},
	{">a\nCCgattACACC\n>b\nCCGAUuACtCC\n", []entry{{"a", "CCGATTACACC"}, {"b", "CCGATTACTCC"}}},
	{">\n>a\n>a\nAC\n>", []entry{{"", ""}, {"a", ""}, {"a", "AC"}, {"", ""}}},
	{"> a b\nA-n*.R\n", []entry{{"a", "A-N*.R"}}},
	{">naïve\x01b c\nAC\u00a0GT\n\x1a", []entry{{"naïve\x01b", "ACGT"}}},
	{"A title\n# x\n>a\n;c\nAC ; why\n!d\nGT\n#e", []entry{{"a", "ACGT"}}},
	{">a\nACGT>b\nGG\n\ufeff>c\nTT\n", []entry{{"a", "ACGT"}, {"b", "GG"}, {"c", "TT"}}},
	{">a\n  1 acgtacgtac ggcc\n 15 tt\n", []entry{{"a", "ACGTACGTACGGCCTT"}}},
	{"ACGTN\nACG\n>b\nT\n", []entry{{"", "ACGTNACG"}, {"b", "T"}}},
	{">a\nACGT\nACGT\nA\nGT\nAC>b\nACGT\n", []entry{{"a", "ACGTACGTAGTAC"}, {"b", "ACGT"}}},
	{"@a\nACGT\n+\n@III\n@b x\nacgu\n+b x\n+>II\n\n@c y\nA \n+c\n> \n", []entry{{"a", "ACGT"}, {"b", "ACGT"}, {"c", "A"}}},
	{"@a\r\nAC\r\nGT\r\nA\r\n+\r\nI\r\n@II\r\n+", []entry{{"a", "ACGTA"}}},
	{"@a\n\n+\n\n@b\n+\n@c\n\n+", []entry{{"a", ""}, {"b", ""}, {"c", ""}}},
	{">a\nAC\n@b\nGT\n+\nII\n>c\nN\n", []entry{{"a", "AC"}, {"b", "GT"}, {"c", "N"}}},
}

func TestAcceptedForms(t *testing.T) {
	for _, c := range accepted {
		for limit := 1; limit <= len(c.content)+1; limit++ {
			for _, r := range []io.Reader{strings.NewReader(c.content), iotest.OneByteReader(strings.NewReader(c.content))} {
				if got, err := splitAll(t, r, c.content, limit, false); err != nil || !slices.Equal(got, c.want) {
					t.Fatalf("%q, limit %d: got %q, %v; want %q", c.content, limit, got, err, c.want)
				}
			}
		}
	}
}

func TestProteinKeepsU(t *testing.T) {
	const content = ">p\nMUTuTUUTTUMKUUUUUUUUUUUuuuuuuuuuuuut\n"
	got, err := splitAll(t, strings.NewReader(content), content, 99, true)
	if want := []entry{{"p", strings.ToUpper(content[3 : len(content)-1])}}; err != nil || !slices.Equal(got, want) {
		t.Fatalf("got %q, %v", got, err)
	}
}

const goodRead = "@g\nacgu\n+\nIIII\n"

var rejected = []struct{ content, want string }{
	{"@a\nACGT\n+b\nIIII\n", `line 7: record "a": its '+' line names another record, "b"`},
	{"@a\nACGT\n+\nIIIII\n", `line 8: record "a": the number of its qualities is not that of its residues, 4`},
	{"@a\nACGT\n+\nIII\n@b\nA\n", `line 9: record "a": only 3 qualities for its 4 residues before the next header`},
	{"@a\nACGT\n@a\nACGT\n", `line 7: record "a": expected its '+' line, found another header`},
	{"@a\nAC GT\n+\nII II\n", `line 6: record "a": a blank inside its sequence`},
	{"@a\nACGT\n+\nI\tII\n", `line 8: record "a": a blank inside its qualities`},
	{"@a\nACGT\n+\nI\x7fII\n", `line 8: record "a": byte 0x7F is not a quality`},
	{"@a\nAC\x00T\n", `line 6: record "a": byte 0x00 is not a residue`},
	{"@a", `line 5: record "a": the file ends before its '+' line`},
	{"@a\nACGT\n", `line 6: record "a": the file ends before its '+' line`},
	{"@ab\nACGT\n+a", `line 7: record "ab": the file ends inside its '+' line`},
	{"@a\nACGT\n+\nII", `line 8: record "a": the file ends after 2 of its 4 qualities`},
	{"+\nIIII\n", `line 5: record "g": expected the next header ('@') after its 4 qualities, found '+'`},
}

func TestFaultsFollowTheGoodRecords(t *testing.T) {
	for _, c := range rejected {
		for limit := 1; limit <= 20; limit++ {
			got, err := split(t, goodRead+c.content, limit)
			var syntax *SyntaxError
			if !errors.As(err, &syntax) || err.Error() != "in.fa: "+c.want || got[0] != (entry{"g", "ACGT"}) || limit == 20 && len(got) != 1 {
				t.Fatalf("%q, limit %d: got %q, %v; want %s", c.content, limit, got, err, c.want)
			}
		}
	}
}

func TestLimitsAndOtherFaults(t *testing.T) {
	for content, want := range map[string]string{
		"# c\nplain words\nand more\n":               "line 2: not FASTA or FASTQ",
		">a\r\nACGT\r\nACGT\r\nAC\xffT\r\n":          `line 4: record "a": byte 0xFF is not a residue`,
		">a\nAC\n>" + strings.Repeat("n", MaxName+1): "line 3: the record's name is longer than the limit of 1 MiB",
		">a " + strings.Repeat("d", MaxHeader):       "line 1: the header is longer than the limit of 16 MiB",
	} {
		if _, err := split(t, content, 100); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", content, err, want)
		}
	}
}

func TestReadErrorFollowsTheResidues(t *testing.T) {
	cut := errors.New("cut")
	for content, want := range map[string][]entry{
		">a\nACGT\nAC":            {{"a", "ACGTAC"}},
		">a\nACGT\n>half a name":  {{"a", "ACGT"}},
		goodRead + "@b\nAC\n+\nI": {{"g", "ACGT"}},
	} {
		got, err := splitAll(t, io.MultiReader(strings.NewReader(content), iotest.ErrReader(cut)), content, 100, false)
		if err != cut || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}

// randomFile writes records in a random style, with the odd irregular line.
func randomFile(rng *rand.Rand) (content string, entries []entry, spelt string) {
	pick := func(options ...string) string { return options[rng.IntN(len(options))] }
	var b, all strings.Builder
	eol, width, fastq := pick("\n", "\n", "\r\n", "\r"), 1+rng.IntN(90), rng.IntN(3) == 0
	wrap := func(s string) {
		for len(s) > 0 {
			n := min(len(s), width)
			if rng.IntN(30) == 0 {
				n = 1 + rng.IntN(len(s))
			}
			b.WriteString(s[:n] + eol)
			s = s[n:]
			if rng.IntN(40) == 0 {
				b.WriteString(pick("\n", " \t\n", "\r\n"))
			}
		}
	}
	for i := range rng.IntN(8) {
		var residues []byte
		for range rng.IntN(6) {
			alphabet := pick("ACGT", "ACGT", "acgt", "ACGU", "acgun", "N", "-", "ACGTYWVKacgtuyz-*.")
			for range rng.IntN(200) {
				residues = append(residues, alphabet[rng.IntN(len(alphabet))])
			}
		}
		name := fmt.Sprint("r", i)
		title := name + pick("", " a note", "\tx ")
		entries = append(entries, entry{name, strings.ReplaceAll(strings.ToUpper(string(residues)), "U", "T")})
		all.WriteString(string(residues) + "\n")
		if !fastq {
			b.WriteString(">" + title + eol)
			wrap(string(residues))
			continue
		}
		b.WriteString("@" + title + eol)
		wrap(string(residues))
		b.WriteString("+" + pick("", title) + eol)
		for j := range residues {
			residues[j] = byte('!' + rng.IntN(94))
		}
		wrap(string(residues))
	}
	return b.String(), entries, all.String()
}

func TestRandomFiles(t *testing.T) {
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 1))
		content, want, spelt := randomFile(rng)
		var r io.Reader = strings.NewReader(content)
		if seed%5 == 0 {
			r = iotest.OneByteReader(r)
		}
		if got, err := splitAll(t, r, content, 1+rng.IntN(1<<rng.IntN(14)), false); err != nil || !slices.Equal(got, want) {
			t.Fatalf("seed %d: %q gave %q, %v", seed, content, got, err)
		}
		if len(want) == 0 {
			continue
		}
		text, p, _ := NewSplitter(strings.NewReader(content), Options{}).Next(nil, 1<<20)
		bare, q, _ := NewSplitter(strings.NewReader(content), Options{NoLayout: true}).Next(nil, 1<<20)
		if !bytes.Equal(bare, text) || !slices.Equal(p.Records, q.Records) || q.Layout != nil {
			t.Fatalf("seed %d: NoLayout changes the part", seed)
		}
		from := rng.IntN(len(text))
		to := from + rng.IntN(len(text)-from+1)
		if err := Restore(text[from:to], from, p); err != nil || string(text[from:to]) != spelt[from:to] {
			t.Fatalf("seed %d: Restore gave %q, %v; want %q", seed, text[from:to], err, spelt[from:to])
		}
	}
}

func TestPartsStayBounded(t *testing.T) {
	const n = 5 << 20
	for name, content := range map[string]string{
		"many records": strings.Repeat(">r\nA\n", 3*MaxRecords),
		"huge read":    "@r\n" + strings.Repeat("A", n) + "\n+r\n" + strings.Repeat("I", n) + "\n",
		"huge comment": ">r\nAC\n;" + strings.Repeat("x", n) + "\nGT\n",
		"blank lines":  strings.Repeat("\r\n", n/2),
		"mixed case":   ">r\n" + strings.Repeat("aUTu", n/4),
		"ragged lines": ">r\n" + strings.Repeat("A\nAC\n", n/20),
	} {
		if _, err := split(t, content, 1<<30); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if _, p, _ := NewSplitter(strings.NewReader(content), Options{}).Next(nil, 1<<30); p.ContentLen == int64(len(content)) || len(p.Layout) > hardLayout+1<<17 {
			t.Errorf("%s: the first part has %d bytes of content and %d of layout", name, p.ContentLen, len(p.Layout))
		}
	}
}

func TestRegularFilesHaveOneScript(t *testing.T) {
	for _, width := range []int{60, 1000} {
		var b strings.Builder
		for i := range 500 {
			fmt.Fprintf(&b, ">r%d\n", i)
			for line := range slices.Chunk(bytes.Repeat([]byte("a"), 1+(200+i*37)%400), width) {
				fmt.Fprintf(&b, "%s\r\n", line)
			}
			b.WriteString("\n")
		}
		_, p, _ := NewSplitter(strings.NewReader(b.String()), Options{}).Next(nil, 1<<20)
		if beside := len(p.Layout) - len(p.Records); len(p.Records) != 500 || beside > 30 {
			t.Errorf("width %d: %d bytes of layout beside the empty notes", width, beside)
		}
	}
}

func fuzzSplit(f *testing.F, prefix string) {
	for _, c := range accepted {
		f.Add(c.content, uint8(7))
	}
	for _, c := range rejected {
		f.Add(c.content, uint8(3))
	}
	f.Fuzz(func(t *testing.T, content string, limit uint8) {
		content = prefix + content
		Sniff([]byte(content))
		whole, wholeErr := split(t, content, 1<<20)
		// One byte at a time, none of the shortcuts over whole lines applies.
		cut, cutErr := splitAll(t, iotest.OneByteReader(strings.NewReader(content)), content, int(limit)+1, false)
		if (wholeErr == nil) != (cutErr == nil) || len(cut) < len(whole) || !slices.Equal(cut[:len(whole)], whole) || wholeErr == nil && len(cut) > len(whole) {
			t.Fatalf("whole: %q, %v; in pieces: %q, %v", whole, wholeErr, cut, cutErr)
		}
	})
}

func FuzzFASTA(f *testing.F) { fuzzSplit(f, "") }
func FuzzFASTQ(f *testing.F) { fuzzSplit(f, goodRead) }

func FuzzLayout(f *testing.F) {
	for _, c := range accepted {
		text, p, _ := NewSplitter(strings.NewReader(c.content), Options{}).Next(nil, 100)
		f.Add(p.Layout, text, 3)
	}
	f.Fuzz(func(t *testing.T, layout, text []byte, off int) {
		p := Part{Layout: layout}
		for record := range bytes.Lines(text) {
			p.Records = append(p.Records, Record{Name: "r", Len: len(record)})
		}
		errs := []error{Join(io.Discard, text, p), Restore(slices.Clone(text), off, p)}
		for i, r := range p.Records {
			errs = append(errs, JoinRecord(io.Discard, text[:r.Len], p, i))
			text = text[r.Len:]
		}
		for _, err := range errs {
			if err != nil && !errors.Is(err, ErrLayout) {
				t.Fatal(err)
			}
		}
	})
}

func TestJoinRefusesACutLayout(t *testing.T) {
	text, p, _ := NewSplitter(strings.NewReader(goodRead+goodRead), Options{}).Next(nil, 100)
	for layout := p.Layout; len(p.Layout) > 0; {
		p.Layout = layout[:len(p.Layout)-1]
		if err := Join(io.Discard, text, p); !errors.Is(err, ErrLayout) {
			t.Fatalf("%d of %d bytes: %v", len(p.Layout), len(layout), err)
		}
	}
}
