package template

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/logblock"
	"github.com/lzscan/lzscan/internal/storage/logblock/logtest"
)

func roundTrip(t testing.TB, text []byte) (block []byte) {
	t.Helper()
	block, err := Encode(nil, text)
	if err != nil {
		t.Fatal(err)
	}
	got, err := Decode([]byte("kept"), block)
	if err != nil || string(got) != "kept"+string(text) {
		t.Fatalf("%.300q came back as %.300q: %v", text, got, err)
	}
	return block
}

func TestEveryShortTextComesBack(t *testing.T) {
	const alphabet = "01.:a\n"
	texts := []string{""}
	for i := 0; i < len(texts); i++ {
		roundTrip(t, []byte(texts[i]+"\n"+strings.ReplaceAll(texts[i], "1", "20")))
		roundTrip(t, []byte(texts[i]))
		for j := 0; j < len(alphabet) && len(texts[i]) < 4; j++ {
			texts = append(texts, texts[i]+alphabet[j:j+1])
		}
	}
}

func TestRandomLogsComeBack(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 1))
		text := logtest.Log(rng, 1+rng.IntN(1<<rng.IntN(12)))
		roundTrip(t, text[:len(text)-rng.IntN(2)])
	}
}

func TestOddTextsComeBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	noise := make([]byte, 100_000)
	for i := range noise {
		noise[i] = byte(rng.Uint32())
	}
	var manyTemplates, extremes []byte
	for i := range 3000 {
		manyTemplates = fmt.Appendf(manyTemplates, "%s%d\n", strings.Repeat(",", i%300), i)
		extremes = fmt.Appendf(extremes, "n=%d\n", uint64(i%2*999_999_999_999_998+i%3/2))
	}
	for _, text := range [][]byte{noise, manyTemplates, extremes, bytes.Repeat([]byte("\n"), 70_000),
		bytes.Repeat([]byte("1 "), 50_000), bytes.Repeat([]byte("9"), 5000), []byte("\"\\\n\"\\1\"\\\n\"2\\")} {
		roundTrip(t, text)
	}
}

func TestTextBeyondTheLimitIsRefused(t *testing.T) {
	if _, err := Encode(nil, make([]byte, MaxLen+1)); err == nil {
		t.Error("no error")
	}
}

func TestLogsAreSmallerThanWithZstd(t *testing.T) {
	z, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBetterCompression))
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(3, 4))
	word := func(n int) string {
		return strings.Map(func(c rune) rune { return c - '0' + 'g' }, fmt.Sprint(rng.IntN(n)*7919))
	}
	for name, line := range map[string]func(ms int) string{
		"numbers": func(ms int) string {
			return fmt.Sprintf("%d.%03d: worker %d took %d ms", ms/1000, ms%1000, rng.IntN(8), rng.IntN(300))
		},
		"access": func(ms int) string {
			return fmt.Sprintf(`10.1.%d.7 - - [01/Mar/2024:10:%02d:%02d +0000] "GET /%s HTTP/1.1" 200 %d "-" "Agent/5.0 (%s) Kit/537.36"`,
				rng.IntN(40), ms/60000%60, ms/1000%60, word(300), rng.IntN(9000), word(50))
		},
		"json": func(ms int) string {
			return fmt.Sprintf(`{"ts":%d,"user":"%s","path":"/%s","ms":%d}`, 1700000000000+ms, word(200), word(300), rng.IntN(300))
		},
	} {
		var text []byte
		for ms := 0; len(text) < 1<<20; ms += rng.IntN(200) {
			text = append(append(text, line(ms)...), '\n')
		}
		block := roundTrip(t, text)
		head, _, _ := logblock.Split(block)
		b, err := logblock.Open(head, nil)
		if err != nil {
			t.Fatal(err)
		}
		if peer := len(z.EncodeAll(text, nil)); len(block) > peer*2/3 || len(b.Fixed) > len(text)/100 {
			t.Errorf("%s: %d bytes against %d, with %d of fixed text", name, len(block), peer, len(b.Fixed))
		}
	}
}

func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte("a 007 1.50 \"x y\" 0x1f 10:00:01,5\r\na 12 2.25 \"z\" 0x2e 10:00:02,7"))
	f.Fuzz(func(t *testing.T, text []byte) { roundTrip(t, text) })
}

func FuzzDecode(f *testing.F) {
	for _, lines := range []int{1, 8, 600} {
		f.Add(roundTrip(f, logtest.Log(rand.New(rand.NewPCG(5, 6)), lines)))
	}
	f.Fuzz(func(t *testing.T, block []byte) {
		if _, err := Decode(nil, block); err != nil && !errors.Is(err, wire.ErrCorrupt) && !errors.Is(err, wire.ErrNewer) {
			t.Errorf("not reported as damage: %v", err)
		}
	})
}
