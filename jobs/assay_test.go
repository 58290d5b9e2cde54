package jobs_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
	"github.com/lzscan/lzscan/shard"
)

// The assay below makes products in the records of [genomes].
const (
	forwardPrimer = "AGCTAGGATCGATTTACG"
	reversePrimer = "GATCCGACTTGCATGG"
)

func tryAssays(t *testing.T, job jobs.Assays, targets ...string) string {
	t.Helper()
	var out strings.Builder
	job.Targets = targets
	_, err := job.Run(t.Context(), jobs.Env{Stdout: &out})
	check(t, err)
	return out.String()
}

func TestAssaysAgreeOnFilesAndOnEveryCorpus(t *testing.T) {
	r, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	var files []string
	for i := range 3 {
		files = append(files, write(t, filepath.Join(dir, fmt.Sprint(i, ".fa")), genomes(r, 12)))
	}
	base := query.Assays{K: new(1), FullHeader: true, Assays: []query.Assay{
		{Name: "x", Forward: patterns(forwardPrimer), Reverse: patterns(reversePrimer), Probes: patterns("/56-FAM/" + primer), MaxLength: 180}}}
	views := []query.Assays{base, base, base, base}
	views[1].PerSource = true
	views[2].Variants, views[2].Circular = true, true
	views[3].Products, views[3].Format = true, query.FASTA
	if rows := tryAssays(t, jobs.Assays{Query: base}, files...); !strings.Contains(rows, " note\tx\tperfect") || !strings.Contains(rows, "probe:") {
		t.Fatalf("the workload has no perfect product, or none whose probe differs:\n%s", rows)
	}
	for _, codec := range []shard.Codec{shard.LZ77, shard.LZW} {
		for _, size := range []int64{256, 1 << 20} {
			corpus := filepath.Join(dir, fmt.Sprint(codec, size))
			pack(t, options{Corpus: corpus, Codec: codec, ShardSize: size}, files...)
			for _, q := range views {
				want := tryAssays(t, jobs.Assays{Query: q}, files...)
				for _, q.Engine = range []query.Engine{query.Auto, query.Decode} {
					equal(t, fmt.Sprintf("%s, %+v", corpus, q), tryAssays(t, jobs.Assays{Query: q}, corpus), want)
				}
			}
		}
	}
}

// samples returns FASTA with so many records of each verdict, for the assay above.
func samples(perfect, mismatch, unknown, fail int) string {
	const product = forwardPrimer + primer + "CCATGCAAGTCGGATC"
	flank := strings.Repeat("CA", 30)
	record := func(old, new string) string {
		return ">r\n" + flank + strings.Replace(product, old, new, 1) + flank + "\n"
	}
	return strings.Repeat(record("", ""), perfect) + strings.Repeat(record("TTTACG", "TTTACC"), mismatch) +
		strings.Repeat(record("GCAAGTCG", "NNNNNNNN"), unknown) + strings.Repeat(record("GCAAGTCG", "TTTTTTTT"), fail)
}

func TestAlertsOnAssaysJudgeTheNewSamplesThatWereRead(t *testing.T) {
	const assay = "assay: {file: assays.tsv, reference: reference.fa}"
	s := newSite(t, "- {name: fail, alert: fail, "+assay+"}\n- {name: any, alert: mismatch, "+assay+"}\n"+
		"- {name: fifth, alert: [mismatch, fail], threshold: 20%, assay: {forward: "+forwardPrimer+", reverse: ["+reversePrimer+"], max-length: 60, summary: true}}\n")
	s.put("assays.tsv", "assay\tforward\treverse\nx\t"+forwardPrimer+"\t"+reversePrimer+"\n")
	s.put("reference.fa", samples(1, 0, 0, 0))

	s.put("incoming/1.fa", samples(5, 0, 30, 0))
	s.run(1, 0)
	s.put("incoming/2.fa", samples(5, 1, 0, 0))
	s.run(1, 1, "any")
	s.put("incoming/3.fa", samples(4, 1, 30, 0))
	s.run(1, 2, "any", "fifth")
	s.run(0, 3)
	s.put("incoming/4.fa", samples(9, 0, 0, 1))
	last := s.run(1, 3, "fail", "any")

	q := last.Queries[0].Assays
	equal(t, "alarms", fmt.Sprint(q.Alarms), "[x fails in 1 of 10 new samples (10.0%).]")
	equal(t, "all", q.All[0], result.AssaySummary{Assay: "x", Perfect: 23, Mismatch: 2, Unknown: 60, Fail: 1})
	equal(t, "new", q.New[0], result.AssaySummary{Assay: "x", Perfect: 9, Fail: 1})
	equal(t, "new rows", strings.Count(read(t, last.Folder, "fail.new.tsv"), "\n"), 11)
	equal(t, "summary", read(t, last.Folder, "fifth.new.tsv"), "assay\tperfect\tmismatch\tunknown\tfail\tabsent\nfifth\t9\t0\t0\t1\t0\n")
	if page := read(t, last.Folder, "report.html"); !strings.Contains(page, "There, the reverse primer has no site.") {
		t.Errorf("the report does not say why the assay fails:\n%s", page)
	}
}

func TestAssayKeysThatCannotWorkAreRefused(t *testing.T) {
	const assay = "assay: {file: a.tsv}"
	for keys, want := range map[string]string{
		"alert: fail, search: {patterns: ACGT}":  "are for an assay",
		"alert: fail, threshold: 5, " + assay:    "give a percentage, such as 5%",
		"alert: fail, threshold: 101%, " + assay: "from 0% to 100%",
		"alert: found, threshold: 5%, " + assay:  "needs the alert fail or mismatch",
		"assay: {k: 1}":                          "there is no assay",
		"assay: {forward: ACGTACGT}":             "needs both forward and reverse",
		"assay: {file: a.tsv, per-sorce: true}":  "per-source",
		"search: {patterns: ACGT}, " + assay:     "one of search, assay and windows",
	} {
		if _, err := newSite(t, "- {name: q, "+keys+"}\n").try(); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "line 5") {
			t.Errorf("%s: got %v, want %q on line 5", keys, err, want)
		}
	}
}
