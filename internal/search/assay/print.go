package assay

import (
	"fmt"
	"io"
	"strings"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// NewPrinter implements [search.Query].
func (c *compiled) NewPrinter(out io.Writer) search.Printer {
	switch q := c.question; {
	case q.Summary:
		return search.NewTable(out, q.Format, strings.Fields("assay perfect mismatch unknown fail absent"), printSummary)
	case q.Variants:
		columns := "assay oligo role sequence site mismatches unread differences samples example"
		return search.NewTable(out, q.Format, strings.Fields(columns), printVariant)
	case q.Format == query.FASTA:
		return fastaPrinter{out}
	case q.Format == query.BED:
		return search.NewTable(out, q.Format, nil, printProductAsBED)
	case q.Products:
		columns := "source record assay strand start end mismatches unread differences length"
		return search.NewTable(out, q.Format, strings.Fields(columns), printProduct)
	}
	columns := "source record assay verdict strand start end mismatches unread differences lacks"
	return search.NewTable(out, c.question.Format, strings.Fields(columns), printDetection)
}

func printSummary(t *table.Writer, s *result.AssaySummary) {
	t.Text(s.Assay)
	for _, n := range [...]int64{s.Perfect, s.Mismatch, s.Unknown, s.Fail, s.Absent} {
		t.Int(n)
	}
}

func printVariant(t *table.Writer, v *result.Variant) {
	t.Text(v.Assay)
	t.Text(v.Oligo)
	t.Text(string(v.Role))
	t.Text(v.Text)
	t.Text(v.Matched)
	t.Int(int64(v.Mismatches))
	t.Int(int64(v.Unread))
	printOptional(t, v.Differences)
	t.Int(v.Samples)
	t.Text(v.Example)
}

func printDetection(t *table.Writer, d *result.Detection) {
	t.Text(d.Source)
	printOptional(t, d.Record)
	t.Text(d.Assay)
	t.Text(string(d.Verdict))
	if d.Lacks == "" {
		printAmplicon(t, &d.Best)
	} else {
		for range ampliconCells {
			t.None()
		}
	}
	printOptional(t, string(d.Lacks))
}

func printProduct(t *table.Writer, p *result.Product) {
	t.Text(p.Source)
	t.Text(p.Record)
	t.Text(p.Assay)
	printAmplicon(t, &p.Amplicon)
	t.Int(p.End - p.Start)
}

func printProductAsBED(t *table.Writer, p *result.Product) {
	t.Text(p.Record)
	t.Int(p.Start)
	t.Int(p.End)
	t.Text(p.Assay)
	t.Int(int64(p.Mismatches))
	t.Text(strandOf(&p.Amplicon))
}

// ampliconCells is how many cells printAmplicon adds.
const ampliconCells = 6

func printAmplicon(t *table.Writer, a *result.Amplicon) {
	t.Text(strandOf(a))
	t.Int(a.Start + 1)
	t.Int(a.End)
	t.Int(int64(a.Mismatches))
	t.Int(int64(a.Unread))
	printOptional(t, differencesOf(a))
}

func printOptional(t *table.Writer, text string) {
	if text == "" {
		t.None()
	} else {
		t.Text(text)
	}
}

func strandOf(a *result.Amplicon) string {
	if a.Minus {
		return "-"
	}
	return "+"
}

// differencesOf names each oligo that differs, and says where: "N1_F:1T>C;N1_P:22C>T".
func differencesOf(a *result.Amplicon) string {
	var each []string
	for _, s := range [...]*result.Site{&a.Forward, &a.Reverse, &a.Probe} {
		if s.Differences != "" {
			each = append(each, s.Oligo+":"+s.Differences)
		}
	}
	return strings.Join(each, ";")
}

// A fastaPrinter prints each product's bases on one line. It names them by their
// place, as samtools and bedtools name what they cut out.
type fastaPrinter struct{ out io.Writer }

func (fastaPrinter) Flush() error      { return nil }
func (fastaPrinter) Header() string    { return "" }
func (fastaPrinter) Separator() string { return "" }

func (f fastaPrinter) Put(row result.Row) error {
	p := row.(*result.Product)
	header := fmt.Sprintf("%s:%d-%d(%s) assay=%s mismatches=%d unread=%d source=%s",
		p.Record, p.Start+1, p.End, strandOf(&p.Amplicon), p.Assay, p.Mismatches, p.Unread, p.Source)
	_, err := fmt.Fprintf(f.out, ">%s\n%s\n", table.AppendTSV(nil, header), p.Bases)
	return err
}
