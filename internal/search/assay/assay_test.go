package assay

import (
	"bytes"
	"encoding/gob"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
	"github.com/lzscan/lzscan/shard"
)

// A product of 60 bases, in its parts.
const (
	leftSite  = "GACCTTAGCATCGGAT"
	probeSite = "CGTATGACTTGGCA"
	rightSite = "AGGCTAACTGGATCCA"
	spacer    = "ATATATA"
	amplicon  = leftSite + spacer + probeSite + spacer + rightSite
)

var flank = strings.Repeat("CA", 50)

func question() query.Assays {
	return query.Assays{Assays: []query.Assay{{Name: "x", Size: len(amplicon),
		Forward: []query.Pattern{{Name: "F", Text: leftSite}},
		Reverse: []query.Pattern{{Name: "R", Text: otherStrand(rightSite)}},
		Probes:  []query.Pattern{{Name: "P", Text: probeSite}}}}}
}

// genome returns the product between flanks, with old replaced by new.
func genome(old, new string) string { return flank + strings.Replace(amplicon, old, new, 1) + flank }

func TestRowsSayWhatDiffersAndWhatIsLacking(t *testing.T) {
	const noProduct = "\t.\t.\t.\t.\t.\t.\t"
	for record, want := range map[string]string{
		genome("", ""):             "perfect\t+\t101\t160\t0\t0\t.\t.",
		genome("TCGGAT", "NCGGAC"): "mismatch\t+\t101\t160\t1\t1\tF:1T>C,6T>N\t.",
		otherStrand(genome("GGCAATATATAAG", "GGCTATATATAAC")): "mismatch\t-\t101\t160\t2\t0\tR:2C>G;P:1A>T\t.",
		genome("TATGAC", "TATRAC"):                            "unknown\t+\t101\t160\t0\t1\tP:9G>R\t.",
		genome(rightSite, "AGGCNNNNNNNATCCA"):                 "unknown" + noProduct + "reverse",
		flank + amplicon[:30]:                                 "unknown" + noProduct + "reverse",
		genome(probeSite, "CGTNNNNNNNNGCA"):                   "unknown" + noProduct + "probe",
		genome(leftSite, flank[:16]):                          "fail" + noProduct + "forward",
		genome(probeSite, flank[:14]):                         "fail" + noProduct + "probe",
		genome(probeSite, probeSite+flank):                    "fail" + noProduct + "pair",
		flank:                                                 "absent" + noProduct + "primers",
		"":                                                    "absent" + noProduct + "primers",
	} {
		text, _ := inOneSegment.print(t, question(), source{name: "s", records: []string{record}})
		if got := firstColumns(text, 11); !slices.Equal(got, []string{"s\tr0\tx\t" + want}) {
			t.Errorf("%s: got %q, want %q", record, got, want)
		}
	}
}

