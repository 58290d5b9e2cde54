package patternfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/query"
)

// showAssays writes each assay as NAME:FORWARD/REVERSE/PROBES, then any lengths.
func showAssays(assays []query.Assay) string {
	var items []string
	for _, a := range assays {
		var roles []string
		for _, oligos := range [][]query.Pattern{a.Forward, a.Reverse, a.Probes} {
			var texts []string
			for _, o := range oligos {
				texts = append(texts, o.Text)
			}
			roles = append(roles, strings.Join(texts, ","))
		}
		item := a.Name + ":" + strings.Join(roles, "/")
		if a.MinLength+a.MaxLength > 0 {
			item += fmt.Sprintf("[%d-%d]", a.MinLength, a.MaxLength)
		}
		if a.Size > 0 {
			item += fmt.Sprint("~", a.Size)
		}
		items = append(items, item)
	}
	return strings.NewReplacer(one, "$1", two, "$2").Replace(strings.Join(items, " "))
}

var goodAssays = map[string][]string{
	"x:$1/$2/": {
		"assay,forward,reverse\nx,$1,$2\n", "assay,forward,reverse,probe\nx,$1,$2,\n", "assay,F,R,P\nx,$1,$2,none\n", "name,fwd,rev\nx,$1,$2\n",
		"Reverse primer (5'-3');Gene;Forward primer (5'-3');Tm\n$2;x;$1;60\n", "id\tleft\tright\nx\t$1\t$2\n", "Target,FwdPrimer,RevPrimer\nx,$1,$2\n",
		"id primer_A primer_B\nx $1 $2\n", "x $1 $2\n", "# primersearch\nx\t$1\t$2\n", "Gen,Vorne,Hinten\nx,$1,$2\n",
		"assay,Forward name,Forward,Reverse name,Reverse\nx,a1,$1,b1,$2\n", "assay,forward,forward seq,reverse,reverse seq\nx,x-1,$1,x-2,$2\n",
		">x_F\n$1\n>x_R\n$2\n", "x-R,$2\nx-F,$1\n", "x_LEFT_0 $1\nx_RIGHT_0 $2\n", "x.fwd,$1\nx.rev,$2\n", "x Forward Primer,$1\nx Reverse Primer,$2\n",
		"xF,$1\nxR,$2\n", "F_x,$1\nR_x,$2\n", ">x fwd\n$1\n>x rev\n$2\n", ">x_F the forward primer\n$1\n>x_R\n$2\n",
		"assay,role,sequence\nx,forward,$1\nx,reverse,$2\n", "x,F,$1\nx,R,$2\n", "assay,name,type,seq\nx,a1,F,$1\nx,b7,R,$2\n",
		"name\tpool\tseq\tlength\nx_LEFT\tp_1\t$1\t20\nx_RIGHT\tp_1\t$2\t24\n",
	},
	"x:$1/$2/CGTATGAC": {
		"assay,forward,reverse,probe\nx,$1,$2,CGTATGAC\n", "assay,forward,probe,reverse\nx,$1,FAM-CG+T+ATGAC-MGB,$2\n", "x,$1,$2,CGT-ATG-AC\n",
		"assay,forward,reverse,probe,probe dye\nx,$1,$2,CGTATGAC,FAM\n", ">x fwd\n$1\n>x rev\n$2\n>x probe\nCGTATGAC\n", "x_F,$1\nx_R,$2\nx_PROBE,CGTATGAC\n",
		"x-F1,$1\nx-R2,$2\nx-P1-FAM,CGTATGAC\n",
	},
	"x:$1,$2/$2/": {
		"x_LEFT,$1\nx_RIGHT,$2\nx_LEFT_alt1,$2\n", "x_F1,$1\nx_F2,$2\nx_R,$2\n", "assay,forward,forward 2,reverse\nx,$1,$2,$2\n", "assay,forward,reverse\nx,$1,$2\nx,$2,\n",
	},
	"x:$1/$2/[50-1200]": {
		"x $1 $2 50 1200\n", "assay,forward,reverse,min_length,max_length\nx,$1,$2,50,1200\n", "assay;F;R;Max size (bp);MinLen\nx;$1;$2;1.200;50,0\n",
		"```csv\nassay,F,R,min,max\nx,$1,$2,５０,1200\nTotal,,,50,1200\n```\n",
		"| assay | F | R | size |\n|---|:---|---|--:|\n| x | $1 | $2 | 50-1200 |\n",
		"assay,F,R,size\nx,$1,$2,50-1200\n", "id primer_A primer_B min_product_len max_product_len\nx $1 $2 50 1200\n",
	},
	"x:$1/$2/[1-1200]": {"x $1 $2 0 1200\n"},
	"x:$1/$2/~1200": {
		"assay,F,R,size\nx,$1,$2,1200\n", "assay,F,R,Amplicon (bp)\nx,$1,$2,\"1,200\"\n", "assay,F,R,Product length\nx,$1,$2,~1.2 kb\n", "x\t$1\t$2\t1200\n",
		"name,seq,length,product size\nx_F,$1,20,1200 bp\nx_R,$2,24,\n", "assay,F,R,product,size\nx,$1,$2,spike,1200.0\n",
		"c\t100\t120\tx_LEFT\t1\t+\t$1\nc\t1276\t1300\tx_RIGHT\t1\t-\t$2\n", "c\t1280\t1300\tx_F\t1\t-\t$1\nc\t100\t124\tx_R\t1\t+\t$2\n",
	},
	"x:$1,$1/$2/~1210":          {"c\t100\t120\tx_LEFT\t1\t+\t$1\nc\t1276\t1300\tx_RIGHT\t1\t-\t$2\nc\t90\t110\tx_LEFT_alt1\t1\t+\t$1\n"},
	"KRAS:$1/$2/ gag:$2/$1/":    {"KRAS $1 $2\ngag $2 $1\n", "assay,F,R\nKRAS,$1,$2\ngag,$2,$1\n"},
	"RSV_F:$1/$2/ RSV_L:$2/$1/": {">RSV_F fwd\n$1\n>RSV_F rev\n$2\n>RSV_L fwd\n$2\n>RSV_L rev\n$1\n", "RSV_F_F,$1\nRSV_F_R,$2\nRSV_L_F,$2\nRSV_L_R,$1\n"},
	"ACTB:$1/$2/ KRAS:$2/$1/": {
		"Gene,Direction,Sequence\nACTB,Forward,$1\n,Reverse,$2\nKRAS,Forward,$2\n,Reverse,$1\n",
		"Use,Oligonucleotide,Sequence\nactin,ACTB-F,$1\n,ACTB-R,$2\nras,KRAS-F,$2\n,KRAS-R,$1\n",
	},
	"a:ARGTRRAC/RRAGT/[1-200] b:ACGTAC/GGRAT/RATG[50-200]": {
		"assay\tforward\treverse\tprobe\tmin_length\tmax_length\na\tARGTRRAC\tRRAGT\t\t1\t200\nb\tACGTAC\tGGRAT\tRATG\t50\t200\n",
	},
	"HKU-N:$1/$2/$1":                  {"HKU-NF,$1\nHKU-NR,$2\nHKU-NP,$1\n"},
	"assay:$1/$2/":                    {">F\n$1\n>R\n$2\n", "forward,$1\nreverse,$2\n"},
	"assay1:$1/$2/ assay2:$2/$1/":     {"$1,$2\n$2,$1\n"},
	"n_2:$1/$2/ n_1:$2/$1/":           {"n_2_LEFT,$1\nn_1_LEFT,$2\nn_2_RIGHT,$2\nn_1_RIGHT,$1\n"},
	"a:$1/$2/ b:$2/$1/ c:$1/$2/CGTAT": {"assay,F,R,P\na,$1,$2,\nb,$2,$1,NA\nc,$1,$2,CGTAT\n"},
}

