package jobs_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/shard"
)

// A block is one block of a container.
type block struct {
	tag  container.Tag
	data []byte
}

func blocksOf(t testing.TB, path string) (blocks []block) {
	file, err := container.OpenFile(t.Context(), path, container.Digest{})
	check(t, err)
	defer file.Close()
	for _, tag := range file.Tags() {
		for i := range file.Blocks(tag) {
			data, err := file.Read(nil, tag, i)
			check(t, err)
			blocks = append(blocks, block{tag, data})
		}
	}
	return blocks
}

// forge writes a container with sound checksums, in which data stands for block number at.
func forge(t testing.TB, path string, blocks []block, at int, data []byte) shard.Digest {
	var b bytes.Buffer
	w := container.NewWriter(&b)
	for i, block := range blocks {
		if i == at {
			block.data = data
		}
		check(t, w.Add(block.tag, block.data, container.Raw))
	}
	_, digest, err := w.Close()
	check(t, err)
	check(t, os.WriteFile(path, b.Bytes(), 0o666))
	return shard.Digest(digest)
}

// FuzzCorpus replaces one block of a shard or a manifest, behind its checksum. No
// command may panic, or hang.
func FuzzCorpus(f *testing.F) {
	type sample struct {
		workload
		corpus, shardPath string
		digest            shard.Digest
		blocks            [2][]block // of the shard, and of the manifest
	}
	var samples []sample
	for _, w := range workloads {
		for _, codec := range []shard.Codec{shard.LZ77, shard.LZW} {
			dir, r := f.TempDir(), rand.New(rand.NewPCG(6, 6))
			s := sample{workload: w, corpus: filepath.Join(dir, "corpus")}
			pack(f, options{Corpus: s.corpus, Codec: codec, Terms: w.kind == shard.Text, Root: dir},
				write(f, filepath.Join(dir, "a"), w.source(r, 2)), write(f, filepath.Join(dir, "b"), w.source(r, 1)))
			listed := load(f, s.corpus).Shards[0]
			s.shardPath, s.digest = filepath.Join(s.corpus, listed.Name), listed.Digest
			s.blocks = [2][]block{blocksOf(f, s.shardPath), blocksOf(f, filepath.Join(s.corpus, shard.ManifestName))}
			for i, b := range append(s.blocks[0][:len(s.blocks[0]):len(s.blocks[0])], s.blocks[1]...) {
				f.Add(uint8(len(samples)), uint8(i), uint8(i), b.data)
			}
			samples = append(samples, s)
		}
	}
	f.Fuzz(func(t *testing.T, which, at, asked uint8, data []byte) {
		s := samples[int(which)%len(samples)]
		digest := forge(t, s.shardPath, s.blocks[0], int(at), data)
		var manifest []block
		for _, b := range s.blocks[1] {
			manifest = append(manifest, block{b.tag, bytes.Replace(b.data, s.digest[:], digest[:], 1)})
		}
		forge(t, filepath.Join(s.corpus, shard.ManifestName), manifest, int(at)-len(s.blocks[0]), bytes.Replace(data, s.digest[:], digest[:], 1))
		_, err := s.questions[int(asked)%len(s.questions)].try(t, jobs.Env{}, s.corpus)
		for _, err := range []error{err, verify(t, s.corpus)} {
			if err != nil && (strings.Contains(err.Error(), "internal error") || strings.Contains(err.Error(), "panic")) {
				t.Fatal(err)
			}
		}
	})
}