func TestEachViewAndFormat(t *testing.T) {
	changed := genome("TCGGAT", "TCGGAC")
	sources := []source{{name: "s", records: []string{flank, otherStrand(changed)}}}
	for want, set := range map[string]func(*query.Assays){
		"assay\tperfect\tmismatch\tunknown\tfail\tabsent\nx\t0\t1\t0\t0\t1\n": func(q *query.Assays) { q.Summary = true },
		`{"assay":"x","perfect":0,"mismatch":1,"unknown":0,"fail":0,"absent":0}` + "\n": func(q *query.Assays) {
			q.Summary, q.PerSource, q.Format = true, true, query.JSONL
		},
		`{"source":"s","record":"r1","assay":"x","verdict":"fail","strand":null,"start":null,"end":null,` +
			`"mismatches":null,"unread":null,"differences":null,"lacks":"forward"}` + "\n": func(q *query.Assays) {
			q.Clamp, q.PerSource, q.Format = 1, true, query.JSONL
		},
		"r1\t100\t160\tx\t1\t-\n": func(q *query.Assays) { q.Products, q.Format = true, query.BED },
		">r1:101-160(-) assay=x mismatches=1 unread=0 source=s\n" + changed[100:160] + "\n": func(q *query.Assays) {
			q.Products, q.Format = true, query.FASTA
		},
		"assay\toligo\trole\tsequence\tsite\tmismatches\tunread\tdifferences\tsamples\texample\n" +
			"x\tF\tforward\tGACCTTAGCATCGGAT\tGACCTTAGCATCGGAC\t1\t0\t1T>C\t1\tr1\n" +
			"x\tR\treverse\tTGGATCCAGTTAGCCT\tTGGATCCAGTTAGCCT\t0\t0\t.\t1\tr1\n" +
			"x\tP\tprobe\tCGTATGACTTGGCA\tCGTATGACTTGGCA\t0\t0\t.\t1\tr1\n": func(q *query.Assays) { q.Variants = true },
	} {
		q := question()
		set(&q)
		if got, _ := inOneSegment.print(t, q, sources...); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}

func TestARecordIsNewIfItEndsInNewText(t *testing.T) {
	g := genome("", "")
	tr := trial{segmentLen: len(g) + 1 + 200, partLen: 1000, limits: defaultLimits, oldFrames: 1}
	text, _ := tr.print(t, question(), source{name: "s", records: []string{g, g, flank}})
	if got, want := firstColumns(text, 4), []string{"s\tr1\tx\tperfect", "s\tr2\tx\tabsent"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBoundsComeFromTheFirstThatGivesThem(t *testing.T) {
	for _, c := range []struct {
		own      query.Assay
		flags    query.Assays
		shortest int64
		longest  int64
	}{
		{query.Assay{}, query.Assays{}, 0, 2000},
		{query.Assay{Probes: oligos(probeSite)}, query.Assays{}, 0, 500},
		{query.Assay{Size: 101}, query.Assays{}, 76, 126},
		{query.Assay{Size: 100}, query.Assays{MinLength: 10, MaxLength: 300}, 10, 300},
		{query.Assay{Size: 100}, query.Assays{MaxLength: 300}, 75, 300},
		{query.Assay{Size: 100}, query.Assays{MaxLength: 60}, 0, 60},
		{query.Assay{Size: 100, MinLength: 20, MaxLength: 30}, query.Assays{MinLength: 10, MaxLength: 300}, 20, 30},
	} {
		c.own.Forward, c.own.Reverse = oligos(leftSite), oligos(rightSite)
		c.flags.Assays = []query.Assay{c.own}
		if a := mustCompile(t, c.flags).assays[0]; a.shortest != c.shortest || a.longest != c.longest {
			t.Errorf("%+v: got %d to %d, want %d to %d", c.flags, a.shortest, a.longest, c.shortest, c.longest)
		}
	}
}

func TestBadQuestionsSayWhy(t *testing.T) {
	for want, spoil := range map[string]func(*query.Assays){
		"there is no assay":                    func(q *query.Assays) { q.Assays = nil },
		`two assays are named "x"`:             func(q *query.Assays) { q.Assays = append(q.Assays, q.Assays[0]) },
		"assay x: it has no reverse primer":    func(q *query.Assays) { q.Assays[0].Reverse = nil },
		"oligo P: it would bind everywhere":    func(q *query.Assays) { q.K = new(len(probeSite)) },
		"oligo F: 'é', its letter 4, is no":    func(q *query.Assays) { q.Assays[0].Forward[0].Text = "ACGéACGT" },
		"at least 900 and at most 75 bases":    func(q *query.Assays) { q.MinLength = 900 },
		"the limit is 1000000 bases":           func(q *query.Assays) { q.MaxLength = maxProduct + 1 },
		"--format fasta is for --products":     func(q *query.Assays) { q.Format = query.FASTA },
		"are different tables":                 func(q *query.Assays) { q.Summary, q.Variants = true, true },
		"length of a product cannot be negati": func(q *query.Assays) { q.Assays[0].Size = -1 },
	} {
		q := question()
		spoil(&q)
		if _, err := Compile(q, search.Settings{Kind: shard.Seq}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Compile(question(), search.Settings{Kind: shard.Text}); err == nil || !strings.Contains(err.Error(), "is text") {
		t.Errorf("on text: got %v", err)
	}
}

func TestProteinIsLeftOutAndAloneIsAnError(t *testing.T) {
	q := question()
	q.PerSource = true
	for _, sources := range [][]search.Source{{{Name: "p", Protein: true}}, {{Name: "p", Protein: true}, {Name: "d"}}} {
		var out, warnings strings.Builder
		env := newEnv()
		env.Warn = func(text string) { warnings.WriteString(text) }
		printing := search.Print(t.Context(), mustCompile(t, q), &out, env)
		for _, s := range sources {
			check(t, printing.Begin(s))
			check(t, printing.End())
		}
		_, err := printing.Close()
		rows := firstColumns(out.String(), 4)
		alone := len(sources) == 1
		if !strings.HasPrefix(warnings.String(), "p: left out") || (err != nil) != alone || !alone && !slices.Equal(rows, []string{"d\t.\tx\tabsent"}) {
			t.Errorf("%d sources: got %q, %q, %v", len(sources), rows, &warnings, err)
		}
	}
}

func TestAReferenceGivesTheSizeOfTheBestProduct(t *testing.T) {
	q := question()
	q.Assays[0].Size = 0
	q.Assays = append(q.Assays, query.Assay{Name: "other", Forward: oligos("GGGGGGGGGGGG"), Reverse: oligos("GGGGGGGGGGGG")})
	long := genome(probeSite, probeSite+strings.Repeat("T", 3000))
	for _, circular := range []bool{false, true} {
		best := long
		if q.Circular = circular; circular {
			best = long[2000:] + long[:2000]
		}
		sized, without, err := SetSizes(q, [][]byte{[]byte(genome("GACC", "GTCC")), []byte(best)})
		check(t, err)
		if sized.Assays[0].Size != 3060 || q.Assays[0].Size != 0 || !slices.Equal(without, []string{"other"}) {
			t.Errorf("circular %v: got the size %d, and %q without one", circular, sized.Assays[0].Size, without)
		}
	}
}

type discard struct{}

func (discard) Put(result.Row) error { return nil }

// totalsOf merges sources, and returns their totals as another machine would get them.
func totalsOf(t *testing.T, c *compiled, sources ...source) *totals {
	env := newEnv()
	m := c.NewMerger(t.Context(), discard{}, env)
	inOneSegment.feed(t, c, m, env, sources)
	sent, err := m.Close()
	check(t, err)
	var coded bytes.Buffer
	check(t, gob.NewEncoder(&coded).Encode(sent))
	got := c.newTotals()
	check(t, gob.NewDecoder(&coded).Decode(got))
	return got
}

func TestTotalsAddUpInAnyOrder(t *testing.T) {
	q := question()
	q.Variants = true
	a := source{name: "a", records: []string{flank, genome("GACC", "GTCC"), genome("", "")}}
	b := source{name: "b", records: []string{genome("GACC", "GTCC")}}
	want, _ := inOneSegment.print(t, q, a, b)
	c := mustCompile(t, q)
	sum := totalsOf(t, c, b)
	sum.Add(totalsOf(t, c, a))
	var got strings.Builder
	printer := c.NewPrinter(&got)
	found, err := sum.Conclude(printer)
	if err != nil || !found || printer.Header()+got.String() != want {
		t.Errorf("got %v, %v and\n%swant\n%s", found, err, &got, want)
	}
}

func TestAdviceComesOnlyWhereASizeMightHelp(t *testing.T) {
	lone := source{name: "s", records: []string{genome("", ""), flank + amplicon[:30]}}
	q := question()
	if got := totalsOf(t, mustCompile(t, q), lone).Advice(); got != "" {
		t.Errorf("with a size: %s", got)
	}
	q.Assays[0].Size = 0
	if got := totalsOf(t, mustCompile(t, q), lone).Advice(); !strings.Contains(got, "unknown for x.") || !strings.Contains(got, "--reference") {
		t.Errorf("without a size: %q", got)
	}
	rare := source{name: "t", records: slices.Repeat([]string{genome("", "")}, 40)}
	if got := totalsOf(t, mustCompile(t, q), lone, rare).Advice(); got != "" {
		t.Errorf("with few unknown: %s", got)
	}
}

func TestTextIsReadOnlyNearAPrimerWithoutAPartner(t *testing.T) {
	q := question()
	q.K = new(1) // with more, the probe is too short to search for
	c := mustCompile(t, q)
	for record, want := range map[string]int{genome("", ""): 0, flank: 0, genome(rightSite, ""): int(c.assays[0].longest)} {
		w, read := c.worker(), 0
		s, err := w.stretchOf(0, []byte(record))
		check(t, err)
		text := s.text
		s.text = func(dst []byte, off int64) error {
			read += len(dst)
			return text(dst, off)
		}
		check(t, w.examine(s, w.found))
		if read != want {
			t.Errorf("%s: %d bases were read, want %d", record, read, want)
		}
	}
}

func TestOnlyLongProbesAreSearchedFor(t *testing.T) {
	for text, want := range map[string]int{"CGTATGAC": 2, "CGTATGACTTGGCAT": 2, "CGTATGACTTGGCATC": 3, "CGTATGACNNNNNNNNNN": 2} {
		q := question()
		q.Assays[0].Probes = oligos(text)
		if got := len(mustCompile(t, q).patterns()); got != want {
			t.Errorf("with the probe %s, %d oligos are searched for, want %d", text, got, want)
		}
	}
}

// A frame comes from storage, so a damaged one must give an error or rows, and no panic.
func FuzzFrame(f *testing.F) {
	q := question()
	q.Circular = true
	c, env := mustCompile(f, q), newEnv()
	for _, seg := range (source{records: []string{genome("GACC", "GTCC"), genome("", "")}}).segments(400, 400) {
		check(f, c.Scan(f.Context(), env, seg, func(_ int, frame []byte) error {
			f.Add(frame)
			return nil
		}))
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		m := c.NewMerger(t.Context(), discard{}, env)
		check(t, m.Begin(search.Source{}))
		if m.Frame(search.Frame{Data: frame}) == nil {
			check(t, m.End())
		}
	})
}
