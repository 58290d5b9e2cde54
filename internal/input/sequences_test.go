package input

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pierrec/lz4/v4"

	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

const genome = ">a\nCCGATTACACC\n"

func TestSideFilesOfAnArchiveOfGenomes(t *testing.T) {
	const readme = "# NCBI Datasets\n\nThis zip archive contains a data package.\n"
	for _, archive := range []func(...string) string{zipOf, tarOf} {
		stored := archive("README.md", readme, "d/report.jsonl", `{"a":1}`, "d/g.gbff", "LOCUS       x\n", "d/g.fna", genome, "md5sum.txt", "0f  g.fna\n")
		file := File{Path: write(filepath.Join(t.TempDir(), "x"), stored)}
		for _, got := range []result{walk(t, stored), walkFile(t, file, Options{}), walkFile(t, file, Options{Kind: shard.Seq})} {
			want := []string{"f: passed over what is not FASTA or FASTQ: README.md, d/report.jsonl, d/g.gbff, md5sum.txt"}
			if got.String() != "f/d/g.fna="+genome || got.err != nil || !slices.Equal(got.warnings, want) {
				t.Errorf("got %q, %v, %q", got, got.err, got.warnings)
			}
		}
		if head, err := Sniff(t.Context(), file, Options{}); head.Kind != shard.Seq || err != nil {
			t.Errorf("sniffed %+v, %v", head, err)
		}
		if got := walkFile(t, file, Options{Kind: shard.Text}); len(got.sources) != 5 {
			t.Errorf("as text: got %q", got)
		}
		// What may hide sequences is not passed over.
		if got := walk(t, archive("g.fna", genome, "broken.fna", "not found\n", "reads", "BAM\x01")); len(got.sources) != 3 {
			t.Errorf("got %q", got)
		}
	}
}

func TestGFFIsSequencesIfItHasThem(t *testing.T) {
	const feature = "a\tProdigal:2.6\tCDS\t1\t9\t.\t+\t0\tID=a_1;product=5'->3' exonuclease\n"
	for _, n := range []int{0, 50, 100_000} {
		features := "##gff-version 3\n" + strings.Repeat(feature, n)
		for content, want := range map[string]shard.Kind{features + "##FASTA\n" + genome: shard.Seq, features: shard.Text} {
			if got := walk(t, content); got.heads[0].Kind != want || got.String() != "f="+content {
				t.Errorf("%d features: got %+v, want %s", n, got.heads, want)
			}
		}
	}
}

func TestBgzipNeedsItsEndMark(t *testing.T) {
	whole := bgzip(sample, 5)
	cut := strings.TrimSuffix(whole, bgzip("", 5))
	for threads := 1; threads <= 2; threads++ {
		for _, stored := range []string{cut, cut + "\x00\x00", cut + "junk"} {
			if got := walkThreads(t, stored, threads); got.String() != "f="+sample || !got.failsWith("lacks its end mark") {
				t.Errorf("got %q, %v", got, got.err)
			}
		}
		if got := walkThreads(t, cut+whole, threads); got.String() != "f="+sample+sample || got.err != nil {
			t.Errorf("joined as by bcftools concat: got %q, %v", got, got.err)
		}
	}
}

func TestZipMarkedAsSplit(t *testing.T) {
	b := bytes.NewBufferString("PK\x07\x08")
	w := zip.NewWriter(b)
	w.SetOffset(int64(b.Len()))
	must(io.WriteString(must(w.Create("a")), sample))
	check(w.Close())
	if got := walkPipe(t, b); got.String() != "f/a="+sample || got.err != nil {
		t.Errorf("got %q, %v", got, got.err)
	}
}

func TestLegacyLZ4JoinedToOthers(t *testing.T) {
	var b bytes.Buffer
	w := lz4.NewWriter(&b)
	check(w.Apply(lz4.LegacyOption(true)))
	must(io.WriteString(w, sample))
	check(w.Close())
	legacy, modern := b.String(), compress(LZ4, sample)
	for stored, n := range map[string]int{
		legacy: 1, legacy + "\x00\x00\x00\x00\x00\x00": 1, legacy + legacy: 2, legacy + modern: 2, modern + legacy + modern: 3, legacy + compress(Zstd, sample): 2,
	} {
		if got := walk(t, stored); got.String() != "f="+strings.Repeat(sample, n) || got.err != nil {
			t.Errorf("%q: got %q, %v", stored, got, got.err)
		}
	}
	for n := len(lz4LegacyMagic) + 1; n < len(legacy); n++ {
		if got := walk(t, legacy[:n]); got.err == nil {
			t.Errorf("a cut at %d of %d goes unnoticed", n, len(legacy))
		}
	}
}

func TestSelection(t *testing.T) {
	t.Chdir(t.TempDir())
	write("d/a.log", "1")
	write("d/b.txt", compress(Gzip, "2"))
	write("d/old/c.log", "3")
	write("d/z", compress(Gzip, tarOf("m.log", "4", "n.txt", "5", "inner.zip", zipOf("o.log", "6", "p.txt", "7"))))
	check(os.Mkdir("empty", 0o700))
	for want, s := range map[string]query.Selection{
		"1346":    {Include: []string{"*.log"}},
		"257":     {Exclude: []string{"*.log"}},
		"146":     {Include: []string{"*.log"}, Exclude: []string{"d/old/*"}},
		"123":     {Exclude: []string{"z"}},
		"467":     {Include: []string{"*.zip", "m.*"}},
		"46":      {Include: []string{"z"}, Exclude: []string{"*.txt"}},
		"12":      {Include: []string{"./d/*.{log,txt}"}},
		"36":      {Include: []string{"**/[co].log"}},
		"":        {Include: []string{"d"}},
		"1234567": {},
	} {
		got := ""
		for _, f := range must(must(NewSelection(&s)).Files(t.Context(), must(Expand(t.Context(), []string{"d"})))) {
			for _, source := range walkFile(t, f, Options{}).sources {
				got += source[len(source)-1:]
			}
		}
		if got != want {
			t.Errorf("%+v: got %s, want %s", s, got, want)
		}
	}
	if _, err := NewSelection(&query.Selection{Include: []string{"[a"}}); err == nil {
		t.Error("a broken glob is accepted")
	}
	if !Matches("*.log", "logs/a.log@2") || Matches("*.log", "logs/a.log@") {
		t.Error("a numbered source must match by the name that it had")
	}
}
