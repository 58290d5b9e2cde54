package input

import "bytes"

// foreignFormats hide their content from a search of their bytes. Without a
// warning, they would pass for files that hold no hit.
var foreignFormats = [...]struct {
	magic  string
	what   string
	advice string
}{
	{"7z\xbc\xaf\x27\x1c", "a 7z archive", "unpack it first"},
	{"Rar!\x1a\x07", "a RAR archive", "unpack it first"},
	{"LZIP\x01", "lzip data", "decompress it first"},
	{"\x5d\x00\x00", "lzma data", "decompress it first"},
	{"\x89LZO\x00", "lzop data", "decompress it first"},
	{"\xff\x06\x00\x00sNaPpY", "Snappy data", "decompress it first"},
	{"\xff\xfe\x00\x00", "UTF-32", "convert it to UTF-8"},
	{"\x00\x00\xfe\xff", "UTF-32", "convert it to UTF-8"},
	{"BAM\x01", "BAM", "pipe it through samtools fastq"},
	{"CRAM\x03", "CRAM", "pipe it through samtools fastq"},
	{"NCBI.sra", "an SRA run", "convert it to FASTQ"},
	{"\x43\x27\x41\x1a", "a 2bit genome", "convert it to FASTA"},
	{"LOCUS       ", "a GenBank flat file", "convert it to FASTA to search its sequences"},
	{"LPKSHHRH", "a systemd journal", "pipe it through journalctl --file"},
	{"ElfFile\x00", "a Windows event log", "export it as text"},
}

func (w *walker) warnIfForeign(name string, start []byte) {
	for _, f := range foreignFormats {
		if bytes.HasPrefix(start, []byte(f.magic)) {
			w.warnf(name, "is %s, which is taken as plain bytes; %s", f.what, f.advice)
		}
	}
}
