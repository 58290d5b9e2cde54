package executor

import (
	"math"
	"sort"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// The sections of a spool. Spools are a cache: another build never reads them.
const (
	tagItems  container.Tag = "ITEM" // items, in blocks
	tagShared container.Tag = "SHRD" // a block for each shared frame
	tagIndex  container.Tag = "INDX" // the last extent in each block of items
)

// spoolBlockLen is how much is decoded to replay one small extent.
const spoolBlockLen = 128 << 10

// A spoolWriter stores the items of one unit.
type spoolWriter struct {
	w      *container.Writer
	block  []byte
	index  []byte
	extent int
}

func (p *spoolWriter) add(it Item) error {
	if it.Op == opShared {
		return p.w.Add(tagShared, it.Data, container.Fastest)
	}
	for _, n := range []int{int(it.Op), it.Extent, it.ShareLo, it.ShareHi} {
		p.block = wire.AppendInt(p.block, n)
	}
	p.block = wire.AppendBytes(p.block, it.Data)
	p.extent = it.Extent
	if len(p.block) < spoolBlockLen {
		return nil
	}
	return p.flush()
}

func (p *spoolWriter) flush() error {
	if len(p.block) == 0 {
		return nil
	}
	err := p.w.Add(tagItems, p.block, container.Fastest)
	p.block, p.index = p.block[:0], wire.AppendInt(p.index, p.extent)
	return err
}

func (p *spoolWriter) close() error {
	if err := p.flush(); err != nil {
		return err
	}
	return p.w.Add(tagIndex, p.index, container.Fastest)
}

// A spool reads the stored items of one unit.
type spool struct {
	workFile
	unit       int
	lastExtent []int // by block

	block int
	items []Item // of that block
}

// readSpool reads the index of a spool. If it cannot, it closes the file.
func readSpool(file workFile, unit int) (*spool, error) {
	p := &spool{workFile: file, unit: unit, block: -1}
	err := file.Parse(tagIndex, func(r *wire.Reader) {
		for r.Len() > 0 {
			p.lastExtent = append(p.lastExtent, r.Int(math.MaxInt32))
		}
	})
	if err != nil {
		file.Close()
		return nil, err
	}
	return p, nil
}

func (p *spool) shared(i int) ([]byte, error) { return p.Read(nil, tagShared, i) }

// each visits the items of an extent.
func (p *spool) each(extent int, visit func(Item) error) error {
	for block := sort.SearchInts(p.lastExtent, extent); block < len(p.lastExtent); block++ {
		if err := p.load(block); err != nil {
			return err
		}
		first := sort.Search(len(p.items), func(i int) bool { return p.items[i].Extent >= extent })
		for _, it := range p.items[first:] {
			if it.Extent > extent {
				return nil
			}
			if err := visit(it); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *spool) load(block int) error {
	if block == p.block {
		return nil
	}
	p.block = block
	p.items = p.items[:0]
	return p.ParseBlock(tagItems, block, func(r *wire.Reader) {
		for r.Len() > 0 {
			p.items = append(p.items, Item{Unit: p.unit, Op: Op(r.Int(int(opFault))), Extent: r.Int(math.MaxInt32),
				ShareLo: r.Int(math.MaxInt32), ShareHi: r.Int(math.MaxInt32), Data: r.Bytes()})
		}
	})
}
