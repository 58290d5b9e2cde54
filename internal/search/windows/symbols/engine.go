package symbols

import (
	"context"
	"errors"

	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/query"
)

// What the engines take, in nanoseconds of one core, for a pattern of eight
// bases on genome collections. Only the ratios matter.
const (
	scanCost     = 1    // a symbol
	extractCost  = 900  // a short read of LZ77 text, and its count
	lz77RuleCost = 4000 // the rules for a phrase
	lzwRuleCost  = 150  // the rules for a block

)

// An indexed is the index of a text, and the engine that has made it.
type indexed struct {
	subseq.Index // nil if the text is to be decoded
	engine       query.Engine
}

// index returns the index of all of a view's text. That of a shared text is built once.
func (j *segmentScan) index(ctx context.Context, view codec.View) (indexed, error) {
	text, ok := view.Text.(codec.Phrased)
	if !ok {
		return indexed{}, nil
	}
	build := func(cores *par.Cores) (indexed, error) {
		index, err := j.buildIndex(ctx, cores, text)
		if index.Index != nil {
			j.env.Stats.Scanned.Add(index.Scanned())
			j.env.Stats.Rebuilt.Add(index.Scanned())
		}
		return index, err
	}
	if !view.Shared {
		return build(j.env.Cores)
	}
	return j.p.indexes.Get(text, j.env.Cores.Threads(), func() (indexed, error) { return build(j.env.Cores.Apart()) })
}

// buildIndex builds the index of the engine that is asked for or is cheapest.
func (j *segmentScan) buildIndex(ctx context.Context, cores *par.Cores, text codec.Phrased) (indexed, error) {
	_, isLZW := text.(*codec.LZW)
	ruleCost := int64(lz77RuleCost)
	if isLZW {
		ruleCost = lzwRuleCost
	}
	engine := j.options.Engine
	// Scanning takes a part that is fixed and a part that follows the pattern's
	// length; rules only the latter.
	steps := float64(j.p.Len()) / 8
	perSymbol := scanCost * (3 + steps) / 4
	decoding := float64(text.Len()) * perSymbol
	inducing := float64(text.Phrases()*ruleCost)*(1+steps)/2 + float64(text.Literals())*perSymbol

	auto := engine == "" || engine == query.Auto
	// Where phrases are short, following even half of them costs more than a scan.
	worthSurvey := auto && !isLZW && text.Literals() < text.Len()/4*3 && float64(text.Phrases()/2*extractCost) < decoding
	if engine == query.Boundary || worthSurvey {
		parse, survey, err := j.survey(text)
		if err != nil {
			return indexed{}, err
		}
		read := float64(parse.Uncopied()+2*parse.Reach*int64(len(parse.Copies))) * perSymbol
		perRecord := 2 * float64(survey.Records) * (extractCost + float64(parse.Reach)*perSymbol)
		inducing += perRecord
		if following := read + float64(len(parse.Copies))*extractCost + perRecord; !auto || survey.Local && following < min(decoding, inducing) {
			copies, err := j.p.NewCopies(ctx, cores, parse)
			if err == nil {
				return indexed{copies, query.Boundary}, nil
			} else if !errors.Is(err, subseq.ErrNotLocal) {
				return indexed{}, err
			}
		}
	}

	// Unlike a scan, the induction keeps only one thread busy.
	if engine == query.Decode || engine != query.SLP && inducing*float64(j.env.Cores.Threads()) > decoding {
		return indexed{}, nil
	}
	rules, err := j.rules(ctx, text)
	if engine != query.SLP && (errors.Is(err, slp.ErrTooLarge) || errors.Is(err, subseq.ErrTooManyRules)) {
		return indexed{}, nil
	} else if err != nil {
		return indexed{}, err
	}
	return indexed{rules, query.SLP}, nil
}

func (j *segmentScan) survey(text codec.Phrased) (subseq.Parse, subseq.Survey, error) {
	scanner := j.p.scanner()
	defer j.p.scanners.Put(scanner)
	survey, err := scanner.Survey(text, text.Len())
	j.env.Stats.Scanned.Add(scanner.Scanned)
	j.env.Stats.Rebuilt.Add(scanner.Scanned)
	return subseq.Parse{Text: text, Len: text.Len(), Copies: text.ForwardCopies(2 * survey.Reach), Reach: survey.Reach}, survey, err
}

func (j *segmentScan) rules(ctx context.Context, text codec.Phrased) (*subseq.Rules, error) {
	g, err := text.Grammar()
	if err != nil {
		return nil, err
	}
	return j.p.NewRules(ctx, g)
}
