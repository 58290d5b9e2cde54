package main

// A race is one of our commands against a peer's.
type race struct {
	workload string
	name     string
	needs    []string // workloads and corpora, beside those in the commands
	ours     command
	peer     command
	target   float64 // how many times faster we aim to be; 0 for no aim
	headline string  // its label in the plot

	// agree holds our output against that of reference, or else of the peer.
	agree     func(ours, theirs string) error
	reference command
}

func (r race) String() string { return r.workload + ": " + r.name }

const (
	// Both are from E. coli MG1655, which is in sim and in strains.
	primer  = "GGCATGTCGTCTCTGGTGTTAA"
	stretch = "TCAGGCATGTCGTCTCTGGTGTTAACAAAG"

	rareWord, commonWord = "deadlock", "closing"
	phrase               = "connection authori" // 18 characters
	commonPhrase         = "closing because"
	englishWord          = "circumnavigate"
)

var races = []race{
	{workload: "sim", name: "a primer, -k 2, both strands", target: 5, headline: "200 bacteria: a primer with 2 edits\nagainst exact ripgrep on plain FASTA",
		ours: "lzscan search -k 2 " + primer + " sim.corpus", peer: "rg --no-mmap -j2 -c " + primer + " sim.fa",
		reference: "seqkit locate -j2 -p " + primer + " sim.fa", agree: sameExactHits},
	{workload: "sim", name: "the same, --engine decode",
		ours: "lzscan search -k 2 --engine decode " + primer + " sim.corpus", peer: "rg --no-mmap -j2 -c " + primer + " sim.fa",
		reference: "lzscan search -k 2 " + primer + " sim.corpus", agree: sameBytes},
	{workload: "sim", name: "the same, on the plain file",
		ours: "lzscan search -k 2 " + primer + " sim.fa", peer: "rg --no-mmap -j2 -c " + primer + " sim.fa",
		reference: "lzscan search -k 2 " + primer + " sim.corpus", agree: sameBytes},
	{workload: "sim", name: "windows GATTACAG -w 16", target: 1,
		ours: "lzscan windows GATTACAG -w 16 sim.corpus", peer: "rg --no-mmap -j2 -c " + primer + " sim.fa",
		reference: "lzscan windows GATTACAG -w 16 sim.fa", agree: sameBytes},
	{workload: "sim", name: "pack", target: 0.5,
		ours: "lzscan pack sim.fa --force -o packed", peer: "zstd -qf -3 --long=27 -T2 sim.fa -o packed.zst",
		reference: "lzscan verify packed"},
	{workload: "sc2", name: "218 ARTIC primers, -k 2 --hamming", target: 100, headline: "1,000 SARS-CoV-2: 218 primers, 2 mismatches\nagainst seqkit locate",
		ours: "lzscan search -k 2 --hamming -f artic.fa sc2.corpus", peer: "seqkit locate -j2 -m2 -f artic.fa sc2.fa", agree: sameHits},
	{workload: "strains", name: "a primer, -k 2 --hamming", target: 40,
		ours: "lzscan search -k 2 --hamming " + primer + " strains.corpus", peer: "seqkit locate -j2 -m2 -p " + primer + " strains.fa", agree: sameHits},
	{workload: "strains", name: "a primer, -k 2", target: 40,
		ours: "lzscan search -k 2 " + primer + " strains.corpus", peer: "seqkit locate -j2 -m2 -p " + primer + " strains.fa", agree: sameExactHits},
	{workload: "strains", name: "a primer, exact",
		ours: "lzscan search " + primer + " strains.corpus", peer: "rg --no-mmap -j2 -c " + primer + " strains.fa",
		reference: "seqkit locate -j2 -p " + primer + " strains.fa", agree: sameHits},
	{workload: "strains", name: "the edit kernel: 20 bases, k = 3, one core", target: 20, needs: []string{"bases.fa"},
		ours: kernelCommand, peer: "edlib-aligner -m HW -k 3 probe.fa bases.fa", agree: sameBestEnds},

	{workload: "logs8", name: "a rare word, against .zst", target: 5, headline: "1 GB of logs: a rare word\nagainst ripgrep -z",
		ours: "lzscan search -h " + rareWord + " logs8.corpus", peer: "rg -z -j2 -I " + rareWord + " logs8z", agree: sameLines},
	{workload: "logs8", name: "a rare word, against plain files", target: 1, headline: "1 GB of logs: a rare word\nagainst ripgrep on plain files",
		ours: "lzscan search -h " + rareWord + " logs8.corpus", peer: "rg --no-mmap -j2 -I " + rareWord + " logs8", agree: sameLines},
	{workload: "logs8", name: "counting a common word", target: 2,
		ours: "lzscan search -h -c " + commonWord + " logs8.corpus", peer: "ugrep -z -J2 -h -r -c " + commonWord + " logs8z", agree: sameLines},
	{workload: "logs8", name: "counting a common word, against plain files",
		ours: "lzscan search -h -c " + commonWord + " logs8.corpus", peer: "rg --no-mmap -j2 -I -c " + commonWord + " logs8", agree: sameLines},
	{workload: "logs8", name: "18 characters, -k 2", target: 5, headline: "1 GB of logs: 18 characters, 2 edits\nagainst ugrep -z -Z2",
		ours: "lzscan search -h -k 2 '" + phrase + "' logs8.corpus", peer: "ugrep -z -J2 -h -r -Z2 '" + phrase + "' logs8z", agree: allTheirLines},
	{workload: "logs8", name: "counting a common phrase", target: 3,
		ours: "lzscan search -h -c '" + commonPhrase + "' logs8.corpus", peer: "rg --no-mmap -j2 -I -c '" + commonPhrase + "' logs8", agree: sameLines},
	{workload: "logs8", name: "the same, misspelt, -k 2, against ripgrep's exact search", target: 1.5,
		ours: "lzscan search -h -c -k 2 'clossing becuse' logs8.corpus", peer: "rg --no-mmap -j2 -I -c '" + commonPhrase + "' logs8", agree: sameLines},
	{workload: "logs8", name: "printing its 911,680 lines",
		ours: "lzscan search -h '" + commonPhrase + "' logs8.corpus", peer: "rg --no-mmap -j2 -I '" + commonPhrase + "' logs8", agree: sameLines},
	{workload: "logs8", name: "counting a number",
		ours: "lzscan search -h -c 16384 logs8.corpus", peer: "rg --no-mmap -j2 -I -c 16384 logs8", agree: sameLines},
	{workload: "logs8", name: "10,000 literals", target: 1,
		ours: "lzscan search -h -f literals.txt logs8.corpus", peer: "rg -z -j2 -I -F -f literals.txt logs8z", agree: sameLines},
	{workload: "logs8", name: "a regex without a rare literal, against plain files",
		ours: "lzscan search -h -c -E '[a-f]{3}[0-9]{2}:' logs8.corpus", peer: "rg --no-mmap -j2 -I -c '[a-f]{3}[0-9]{2}:' logs8", agree: sameLines},
	{workload: "logs8", name: "the .zst files in place", target: 1,
		ours: "lzscan search -h " + rareWord + " logs8z", peer: "rg -z -j2 -I " + rareWord + " logs8z", agree: sameLines},
	{workload: "logs8", name: "the plain files in place",
		ours: "lzscan search -h " + rareWord + " logs8", peer: "rg --no-mmap -j2 -I " + rareWord + " logs8", agree: sameLines},
	{workload: "logs8", name: "two events, against our search for both", target: 1 / 1.5,
		ours: "lzscan windows --event 'login attempt' --event " + commonWord + " -w 50 logs8.corpus", peer: "lzscan search -c -e 'login attempt' -e " + commonWord + " logs8.corpus",
		reference: "lzscan windows --event 'login attempt' --event " + commonWord + " -w 50 logs8", agree: sameBytes},
	{workload: "logs8", name: "pack",
		ours: "lzscan pack logs8 --force -o packed", peer: "zstd -qf -3 -T2 -r logs8 -o packed.zst", reference: "lzscan verify packed"},

	{workload: "english.Z", name: "a word", target: 5,
		ours: "lzscan search " + englishWord + " english.Z", peer: "gzip -dc english.Z | rg -a " + englishWord, agree: sameBytes},
	{workload: "english.Z", name: "a word, -k 2", target: 5,
		ours: "lzscan search -k 2 " + englishWord + " english.Z", peer: "ugrep -z -a -Z2 " + englishWord + " english.Z", agree: allTheirLines},
	{workload: "dna.Z", name: "30 bases, against decompressing alone", target: 4,
		ours: "lzscan search -c " + stretch + " dna.Z", peer: "uncompress.real -c dna.Z >/dev/null",
		reference: "gzip -dc dna.Z | rg -c " + stretch, agree: sameBytes},

	{workload: "start-up", name: "one small file",
		ours: "lzscan search --kind text -c ACGT artic.fa", peer: "rg -c ACGT artic.fa", agree: sameBytes},
}

// A weighing is the size of a corpus against what a peer writes.
type weighing struct {
	corpus string
	peer   command
	target float64 // the most that our size may be, as a multiple of the peer's; 0 for no aim
}

func (w weighing) String() string { return w.corpus + ": size" }

var weighings = []weighing{
	{"sim.corpus", "seqkit seq -w 0 sim.fa | zstd -3 --long=27", 1},
	{"sc2.corpus", "xz -6 -c sc2.fa", 1},
	{"rsv.corpus", "xz -6 -c rsv.fa", 1},
	{"strains.corpus", "zstd -3 --long=27 -c strains.fa", 0},
	{"logs8.corpus", "zstd -3 -c -r logs8", 1.05},
}
