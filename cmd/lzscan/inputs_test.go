package main

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// A trial is a search that must give one answer in place and packed.
type trial struct {
	files    []string // names and contents in turn
	restored string   // what cat gives, if that is not the files' contents
	args     string
	want     string
	status   int
	says     []string // on standard error; if nil, it must be silent
	ofSearch bool     // says is a warning of the search, and not of reading the files
	broken   bool     // pack must refuse the files
}

func (tr trial) run(t *testing.T) {
	inFolder(t, tr.files...)
	var names []string
	var contents string
	for file := range slices.Chunk(tr.files, 2) {
		names, contents = append(names, file[0]), contents+file[1]
	}
	if tr.restored != "" {
		contents = tr.restored
	}
	search := append([]string{"search"}, strings.Fields(tr.args)...)
	lzscan(t, "", slices.Concat(search, names)...).expect(t, tr.status, tr.want, tr.says...)
	if tr.broken {
		lzscan(t, "", append([]string{"pack", "-o", "corpus"}, names...)...).expect(t, 2, "", tr.says...)
		if _, err := os.Stat("corpus"); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("a failed pack left %v", filesBelow("corpus"))
		}
		return
	}
	var refusal []string // warnings are for pack to give
	if tr.status == 2 || tr.ofSearch {
		refusal = tr.says
	}
	for _, codec := range []string{"lz77", "lzw"} {
		if got := lzscan(t, "", append([]string{"pack", "--codec", codec, "-o", codec}, names...)...); got.status != 0 {
			t.Fatalf("pack: %+v", got)
		}
		lzscan(t, "", append(search, codec)...).expect(t, tr.status, tr.want, refusal...)
		lzscan(t, "", "cat", codec).expect(t, 0, contents)
	}
}

func (o outcome) expect(t *testing.T, status int, stdout string, says ...string) {
	t.Helper()
	unsaid := slices.ContainsFunc(says, func(s string) bool { return !strings.Contains(o.stderr, s) })
	if o.status != status || o.stdout != stdout || unsaid || says == nil && o.stderr != "" {
		t.Errorf("%q: got %d, %.300q, %.300q\nwant %d, %.300q, %q", o.args, o.status, o.stdout, o.stderr, status, stdout, says)
	}
}

const (
	aLog    = "one\na hit\nthree\n"
	aGenome = ">a\nCCGATTACACC\n"
)

func TestCompressedFiles(t *testing.T) {
	for name, store := range map[string]func(string) string{
		"gzip": gzipped, "bgzip": bgzipped, "zstd": zstded, "zstd --long": zstdLong, "xz": xzed, "lz4": lz4ed,
	} {
		t.Run(name+" joined and padded", trial{files: []string{"f", store(aLog) + store("") + store(aLog) + "\x00\x00\x00"},
			restored: aLog + aLog, args: "-n hit", want: "2:a hit\n5:a hit\n"}.run)
		t.Run(name+" cut in a hit", trial{files: []string{"f", store(aGenome[:8]) + store(aGenome[8:])},
			restored: aGenome, args: "-c GATTACA", want: "1\n"}.run)
		t.Run(name+" and other bytes", trial{files: []string{"f", store(aLog) + "<html>"},
			restored: aLog, args: "hit", want: "a hit\n", says: []string{"f: ignored 6 bytes"}}.run)
		t.Run(name+" cut", trial{files: []string{"f", store(aLog) + store(aLog)[:8], "g", aLog},
			args: "hit", want: "f:a hit\ng:a hit\n", status: 2, broken: true, says: []string{"f: the ", "cut short"}}.run)
		t.Run(name+" of sequences cut", trial{files: []string{"f", store(aGenome) + store(aGenome)[:8]},
			args: "GATTACA", want: tsv("f a GATTACA + 3 9 0 GATTACA"), status: 2, broken: true, says: []string{"f: the ", "cut short"}}.run)
	}
	t.Run("names mean nothing", trial{files: []string{"f.gz", aLog, "g.fa", compressed(aLog), "h", "", "i", gzipped("")},
		restored: aLog + aLog, args: "-c hit", want: "f.gz:1\ng.fa:1\nh:0\ni:0\n"}.run)
	t.Run("empty", trial{files: []string{"f", ""}, args: "hit", status: 1}.run)
	t.Run("piped", func(t *testing.T) { lzscan(t, gzipped(aLog), "search", "hit", "-").expect(t, 0, "a hit\n") })
}

func TestArchives(t *testing.T) {
	members := []string{"logs/a", aLog, "../../b", gzipped(aLog), "/c", "none\n"}
	for name, stored := range map[string]string{
		"tar": tarred(members...), "tar.gz": gzipped(tarred(members...)), "tar.Z": compressed(tarred(members...)),
		"zip": zipped(members...), "zip.xz": xzed(zipped(members...)),
	} {
		t.Run(name, func(t *testing.T) {
			trial{files: []string{"f", stored}, restored: aLog + aLog + "none\n", args: "hit", want: "f/logs/a:a hit\nf/b:a hit\n"}.run(t)
			before := filesBelow(".")
			if got := lzscan(t, "", "unpack", "lz77", "-o", "z/out"); got.status != 0 {
				t.Fatalf("%+v", got)
			}
			if got, want := filesBelow("."), append(before, "z/out/f/b", "z/out/f/c", "z/out/f/logs/a"); !slices.Equal(got, want) {
				t.Errorf("unpack left %v, want %v", got, want)
			}
		})
	}
	t.Run("genomes", trial{files: []string{"f", zipped("x.fa", aGenome, "empty", "", "y.fa.gz", gzipped(aGenome))}, restored: aGenome + aGenome,
		args: "GATTACA", want: tsv("f/x.fa a GATTACA + 3 9 0 GATTACA", "f/y.fa.gz a GATTACA + 3 9 0 GATTACA")}.run)
}