func TestAssays(t *testing.T) {
	for want, files := range goodAssays {
		for _, file := range files {
			for i, saved := range resaved(t, expand(file)) {
				assays, err := Assays("p", []byte(saved), Options{})
				if err != nil || showAssays(assays) != want {
					t.Errorf("%q (form %d): got %q, %v; want %q", file, i, showAssays(assays), err, want)
					break
				}
			}
		}
	}
}

func TestAssaysRefused(t *testing.T) {
	for file, want := range map[string]string{
		"x_F,$1\nx_R,$2\nctrl,$1\n":                    `line 3: "ctrl" fits no assay`,
		"x_F,$1\nx_R,$2\ny_P,$1\n":                     `line 3: "y_P" fits no assay: "y" has no forward primer`,
		"$1\n$2\n":                                     "line 1: \"$1\" fits no assay",
		"assay,F,R\nx,$1,\ny,$1,$2\n":                  `line 2: the assay "x" has no reverse primer`,
		"assay,F,R\nx,$1,$2\nx,$2,$1\n":                `line 3: the assay on line 2 is called "x" too`,
		"assay,F,R\nx,$1,ACGTXACGTACGTACGT\n":          "line 2: 'X' in",
		"assay,F,R,blocker\nx,$1,$2,$1\n":              "line 1: column 4 (blocker) holds oligos that fit no assay",
		"assay,F,R,size\nx,$1,$2,big\n":                `line 2: "big" is not a number of bases`,
		"assay,F,R,size\nx,$1,$2,20\n":                 "line 2: a product of 20 bases cannot hold",
		"assay,F,R,size,length\nx,$1,$2,80,90\n":       "line 1: both column 4 (size) and column 5 (length)",
		"assay,F,R,probe\nx,$1,$2,SYBR\n":              `line 2: "SYBR" in column 4 (probe) looks like a word`,
		"x_F,$1\nx_R,DY-$2-BMN\n":                      `line 2: in "DY-$2-BMN", DY may be a dye`,
		"x $1 $2 200 100\n":                            "line 1: the least length, 200, is more",
		"x $1 $2 60.5 61.2\n":                          `line 1: "60.5" is not a number of bases`,
		"x $1 $2 100 200 300\n":                        "line 1: which numbers",
		"x $1 $2 $1 $2\n":                              "line 1: the roles of the columns cannot be told",
		"name,seq,size\nx_F,$1,100\nx_R,$2,200\n":      `line 3: the assay "x" has another length`,
		"assay,F,R\nx,$1,$2\nordered on 3 March,yes\n": "line 3: ",
	} {
		assays, err := Assays("p", []byte(expand(file)), Options{})
		if err == nil || !strings.HasPrefix(err.Error(), "p: "+expand(want)) {
			t.Errorf("%q: got %q, %v; want %q", file, showAssays(assays), err, want)
		}
	}
}

