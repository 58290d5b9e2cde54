package assay

// This file is the rule: it turns the sites in a stretch of one record into
// evidence about each assay.
//
// Idea. Every verdict rests on a primer's site: a product begins with one, and
// so does a product that unread positions might hide. Without such a site an
// assay is absent, and no text need be looked at. With sites that pair up, the
// sites alone give the products. Only for an assay that has a primer's site and
// no product is text read, from that site to the length of the longest product.
// (A probe too short to search for is looked for in the text of each product.)
//
// Invariant. The evidence from a stretch is true of the whole record, because
// nothing is assumed about what lies beyond a cut. So evidence adds up, in any
// order and with any repeats, and it is complete once every span of the panel's
// reach has been inside some stretch.
//
// Cost. Linear in the sites, plus the pairs of them within a product's length,
// plus that length for each primer's site that lacks a partner.

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/lzscan/lzscan/internal/base/iupac"
)

// A site is a place where an oligo binds.
type site struct {
	*spelling
	end   int64 // in the record, exclusive
	minus bool  // the oligo points towards the record's start
}

func (s site) start() int64 { return s.end - int64(len(s.bases)) }

// A product is what a pair of primers amplifies.
type product struct {
	start      int64 // in the record, from 0
	end        int64 // exclusive
	minus      bool  // the forward primer is at its end
	mismatches int   // under all its oligos
	unread     int
	under      [roles]*spelling // the probe's is nil for an assay without one
	bases      []byte           // from the forward primer on; only if they are asked for
}

// comparePlaces puts the better product of one assay first.
func comparePlaces(a, b *product) int {
	return cmp.Or(
		cmp.Compare(a.mismatches, b.mismatches),
		cmp.Compare(a.unread, b.unread),
		cmp.Compare(a.start, b.start),
		cmp.Compare(a.end, b.end),
		compareStrands(a, b))
}

// compareProducts is comparePlaces, but tells alternative primers of one length
// apart, so that the same is chosen however the record was cut.
func compareProducts(a, b *product) int {
	return cmp.Or(
		comparePlaces(a, b),
		cmp.Compare(a.under[forward].index, b.under[forward].index),
		cmp.Compare(a.under[reverse].index, b.under[reverse].index))
}

func compareStrands(a, b *product) int {
	switch {
	case a.minus == b.minus:
		return 0
	case b.minus:
		return -1
	}
	return 1
}

// A stretch is some or all of a record, with the sites that lie inside it.
type stretch struct {
	lo int64 // in the record
	hi int64
	// atStart and atEnd say that the record stops there, so that what lies beyond is
	// unread. Otherwise the stretch is cut there, and nothing is known of the beyond.
	atStart bool
	atEnd   bool
	// circle is the record's length if the stretch runs over its end and on from its
	// start, and else 0. A product begins before it, and is no longer.
	circle int64
	sites  []site // by end, oligo and strand
	text   textAt
}

// textAt reads the symbols of a record from an offset on.
type textAt func(dst []byte, off int64) error

// A judge applies the rule. It serves one goroutine.
type judge struct {
	*panel
	wantBases bool // of each product
	speller   speller

	byAssay []sitesOfAssay
	present []*assay // those with a site in the current stretch
	probes  []site   // that were read from the text
	symbols []byte
	window  []iupac.Set
}

// sitesOfAssay keeps the order of the stretch's sites.
type sitesOfAssay struct {
	primers []site
	probes  []site
}

// examine adds what a stretch shows to the findings on its record.
func (j *judge) examine(s *stretch, found *findings) error {
	if j.byAssay == nil {
		j.byAssay = make([]sitesOfAssay, len(j.assays))
	}
	for _, at := range s.sites {
		of := &j.byAssay[at.assay.index]
		if len(of.primers)+len(of.probes) == 0 {
			j.present = append(j.present, at.assay)
		}
		if at.role == probe {
			of.probes = append(of.probes, at)
		} else {
			of.primers = append(of.primers, at)
		}
	}
	var err error
	for _, a := range j.present {
		of := &j.byAssay[a.index]
		if err == nil && len(of.primers) > 0 {
			err = j.examineAssay(a, s, of, found.on(a))
		}
		of.primers = of.primers[:0]
		of.probes = of.probes[:0]
	}
	j.present = j.present[:0]
	return err
}

