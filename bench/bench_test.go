package main

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestTheChecksTellAWrongAnswer(t *testing.T) {
	const ours = "header\nf\tr1\tp\t+\t3\t6\t0\tACGT\nf\tr2\tp\t-\t1\t4\t1\tACGA\n"
	const seqkit = "header\nr2\tp\tACGT\t-\t1\t4\tacga\nr1\tp\tACGT\t+\t3\t6\tACGT\n"
	const ipcress = "ipcress: r1:filter(unmasked) a 72 A 10 0 B 58 0 forward\n-- completed ipcress analysis\n"
	for name, c := range map[string]struct {
		agree              func(ours, theirs string) error
		ours, right, wrong string
	}{
		"bytes":       {sameBytes, "a\nb\n", "a\nb\n", "b\na\n"},
		"lines":       {sameLines, "a\nb\n", "b\na\n", "a\nb\nb\n"},
		"their lines": {allTheirLines, "a\nb\nc\n", "c\na\n", "a\nd\n"},
		"nothing":     {allTheirLines, "a\n", "a\n", ""},
		"hits":        {sameHits, ours, seqkit, strings.Replace(seqkit, "-", "+", 1)},
		"exact hits":  {sameExactHits, ours, strings.Replace(seqkit, "-", "+", 1), strings.Replace(seqkit, "+", "-", 1)},
		"products":    {allTheirProducts, "f\tr1\ta\t+\t11\t82\t0\t0\t.\t72\n", ipcress, strings.Replace(ipcress, "A 10", "A 11", 1)},
		"ends":        {sameBestEnds, "4\n9\n", "#0: 1 2 [ (?, 4) (?, 9) ]", "#0: 1 1 [ (?, 4) ]"},
	} {
		if err := c.agree(c.ours, c.right); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if c.agree(c.ours, c.wrong) == nil {
			t.Errorf("%s: %q passes", name, c.wrong)
		}
	}
}

func TestSimulatedGenomesAreWrappedRelatives(t *testing.T) {
	ancestor := bytes.Repeat([]byte("GATTACAGGC"), 100)
	var fasta bytes.Buffer
	if err := simulate(&fasta, ancestor, 3, 5); err != nil {
		t.Fatal(err)
	}
	records := strings.Split(fasta.String(), ">")[1:]
	for _, record := range records {
		bases := bareBases([]byte(">" + record))
		if n := bytes.Count(bases, ancestor[:10]); n < 70 || bytes.Equal(bases, ancestor) || len(strings.Split(record, "\n")[1]) != 80 {
			t.Errorf("%d repeats are left in %s", n, record)
		}
	}
	if len(records) != 3 {
		t.Errorf("%d records", len(records))
	}
}

func TestTheBaselineHasAColumn(t *testing.T) {
	r := result{race: race{workload: "w", name: "n", peer: "gzip -dc x.Z | rg -a word"},
		ours: sample{took: time.Second / 2, rebuilt: 0.012, peakBytes: 3 << 20}, peer: sample{took: 2 * time.Second}, baseline: sample{took: 3 * time.Second}}
	const start = "| w | n | 500 ms | 3 MiB | 1.2% | `gzip -dc \\| rg` | 2.0 s | 4.0 |"
	for baseline, want := range map[bool]string{false: start + "\n", true: start + " 3.0 s |\n"} {
		if got := speedTable([]result{r}, baseline); !strings.Contains(got, want) {
			t.Error(got)
		}
	}
}

func TestTheBaselineHasItsOwnCorpora(t *testing.T) {
	if got := command("lzscan search lzscan a.corpus b").forBaseline(); got != "baseline search lzscan a.baseline b" {
		t.Error(got)
	}
}

func TestPrimerPairsLeaveOutAlternates(t *testing.T) {
	got := primerPairs([]byte(">x_1_LEFT\nAA\n>x_1_LEFT_alt0\nCC\n>x_1_RIGHT\nGG\n>x_1_RIGHT_alt2\nTT\n"))
	if string(got) != "x_1 AA GG 300 500\n" {
		t.Errorf("%q", got)
	}
}

func TestMutateChangesOneBaseInAThousand(t *testing.T) {
	header := ">" + strings.Repeat("A", 5000) + "\n"
	fasta := []byte(header + strings.Repeat("A", 20_000) + "\n")
	changed := mutate(fasta, rand.New(rand.NewPCG(1, 1)))
	if n := bytes.Count(fasta, []byte("A")) - bytes.Count(changed, []byte("A")); n != 20 || !bytes.HasPrefix(changed, []byte(header)) {
		t.Errorf("%d letters were changed", n)
	}
}
