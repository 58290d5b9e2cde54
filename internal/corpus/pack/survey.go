package pack

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"maps"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/shard"
)

// Known says how a source of an append stands to one in the corpus.
type Known struct {
	Role Role // Stored, Grown or Replacing
	Of   int
	// Len bytes at its start are stored, and have the sum Sum.
	Len int64
	Sum shard.Digest
}

// A kinship is Known, with what settles a contest for one stored source.
type kinship struct {
	Known
	sameName bool
	whole    shard.Digest // of all its content
}

// A register finds the stored sources that an input may begin with.
type register struct {
	*shard.Manifest
	byHead   map[int]map[uint64][]int // by HeadLen and HeadSum
	headLens []int
	empty    map[string]bool
}

func newRegister(m *shard.Manifest) *register {
	r := &register{Manifest: m, byHead: map[int]map[uint64][]int{}, empty: map[string]bool{}}
	for i, s := range m.Sources {
		if s.HeadLen == 0 {
			r.empty[s.Name] = true
			continue
		}
		if r.byHead[s.HeadLen] == nil {
			r.byHead[s.HeadLen] = map[uint64][]int{}
		}
		r.byHead[s.HeadLen][s.HeadSum] = append(r.byHead[s.HeadLen][s.HeadSum], i)
	}
	r.headLens = slices.Sorted(maps.Keys(r.byHead))
	return r
}

func (r *register) candidates(head []byte) (sources []int) {
	for _, n := range r.headLens {
		if n <= len(head) {
			sources = append(sources, r.byHead[n][xxh3.Hash(head[:n])]...)
		}
	}
	return sources
}

// survey reads as much of the portions as it takes to tell what base holds of them,
// and returns those with something new.
func (p *Plan) survey(ctx context.Context, env *Env, base *shard.Manifest, portions []Portion) ([]Portion, error) {
	reg := newRegister(base)
	found := make([][]kinship, len(portions))
	err := par.Each(ctx, env.Cores, len(portions), func(i int) error {
		o := input.Options{Kind: p.Kind, Stdin: env.Stdin, Peek: true}
		return input.Walk(ctx, portions[i].File, o, func(s *input.Source) error {
			k, err := reg.compare(s, p.nameOf(s.Name))
			found[i] = append(found[i], k)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	settleContests(found)
	var fresh []Portion
	for i, portion := range portions {
		stored := 0
		for j, k := range found[i] {
			if k.Role == Fresh {
				continue
			}
			if portion.Known == nil {
				portion.Known = map[int]Known{}
			}
			portion.Known[j] = k.Known
			if k.Role == Stored {
				stored++
			}
		}
		p.Skipped += stored
		if stored < len(found[i]) {
			fresh = append(fresh, portion)
		}
	}
	return fresh, nil
}

// settleContests lets one input continue each stored source: the one of its name,
// or else the first. A copy of that one, such as a log that is being gzipped, is
// skipped; any other is a source of its own.
func settleContests(found [][]kinship) {
	winners := map[int]*kinship{}
	for _, sameName := range []bool{true, false} {
		for _, file := range found {
			for j := range file {
				k := &file[j]
				switch w := winners[k.Of]; {
				case k.sameName != sameName || k.Role != Grown && k.Role != Replacing:
				case w == nil:
					winners[k.Of] = k
				case w.whole == k.whole:
					k.Role = Stored
				default:
					k.Known = Known{}
				}
			}
		}
	}
}

// A follower checks an input against the extents of one stored source.
type follower struct {
	source int
	left   []shard.Extent
	end    int64 // of left[0], in the content
	hash   *xxh3.Hasher
}

// compare finds the longest stored source that s begins with.
func (r *register) compare(s *input.Source, name string) (best kinship, err error) {
	if s.Empty && r.empty[name] {
		best.Role = Stored
	}
	in := bufio.NewReaderSize(s, 256<<10)
	head, err := in.Peek(headLen)
	if err != nil && err != io.EOF {
		return best, err
	}
	var followers []*follower
	for _, i := range r.candidates(head) {
		extents := r.Sources[i].Extents
		followers = append(followers, &follower{i, extents, extents[0].ContentLen, xxh3.New()})
	}
	whole := xxh3.New()
	for off := int64(0); len(followers) > 0; {
		n := int64(in.Size())
		for _, f := range followers {
			n = min(n, f.end-off)
		}
		chunk, err := in.Peek(int(n))
		if err == io.EOF {
			break
		} else if err != nil {
			return best, err
		}
		_, _ = whole.Write(chunk)
		for _, f := range followers {
			_, _ = f.hash.Write(chunk)
		}
		atLineStart := bytes.HasSuffix(chunk, []byte("\n")) || bytes.HasSuffix(chunk, []byte("\r"))
		_, _ = in.Discard(len(chunk))
		off += n
		rest, err := in.Peek(headLen)
		if err != nil && err != io.EOF {
			return best, err
		}
		followers = slices.DeleteFunc(followers, func(f *follower) bool {
			if f.end > off {
				return false
			}
			extent, stored := f.left[0], &r.Sources[f.source]
			f.left = f.left[1:]
			if f.hash.Sum128().Bytes() != extent.ContentSum {
				return true
			}
			k := kinship{Known: Known{Of: f.source, Len: off, Sum: whole.Sum128().Bytes()}, sameName: stored.Name == name}
			switch {
			case len(rest) == 0 && (len(f.left) == 0 || f.left[0].Generation != extent.Generation):
				k.Role = Stored // all of it, or all that it once was
			case len(f.left) > 0:
				f.hash.Reset()
				f.end += f.left[0].ContentLen
				return false
			case stored.Encoding != s.Encoding || off == best.Len && best.sameName:
				return true
			case r.Kind == shard.Text || beginsRecord(rest, atLineStart):
				k.Role = Grown
			default:
				k.Role = Replacing
			}
			best = k
			return true
		})
	}
	if best.Role == Grown || best.Role == Replacing {
		if _, err := in.WriteTo(whole); err != nil {
			return best, err
		}
		best.whole = whole.Sum128().Bytes()
	}
	return best, nil
}

// beginsRecord reports whether rest adds nothing to the record before it.
func beginsRecord(rest []byte, atLineStart bool) bool {
	line := bytes.TrimLeft(rest, "\r\n")
	if len(line) == 0 {
		return len(rest) < headLen
	}
	return (atLineStart || len(line) < len(rest)) && (line[0] == '>' || line[0] == '@')
}
