package assay

import (
	"github.com/lzscan/lzscan/internal/base/wire"
)

// clues say how near a record comes to a product.
type clues uint8

const (
	forwardSite clues = 1 << iota // a forward primer has a site
	reverseSite                   // a reverse primer has one
	paired                        // two such sites make a product, but for the probe
	hidden                        // unread positions may hide a product
	allClues    = hidden<<1 - 1
)

func siteClue(primer role) clues {
	if primer == forward {
		return forwardSite
	}
	return reverseSite
}

// evidence is what is known of one assay on one record.
type evidence struct {
	clues    clues
	products []product // all that were found if keepAll is set, and else the best
	keepAll  bool
}

func (e *evidence) addProduct(p product) {
	switch {
	case e.keepAll || len(e.products) == 0:
		e.products = append(e.products, p)
	case compareProducts(&p, &e.products[0]) < 0:
		e.products[0] = p
	}
}

// findings are the evidence on one record. Using them costs nothing for the
// assays that are absent from it.
type findings struct {
	byAssay []evidence
	present []*assay // those with a clue
}

func newFindings(p *panel, keepAll bool) *findings {
	f := &findings{byAssay: make([]evidence, len(p.assays))}
	for i := range f.byAssay {
		f.byAssay[i].keepAll = keepAll
	}
	return f
}

// on returns the evidence on an assay. The caller must add a clue to it.
func (f *findings) on(a *assay) *evidence {
	e := &f.byAssay[a.index]
	if e.clues == 0 {
		f.present = append(f.present, a)
	}
	return e
}

func (f *findings) reset() {
	for _, a := range f.present {
		e := &f.byAssay[a.index]
		e.clues = 0
		e.products = e.products[:0]
	}
	f.present = f.present[:0]
}

// append appends the coding of the findings.
func (f *findings) append(b []byte) []byte {
	b = wire.AppendInt(b, len(f.present))
	for _, a := range f.present {
		e := &f.byAssay[a.index]
		b = wire.AppendInt(wire.AppendInt(wire.AppendInt(b, a.index), e.clues), len(e.products))
		for i := range e.products {
			b = e.products[i].append(b)
		}
	}
	return b
}

func (p *product) append(b []byte) []byte {
	b = wire.AppendBool(wire.AppendInt(wire.AppendInt(b, p.start), p.end-p.start), p.minus)
	for _, s := range p.under {
		if s == nil {
			continue
		}
		bases := s.bases
		if s == s.itself {
			bases = ""
		}
		b = wire.AppendBytes(wire.AppendInt(b, s.index-s.assay.oligos[s.role][0].index), bases)
	}
	return wire.AppendBytes(b, p.bases)
}

// read adds what append wrote.
func (f *findings) read(r *wire.Reader, s *speller) {
	for range r.Count() {
		a := s.assays[r.Int(len(s.assays)-1)]
		found := clues(r.Int(int(allClues)))
		if found == 0 {
			r.Fail("evidence without a clue")
			return
		}
		e := f.on(a)
		e.clues |= found
		for range r.Count() {
			e.addProduct(readProduct(r, a, s))
		}
	}
}

func readProduct(r *wire.Reader, a *assay, s *speller) product {
	p := product{start: r.Int64(maxOffset)}
	p.end = p.start + r.Int64(a.longest)
	p.minus = r.Bool()
	for i, oligos := range a.oligos {
		if len(oligos) == 0 {
			continue
		}
		o := oligos[r.Int(len(oligos)-1)]
		p.under[i] = o.itself
		if bases := r.Bytes(); len(bases) == len(o.text) {
			p.under[i] = s.spelling(o, string(bases))
		} else if len(bases) > 0 {
			r.Fail("a site that does not fit its oligo")
		}
	}
	p.count()
	p.bases = r.Bytes()
	return p
}
