package patternfile

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/query"
)

// In the samples, $1 and $2 stand for two primers, and the results name them so.
const one, two = "GACCCCAAAATCAGCGAAAT", "TCTGGTTACTGCCAGTTGAATCTG"

func expand(s string) string { return strings.NewReplacer("$1", one, "$2", two).Replace(s) }

func show(list []query.Pattern) string {
	var items []string
	for _, p := range list {
		items = append(items, p.Name+"="+p.Text)
	}
	return strings.NewReplacer(one, "$1", two, "$2").Replace(strings.Join(items, " "))
}

var goodFiles = map[string][]string{
	"=$1 =$2": {
		"$1\n$2\n", "$1\n$2", "\n  $1 \t\n\n\t$2\n", "Sequence\n$1\n$2\n", "PRIMERS\n$1\n$2\n", "seq\n$1\nseq\n$2\n",
		"Order of 3 March, for Ana\n\n$1\n$2\n", "ARTIC V3\n$1\n$2\n", "# two primers\n$1\n#ACGTACGT\n$2 # the reverse\n", "\"$1\"\n'$2'\n", "$1,\n$2,,\n,,\n",
		"5'-$1-3'\n5′ $2 3′\n", "5’–$1–3’\n5-$2-3\n", "5' - $1 - 3'\n5'$2\n", "5\x92-$1-3\x92\n$2\xa0\n", "3'-TAAAGCGACTAAAACCCCAG-5'\n$2\n",
		"GAC CCC AAA ATC AGC GAA AT\nTCTGGTTACT GCCAGTTGAA TCTG\n", "GACCCCAAAATCAGCG AAAT\n\u200b$2\n", "$1\t20\n$2\t24\n", "$1 $2\n", "$1,$2\n",
		">\n$1\n>\n$2\n", "$1\n\ufeff$2\n\x1a",
	},
	"f=$1 r=$2": {
		">f\n$1\n>r\n$2\n", "> f the forward one\nGACCCCAAAA\nTCAGCGAAAT\n\n;a note\n>r\n5'-$2-3'", "My primers\n>f\n$1\n>r\n$2\n", "\">f a, b\",\n$1,\n>r,\n$2,\n",
		"f\t$1\nr\t$2\n", "f,$1\nr,$2\n", "f;$1\nr;$2\n", "f $1\nr   $2\n", "f | $1\nr | $2\n", "$1\tf\n$2\tr\n", ">f\t$1\n>r\t$2\n",
		"name,sequence\nf,$1\nr,$2\n", "NAME\tSEQ\nf\t$1\nr\t$2\n", "name seq\nf $1\nr $2\n", "#name\tseq\nf\t$1\nr\t$2\n", "Nom;Amorce\nf;$1\nr;$2\n",
		"sep=;\nName;Sequence (5'-3');Tm\nf;$1;60,5\nr;$2;61,5\n", "f;$1;60,5\nr;$2;61,5\n", "f,$1,a;b\nr,$2,c;d\n",
		"Panel 2, March,,\n,,\nPrimer,Sequence,Notes\nf,$1,\"one,\nor \"\"two\"\"\"\n,,\nr,$2,\n", "\"f\", \"$1\" \n\"r\", \"$2\"\n", "f,$1,\"5 inch\nr,$2,ok\n",
		"#,Gene name,Primer name,Sequence\n1,N,f,$1\n2,N,r,$2\n", "1,N,f,$1\n2,N,r,$2\n", ",,\n,f,$1\n,r,$2\n", "name,seq\nf,$1\nname,seq\nr,$2\n",
		"name\tpool\tseq\tlength\t%gc\ttm (use 65)\nf\tA\t$1\t20\t41.67\t60.69\nr\tB\t$2\t24\t44.00\t60.45\n",
		"f\t5'-GAC CCC AAA ATC AGC GAA AT-3'\nr\t$2 \n", "f 5'-GAC CCC AAA ATC AGC GAA AT-3'\nr $2\n", "f,1,20,$1\nr,30,53,$2\n",
		"name,sequence,reverse complement\nf,$1,$2\nr,$2,$1\n",
		"MN908947.3\t25\t50\tf\t1\t+\t$1\nMN908947.3\t324\t344\tr\t2\t-\t$2\n", "track name=x\n# v3\nchr1 25 50 f 1 + $1 pw=1\nchr1 324 344 r 2 - $2 pw=2\n",
	},
	"N=$1 HA=$2":                             {"N\t$1\nHA\t$2\n", "N $1\nHA $2\n"},
	"1=$1 2=$2":                              {"1,$1\n2,$2\n"},
	"f=$1 =$2":                               {"f,$1\n,$2\n"},
	"f=$2 =$1":                               {"f\t$2\n$1\n"},
	"N1 F=$1":                                {"N1 F,$1", "Name\tBases\nN1 F\t$1"},
	"=gattaca =ACGU =NNRY =A":                {"gattaca\nACGU\nNNRY\nA\n"},
	"EcoRI=GAATTC AluI=AGCT":                 {"EcoRI,GAATTC\nAluI,AGCT\n", "Enzyme,Site\nEcoRI,GAATTC\nAluI,AGCT\n", "enzyme,site\nEcoRI,GAATTC\nAluI,AGCT\n", "EcoRI GAATTC\nAluI AGCT\n"},
	"=MKTAYIAKQR =GATTACA =mkv*":             {"MKTAYIAKQR\nGATTACA\nmkv*\n", "Peptides\nMKTAYIAKQR\nGATTACA\nmkv*\n"},
	"alpha=MKTAYIAKQR beta=SIINFEKL":         {"alpha\tMKTAYIAKQR\nbeta\tSIINFEKL\n", "alpha MKTAYIAKQR\nbeta SIINFEKL\n", "id,peptide,protein\nalpha,MKTAYIAKQR,NUCLEOCAPSID\nbeta,SIINFEKL,OVALBUMINPRECURSOR\n"},
	"a_Forward=$1 a_Reverse=$2 b_Forward=$2": {"Assay,Forward,Reverse\na,$1,$2\nb,$2,", "Assay,Forward,Reverse\na,$1,$2\nb,$2,-\n"},
	"a_1=$1 a_2=$2":                          {"a\t$1\t$2\n", "a $1 $2\n"},
	"p1=$1": {
		"p1,$1 MGB", "p1 $1 MGB", "p1,FAM $1 TAMRA", "p1 FAM $1 TAMRA", "p1,FAM-$1-TAMRA", "p1,5'-6-FAM-$1-BHQ-1-3'", "p1,FAM-5'-$1-3'-MGB-NFQ",
		"p1,/56-FAM/GACCCCAAA/ZEN/ATCAGCGAAAT/3IABkFQ/", "p1 /56-FAM/ GAC CCC AAA /ZEN/ ATC AGC GAA AT /3IABkFQ/", "p1,[6FAM]$1[BHQ1]", "p1,(Cy5)$1(BBQ)",
		"p1,Texas Red-$1-Iowa Black RQ", "p1,FAM/$1/BHQ1", "p1,GA+C+CCCAAAATCAGCGAAAT", "p1,G*A*CCCCAAAATCAGCGAA*A*T", "p1,rGrACCCCAAAATCAGCGAAAT",
		"p1,GACCCCAAAATCAGrCGAAAT/3SpC3/", "p1,mGmACCCCAAAATCAGCGAAAT", "p1,GAC-CCC-AAA-ATC-AGC-GAA-AT", "p1,GA/iMe-dC/CCCAAAA[BHQ1-dT]CAGCGAAAT",
		"p1,G[+A]{C}CCCAAAATCAGCGAAAT", ">p1\nFAM-GACCCCAAAA\nTCAGCGAAAT-BHQ1\n", "p1,3'-TAMRA-TAAAGCGACTAAAACCCCAG-FAM-5'",
	},
	"=$1":                                   {"FAM $1 TAMRA", "$1 MGB", "6-FAM-$1-BHQ1"},
	"p=GACCNCAAAATCRGCG":                    {"p,GACCICAAAATCRGCG", "p,GACC/ideoxyI/CAAAATC(A/G)GCG"},
	"p=GACCnCAAAATCrGCG":                    {"p,GACCnCAAAATCrGCG"},
	"KRAS_1=$1 KRAS_2=$2":                   {"KRAS $1 $2", "KRAS\t$1\t$2", "KRAS,$1,$2"},
	"ACTB=$1 BRCA=$2 RSVA=$1 gag=$2 TAT=$1": {"ACTB $1\nBRCA $2\nRSVA $1\ngag $2\nTAT $1\n"},
	"KRAS=$1 gag=$1":                        {"KRAS GAC CCC AAA ATC AGC GAA AT\ngag GAC CCC AAA ATC AGC GAA AT\n"},
	"=GGATCC$1":                             {"GGATCC $1"},
	"x_fwd=$1 x_rev=$2":                     {"name,fwd,rev\nx,$1,$2\n", "name fwd rev\nx $1 $2\n"},
	"x_F=$1 x_R=$2":                         {"assay,F,R\nx,$1,$2\n"},
	"x1_forward=$1 x1_reverse=$2 x1_probe=CGTATGACTT": {"assay,forward,reverse,probe\nx1,$1,$2,CG+T+A+T+GA+C+TT"},
	"x1_1=$1 x1_2=$2 x1_3=CGTATGAC":                   {"x1,$1,$2,CGTATGAC", "x1 $1 $2 CGTATGAC", "x1 $1 $2 FAM CGTATGAC MGB"},
	// A wrong letter is for the matcher to name; the row must not pass for a header.
	"=ACGTXXXXAC =$1":  {"ACGTXXXXAC\n$1\n"},
	"f=acgtjacgt r=$2": {"f,acgtjacgt\nr,$2\n"},
}