func (j *judge) examineAssay(a *assay, s *stretch, sites *sitesOfAssay, e *evidence) error {
	longest := a.longest
	if s.circle > 0 {
		longest = min(longest, s.circle)
	}
	probes := sites.probes
	for i, left := range sites.primers {
		e.clues |= siteClue(left.role)
		if left.minus || s.circle > 0 && left.start() >= s.circle {
			continue
		}
		for len(probes) > 0 && probes[0].end <= left.end-j.longestOligo {
			probes = probes[1:]
		}
		if err := j.pair(s, left, sites.primers[i+1:], probes, longest, e); err != nil {
			return err
		}
	}
	for _, anchor := range sites.primers {
		if len(e.products) > 0 || e.clues&hidden != 0 {
			break
		}
		if err := j.readAhead(s, anchor, longest); err != nil {
			return err
		}
		if j.mayHide(anchor) {
			e.clues |= hidden
		}
	}
	return nil
}

// pair adds the products that begin with the site left. The sites of primers and
// probes are in the order of their ends, so the best probe of each product
// follows from that of the one before.
func (j *judge) pair(s *stretch, left site, primers, probes []site, longest int64, e *evidence) error {
	a, start := left.assay, left.start()
	var bestProbe *spelling
	probesRead := start // the sites of probes that end up to here are known
	for _, right := range primers {
		if right.end-start > longest {
			break
		}
		if !right.minus || right.role == left.role || right.start() < left.end || right.end-start < a.shortest {
			continue
		}
		e.clues |= paired
		if a.readsProbes {
			if err := j.readProbes(a, s, start, probesRead, right.end); err != nil {
				return err
			}
			probes, probesRead = j.probes, right.end
		}
		for ; len(probes) > 0 && probes[0].end <= right.end; probes = probes[1:] {
			if at := probes[0]; at.start() >= start && (bestProbe == nil || at.bindsBetter(bestProbe)) {
				bestProbe = at.spelling
			}
		}
		if bestProbe == nil && len(a.oligos[probe]) > 0 {
			continue
		}
		p := product{start: start, end: right.end, minus: left.role == reverse}
		p.under[left.role] = left.spelling
		p.under[right.role] = right.spelling
		p.under[probe] = bestProbe
		p.count()
		if j.wantBases {
			if err := p.readBases(s.text); err != nil {
				return err
			}
		}
		e.addProduct(p)
	}
	return nil
}

// readProbes sets j.probes to the sites of an assay's probes that lie from start to
// end and end after known, in the order in which a search would list them.
func (j *judge) readProbes(a *assay, s *stretch, start, known, end int64) error {
	start = max(start, known-j.longestOligo)
	j.probes = j.probes[:0]
	j.symbols = slices.Grow(j.symbols[:0], int(end-start))[:end-start]
	if err := s.text(j.symbols, start); err != nil {
		return err
	}
	for at := known + 1; at <= end; at++ {
		before := j.symbols[:at-start]
		for _, o := range a.oligos[probe] {
			if len(before) < len(o.text) {
				continue
			}
			under := before[len(before)-len(o.text):]
			if j.isSite(o.plus, under) {
				j.probes = append(j.probes, site{j.speller.spelling(o, string(under)), at, false})
			}
			if j.isSite(o.minus, under) {
				j.probes = append(j.probes, site{j.speller.spelling(o, string(iupac.AppendReverseComplement(nil, under))), at, true})
			}
		}
	}
	return nil
}

// isSite reports whether at most k symbols under a probe are mismatches or unread.
func (j *judge) isSite(allowed []iupac.Set, symbols []byte) bool {
	left := j.k
	for i := 0; i < len(symbols) && left >= 0; i++ {
		if readBase(symbols[i])&allowed[i] == 0 {
			left--
		}
	}
	return left >= 0
}

func (s *spelling) bindsBetter(other *spelling) bool {
	return s.mismatches < other.mismatches || s.mismatches == other.mismatches && s.unread < other.unread
}

