package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/tools/unpack"
)

// Where Debian puts its data.
const (
	bacteria   = "/usr/share/doc/ragout/examples/*/references/"
	dictionary = "/usr/share/dictd/gcide.dict.dz"
)

const copies = 8

// provide makes the named workloads, and those that the commands mention.
func (b *bench) provide(ctx context.Context, names []string, commands ...command) error {
	for _, c := range commands {
		names = slices.Concat(names, strings.Fields(string(c)))
	}
	for _, name := range names {
		if err := b.make(ctx, name); err != nil {
			return fmt.Errorf("making %s: %w", name, err)
		}
	}
	return nil
}

// make makes a workload, unless it is there. Any other name is left alone.
func (b *bench) make(ctx context.Context, name string) error {
	if ending := filepath.Ext(name); ending == ourEnding || ending == baselineEnding {
		return b.pack(ctx, name)
	}
	recipe := b.recipe(ctx, name)
	if _, err := os.Stat(b.path(name)); recipe == nil || err == nil {
		return nil
	}
	b.logf("  making %s", name)
	temp := b.path(name + ".new")
	if err := errors.Join(os.RemoveAll(temp), recipe(temp)); err != nil {
		return err
	}
	return os.Rename(temp, b.path(name))
}

func (b *bench) recipe(ctx context.Context, name string) func(path string) error {
	// from makes a file out of the content of others.
	from := func(glob string, write func(w io.Writer, content []byte) error) func(string) error {
		return func(path string) error {
			content, err := joined(ctx, glob)
			if err != nil {
				return err
			}
			return create(path, func(w io.Writer) error { return write(w, content) })
		}
	}
	repeat := func(n int, change func([]byte) []byte) func(io.Writer, []byte) error {
		return func(w io.Writer, content []byte) error {
			_, err := w.Write(bytes.Repeat(change(content), n))
			return err
		}
	}
	asItIs := repeat(1, bytes.Clone)
	derived := func(source string, c func(path string) command) func(string) error {
		return func(path string) error {
			if err := b.make(ctx, source); err != nil {
				return err
			}
			_, err := b.run(ctx, c(filepath.Base(path)), "output1")
			return err
		}
	}
	logs := filepath.Join(b.data, "logs", "*.xz")
	switch name {
	case "sc2.fa":
		return from(filepath.Join(b.data, "genomes", "sars-cov-2-1000.fasta.xz"), asItIs)
	case "rsv.fa":
		return from(filepath.Join(b.data, "genomes", "rsv-19662.fasta.xz"), asItIs)
	case "artic.fa":
		return from(filepath.Join(b.data, "primers", "artic_v3.fasta"), asItIs)
	case "strains.fa":
		return from(bacteria+"*.fasta.gz", asItIs)
	case "bases.fa":
		return from(bacteria+"*.fasta.gz", repeat(1, func(fasta []byte) []byte { return fmt.Appendf(nil, ">bases\n%s\n", bareBases(fasta)) }))
	case "probe.fa":
		return func(path string) error { return os.WriteFile(path, []byte(">probe\n"+probe+"\n"), 0o666) }
	case "sim.fa":
		return from(bacteria+"MG1655*.fasta.gz", func(w io.Writer, fasta []byte) error { return simulate(w, bareBases(fasta), 200, 500) })
	case "dna.txt":
		return from(bacteria+"*.fasta.gz", repeat(copies, bareBases))
	case "english.txt":
		return from(dictionary, repeat(copies, bytes.Clone))
	case "dna.Z", "english.Z":
		source := strings.TrimSuffix(name, "Z") + "txt"
		return derived(source, func(path string) command { return command("compress -c " + source + " >" + path) })
	case "literals.txt":
		return from(logs, literals)
	case "indicators.txt":
		return func(path string) error { return create(path, indicators) }
	case "logs":
		return func(path string) error {
			files, err := filepath.Glob(logs)
			err = errors.Join(err, os.Mkdir(path, 0o777))
			for _, file := range files {
				err = errors.Join(err, from(file, asItIs)(filepath.Join(path, strings.TrimSuffix(filepath.Base(file), ".xz"))))
			}
			return err
		}
	case "logs8":
		return func(path string) error {
			err := os.Mkdir(path, 0o777)
			for i := 0; i < copies && err == nil; i++ {
				err = from(logs, repeat(1, func(text []byte) []byte { return shiftDigits(text, byte(i)) }))(filepath.Join(path, fmt.Sprint(i, ".log")))
			}
			return err
		}
	case "logs8z":
		return func(path string) error {
			return errors.Join(os.Mkdir(path, 0o777),
				derived("logs8", func(path string) command { return command("zstd -q -3 -r logs8 --output-dir-flat " + path) })(path))
		}
	}
	return b.genomeRecipe(ctx, name)
}

