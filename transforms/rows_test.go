package transforms

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/coder"
)

func TestBeamKnowsEveryRowType(t *testing.T) {
	var known, declared []string
	for _, row := range rowTypes() {
		rowType := reflect.TypeOf(row).Elem()
		known = append(known, rowType.Name())
		if _, err := coder.RowEncoderForStruct(rowType); err != nil {
			t.Error(err)
		}
	}
	files, _ := filepath.Glob("../result/*.go") // the pattern is valid
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range regexp.MustCompile(`func \(\*(\w+)\) isRow`).FindAllSubmatch(text, -1) {
			declared = append(declared, string(m[1]))
		}
	}
	slices.Sort(known)
	slices.Sort(declared)
	if !slices.Equal(known, declared) {
		t.Errorf("rowTypes has %v, and package result %v", known, declared)
	}
}