// count sums the differences under the product's oligos.
func (p *product) count() {
	for _, s := range p.under {
		if s != nil {
			p.mismatches += s.mismatches
			p.unread += s.unread
		}
	}
}

func (p *product) readBases(text textAt) error {
	p.bases = make([]byte, p.end-p.start)
	err := text(p.bases, p.start)
	if p.minus {
		p.bases = iupac.AppendReverseComplement(nil, p.bases)
	}
	return err
}

// readAhead sets the window to the bases that a product which begins with the
// anchor could cover, along the strand that spells the anchor. It leaves the
// window empty if all of them are read: every placing is then a site, and the
// sites have given no product.
func (j *judge) readAhead(s *stretch, anchor site, longest int64) error {
	lo, hi, mayRunOut := anchor.start(), min(anchor.start()+longest, s.hi), s.atEnd
	if anchor.minus {
		lo, hi, mayRunOut = max(anchor.end-longest, s.lo), anchor.end, s.atStart
	}
	n := int(hi - lo)
	j.window = j.window[:0]
	j.symbols = slices.Grow(j.symbols[:0], 2*n)[:n]
	if err := s.text(j.symbols, lo); err != nil {
		return err
	}
	beyond := 0
	if mayRunOut {
		beyond = int(longest) - n
	}
	if beyond == 0 && !slices.ContainsFunc(j.symbols, func(symbol byte) bool { return readBase(symbol) == 0 }) {
		return nil
	}
	symbols := j.symbols
	if anchor.minus {
		symbols = iupac.AppendReverseComplement(symbols[n:], symbols)
	}
	j.window = slices.Grow(j.window, n+beyond)[:n+beyond]
	for i, symbol := range symbols {
		j.window[i] = readBase(symbol)
	}
	clear(j.window[n:])
	return nil
}

// mayHide reports whether placings in the window make a product with the anchor,
// which is at its start. Of the other primer's placings only the farthest
// matters: its product holds every probe that a nearer one's does.
func (j *judge) mayHide(anchor site) bool {
	a := anchor.assay
	partners := a.oligos[forward]
	if anchor.role == forward {
		partners = a.oligos[reverse]
	}
	farthest := 0
	for _, o := range partners {
		nearest := max(int(a.shortest), len(anchor.bases)+len(o.minus))
		farthest = max(farthest, j.lastPlacing(o.minus, j.window, nearest, j.clamp))
	}
	if farthest == 0 || len(a.oligos[probe]) == 0 {
		return farthest > 0
	}
	within := j.window[:farthest]
	return slices.ContainsFunc(a.oligos[probe], func(o *oligo) bool {
		return j.lastPlacing(o.plus, within, len(o.plus), 0) > 0 || j.lastPlacing(o.minus, within, len(o.minus), 0) > 0
	})
}

// lastPlacing returns the greatest end, from nearest on, of an oligo's placing in
// bases, or 0. Nearest must be at least the oligo's length.
//
// A base that is read has one bit, so the bits that a word of bases shares with
// what the oligo forbids count its mismatches. The first word rules out nearly
// every place.
func (j *judge) lastPlacing(allowed, bases []iupac.Set, nearest, clamp int) int {
	if len(bases) < nearest {
		return 0
	}
	const wordLen = 8
	var forbidden, word uint64
	last := len(bases) - len(allowed)
	for i := min(wordLen, len(allowed)) - 1; i >= 0; i-- {
		forbidden = forbidden<<8 | uint64(^allowed[i])
		if i > 0 {
			word = word<<8 | uint64(bases[last+i])
		}
	}
	for start := last; start >= nearest-len(allowed); start-- {
		word = word<<8 | uint64(bases[start])
		if bits.OnesCount64(word&forbidden) <= j.k && j.isPlacing(allowed, bases[start:][:len(allowed)], clamp) {
			return start + len(allowed)
		}
	}
	return 0
}

// isPlacing reports whether bases have at most k mismatches with an oligo, and
// none among the first clamp of them.
func (j *judge) isPlacing(allowed, bases []iupac.Set, clamp int) bool {
	left := j.k
	for i, base := range bases {
		if base&^allowed[i] == 0 { // allowed, or unread
			continue
		}
		if left == 0 || i < clamp {
			return false
		}
		left--
	}
	return true
}
