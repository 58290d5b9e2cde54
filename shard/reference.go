package shard

import (
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// A Reference is a file that holds the text of some shards of sequences. It may
// copy from an earlier one, and from all that that one may copy from.
type Reference struct {
	File
	Parent string // the name of that earlier reference; empty if there is none
	// TextLen is the text of the shards that were written with it. It is 0 if the
	// reference is there only for others to copy from.
	TextLen int64
}

const tagReferences container.Tag = "REFS"

func appendReference(b []byte, r Reference) []byte {
	return wire.AppendInt(wire.AppendBytes(appendFile(b, r.File), r.Parent), r.TextLen)
}

// readReferences reads a list in which each parent comes before its children.
func readReferences(r *wire.Reader) []Reference {
	listed := map[string]bool{"": true}
	return readList(r, func(r *wire.Reader) Reference {
		ref := Reference{File: readFile(r), Parent: r.Text(), TextLen: r.Size()}
		if !listed[ref.Parent] || listed[ref.Name] {
			r.Fail("references out of order")
		}
		listed[ref.Name] = true
		return ref
	})
}
