package input

import "bytes"

// A foreignFormat hides its content from a search of its bytes. Unless that is
// said, such a file would pass for one that holds no hit.
type foreignFormat struct {
	magic  string
	what   string
	advice string
}

var foreignFormats = [...]foreignFormat{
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
	{"CRAM\x02", "CRAM", "pipe it through samtools fastq"},
	{"BCF\x02", "BCF", "pipe it through bcftools view"},
	{"\x89HDF\r\n", "HDF5 or FAST5", "convert it to FASTQ or text"},
	{"\x8bPOD\r\n", "POD5", "call its bases first"},
	{"ABIF\x00", "a Sanger trace", "convert it to FASTQ"},
	{".sff\x00", "SFF", "convert it to FASTQ"},
	{"PAR1\x15", "Parquet", "export it as text"},
	{"NCBI.sra", "an SRA run", "convert it to FASTQ"},
	{"\x43\x27\x41\x1a", "a 2bit genome", "convert it to FASTA"},
	{"LOCUS       ", "a GenBank flat file", "convert it to FASTA to search its sequences"},
	{"LPKSHHRH", "a systemd journal", "pipe it through journalctl --file"},
	{"ElfFile\x00", "a Windows event log", "export it as text"},
}

// foreignFormatOf returns the format that content starts as, or nil.
func foreignFormatOf(start []byte) *foreignFormat {
	for i := range foreignFormats {
		if bytes.HasPrefix(start, []byte(foreignFormats[i].magic)) {
			return &foreignFormats[i]
		}
	}
	return nil
}
