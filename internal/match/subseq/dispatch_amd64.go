//go:build !noasm

package subseq

import "golang.org/x/sys/cpu"

func (s *Scanner) markWords(text []byte, first int) {
	if !cpu.X86.HasAVX2 || len(text) == 0 {
		s.markGeneric(text, first)
		return
	}
	for class := range s.p.members {
		row := class * s.words
		markAVX2(&s.ahead[row+first], &s.behind[row+s.words-1-first], &text[0], len(text)/64, &s.p.members[class])
	}
}

func advance(x, xClass, y, yClass []uint64) bool {
	if len(x) < 8 { // two calls cost more than they save
		return advanceGeneric(x, xClass, y, yClass)
	}
	advanceAsm(&y[0], &yClass[0], len(x))
	return advanceAsm(&x[0], &xClass[0], len(x)) != 0
}

func fillPositions(dst []int32, set []uint64, offset int32) {
	if !cpu.X86.HasBMI1 || !cpu.X86.HasPOPCNT || len(set) == 0 {
		positionsGeneric(dst, set, offset)
		return
	}
	positionsBMI(&dst[0], &set[0], len(set), offset)
}
