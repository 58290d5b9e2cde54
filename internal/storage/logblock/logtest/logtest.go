// Package logtest makes logs for tests, with every sort of variable that a template can have.
package logtest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Log returns the given number of lines, printed by a few random statements.
func Log(rng *rand.Rand, lines int) []byte {
	statements := make([][]func() string, 1+rng.IntN(6))
	start := []func() string{variable(rng), fixed(rng)}[:2*rng.IntN(2)]
	for i := range statements {
		statements[i] = append(statements[i], start...)
		for range rng.IntN(5) {
			statements[i] = append(statements[i], fixed(rng), variable(rng))
		}
		statements[i] = append(statements[i], fixed(rng))
	}
	end := pick(rng, "\n", "\n", "\n", "\r\n")
	var text []byte
	for range lines {
		for _, part := range statements[rng.IntN(1+rng.IntN(len(statements)))] {
			text = append(text, part()...)
		}
		text = append(text, end...)
	}
	return text
}

func pick(rng *rand.Rand, choices ...string) string { return choices[rng.IntN(len(choices))] }

func fixed(rng *rand.Rand) func() string {
	text := ""
	for range rng.IntN(4) {
		text += pick(rng, " ", " ", " ", "=", ": ", ".", "-", "closing", "Failed", "ms", "id", "é", "Ключ", "\u212a", "\xff", "\xc3", "\r", "_", "7",
			" a stretch of fixed text that is longer than any vector, and than most patterns too ")
	}
	return func() string { return text }
}

func variable(rng *rand.Rand) func() string {
	limit := uint64(1) << rng.IntN(1<<rng.IntN(7))
	var counter uint64
	number := func() uint64 { return rng.Uint64N(limit) }
	switch rng.IntN(3) {
	case 0:
		number = func() uint64 {
			counter += rng.Uint64N(min(limit, 30))
			return limit + counter
		}
	case 1:
		step := 1 + rng.Uint64N(min(limit, 1000))
		number = func() uint64 { return limit + step*rng.Uint64N(9) }
	}
	word := func() string {
		return strings.Repeat(pick(rng, "ab", "K", "fail", "é", "/", "s", "5", " ", "\xa9", "\\\"", "q\r"), 1+rng.IntN(3)) + pick(rng, "ed", "clos", "ing", "K", "")
	}
	width := 1 + rng.IntN(9)
	ways := []func() string{
		func() string { return fmt.Sprint(number()) },
		func() string { return fmt.Sprintf("%0*d", width, number()) },
		func() string { return fmt.Sprintf("%0*d", rng.IntN(4), number()) },
		func() string { return fmt.Sprintf("%d.%0*d", number(), width, rng.IntN(10)) },
		func() string {
			n := number()
			return fmt.Sprintf("%02d:%02d:%02d,%03d", n/360000%24, n/6000%60, n/100%60, n%100)
		},
		func() string { return fmt.Sprintf("2024-%02d-%02d", 1+number()%12, 1+rng.IntN(28)) },
		func() string { return fmt.Sprintf("10.0.%d.%d", number()%256, rng.IntN(3)) },
		func() string { return fmt.Sprintf("%#x", number()) },
		func() string { return fmt.Sprintf("%08x", number()*0x9E3779B1) },
		func() string { return fmt.Sprintf("%08x-0a1b-4c2d-8e3f-%012x", uint32(number()), rng.IntN(99)) },
		func() string { return fmt.Sprint(number(), "000000000000", rng.IntN(10)) },
		func() string { return `"` + word() + word() + `"` },
		func() string { return " " + strings.Trim(word(), " \r") + strings.Trim(word(), " \r") + " " },
	}
	return ways[rng.IntN(len(ways))]
}