// resaved returns a file as other systems would have saved it.
func resaved(t *testing.T, file string) []string {
	crlf := strings.ReplaceAll(file, "\n", "\r\n")
	files := []string{file, crlf, strings.ReplaceAll(file, "\n", "\r"), bom + crlf}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		if strings.ToValidUTF8(file, "") == file {
			wide, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(crlf)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, wide)
		}
	}
	return files
}

func TestSequences(t *testing.T) {
	for want, files := range goodFiles {
		for _, file := range files {
			for i, saved := range resaved(t, expand(file)) {
				if list, err := Sequences("p", []byte(saved), Options{}); err != nil || show(list) != want {
					t.Errorf("%q (form %d): got %q, %v; want %q", file, i, show(list), err, want)
					break
				}
			}
		}
	}
}

var badFiles = map[string]string{
	"name,sequence,tm\n":                                "p: no patterns",
	"name sequence tm\n":                                "p: no patterns",
	"name,sequence\np1,to be ordered?\np2,$1\n":         "p: line 2: in \"to be ordered?\"",
	"X1|DRC|2020\t25\t50\tx_LEFT\t1\t+\n":               "p: line 1: this BED file has no sequences",
	"X1|DRC|2020\t25\t50\tx_LEFT\tpool_1\n":             "p: line 1: this BED file has no sequences",
	"c\t25\t45\tf\t1\t+\t$1\nc\t50\t74\tr\t1\t-\n":      "p: line 2: this BED file has no sequences",
	"c\t25\t45\tf\t1\t+\t$1\nr\t$2\n":                   "p: line 2: expected a row of a BED file",
	"f,GACCCCAAAA/iFoo/TCAGCGAAAT\n":                    "p: line 1: in \"GACCCCAAAA/iFoo/TCAGCGAAAT\", /iFoo/ is no mark",
	"f,GACCCCAAAA-BHQ1-TCAGCGAAAT\n":                    "p: line 1: in \"GACCCCAAAA-BHQ1-TCAGCGAAAT\", BHQ1 stands between bases",
	"f,[GGATCC]$1\n":                                    "p: line 1: in \"[GGATCC]",
	"f,$1/$2\n":                                         "p: line 1: in ",
	"f,$1MGB\n":                                         "p: line 1: in \"GACCCCAAAATCAGCGAAATMGB\", MGB may be",
	"f,GACCCCAAAATCArGCGAAAT\n":                         "p: line 1: in \"GACCCCAAAATCArGCGAAAT\", its one lower-case r",
	"assay,forward,reverse\nx,$1 $2,$2\n":               "p: line 2: \"GACCCC",
	"assay,forward,reverse,probe\nx,$1,$2,see note 3\n": "p: line 2: in \"see note 3\"",
	"":                                "p: no patterns",
	"name,sequence\n":                 "p: no patterns",
	"# nothing\n\n":                   "p: no patterns",
	"f,$1\nr,\n":                      "p: line 2: no sequence in column 2",
	"name,seq\n\nf,$1\nr,ACG7TACGT\n": "p: line 4: in \"ACG7TACGT\", '7' is not",
	"$1\nАСGT\n":                      "p: line 2: in \"АСGT\", 'А' is not",
	">f\n$1\n>r\n>s\n$2\n":            "p: line 3: record \"r\" has no sequence",
	">f\nAC-GT\n":                     "p: line 1: record \"f\": in \"AC-GT\", '-' is not",
	"$1\n>r\n$2\n":                    "p: line 1: a sequence before the first header",
	"chr1\t25\t50\talpha\t1\t+\n":     "p: line 1: this BED file has no sequences; give the genome that it refers to with --reference",
	"chr1\t25\t50\n":                  "p: line 1: this BED file has no sequences; give the genome that it refers to with --reference",
	"PK\x03\x04\x14\x00":              "p: is a workbook",
	"\xd0\xcf\x11\xe0\xa1\xb1":        "p: is an Excel or Word file",
	"{\\rtf1\\ansi $1}":               "p: is rich text",
	"$1\n\x7fELF\x00\x01":             "p: line 2: a NUL byte",
	"\xff\xfe\x00\x00A\x00\x00\x00":   "p: is UTF-32",
}

