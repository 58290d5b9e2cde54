package fastx

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

var benchFiles = []struct {
	name          string
	length, width int
	masked, fastq bool
}{
	{name: "wrapped60", length: 1 << 20, width: 60},
	{name: "wrapped80", length: 1 << 20, width: 80},
	{name: "unwrapped", length: 30000, width: 30000},
	{name: "softmasked", length: 1 << 20, width: 60, masked: true},
	{name: "reads", length: 150, width: 150, fastq: true},
}

func eachBenchFile(b *testing.B, run func(b *testing.B, content []byte)) {
	for _, f := range benchFiles {
		b.Run(f.name, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 2))
			var content bytes.Buffer
			residues, lower := make([]byte, f.length), byte(0)
			for i := 0; content.Len() < 8<<20; i++ {
				for j := range residues {
					if f.masked && rng.IntN(300) == 0 {
						lower ^= 0x20
					}
					residues[j] = "ACGT"[rng.IntN(4)] | lower
				}
				if f.fastq {
					fmt.Fprintf(&content, "@run7:lane1:%d 1:N:0\n%s\n+\n%s\n", i, residues, residues)
					continue
				}
				fmt.Fprintf(&content, ">r%d a genome\n", i)
				for line := range slices.Chunk(residues, f.width) {
					content.Write(line)
					content.WriteByte('\n')
				}
			}
			b.SetBytes(int64(content.Len()))
			run(b, content.Bytes())
		})
	}
}

func BenchmarkSplit(b *testing.B) {
	eachBenchFile(b, func(b *testing.B, content []byte) {
		text := make([]byte, 0, 1<<20)
		for b.Loop() {
			s, total := NewSplitter(bytes.NewReader(content), Options{}), int64(0)
			for {
				_, p, err := s.Next(text, cap(text))
				total += p.ContentLen
				if err != nil {
					break
				}
			}
			if total != int64(len(content)) {
				b.Fatal(s.err)
			}
		}
	})
}

func BenchmarkJoin(b *testing.B) {
	eachBenchFile(b, func(b *testing.B, content []byte) {
		text, p, _ := NewSplitter(bytes.NewReader(content), Options{}).Next(nil, len(content))
		b.SetBytes(p.ContentLen)
		for b.Loop() {
			if err := Join(io.Discard, text, p); err != nil {
				b.Fatal(err)
			}
		}
	})
}
