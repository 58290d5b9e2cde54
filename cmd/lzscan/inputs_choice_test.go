package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestGenomeDownloads(t *testing.T) {
	const fna = "ncbi_dataset/data/GCF_1/GCF_1_x_genomic.fna"
	download := zipped("README.md", "# NCBI Datasets\n\nThis zip archive contains a data package.\n",
		"ncbi_dataset/data/assembly_data_report.jsonl", `{"accession":"GCF_1"}`+"\n", fna, aGenome,
		"ncbi_dataset/data/dataset_catalog.json", "{\n}\n", "md5sum.txt", "0f  README.md\n")
	t.Run("NCBI", trial{files: []string{"f", download}, restored: aGenome, args: "GATTACA",
		want: tsv("f/" + fna + " a GATTACA + 3 9 0 GATTACA"), says: []string{"README.md", "md5sum.txt"}}.run)

	gff := "##gff-version 3\n" + strings.Repeat("a\tProdigal\tCDS\t3\t9\t.\t+\t0\tID=GATTACA\n", 50) + "##FASTA\n" + aGenome
	t.Run("GFF3", trial{files: []string{"f", gff}, args: "GATTACA", want: tsv("f a GATTACA + 3 9 0 GATTACA")}.run)

	t.Run("cut bgzip", trial{files: []string{"f", strings.TrimSuffix(bgzipped(aGenome), bgzipped(""))}, args: "GATTACA",
		want: tsv("f a GATTACA + 3 9 0 GATTACA"), status: 2, broken: true, says: []string{"f: ", "end mark"}}.run)
}

func TestNoHitInAForeignFormatIsAnError(t *testing.T) {
	inFolder(t, "bam", gzipped("BAM\x01\x00\x00 header\n"), "7z", "7z\xbc\xaf\x27\x1c\x00\x04")
	lzscan(t, "", "search", "GATTACA", "bam").expect(t, 2, "", "bam: is BAM")
	lzscan(t, "", "search", "-c", "hit", "7z").expect(t, 2, "0\n", "7z: is a 7z archive")
	lzscan(t, "", "search", "-c", "header", "bam").expect(t, 0, "1\n", "bam: is BAM")
	lzscan(t, "", "search", "--kind", "text", "GATTACA", "bam").expect(t, 1, "", "bam: is BAM")
}

func TestFullHeadersCrossShards(t *testing.T) {
	long := strings.Repeat("C", 700) + "GATTACA" + strings.Repeat("C", 700)
	inFolder(t, "f", ">v/South Africa/1 \n"+long+"\n>v/South Korea/2\nGATTACA\n")
	rows := func(first, second string) string {
		return tsv() + "f\t" + first + "\tGATTACA\t+\t701\t707\t0\tGATTACA\nf\t" + second + "\tGATTACA\t+\t1\t7\t0\tGATTACA\n"
	}
	lzscan(t, "", "pack", "f", "-o", "lz77", "--shard-size", "256").expect(t, 0, "")
	lzscan(t, "", "pack", "f", "-o", "lzw", "--shard-size", "256", "--codec", "lzw").expect(t, 0, "")
	for _, target := range []string{"f", "lz77", "lzw"} {
		lzscan(t, "", "search", "GATTACA", target, "--full-header").expect(t, 0, rows("v/South Africa/1", "v/South Korea/2"))
		lzscan(t, "", "search", "GATTACA", target).expect(t, 0, rows("v/South", "v/South"), "names repeat", "--full-header")
	}
}

func TestBEDNeedsItsReference(t *testing.T) {
	inFolder(t, "f", aGenome, "ref", ">X1|DRC|2020\nTTTGTAATCTT\n", "bed", "X1|DRC|2020\t2\t9\tp_RIGHT\t1\t-\n")
	lzscan(t, "", "search", "-f", "bed", "f").expect(t, 2, "", "bed: line 1", "--reference")
	lzscan(t, "", "search", "-f", "bed", "f", "--reference", "ref").expect(t, 0, tsv("f a p_RIGHT + 3 9 0 GATTACA"))
}