// joined returns the content of the files that match a glob, each ending in a line feed.
func joined(ctx context.Context, glob string) ([]byte, error) {
	files, err := filepath.Glob(glob)
	if len(files) == 0 {
		return nil, errors.Join(err, fmt.Errorf("%s: %w", glob, os.ErrNotExist))
	}
	var content bytes.Buffer
	for _, file := range files {
		if err := new(unpack.Cat).Write(ctx, &content, []string{file}); err != nil {
			return nil, err
		}
		if !bytes.HasSuffix(content.Bytes(), []byte("\n")) {
			content.WriteByte('\n')
		}
	}
	return content.Bytes(), nil
}

func create(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<20)
	return errors.Join(write(w), w.Flush(), file.Close())
}

func bareBases(fasta []byte) (bases []byte) {
	for line := range bytes.Lines(fasta) {
		if line[0] != '>' {
			bases = append(bases, bytes.TrimSpace(line)...)
		}
	}
	return bases
}

func shiftDigits(text []byte, by byte) []byte {
	for i, c := range text {
		if '0' <= c && c <= '9' {
			text[i] = '0' + (c-'0'+by)%10
		}
	}
	return text
}

// simulate writes genomes that are each a random earlier one with some edits: nine in
// ten are substitutions, and the rest insertions or deletions of 1 to 8 bases.
func simulate(w io.Writer, ancestor []byte, genomes, edits int) error {
	const bases, width = "ACGT", 80
	r, family := rand.New(rand.NewPCG(1, 1)), [][]byte{ancestor}
	for i := range genomes {
		g := bytes.Clone(family[r.IntN(len(family))])
		for range edits {
			at, n := r.IntN(len(g)), 1+r.IntN(8)
			switch r.IntN(20) {
			case 0:
				g = slices.Delete(g, at, min(at+n, len(g)))
			case 1:
				g = slices.Insert(g, at, make([]byte, n)...)
				for j := range n {
					g[at+j] = bases[r.IntN(4)]
				}
			default:
				g[at] = bases[(strings.IndexByte(bases, g[at])+1+r.IntN(3))%4]
			}
		}
		family = append(family, g)
		record := fmt.Appendf(nil, ">sim%d\n", i)
		for line := range slices.Chunk(g, width) {
			record = append(append(record, line...), '\n')
		}
		if _, err := w.Write(record); err != nil {
			return err
		}
	}
	return nil
}

// indicators writes 100,000 of five sorts that the logs lack, and one address that they have.
func indicators(w io.Writer) error {
	r := rand.New(rand.NewPCG(3, 3))
	list := []byte("127.0.0.1\n")
	for range 20_000 {
		list = fmt.Appendf(list, "%d.%d.%d.%d\n", 11+r.IntN(100), r.IntN(256), r.IntN(256), r.IntN(256))
		list = fmt.Appendf(list, "%d.%d.%d.0/24\n", 200+r.IntN(20), r.IntN(256), r.IntN(256))
		list = fmt.Appendf(list, "%x.example.net\n", r.Uint32())
		list = fmt.Appendf(list, "https://%x.example.org/%x.php\n", r.Uint32(), r.Uint32())
		list = fmt.Appendf(list, "%016x%016x\n", r.Uint64(), r.Uint64())
	}
	_, err := w.Write(list)
	return err
}

// literals writes 10,000 literals as a threat list has them: addresses, hashes and
// host names that the logs lack, and ten stretches that they have.
func literals(w io.Writer, logs []byte) error {
	r := rand.New(rand.NewPCG(2, 2))
	var list []byte
	for range 3330 {
		list = fmt.Appendf(list, "%d.%d.%d.%d\n%016x%016x\n%x.example.net\n", 11+r.IntN(100), r.IntN(256), r.IntN(256), r.IntN(256),
			r.Uint64(), r.Uint64(), r.Uint32())
	}
	for found := 0; found < 10; {
		const length = 40
		at := r.IntN(len(logs) - length)
		if stretch := logs[at : at+length]; bytes.Count(logs, stretch) < 100 && !bytes.ContainsFunc(stretch, func(c rune) bool { return c < ' ' || c > '~' }) {
			list = append(append(list, stretch...), '\n')
			found++
		}
	}
	_, err := w.Write(list)
	return err
}
