//go:build !amd64 || noasm

package subseq

func (s *Scanner) markWords(text []byte, first int) { s.markGeneric(text, first) }

func advance(x, xClass, y, yClass []uint64) bool { return advanceGeneric(x, xClass, y, yClass) }

func fillPositions(dst []int32, set []uint64, offset int32) { positionsGeneric(dst, set, offset) }