func TestSequencesRefused(t *testing.T) {
	for file, want := range badFiles {
		if list, err := Sequences("p", []byte(expand(file)), Options{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", file, show(list), err, want)
		}
	}
	if _, err := Sequences("p", bytes.Repeat([]byte("\n"), MaxLines+1), Options{}); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("too many lines: got %v", err)
	}
}

func TestLargeTable(t *testing.T) {
	const n = 4 * sampleRows
	var file strings.Builder
	for i := range n {
		fmt.Fprintf(&file, "p%d,%s\n", i, one)
	}
	list, err := Sequences("p", []byte(file.String()), Options{})
	if want := (query.Pattern{Name: fmt.Sprint("p", n-1), Text: one}); err != nil || len(list) != n || list[n-1] != want {
		t.Errorf("got %d patterns, %v", len(list), err)
	}
	if _, err := Sequences("p", []byte(file.String()+expand("q,$1,$2")), Options{}); err == nil || !strings.Contains(err.Error(), "a sequence in column 3") {
		t.Errorf("a late column: got %v", err)
	}
}

func TestNotes(t *testing.T) {
	for file, want := range map[string]string{
		"name,seq,pool,tm\nf,$1,A,60\nr,5'-$2-3',B,61\n": "",
		"KRAS,$1\nACTB,$2\n":                             "",
		"f,FAM-$1-BHQ1\nr,FAM-TC+TGGTTACTGCIAG-BHQ1\n":   "p: took these marks off the bases: +, BHQ1, FAM, I (read as N)",
		"name,spacer,PAM\ng1,$1,TGG\ng2,$2,NGG\n":        "p: column 3 (PAM) holds bases, and is not used",
		"spacer,PAM\n$1,TGG\n":                           "p: column 2 (PAM) holds bases, and is not used",
		"name,seq,notes\nf,$1,old\nr,$2,$1\ns,$2,new\n":  "p: column 3 (notes) holds bases, and is not used",
		">N1 fwd\n$1\n>N1 probe\n$2\n":                   `p: the patterns on lines 1 and 3 share the name "N1"; --full-header tells them apart`,
	} {
		var notes []string
		_, err := Sequences("p", []byte(expand(file)), Options{Warn: func(note string) { notes = append(notes, note) }})
		if got := strings.Join(notes, "\n"); err != nil || got != want {
			t.Errorf("%q: got %q, %v; want %q", file, got, err, want)
		}
	}
}

