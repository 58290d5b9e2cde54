package main

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
)

func TestSequenceFiles(t *testing.T) {
	const plain, hit = ">a\nCCGAT\nTACACC\n", "f a GATTACA + 3 9 0 GATTACA"
	for name, content := range map[string]string{
		"LF":                    plain,
		"CRLF":                  strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":                    strings.ReplaceAll(plain, "\n", "\r"),
		"BOM":                   "\ufeff" + plain,
		"UTF-16":                wide(binary.LittleEndian, plain),
		"blank lines":           "\n\n>a\n\nCCGAT\n\nTACACC\n\n",
		"no final newline":      strings.TrimSuffix(plain, "\n"),
		"blanks after bases":    ">a\tabout\nCCGAT \t\nTACACC  \n",
		"lower case":            ">a\nCCgattACACC\n",
		"RNA":                   ">a\nCCGAUUACACC\n",
		"comments":              "# made by a tool\n;old style\n>a\nCCGAT\n;inside\nTACACC\n",
		"a title":               "Some sequences\n" + plain,
		"numbered lines":        ">a\n 1 ccgat\n 6 tacacc\n",
		"joined in mid-line":    ">z\nCCGAT" + plain,
		"quality starts with @": "@z\nAC\n+\n@I\n@a\nCCGATTACACC\n+\n@IIIIIIIIII\n",
		"quality starts with +": "@a x\nCCGATTACACC\n+a x\n+IIIIIIIIII\n",
		"quality starts with >": "@a\nCCGATTACACC\n+\n>IIIIIIIIII\n@z\n\n+\n\n",
		"wrapped FASTQ":         "@a\r\nCCGAT\r\nTACACC\r\n+\r\nIIIII\r\n@IIII\r\n+\r\n",
	} {
		t.Run(name, trial{files: []string{"f", content}, args: "GATTACA", want: tsv(hit)}.run)
	}
}

func TestSequenceHits(t *testing.T) {
	one := func(residues, args string, rows ...string) trial {
		tr := trial{files: []string{"f", ">a\n" + residues + "\n"}, args: args, want: tsv(rows...)}
		if rows == nil {
			tr.status = 1
		}
		return tr
	}
	for name, tr := range map[string]trial{
		"reverse strand": one("CCTGTAATCC", "GATTACA", "f a GATTACA - 3 9 0 GATTACA"),
		"overlaps":       one("ACGACGACGA", "ACGA", "f a ACGA + 1 4 0 ACGA", "f a ACGA + 4 7 0 ACGA", "f a ACGA + 7 10 0 ACGA"),
		"codes":          one("CCGATCTTG", "CCGANNTTA -k 1 --hamming", "f a CCGANNTTA + 1 9 1 CCGATCTTG"),
		"a perfect hit hides no other": one("ATGTATGC", "ATGC -k 1 --hamming",
			"f a ATGC + 1 4 1 ATGT", "f a ATGC - 3 6 1 ATAC", "f a ATGC + 5 8 0 ATGC"),
		"N in the text":      one("AAAAANAAAA", "AAAAAA"),
		"a gap in the text":  one("GAT-TACA", "GATTACA"),
		"no hit across two":  one("CCGAT\n>b\nTACACC", "GATTACA"),
		"none in the header": one("CC\n>GATTACA\nCC", "GATTACA"),
		"none in qualities":  {files: []string{"f", "@a\nCCCCCCC\n+\nGATTACA\n"}, args: "GATTACA", want: tsv(), status: 1},
		"protein": {files: []string{"f", ">p\nMKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ*\n"}, args: "QISFVK",
			want: tsv("f p QISFVK + 11 16 0 QISFVK")},
		"a letter that is no code": {files: []string{"f", ">a\nGATTACA\n"}, args: "GATTJCA", status: 2, says: []string{"'J'", "GATTJCA"}},
	} {
		t.Run(name, tr.run)
	}
}

func TestEveryRecordIsKept(t *testing.T) {
	files := []string{"f", ">\nGATTACA\n>empty\n>a\nCGATTACA\n>a\nGATTACA\n>last", "g", ">a\nGATTACA\n", "h", ""}
	t.Run("hits", trial{files: files, args: "GATTACA", says: []string{"names repeat"}, ofSearch: true, want: tsv("f  GATTACA + 1 7 0 GATTACA",
		"f a GATTACA + 2 8 0 GATTACA", "f a GATTACA + 1 7 0 GATTACA", "g a GATTACA + 1 7 0 GATTACA")}.run)
	t.Run("missing", trial{files: files, args: "GATTACA --missing",
		want: "source\trecord\tpattern\nf\tempty\tGATTACA\nf\tlast\tGATTACA\n"}.run)
}

func TestBrokenFASTQ(t *testing.T) {
	const good = "@a\nGATTACA\n+\nIIIIIII\n"
	for name, bad := range map[string]string{
		"another name":      "@b\nGATTACA\n+c\nIIIIIII\n",
		"no qualities":      "@b\nGATTACA\n+\n" + good,
		"long qualities":    "@b\nGATTACA\n+\nIIIIIIII\n",
		"short qualities":   "@b\nGATTACA\n+\nIIIIII\n" + good,
		"two sequences":     "@b\nGATTACA\n@b\nGATTACA\n+\nIIIIIII\n",
		"blanks":            "@b\nGAT TACA\n+\nIII IIII\n",
		"a control quality": "@b\nGATTACA\n+\nIII\x1bIII\n",
		"cut in the title":  "@b",
		"cut in the bases":  "@b\nGATTACA",
		"cut at the plus":   "@b\nGATTACA\n+",
		"cut in qualities":  "@b\nGATTACA\n+\nIII",
	} {
		t.Run(name, trial{files: []string{"f", good + bad}, args: "GATTACA", want: tsv("f a GATTACA + 1 7 0 GATTACA"),
			status: 2, broken: true, says: []string{"f: line "}}.run)
	}
}

func TestAZeroedTailIsAFault(t *testing.T) {
	trial{files: []string{"f", ">a\nCCGAT\nTACACC\n" + strings.Repeat("\x00", 20_000)}, args: "GATTACA",
		want: tsv("f a GATTACA + 3 9 0 GATTACA"), status: 2, broken: true, says: []string{"f: line 4", "0x00"}}.run(t)
}

func TestPatternFiles(t *testing.T) {
	const clean = "fwd\tGATTACA\nrev\tGGTGTA\n"
	want := tsv("f a fwd + 3 9 0 GATTACA", "f a rev - 6 11 0 GGTGTA")
	for i, file := range []string{
		clean, "\ufeff" + clean, wide(binary.LittleEndian, clean), wide(binary.BigEndian, clean), gzipped(clean),
		"Name,Sequence\r\nfwd,GATTACA\r\nrev,GGTGTA\r\n",
		"Order of 3 March;\n;\nName;Sequence\n\"fwd\";\"gattaca\"\n rev ; GGT GTA \n",
		"fwd\t5'-GATTACA-3'\rrev\t5′-GGTGTA-3′",
		">fwd\nGATT\nACA\n>rev the other\nGGTGTA\n",
		"a\t2\t9\tfwd\t1\t+\tGATTACA\na\t5\t11\trev\t1\t-\tGGTGTA\n",
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			inFolder(t, "f", ">a\nCCGATTACACC\n", "p", file)
			lzscan(t, "", "search", "-f", "p", "f").expect(t, 0, want)
		})
	}
}