func TestIncludeAndExclude(t *testing.T) {
	padding := strings.Repeat("nothing here\n", 40)
	inFolder(t, "a.log", "hit 1\n"+padding, "b.txt", "hit 2\n"+padding, "z", tarred("c.log", "hit 3\n", "debug.log", "hit 4\n"))
	files := []string{"a.log", "b.txt", "z"}
	chosen := []string{"--include", "*.log", "--exclude", "debug*"}
	run := func(words ...[]string) outcome { return lzscan(t, "", slices.Concat(words...)...) }
	run([]string{"pack", "-o", "all", "--shard-size", "256"}, files).expect(t, 0, "")
	run([]string{"pack", "-o", "some"}, files, chosen).expect(t, 0, "")
	for _, target := range [][]string{slices.Concat(files, chosen), append([]string{"all"}, chosen...), {"some"}} {
		run([]string{"search", "hit"}, target).expect(t, 0, "a.log:hit 1\nz/c.log:hit 3\n")
		run([]string{"search", "-c", "hit", "--work", t.TempDir()}, target).expect(t, 0, "a.log:1\nz/c.log:1\n")
		run([]string{"cat"}, target).expect(t, 0, "hit 1\n"+padding+"hit 3\n")
		if got := run([]string{"windows", "--event", "hit", "--format", "jsonl"}, target); !strings.Contains(got.stdout, `"minimal_windows":2`) {
			t.Errorf("%+v", got)
		}
	}
	lzscan(t, "", "search", "hit", "all", "--include", "*.none").expect(t, 1, "", "leave no source")
	run([]string{"search", "hit", "--include", "*.none"}, files[:2]).expect(t, 1, "", "leave no source")
	lzscan(t, "", "search", "hit", "all", "--include", "[").expect(t, 2, "", "not a glob")

	run([]string{"unpack", "all", "-o", "out"}, chosen).expect(t, 0, "")
	if got := fmt.Sprint(filesBelow("out")); strings.Count(got, ".log") != 2 || strings.Contains(got, "debug") || strings.Contains(got, ".txt") {
		t.Errorf("unpacked %s", got)
	}

	// What one pack left out is still new to the next.
	run([]string{"pack", "-o", "some", "--append"}, files).expect(t, 0, "")
	lzscan(t, "", "search", "-h", "hit", "some").expect(t, 0, "hit 1\nhit 3\nhit 2\nhit 4\n")
}

func TestJobsChooseTheirSources(t *testing.T) {
	inFolder(t, "job.yaml", `corpus: corpus
inputs: [logs]
output: results
pack: {exclude: logs/c.*}
queries:
  - {name: all, search: {patterns: hit}}
  - {name: some, search: {patterns: hit, include: ["a.*", "c.*"]}}
`)
	done(os.Mkdir("logs", 0o700))
	for _, name := range []string{"a", "b", "c"} {
		done(os.WriteFile("logs/"+name+".log", []byte("hit\n"), 0o600))
	}
	if got := lzscan(t, "", "run", "job.yaml"); got.status != 0 {
		t.Fatalf("%+v", got)
	}
	for file, want := range map[string]string{"all.tsv": "logs/a.log:hit\nlogs/b.log:hit\n", "some.tsv": "logs/a.log:hit\n"} {
		paths := made(filepath.Glob("results/*/" + file))
		if len(paths) != 1 || string(made(os.ReadFile(paths[0]))) != want {
			t.Errorf("%v does not hold %q", paths, want)
		}
	}
}

func TestCatSeveralRecords(t *testing.T) {
	inFolder(t, "f", ">a\nAC\n>s\nACGT\n>b\nGG\n>s:1-2\nTTT\n")
	lzscan(t, "", "pack", "f", "-o", "corpus").expect(t, 0, "")
	for _, target := range []string{"f", "corpus"} {
		lzscan(t, "", "cat", target, "--record", "b", "--record", "a", "--record", "{s}:1-2").expect(t, 0, ">b\nGG\n>a\nAC\n>s:1-2\nAC\n")
		lzscan(t, "", "cat", target, "--record", "a", "--record", "x").expect(t, 2, ">a\nAC\n", `no such record: "x"`)
		lzscan(t, "", "cat", target, "--record", "s:1-2").expect(t, 2, "", "ambiguous")
	}
}