func TestFullHeader(t *testing.T) {
	o := Options{FullHeader: true, Warn: func(note string) { t.Error(note) }}
	list, err := Sequences("p", []byte(expand(">N1 fwd \n$1\n> N1 probe\n$2\n")), o)
	if err != nil || show(list) != "N1 fwd=$1 N1 probe=$2" {
		t.Errorf("got %q, %v", show(list), err)
	}
}

func TestLines(t *testing.T) {
	for file, want := range map[string][]string{
		"":                       nil,
		"\n":                     {""},
		"hit":                    {"hit"},
		"a hit\n\n #x, \"y\" \n": {"a hit", "", ` #x, "y" `},
		"Śrem\nСтепан\n":         {"Śrem", "Степан"},
		"caf\xe9\n":              {"caf\xe9"},
	} {
		for _, saved := range resaved(t, file) {
			list, err := Lines("p", []byte(saved))
			if err != nil || !slices.EqualFunc(list, want, func(p query.Pattern, text string) bool { return p == query.Pattern{Text: text} }) {
				t.Errorf("%q: got %q, %v", saved, list, err)
			}
		}
	}
}

func TestLoad(t *testing.T) {
	var gz, workbook bytes.Buffer
	g, z := gzip.NewWriter(&gz), zip.NewWriter(&workbook)
	_, _ = g.Write([]byte(one))
	_, _ = z.Create("xl/workbook.xml")
	_, _ = g.Close(), z.Close()
	dir := t.TempDir()
	for name, data := range map[string][]byte{"plain": []byte(one), "gz": gz.Bytes(), "cut": gz.Bytes()[:gz.Len()-3], "xlsx": workbook.Bytes()} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{"plain": "", "gz": "", "cut": "cut short", "xlsx": "workbook", "missing": "missing", ".": "4 files"} {
		data, err := Load(t.Context(), filepath.Join(dir, name), nil)
		if want == "" && (err != nil || string(data) != one) || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %q, %v", name, data, err)
		}
	}
	if data, err := Load(t.Context(), input.StdinPath, input.NewStdin(&gz)); err != nil || string(data) != one {
		t.Errorf("standard input: got %q, %v", data, err)
	}
}