func TestOligosOfARowAreNamedByRole(t *testing.T) {
	assays, err := Assays("p", []byte(expand("assay,Forward primer,Fwd alt,Reverse primer,Probe\nx,$1,$2,$2,$1\n")), Options{})
	if err != nil {
		t.Fatal(err)
	}
	a := assays[0]
	if got := show(a.Forward) + " " + show(a.Reverse) + " " + show(a.Probes); got != "x_F=$1 x_F2=$2 x_R=$2 x_P=$1" {
		t.Errorf("got %s", got)
	}
}

func TestFullHeadersDoNotChangeTheAssays(t *testing.T) {
	assays, err := Assays("p", []byte(expand(">x_F the forward primer\n$1\n>x_R lot 7\n$2\n")), Options{FullHeader: true})
	if err != nil || showAssays(assays) != "x:$1/$2/" || assays[0].Reverse[0].Name != "x_R lot 7" {
		t.Errorf("got %+v, %v", assays, err)
	}
}

func TestBEDCutFromReference(t *testing.T) {
	const otherStrandOfTwo = "CAGATTCAACTGGCAGTAACCAGA"
	path := filepath.Join(t.TempDir(), "ref.fa")
	fasta := ">other\nACGT\n>X1|DRC|2020 a genome\ncc" + strings.ToLower(one) + "\nNNNNNNNN\n" + otherStrandOfTwo + "CC\n"
	if err := os.WriteFile(path, []byte(fasta), 0o600); err != nil {
		t.Fatal(err)
	}
	ref, err := LoadReference(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	for file, want := range map[string]string{
		"@\t2\t22\tx_LEFT\t1\t+\n@\t30\t54\tx_RIGHT\t1\t-\n":                        "x:$1/$2/~52",
		"chrom\tstart\tend\tname\n@\t2\t22\tx_LEFT\tp_1\n@\t30\t54\tx_RIGHT\tp_1\n": "x:$1/$2/~52",
		"@\t30\t54\tx_LEFT\t1\t+\n@\t2\t22\tx_RIGHT\t1\t-\n":                        "x:" + otherStrandOfTwo + "/ATTTCGCTGATTTTGGGGTC/~48",
		"@\t2\t22\tx_LEFT\t1\t+\n@\t30\t57\tx_RIGHT\t1\t-\n":                        "p: line 2: the oligo ends at 57",
		"@\t2\t24\tx_LEFT\t1\t+\n":                                                  "p: line 1: the reference reads",
		"chr1\t2\t22\tx_LEFT\t1\t+\n":                                               `p: line 1: the reference has no record "chr1"`,
	} {
		assays, err := Assays("p", []byte(strings.ReplaceAll(file, "@", "X1|DRC|2020")), Options{Reference: ref})
		got := showAssays(assays)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %q, want %q", file, got, want)
		}
	}
}
