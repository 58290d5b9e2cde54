package textmatch

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/match/qgram"
)

var benchFile = flag.String("text", "", "benchmark on this file, not on a made-up log")

// madeUpLog returns at least size bytes in the style of a connection pooler's log.
func madeUpLog(r *rand.Rand, size int) (text []byte) {
	events := []string{"login attempt: db=shop user=app tls=no", "closing because: client close request (age=0s)", "new connection to server", "error: query timeout"}
	for second := 0; len(text) < size; second += r.IntN(2) {
		text = fmt.Appendf(text, "%s UTC [%d] LOG C-%#x: shop/app@%s:%d %s\n", time.Unix(17e8+int64(second), 0).UTC().Format(time.DateTime),
			4000+r.IntN(9), r.Uint32(), address(r), 30000+r.IntN(30000), events[r.IntN(1+r.IntN(len(events)))])
	}
	return text
}

func address(r *rand.Rand) string {
	return fmt.Sprintf("%d.%d.%d.%d", 1+r.IntN(223), r.IntN(256), r.IntN(256), r.IntN(256))
}

// indicators returns addresses, host names and digests.
func indicators(n int) (list []string) {
	r := rand.New(rand.NewPCG(3, 3))
	for len(list) < n {
		list = append(list, address(r), fmt.Sprintf("cdn-%x.example.com", r.Uint32()), fmt.Sprintf("%016x%016x", r.Uint64(), r.Uint64()))
	}
	return list[:n]
}

func benchText(b *testing.B) []byte {
	if *benchFile == "" {
		return madeUpLog(rand.New(rand.NewPCG(1, 1)), 4<<20)
	}
	text, err := os.ReadFile(*benchFile)
	if err != nil {
		b.Fatal(err)
	}
	return text
}

// BenchmarkCount also reports its speed as a multiple of that of bytes.Count,
// looking for a rare word in the same text.
func BenchmarkCount(b *testing.B) {
	text := benchText(b)
	words := []string{"deadlock", "segfault", "panic", "out of memory", "denied", "corrupt", "unreachable", "Traceback"}
	for _, c := range []struct {
		name     string
		patterns []string
		Options
	}{
		{"rare", words[:1], Options{}},
		{"rare-i", words[:1], Options{Fold: true}},
		{"common", []string{"LOG"}, Options{}},
		{"8", words, Options{}},
		{"8-i", words, Options{Fold: true}},
		{"30", indicators(30), Options{}},
		{"100", indicators(100), Options{}},
		{"10000", indicators(10_000), Options{}},
		{"100000", indicators(100_000), Options{}},
		{"k2-rare", []string{"authentication bad"}, Options{K: 2}},
		{"k2-near", []string{"connection refused"}, Options{K: 2}},
		{"k2-common", []string{"closing because: c"}, Options{K: 2}},
		{"k1-short", []string{"fatal"}, Options{K: 1}},
		{"k2-short", words[:1], Options{K: 2}},
		{"k2-hamming", words[:1], Options{K: 2, Hamming: true}},
		{"k4", []string{"connection refused"}, Options{K: 4}},
		{"k7", []string{"connection refused"}, Options{K: 7}},
		{"k1-1000", indicators(1000), Options{K: 1}},
		{"regex-literal", []string{`age=[1-9]\d+s`}, Options{Regex: true}},
		{"regex-plain", []string{`[A-Z]{5}\d+[a-z]`}, Options{Regex: true}},
	} {
		b.Run(c.name, func(b *testing.B) {
			s := mustCompile(b, c.Options, c.patterns...).NewScanner()
			lines := 0
			for _, end, ok := s.Next(text, 0); ok; _, end, ok = s.Next(text, end+1) {
				lines++
			}
			start := time.Now()
			bytes.Count(text, []byte(words[0]))
			peer := time.Since(start)
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				if got := s.Count(text); got != lines {
					b.Fatalf("Count = %d, but Next finds %d lines", got, lines)
				}
			}
			b.ReportMetric(float64(lines), "lines")
			b.ReportMetric(peer.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "x-bytes.Count")
		})
	}
}

func BenchmarkCompile(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		list := indicators(n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				mustCompile(b, Options{}, list...)
			}
		})
	}
}

// BenchmarkFilter builds the filters of blocks of 4 MiB.
func BenchmarkFilter(b *testing.B) {
	text := benchText(b)
	var builder qgram.Builder
	var filters []byte
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		filters = filters[:0]
		for at := 0; at < len(text); at += 4 << 20 {
			filters = builder.Build(filters, text[at:min(at+4<<20, len(text))])
		}
	}
	b.ReportMetric(float64(len(filters)), "bytes")
}

func mustCompile(tb testing.TB, o Options, texts ...string) *Matcher {
	tb.Helper()
	m, err := Compile(patternsOf(texts...), o)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}
