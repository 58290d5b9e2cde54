package lzw

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
)

func BenchmarkCodec(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 8))
	words := make([][]byte, 20_000)
	for i := range words {
		for range 2 + rng.IntN(8) {
			words[i] = append(words[i], "eeettaaooiinnsshrdlcumwfgypbvk"[rng.IntN(30)])
		}
	}
	var text []byte
	for zipf := rand.NewZipf(rng, 1.1, 2, uint64(len(words)-1)); len(text) < 8<<20; {
		text = append(append(text, words[zipf.Uint64()]...), ' ')
	}
	z := compress(b, text, MaxBits)

	b.Run("write", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			compress(b, text, MaxBits)
		}
	})
	buf := make([]byte, 0, len(text))
	for _, stage := range []string{"split", "parse", "decode"} {
		b.Run(stage, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				sp, err := NewSplitter(bytes.NewReader(z))
				for err == nil {
					var s *Stretch
					if s, err = sp.Next(); err != nil {
						break
					}
					if stage == "split" {
						stretchBuffers.Put(&s.data)
						continue
					}
					var t *Text
					t, err = s.Parse()
					if stage == "decode" {
						t.Decode(buf)
					}
					t.Release()
				}
				if err != io.EOF {
					b.Fatal(err)
				}
			}
		})
	}
}
