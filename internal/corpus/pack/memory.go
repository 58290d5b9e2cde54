package pack

import "github.com/lzscan/lzscan/internal/format/shardfile"

// genomePackerMemory is about what packing genomes takes on one thread, whatever
// the size of a shard.
const genomePackerMemory = 400 << 20

// ShardMemory returns about how many bytes a thread needs while it packs a shard.
func (p *Plan) ShardMemory() int64 {
	if shardfile.UsesReferences(p.Kind, p.Codec) {
		return genomePackerMemory
	}
	return 2 * int64(p.shardSize()) // the text, and what is made of it
}