// Reading the patterns is part of the start-up time of a search.
func BenchmarkPrimerScheme(b *testing.B) {
	file := "name\tpool\tseq\tlength\t%gc\ttm (use 65)\n"
	for i := range 109 {
		file += fmt.Sprintf(expand("nCoV-2019_%d_LEFT\tnCoV-2019_1\t$1\t20\t41.67\t60.69\nnCoV-2019_%[1]d_RIGHT\tnCoV-2019_1\t$2\t24\t44.00\t60.45\n"), i)
	}
	for b.Loop() {
		if assays, err := Assays("p", []byte(file), Options{}); err != nil || len(assays) != 109 {
			b.Fatal(len(assays), err)
		}
	}
}

// What is accepted holds nothing but letters, and reads the same as clean FASTA.
func FuzzSequences(f *testing.F) {
	for _, files := range goodFiles {
		for _, file := range files {
			f.Add([]byte(expand(file)))
		}
	}
	for _, files := range goodAssays {
		for _, file := range files {
			f.Add([]byte(expand(file)))
		}
	}
	for file := range badFiles {
		f.Add([]byte(expand(file)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = Lines("p", data)
		_, _ = Assays("p", data, Options{Reference: Reference{{Name: "c", Text: []byte(one + two)}}})
		list, err := Sequences("p", data, Options{})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "p: ") {
				t.Fatalf("the error names no file: %v", err)
			}
			return
		}
		var clean strings.Builder
		for _, p := range list {
			if p.Text == "" || strings.ContainsFunc(p.Text, isNotResidue) {
				t.Fatalf("pattern %q", p)
			}
			fmt.Fprintf(&clean, ">p\n%s\n", p.Text)
		}
		again, err := Sequences("p", []byte(clean.String()), Options{})
		if err != nil || !slices.EqualFunc(list, again, func(a, b query.Pattern) bool { return a.Text == b.Text }) {
			t.Fatalf("%q as FASTA: %q, %v", list, again, err)
		}
	})
}
