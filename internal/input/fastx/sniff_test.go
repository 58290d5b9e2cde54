package fastx

import (
	"strings"
	"testing"
)

func TestSniff(t *testing.T) {
	const protein = "MENLNMDLLYMAAAVMMGLAAIGAAIGIGILGGKFLEGAARQPDLIPLLRTQFFIVMGLV\n"
	bases := strings.Repeat("ACGT", 15) + "\n"
	for want, heads := range map[Guess][]string{
		{Seq: true}: {
			">a\nCCGAT\nTACACC\n", ">a\rCCGAT\rTACACC", "\ufeff>a\r\nccgauuacacc \r\n", "> a\nAC\n", ">\n>a\n>b\nA",
			"\n\n; old style\n# new style\n>a\n" + bases, "My sequences\n\n>a b\n" + bases, ">a\nRYKMSWBDHVN\n",
			">a\n" + strings.Repeat("N", 500), ">a\n" + strings.Repeat("-", 500), ">a\nACGTXXXXXXXXXXXXXXXXXXXXXXXXXXXXACGT\n",
			">a\n  1 gatcctccat atacaacggt\n 21 ttagat\n", ">a\nATG GCC AAA\n", ">a\nACGT>b\nACGT\n", ">a\nACGT\n@b\nAC\n+\nII\n",
			">a\nACGTEACGT\n", ">a\nACGT\xffACGT\n",
		},
		{Seq: true, Protein: true}: {
			">p\n" + protein, ">p\n" + strings.ToLower(protein), "Some header\n>p\n;c\n" + protein, ">p\nMKTAYIAKQR*\n",
			">p\nMENLNMDLLY MAAAVMMGLA AIGAAIGIGI LGG\n", ">p\n" + strings.Repeat("X", 900) + protein, ">p\nCPDS--NAAL-CRGE\n",
		},
		{Seq: true, FASTQ: true}: {
			"@a\nACGT\n+\n@III\n", "@a\r\nAC\r\nGT\r\n+a\r\nIIII\r\n", "\n@a\n\n+\n\n@b\n", "@a\n" + bases, "@a\nACGT\n+b\nIIII\n",
			"@a\nGAGGG TGTTG\n+a\nYYYYY YYYYY\n", "@a\n" + bases + "@a\n" + bases + "+\n", "@a\nT0123\n+\n!IIII\n",
		},
		{Seq: true, Unsure: true}: {">", ">a\n>b\n"},
		{Unsure: true}:            {"", "\n\n", "# a comment\n", "> quoted mail\n> and more\n", ">12:00:01 started\n>12:00:02 a hit\n"},
		{}: {
			"2024-01-01 started\n", bases + bases, "> ls\nfile.txt notes.md\n> date\nMon Jan 1 2024\n", ">>> 1+1\n2\n",
			">start\nERROR: a hit in the log\n", "> status\nOK\n> quit\nBYE\n", ">run\nok\n>stop\ndone\n", ">job\nhit\n", ">job\nStarted\n",
			"@timestamp=1 a hit\n@timestamp=2 another\n", "@echo off\ncls\n", "@@ -1 +1 @@\n-a\n+b\n", "@user\nhello there\n+1\nme too\n",
			"@HD\tVN:1.6\n@SQ\tSN:a\tLN:9\n", ">a\n40 40 38 12\n", ">key\nTWFuIGlzIGRpc3Rpbmd1aXNoZWQsIG5vdCBvbmx5IGJ5IGhpcyByZWFzb24s\n",
			"job started\n>a\nACGTACGT\njob 12 failed: out of memory\n", ">trace\njava.lang.IllegalStateExceptionInTheWorkerThread\n",
			strings.Repeat("> a prompt with some words\n", 50) + "a\n", strings.Repeat("a line of a log\n", 50) + ">a\n" + bases,
			">\x00\x01\n\x02\x03\xff\n",
		},
	} {
		for _, head := range heads {
			got := Sniff([]byte(head))
			if !got.Seq {
				got.Protein = false
			}
			if got != want {
				t.Errorf("%.70q: got %+v, want %+v", head, got, want)
			}
		}
	}
}
