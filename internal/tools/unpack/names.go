package unpack

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/shard"
)

// compressedSuffixes would mislead on a file that is no longer compressed.
var compressedSuffixes = []string{".gz", ".bgz", ".zst", ".zstd", ".xz", ".bz2", ".lz4", ".Z"}

// fileNames gives each source a slash-separated path of its own within a folder.
// A name that is taken, in any case, gets a number: a.log, a.2.log.
func fileNames(sources []shard.Source) []string {
	names, taken := make([]string, len(sources)), map[string]bool{}
	for i, s := range sources {
		names[i] = localName(s.Name)
		for dir := path.Dir(names[i]); dir != "."; dir = path.Dir(dir) {
			taken[strings.ToLower(dir)] = true
		}
	}
	tried := map[string]int{}
	for i, name := range names {
		ext := path.Ext(name)
		for taken[strings.ToLower(names[i])] {
			tried[name]++
			names[i] = fmt.Sprintf("%s.%d%s", strings.TrimSuffix(name, ext), tried[name]+1, ext)
		}
		taken[strings.ToLower(names[i])] = true
	}
	return names
}

// localName drops what would lead out of a folder: a scheme, a root, "..".
func localName(source string) string {
	if source == input.StdinPath {
		return "stdin"
	}
	var parts []string
	for part := range strings.FieldsFuncSeq(strings.TrimPrefix(source, "gs://"), func(r rune) bool { return r == '/' || r == '\\' }) {
		part = strings.ReplaceAll(part, "\x00", "_")
		if part == "." || part == ".." {
			continue
		}
		if !filepath.IsLocal(part) { // on Windows, a drive or a device
			part = "_" + strings.ReplaceAll(part, ":", "_")
		}
		parts = append(parts, part)
	}
	if len(parts) == 0 {
		return "unnamed"
	}
	last := &parts[len(parts)-1]
	if stem := strings.TrimSuffix(*last, path.Ext(*last)); strings.Trim(stem, ".") != "" && slices.Contains(compressedSuffixes, path.Ext(*last)) {
		*last = stem
	}
	return path.Join(parts...)
}
