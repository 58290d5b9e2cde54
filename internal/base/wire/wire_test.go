package wire

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func sample() []byte {
	b := AppendInt(nil, 127)
	b = AppendInt(b, uint64(math.MaxUint64))
	b = AppendBool(b, true)
	b = AppendBytes(b, "name")
	return AppendBytes(b, AppendInt(AppendInt(nil, 300), 7)) // a record, with a field that is not read
}

// readSample reports whether r holds what sample wrote.
func readSample(r *Reader) bool {
	same := r.Int(127) == 127 && r.Uint64() == math.MaxUint64 && r.Bool() && r.Text() == "name"
	var inner int64
	r.Record(func(r *Reader) { inner = r.Size() })
	return same && inner == 300
}

func TestReadsWhatWasAppended(t *testing.T) {
	r := NewReader(sample())
	if !readSample(r) || r.Err() != nil || r.Len() != 0 {
		t.Errorf("%v, with %d bytes left", r.Err(), r.Len())
	}
}

func TestEveryCutIsDamage(t *testing.T) {
	data := sample()
	for n := range data {
		r := NewReader(data[:n])
		if readSample(r) || !errors.Is(r.Err(), ErrCorrupt) {
			t.Errorf("cut at %d: %v", n, r.Err())
		}
	}
}

func TestFirstFaultIsKept(t *testing.T) {
	for name, read := range map[string]func(*Reader){
		"above its limit":  func(r *Reader) { r.Int(4) },
		"a negative limit": func(r *Reader) { r.Int(-1) },
		"not a bool":       func(r *Reader) { r.Bool() },
		"too many items":   func(r *Reader) { r.Count() },
		"a cut record":     func(r *Reader) { r.Record(func(*Reader) { t.Error("a cut record was read") }) },
	} {
		r := NewReader([]byte{5, 1, 1})
		read(r)
		if r.Uint64() != 0 || len(r.Bytes()) != 0 || r.Err() == nil || !strings.HasSuffix(r.Err().Error(), "at byte 1") {
			t.Errorf("%s: %v", name, r.Err())
		}
	}
}

func TestRecordCannotReadPastItsEnd(t *testing.T) {
	r := NewReader(AppendInt(AppendBytes(nil, []byte{1}), 2))
	r.Record(func(r *Reader) {
		r.Uint64()
		r.Uint64()
	})
	if !errors.Is(r.Err(), ErrCorrupt) {
		t.Errorf("got %v", r.Err())
	}
}

func TestAppendingToAFieldLeavesTheNextAlone(t *testing.T) {
	r := NewReader(AppendBytes(AppendBytes(nil, "a"), "b"))
	if grown := append(r.Bytes(), "xx"...); string(grown) != "axx" || r.Text() != "b" {
		t.Errorf("the second field was overwritten: %v", r.Err())
	}
}

func FuzzReader(f *testing.F) {
	f.Add(sample())
	f.Fuzz(func(t *testing.T, data []byte) {
		r := NewReader(data)
		readSample(r)
		if r.Err() != nil && (r.Len() != 0 || !errors.Is(r.Err(), ErrCorrupt)) {
			t.Errorf("%v, with %d bytes left", r.Err(), r.Len())
		}
	})
}
