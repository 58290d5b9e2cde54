package symbols

import (
	"context"
	"errors"
	"io"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/match/lzwmatch"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// What the engines take, in nanoseconds of one core, for a pattern of eight
// bases on genome collections. Only the ratios matter.
const (
	scanCost     = 1    // a symbol
	extractCost  = 900  // a short read of LZ77 text, and its count
	lz77RuleCost = 4000 // the rules for a phrase
	lzwRuleCost  = 150  // the rules for a block

	// Below this mean phrase length, decoding a whole shard beats extracting its parts.
	longPhrase = 2048
)

// compressed is what the engines need of either codec.
type compressed struct {
	io.ReaderAt
	phrases  int64
	literals int64
	ruleCost int64 // for each phrase

	copies      func(minLen int64) []secondary.Copy
	grammar     func() (*slp.Grammar, error)
	decodeWhole func(dst []byte) error // nil if ReadAt is as good
}

func openCompressed(seg *search.Segment) (compressed, error) {
	if !seg.IsLZ77() {
		return ofLZW(seg.LZW), nil
	}
	t, err := seg.Shard.Text()
	if err != nil {
		return compressed{}, err
	}
	return ofLZ77(t), nil
}

func ofLZ77(t *lz77.Text) compressed {
	c := compressed{
		ReaderAt: t, phrases: int64(t.NumPhrases()), literals: t.Pool().Size(), ruleCost: lz77RuleCost,
		copies:  func(minLen int64) []secondary.Copy { return secondary.Copies(t, minLen) },
		grammar: func() (*slp.Grammar, error) { return slp.FromLZ77(t) },
	}
	if t.Len()/longPhrase < c.phrases {
		c.decodeWhole = t.Decode
	}
	return c
}

func ofLZW(t *lzw.Text) compressed {
	c := compressed{
		ReaderAt: t, ruleCost: lzwRuleCost,
		copies:  func(minLen int64) []secondary.Copy { return lzwmatch.Copies(t, minLen) },
		grammar: func() (*slp.Grammar, error) { return slp.FromLZW(t) },
	}
	for _, e := range t.Epochs() {
		c.phrases += int64(len(e.Blocks()))
	}
	return c
}

// index builds the index of the engine that is asked for or is cheapest. It
// returns nil if the text is to be decoded.
func (j *segmentScan) index(ctx context.Context, text compressed) (subseq.Index, error) {
	engine := j.options.Engine
	// Scanning takes a part that is fixed and a part that follows the pattern's
	// length; rules only the latter.
	steps := float64(j.p.Len()) / 8
	perSymbol := scanCost * (3 + steps) / 4
	decoding := float64(j.seg.Len) * perSymbol
	inducing := float64(text.phrases*text.ruleCost)*(1+steps)/2 + float64(text.literals)*perSymbol

	auto := engine == "" || engine == query.Auto
	// Where phrases are short, following even half of them costs more than a scan.
	worthSurvey := auto && j.seg.IsLZ77() && text.literals < j.seg.Len/4*3 && float64(text.phrases/2*extractCost) < decoding
	if engine == query.Boundary || worthSurvey {
		parse, survey, err := j.survey(text)
		if err != nil {
			return nil, err
		}
		read := float64(parse.Uncopied()+2*parse.Reach*int64(len(parse.Copies))) * perSymbol
		perRecord := 2 * float64(survey.Records) * (extractCost + float64(parse.Reach)*perSymbol)
		inducing += perRecord
		if following := read + float64(len(parse.Copies))*extractCost + perRecord; !auto || survey.Local && following < min(decoding, inducing) {
			copies, err := j.p.NewCopies(ctx, j.env.Cores, parse)
			if err == nil {
				j.env.Stats.Used(query.Boundary, j.seg.Len)
				return copies, nil
			} else if !errors.Is(err, subseq.ErrNotLocal) {
				return nil, err
			}
		}
	}

	// Unlike a scan, the induction keeps only one thread busy.
	if engine == query.Decode || engine != query.SLP && inducing*float64(j.env.Cores.Threads()) > decoding {
		return nil, nil
	}
	rules, err := j.rules(ctx, text)
	if engine != query.SLP && (errors.Is(err, slp.ErrTooLarge) || errors.Is(err, subseq.ErrTooManyRules)) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	j.env.Stats.Used(query.SLP, j.seg.Len)
	return rules, nil
}

func (j *segmentScan) survey(text compressed) (subseq.Parse, subseq.Survey, error) {
	scanner := j.p.scanner()
	defer j.p.scanners.Put(scanner)
	survey, err := scanner.Survey(text, j.seg.Len)
	j.env.Stats.Scanned.Add(scanner.Scanned)
	j.env.Stats.Rebuilt.Add(scanner.Scanned)
	return subseq.Parse{Text: text, Len: j.seg.Len, Copies: text.copies(2 * survey.Reach), Reach: survey.Reach}, survey, err
}

func (j *segmentScan) rules(ctx context.Context, text compressed) (*subseq.Rules, error) {
	g, err := text.grammar()
	if err != nil {
		return nil, err
	}
	return j.p.NewRules(ctx, g)
}
