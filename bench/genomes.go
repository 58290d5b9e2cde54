package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// porA is a qPCR assay for the pseudogene of that name in N. gonorrhoeae.
const porA = `>porA_F
CGGTTTCCGTGCGTTACGA
>porA_R
CTGGTTTCATCTGATTACTTTCCA
>porA_P
AAGTAGCAGGCGTATAGGCGGACTTGC
`

// genomeRecipe is [bench.recipe] for the workloads that are made from real genomes.
func (b *bench) genomeRecipe(ctx context.Context, name string) func(path string) error {
	// fromContig makes a file out of the longest contig of the first genome of gono.
	fromContig := func(text func(contig []byte) []byte) func(string) error {
		return func(path string) error {
			contig, err := b.longestContig(ctx)
			if err != nil {
				return err
			}
			return os.WriteFile(path, text(contig), 0o666)
		}
	}
	switch name {
	case "gono":
		return func(path string) error { return b.unpackGono(ctx, path) }
	case "last-week":
		return func(path string) error { return b.linkLastWeek(ctx, path) }
	case "mix":
		return func(path string) error { return b.mix(ctx, path) }
	case "large":
		return func(path string) error { return b.large(ctx, path) }
	case "gene.fa":
		return fromContig(func(contig []byte) []byte { return fmt.Appendf(nil, ">gene\n%s\n", contig[len(contig)/2:][:1000]) })
	case "panel.fa":
		return fromContig(panel)
	case "porA.fa":
		return func(path string) error { return os.WriteFile(path, []byte(porA), 0o666) }
	case "artic.ipcress":
		return func(path string) error {
			primers, err := b.read(ctx, "artic.fa")
			if err != nil {
				return err
			}
			return os.WriteFile(path, primerPairs(primers), 0o666)
		}
	}
	return nil
}

// read returns the content of a workload.
func (b *bench) read(ctx context.Context, name string) ([]byte, error) {
	if err := b.make(ctx, name); err != nil {
		return nil, err
	}
	return os.ReadFile(b.path(name))
}

// records cuts FASTA before each header.
func records(fasta []byte) (all [][]byte) {
	for len(fasta) > 0 {
		end := len(fasta)
		if i := bytes.Index(fasta, []byte("\n>")); i >= 0 {
			end = i + 1
		}
		all = append(all, fasta[:end])
		fasta = fasta[end:]
	}
	return all
}

func (b *bench) unpackGono(ctx context.Context, path string) error {
	above := path + ".above" // the corpus names its sources gono/NAME
	corpus := filepath.Join(b.data, "genomes", "gono.corpus")
	if _, err := b.run(ctx, command(fmt.Sprintf("lzscan unpack %q --force -o %q", corpus, above)), "output1"); err != nil {
		return err
	}
	return errors.Join(os.Rename(filepath.Join(above, "gono"), path), os.RemoveAll(above))
}

// gonoFiles returns the files of gono, by their paths from the work folder, in order.
func (b *bench) gonoFiles(ctx context.Context) (files []string, _ error) {
	if err := b.make(ctx, "gono"); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(b.path("gono"))
	if len(entries) < weeks {
		return nil, errors.Join(err, fmt.Errorf("gono has only %d files", len(entries)))
	}
	for _, entry := range entries {
		files = append(files, "gono/"+entry.Name())
	}
	return files, nil
}

func (b *bench) longestContig(ctx context.Context) ([]byte, error) {
	files, err := b.gonoFiles(ctx)
	if err != nil {
		return nil, err
	}
	fasta, err := os.ReadFile(b.path(files[0]))
	if err != nil {
		return nil, err
	}
	return bareBases(slices.MaxFunc(records(fasta), func(x, y []byte) int { return len(x) - len(y) })), nil
}

// panel returns 200 primers of 22 bases, spread evenly over a contig.
func panel(contig []byte) (fasta []byte) {
	const primers, length = 200, 22
	for i := range primers {
		at := i * (len(contig) - length) / primers
		fasta = fmt.Appendf(fasta, ">p%d\n%s\n", i, contig[at:at+length])
	}
	return fasta
}

// primerPairs writes the pairs of an ARTIC scheme, without their alternates, as ipcress reads them.
func primerPairs(scheme []byte) (pairs []byte) {
	left := map[string][]byte{}
	for _, record := range records(scheme) {
		name := strings.Fields(string(record[1:]))[0]
		if amplicon, ok := strings.CutSuffix(name, "_LEFT"); ok {
			left[amplicon] = bareBases(record)
		}
		if amplicon, ok := strings.CutSuffix(name, "_RIGHT"); ok {
			pairs = fmt.Appendf(pairs, "%s %s %s 300 500\n", amplicon, left[amplicon], bareBases(record))
		}
	}
	return pairs
}

func (b *bench) linkLastWeek(ctx context.Context, path string) error {
	files, err := b.weeklyFiles(ctx)
	if err != nil {
		return err
	}
	err = os.Mkdir(path, 0o777)
	for _, file := range files[len(files)-1] {
		err = errors.Join(err, os.Link(b.path(file), filepath.Join(path, filepath.Base(file))))
	}
	return err
}

// mix makes a folder with each file of gono, and each record of strains and of sc2
// as a file, under names that put them in a random order.
func (b *bench) mix(ctx context.Context, path string) error {
	files, err := b.gonoFiles(ctx)
	if err != nil {
		return err
	}
	strains, strainsErr := b.read(ctx, "strains.fa")
	sc2, sc2Err := b.read(ctx, "sc2.fa")
	if err := errors.Join(strainsErr, sc2Err, os.Mkdir(path, 0o777)); err != nil {
		return err
	}
	others := slices.Concat(records(strains), records(sc2))
	for place, i := range rand.New(rand.NewPCG(3, 3)).Perm(len(files) + len(others)) {
		name := filepath.Join(path, fmt.Sprintf("%04d.fa", place))
		if i < len(files) {
			err = os.Link(b.path(files[i]), name)
		} else {
			err = os.WriteFile(name, others[i-len(files)], 0o666)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// large makes a folder of copies of strains, each with other bases changed.
func (b *bench) large(ctx context.Context, path string) error {
	strains, err := b.read(ctx, "strains.fa")
	if err != nil {
		return err
	}
	err = os.Mkdir(path, 0o777)
	r := rand.New(rand.NewPCG(4, 4))
	for i := 0; i < copies && err == nil; i++ {
		err = os.WriteFile(filepath.Join(path, fmt.Sprint(i, ".fa")), mutate(strains, r), 0o666)
	}
	return err
}

// mutate returns FASTA with one base in a thousand changed, and the same headers.
func mutate(fasta []byte, r *rand.Rand) []byte {
	const bases = "ACGT"
	changed := bytes.Clone(fasta)
	for _, record := range records(changed) {
		_, text, _ := bytes.Cut(record, []byte("\n"))
		for range len(text) / 1000 {
			at := r.IntN(len(text))
			if i := strings.IndexByte(bases, text[at]); i >= 0 {
				text[at] = bases[(i+1+r.IntN(3))%4]
			}
		}
	}
	return changed
}
