package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers are the folders of docs/architecture.md, from the top. Imports point down.
var layers = [][]string{
	{"cmd", "bench", "examples", "deploy"},
	{"jobs"},
	{"pipeline"},
	{"transforms"},
	{"internal/tools"},
	{"internal/search"},
	{"internal/output"},
	{"internal/corpus"},
	{"internal/format"},
	{"internal/match"},
	{"internal/input"},
	{"shard"},
	{"codecs"},
	{"internal/storage"},
	{"internal/base"},
}

// isPlain reports whether pkg holds plain values, which every layer may use.
func isPlain(pkg string) bool { return pkg == "query" || pkg == "result" }

// layerOf returns the layer of the longest folder that holds pkg, or -1.
func layerOf(pkg string) (layer int) {
	for ; pkg != "."; pkg = path.Dir(pkg) {
		layer = slices.IndexFunc(layers, func(l []string) bool { return slices.Contains(l, pkg) })
		if layer >= 0 {
			return layer
		}
	}
	return -1
}

func TestImportsPointDown(t *testing.T) {
	const module, beam = "github.com/lzscan/lzscan/", "github.com/apache/beam/"
	checked := 0
	err := fs.WalkDir(os.DirFS(repository), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") || strings.Contains(name, "/_asm/") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(repository, name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		own := layerOf(path.Dir(name))
		if isPlain(path.Dir(name)) {
			own = len(layers)
		} else if own < 0 {
			t.Errorf("%s is in no layer", name)
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			pkg, ours := strings.CutPrefix(imported, module)
			checked++
			switch {
			case ours && !isPlain(pkg) && layerOf(pkg) < own:
				t.Errorf("%s imports %s, which is above it", name, pkg)
			case strings.HasPrefix(imported, beam) && own > layerOf("transforms"):
				t.Errorf("%s imports Beam", name)
			case strings.HasPrefix(imported, beam) && strings.Contains(imported, "/runners") && own == layerOf("transforms"):
				t.Errorf("%s imports a runner", name)
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d imports: %v", checked, err)
	}
}
