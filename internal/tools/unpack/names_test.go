package unpack

import (
	"slices"
	"testing"

	"github.com/lzscan/lzscan/shard"
)

func TestEachSourceGetsAFileOfItsOwnInsideTheFolder(t *testing.T) {
	var sources []shard.Source
	var want []string
	for _, c := range [][2]string{
		{"a.log", "a.log"}, {"a.log.gz", "a.2.log"}, {"A.log", "A.3.log"},
		{"/var/log/x", "var/log/x"}, {"../../x", "x"}, {`t.zip/..\..\y`, "t.zip/y"}, {"gs://bucket/z.xz", "bucket/z"},
		{"t.zip", "t.2.zip"}, {"-", "stdin"}, {"..", "unnamed"}, {"...gz", "...gz"},
	} {
		sources, want = append(sources, shard.Source{Name: c[0]}), append(want, c[1])
	}
	if got := fileNames(sources); !slices.Equal(got, want) {
		t.Errorf("%q, want %q", got, want)
	}
}
