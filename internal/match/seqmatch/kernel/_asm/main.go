// Command _asm generates the assembly of package kernel. Each function does what
// its Go twin does.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!noasm")
	for _, set := range []instructionSet{avx2{}, avx512{}} {
		planes(set)
		for _, countBits := range []int{0, 2, 3, 5} {
			sweep(set, variant{countBits: countBits})
			if countBits > 0 {
				sweep(set, variant{countBits: countBits, edits: true})
			}
		}
	}
	squeeze()
	expand()
	lookUp()
	try()
	Generate()
}

func param(name string) reg.Register { return Load(Param(name), GP64()) }
