package main

import "strings"

// A race is one of our commands against a peer's.
type race struct {
	workload   string
	name       string
	needs      []string // workloads and corpora, beside those in the commands
	ours       command
	peer       command
	reset      command // undoes ours before each run, and is not timed
	noBaseline bool    // release 1 has no such command
	headline   string  // its label in the plot

	// agree holds our output against that of reference, or else of the peer.
	agree     func(ours, theirs string) error
	reference command
}

func (r race) String() string { return r.workload + ": " + r.name }

const (
	// Both are from E. coli MG1655, which is in sim and in strains.
	primer  = "GGCATGTCGTCTCTGGTGTTAA"
	stretch = "TCAGGCATGTCGTCTCTGGTGTTAACAAAG"

	// These occur in most genomes of sc2, and in many of rsv.
	sarsProbe = "ACCCCGCATTACGTTTGGTGGACC"
	rsvPrimer = "GGCAAATATGGAAACATACGTGAA"

	// ribosomal is a common primer for the 16S gene of bacteria.
	ribosomal = "GTGCCAGCAGCCGCGGTAATAC"

	rareWord       = "deadlock"
	commonWord     = "closing"
	commonPhrase   = "'closing because'"
	misspeltPhrase = "'clossing becuse'"  // two edits from commonPhrase
	phrase         = "connection authori" // 18 characters
	englishWord    = "circumnavigate"
)

// gonoGrep is the peer of the searches of gono. It does less: one strand, no errors,
// and no hit that crosses a line break.
const gonoGrep = "rg --no-mmap -j2 -c " + ribosomal + " gono"

// onGono races a query on a corpus of gono, and checks it on the plain files.
func onGono(workload, name, query string) race {
	return race{workload: workload, name: name,
		ours: command("lzscan " + query + " " + workload + ourEnding), peer: gonoGrep,
		reference: command("lzscan " + query + " gono"), agree: sameBytes}
}

// onFASTA races a search for a primer in the corpus of one file, and checks it on that file.
func onFASTA(workload, pattern string) race {
	query := "lzscan search -k 2 " + pattern + " " + workload
	return race{workload: workload, name: "a primer, -k 2",
		ours: command(query + ourEnding), peer: command("rg --no-mmap -j2 -c " + pattern + " " + workload + ".fa"),
		reference: command(query + ".fa"), agree: sameBytes}
}

// counting races a count of lines in a corpus of logs against ripgrep on the plain files.
func counting(workload, name, pattern string) race {
	options := "-h -c "
	if strings.Contains(pattern, "[") {
		options += "-E "
	}
	return race{workload: workload, name: name,
		ours: command("lzscan search " + options + pattern + " " + workload + ourEnding),
		peer: command("rg --no-mmap -j2 -I -c --include-zero " + pattern + " " + workload), agree: sameLines}
}

// countingWithErrors gives lzscan a misspelt phrase, and ripgrep the right one. The
// logs have no other text within two edits, so the counts must agree.
func countingWithErrors(workload string) race {
	r := counting(workload, "counting a common phrase, -k 2", commonPhrase)
	r.ours = command("lzscan search -h -c -k 2 " + misspeltPhrase + " " + workload + ourEnding)
	return r
}

// plotted gives a race its label in the plot.
func plotted(headline string, r race) race {
	r.headline = headline
	return r
}