func TestTextFiles(t *testing.T) {
	long := strings.Repeat("x", 70_000) + "hit\n"
	nuls := strings.Repeat("\x00", 4096) + "hit\n"
	for name, c := range map[string]struct{ content, args, want string }{
		"UTF-16LE":         {wide(binary.LittleEndian, "one\r\nŚrem hit\r\n"), "-n Śrem", "2:Śrem hit\r\n"},
		"UTF-16BE":         {wide(binary.BigEndian, "hit\n"), "-cx hit", "1\n"},
		"BOM":              {"\ufeffhit\n", "-cx hit", "1\n"},
		"CRLF":             {"hit\r\nhit \r\n", "-x hit", "hit\r\n"},
		"no final newline": {"one\nhit", "hit", "hit\n"},
		"Latin-1":          {"caf\xe9 hit \xff\xc3\n", "-i HIT", "caf\xe9 hit \xff\xc3\n"},
		"NULs":             {nuls, "hit", nuls},
		"a long line":      {"one\n" + long, "hit", long},
		"folding":          {"Śrem\n", "-i ś", "Śrem\n"},
		"an error":         {"Стефан\n", "-k 1 Степан", "Стефан\n"},
		"an error first":   {"a_cde\n", "-k 1 bcd", "a_cde\n"},
		"a quoted mail":    {"> did it hit?\nyes, twice\n", "hit", "> did it hit?\n"},
		"a prompt":         {">dir\nVolume in drive C has no hit.\n", "-c hit", "1\n"},
		"starts with @":    {"@timestamp=1 hit\n@timestamp=2\n", "hit", "@timestamp=1 hit\n"},
		"starts with BZh":  {"BZh9 hit\n", "hit", "BZh9 hit\n"},
	} {
		t.Run(name, trial{files: []string{"f", c.content}, args: c.args, want: c.want}.run)
	}
}

func TestOneLineFillsOneStep(t *testing.T) {
	inFolder(t, "f", "A A\n")
	lzscan(t, "", "pack", "f", "-o", "corpus")
	for _, target := range []string{"f", "corpus"} {
		if got := lzscan(t, "", "windows", "--event", "A", "--event", "A", target); got.status != 1 {
			t.Errorf("%+v", got)
		}
	}
}

func TestOddNamesBreakNoRow(t *testing.T) {
	const odd = "<script>=cmd()\x1b[2J\xff\"\\"
	for kind, c := range map[string]struct{ content, pattern string }{
		"seq":  {">" + odd + "\nGATTACA\n", "GATTACA"},
		"text": {odd + "\thit\r\n", "hit"},
	} {
		t.Run(kind, func(t *testing.T) {
			inFolder(t, "f", tarred("a\tb\nc"+odd, c.content))
			lzscan(t, "", "pack", "f", "-o", "corpus")
			for _, target := range []string{"f", "corpus"} {
				for _, command := range [][]string{{"search"}, {"windows", "--per-record"}} {
					command = append(command, c.pattern, target)
					var row struct{ Source string }
					got := lzscan(t, "", append(command, "--format", "jsonl")...)
					if err := json.Unmarshal([]byte(got.stdout), &row); err != nil || row.Source != "f/a\tb\nc"+strings.ToValidUTF8(odd, "\ufffd") {
						t.Errorf("%+v: %v", got, err)
					}
					if kind == "seq" || command[0] == "windows" {
						checkOneRow(t, lzscan(t, "", command...))
					}
				}
			}
		})
	}
}

func checkOneRow(t *testing.T, got outcome) {
	t.Helper()
	lines := strings.Split(got.stdout, "\n")
	if len(lines) != 3 || strings.Count(lines[0], "\t") != strings.Count(lines[1], "\t") || strings.Contains(got.stdout, "\x1b") {
		t.Errorf("%+v", got)
	}
}

func TestAClosedPipeStopsQuietly(t *testing.T) {
	var genomes strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&genomes, ">%d\nCCGATTACACC\n", i)
	}
	inFolder(t, "log", strings.Repeat(aLog, 200_000), "fasta", genomes.String())
	lzscan(t, "", "pack", "log", "-o", "logs", "--shard-size", "1MiB").expect(t, 0, "")
	lzscan(t, "", "pack", "fasta", "-o", "genomes").expect(t, 0, "")
	temp := t.TempDir()
	for _, args := range []string{"search hit log", "search hit logs", "search GATTACA fasta", "search GATTACA genomes", "cat logs"} {
		var stderr strings.Builder
		c := exec.CommandContext(t.Context(), "lzscan", strings.Fields(args)...) // TestMain has put it on the path
		c.Env, c.Stderr = append(os.Environ(), "TMPDIR="+temp), &stderr
		out := made(c.StdoutPipe())
		done(c.Start())
		made(bufio.NewReader(out).ReadString('\n'))
		done(out.Close())
		if err := c.Wait(); err != nil || stderr.Len() > 0 || len(made(os.ReadDir(temp))) > 0 {
			t.Errorf("%s: %v, %q, leaving %v", args, err, &stderr, filesBelow(temp))
		}
	}
}