// races has those on real data first.
var races = []race{
	plotted("1,102 real genomes: a primer with 2 edits\nagainst exact ripgrep on plain FASTA",
		onGono("gono", "a primer, -k 2, both strands", "search -k 2 "+ribosomal)),
	onGono("gono", "a primer, exact", "search "+ribosomal),
	onGono("gono", "a primer, -k 3", "search -k 3 "+ribosomal),
	onGono("gono", "a gene of 1,000 bases, -k 10", "search -k 10 -f gene.fa"),
	onGono("gono", "200 primers, -k 2 --summary", "search -k 2 --summary -f panel.fa"),
	onGono("gono", "windows GATTACAG -w 16", "windows GATTACAG -w 16"),
	{workload: "gono", name: "a primer, -k 2 --engine decode",
		ours: "lzscan search -k 2 --engine decode " + ribosomal + " gono.corpus", peer: gonoGrep,
		reference: "lzscan search -k 2 " + ribosomal + " gono.corpus", agree: sameBytes},
	{workload: "gono", name: "a primer, -k 2, on the plain files",
		ours: "lzscan search -k 2 " + ribosomal + " gono", peer: gonoGrep,
		reference: "lzscan search -k 2 " + ribosomal + " gono.corpus", agree: sameBytes},
	{workload: "gono", name: "an assay, --per-source, against our search for its oligos", noBaseline: true,
		ours: "lzscan assay -f porA.fa --per-source gono.corpus", peer: "lzscan search -k 2 --hamming -f porA.fa gono.corpus",
		reference: "lzscan assay -f porA.fa --per-source gono", agree: sameBytes},
	{workload: "gono", name: "pack",
		ours: "lzscan pack gono --force -o new.corpus", peer: "zstd -qf -3 --long=27 -T2 -r gono -o new.zst",
		reference: "lzscan verify new.corpus"},
	plotted("the same, packed in 20 appends", onGono("gono-weekly", "a primer, -k 2, both strands", "search -k 2 "+ribosomal)),
	{workload: "gono-weekly", name: "the last append, against packing its files alone",
		reset: "rm -rf new.corpus && cp -r gono-early.corpus new.corpus",
		ours:  "lzscan pack last-week --append -o new.corpus", peer: "lzscan pack last-week --force -o alone.corpus",
		reference: "lzscan verify new.corpus"},

	onFASTA("sc2", sarsProbe),
	{workload: "sc2", name: "218 ARTIC primers, -k 2 --hamming", headline: "1,000 SARS-CoV-2: 218 primers, 2 mismatches\nagainst seqkit locate",
		ours: "lzscan search -k 2 --hamming -f artic.fa sc2.corpus", peer: "seqkit locate -j2 -m2 -f artic.fa sc2.fa", agree: sameHits},
	{workload: "sc2", name: "the products of 98 ARTIC pairs", noBaseline: true, headline: "1,000 SARS-CoV-2: 98 primer pairs\nagainst ipcress",
		ours: "lzscan assay -k 2 --products -f artic.ipcress sc2.corpus", peer: "ipcress -i artic.ipcress -s sc2.fa -m 2 -p F", agree: allTheirProducts},
	onFASTA("rsv", rsvPrimer),
	{workload: "strains", name: "a primer, -k 2 --hamming",
		ours: "lzscan search -k 2 --hamming " + primer + " strains.corpus", peer: "seqkit locate -j2 -m2 -p " + primer + " strains.fa", agree: sameHits},
	onFASTA("strains", primer),
	{workload: "strains", name: "a primer, exact",
		ours: "lzscan search " + primer + " strains.corpus", peer: "rg --no-mmap -j2 -c " + primer + " strains.fa",
		reference: "seqkit locate -j2 -p " + primer + " strains.fa", agree: sameHits},
	{workload: "strains", name: "the edit kernel: 20 bases, k = 3, one core", noBaseline: true, needs: []string{"bases.fa"},
		ours: kernelCommand, peer: "edlib-aligner -m HW -k 3 probe.fa bases.fa", agree: sameBestEnds},

	counting("logs", "counting a common phrase", commonPhrase),
	countingWithErrors("logs"),

	onFASTA("sim", primer),
	{workload: "sim", name: "windows GATTACAG -w 16",
		ours: "lzscan windows GATTACAG -w 16 sim.corpus", peer: "rg --no-mmap -j2 -c " + primer + " sim.fa",
		reference: "lzscan windows GATTACAG -w 16 sim.fa", agree: sameBytes},
	{workload: "sim", name: "pack",
		ours: "lzscan pack sim.fa --force -o new.corpus", peer: "zstd -qf -3 --long=27 -T2 sim.fa -o new.zst",
		reference: "lzscan verify new.corpus"},

	plotted("1 GB of logs: counting a common phrase\nagainst ripgrep on plain files", counting("logs8", "counting a common phrase", commonPhrase)),
	plotted("the same with 2 edits\nagainst exact ripgrep on plain files", countingWithErrors("logs8")),
	counting("logs8", "counting another, 'login attempt'", "'login attempt'"),
	counting("logs8", "counting a short word, LOG", "LOG"),
	counting("logs8", "counting a number, 16384", "16384"),
	counting("logs8", "counting a regex, duration: and three digits", "'duration: [0-9]{3}'"),
	counting("logs8", "counting a regex without a rare literal", "'[a-f]{3}[0-9]{2}:'"),
	{workload: "logs8", name: "printing the lines with a common phrase",
		ours: "lzscan search -h " + commonPhrase + " logs8.corpus", peer: "rg --no-mmap -j2 -I " + commonPhrase + " logs8", agree: sameLines},
	{workload: "logs8", name: "a rare word, against .zst", headline: "1 GB of logs: a rare word\nagainst ripgrep -z",
		ours: "lzscan search -h " + rareWord + " logs8.corpus", peer: "rg -z -j2 -I " + rareWord + " logs8z", agree: sameLines},
	{workload: "logs8", name: "a rare word, against plain files",
		ours: "lzscan search -h " + rareWord + " logs8.corpus", peer: "rg --no-mmap -j2 -I " + rareWord + " logs8", agree: sameLines},
	{workload: "logs8", name: "18 characters, -k 2",
		ours: "lzscan search -h -k 2 '" + phrase + "' logs8.corpus", peer: "ugrep -z -J2 -h -r -Z2 '" + phrase + "' logs8z", agree: allTheirLines},
	{workload: "logs8", name: "10,000 literals",
		ours: "lzscan search -h -f literals.txt logs8.corpus", peer: "rg -z -j2 -I -F -f literals.txt logs8z", agree: sameLines},
	{workload: "logs8", name: "100,000 indicators, against our search for them as literals", noBaseline: true,
		ours: "lzscan search -c --indicators indicators.txt logs8.corpus", peer: "lzscan search -c -f indicators.txt logs8.corpus",
		reference: "lzscan search -c --indicators indicators.txt logs8", agree: sameBytes},
	{workload: "logs8", name: "the .zst files in place",
		ours: "lzscan search -h " + rareWord + " logs8z", peer: "rg -z -j2 -I " + rareWord + " logs8z", agree: sameLines},
	{workload: "logs8", name: "the plain files in place",
		ours: "lzscan search -h " + rareWord + " logs8", peer: "rg --no-mmap -j2 -I " + rareWord + " logs8", agree: sameLines},
	{workload: "logs8", name: "two events, against our search for both",
		ours: "lzscan windows --event 'login attempt' --event " + commonWord + " -w 50 logs8.corpus", peer: "lzscan search -c -e 'login attempt' -e " + commonWord + " logs8.corpus",
		reference: "lzscan windows --event 'login attempt' --event " + commonWord + " -w 50 logs8", agree: sameBytes},
	{workload: "logs8", name: "pack",
		ours: "lzscan pack logs8 --force -o new.corpus", peer: "zstd -qf -3 -T2 -r logs8 -o new.zst", reference: "lzscan verify new.corpus"},

	{workload: "english.Z", name: "a word",
		ours: "lzscan search " + englishWord + " english.Z", peer: "gzip -dc english.Z | rg -a " + englishWord, agree: sameBytes},
	{workload: "english.Z", name: "a word, -k 2",
		ours: "lzscan search -k 2 " + englishWord + " english.Z", peer: "ugrep -z -a -Z2 " + englishWord + " english.Z", agree: allTheirLines},
	{workload: "dna.Z", name: "30 bases, against decompressing alone",
		ours: "lzscan search -c " + stretch + " dna.Z", peer: "uncompress.real -c dna.Z >/dev/null",
		reference: "gzip -dc dna.Z | rg -c " + stretch, agree: sameBytes},

	{workload: "start-up", name: "one small file",
		ours: "lzscan search --kind text -c ACGT artic.fa", peer: "rg -c ACGT artic.fa", agree: sameBytes},
}

// A weighing is the size of a workload's corpus against that of one of three things.
type weighing struct {
	workload string
	peer     command  // what it prints
	data     string   // a folder within the data folder
	corpora  []string // our own corpora of these workloads, together
	peerName string   // for the last two
}

func (w weighing) String() string { return w.workload + ": size" }

var weighings = []weighing{
	{workload: "gono", peer: "cat gono/* | zstd -3 --long=27 -T2"},
	{workload: "gono-weekly", corpora: []string{"gono"}, peerName: "`gono`, packed at once"},
	{workload: "sc2", peer: "xz -6 -c sc2.fa"},
	{workload: "rsv", peer: "xz -6 -c rsv.fa"},
	{workload: "strains", peer: "zstd -3 --long=27 -c strains.fa"},
	{workload: "mix", corpora: []string{"gono", "strains", "sc2"}, peerName: "the three, packed apart"},
	{workload: "logs", data: "logs", peerName: "its xz files"},
	{workload: "large", corpora: []string{"large-one"}, peerName: "one of its 8 files, packed alone"},
	{workload: "sim", peer: "seqkit seq -w 0 sim.fa | zstd -3 --long=27"},
	{workload: "logs8", peer: "zstd -3 -c -r logs8"},
}
