// Package yamlkeys reads YAML mappings key by key, so that every fault has its
// line, and an unknown key a suggestion.
package yamlkeys

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/lzscan/lzscan/internal/base/usertext"
	"github.com/lzscan/lzscan/query"
)

// An Error is a fault at a line.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// At gives err the line of n, unless it has one; nil stays nil.
func At(n *yaml.Node, err error) error {
	if _, placed := errors.AsType[*Error](err); placed || err == nil {
		return err
	}
	return &Error{Line: n.Line, Err: err}
}

// A Reader takes the value of one key.
type Reader func(value *yaml.Node) error

// Keys are the keys that a mapping may have.
type Keys map[string]Reader

// maxMerges bounds the chain of mappings that "<<" brings in.
const maxMerges = 8

// Read hands each value of the mapping n to the reader of its key.
func (k Keys) Read(n *yaml.Node) error { return k.read(n, map[string]bool{}, 0) }

func (k Keys) read(n *yaml.Node, seen map[string]bool, depth int) error {
	n = resolve(n)
	if n.Kind != yaml.MappingNode || depth > maxMerges {
		return At(n, fmt.Errorf("expected a mapping, with keys such as %s", slices.Min(slices.Collect(maps.Keys(k)))))
	}
	var merged *yaml.Node
	own := map[string]bool{}
	for pair := range slices.Chunk(n.Content, 2) {
		key, value := pair[0], resolve(pair[1])
		read, known := k[key.Value]
		switch {
		case own[key.Value]:
			return At(key, fmt.Errorf("%s is given twice", key.Value))
		case key.Tag == "!!merge":
			merged = value
		case !known:
			return At(key, fmt.Errorf("unknown key %q%s", key.Value, usertext.Suggest(key.Value, slices.Sorted(maps.Keys(k)))))
		case value.Tag == "!!null":
			return At(key, fmt.Errorf("%s has no value", key.Value))
		case !seen[key.Value]:
			err := read(value)
			if _, placed := errors.AsType[*Error](err); placed {
				return err
			} else if err != nil {
				return At(key, fmt.Errorf("%s: %w", key.Value, err))
			}
		}
		own[key.Value], seen[key.Value] = true, true
	}
	if merged == nil {
		return nil
	}
	return k.read(merged, seen, depth+1)
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// Each reads a list, or one item in place of a list.
func Each(read Reader) Reader {
	return func(n *yaml.Node) error {
		if n.Kind != yaml.SequenceNode {
			return read(n)
		}
		for _, item := range n.Content {
			if err := read(resolve(item)); err != nil {
				return At(item, err)
			}
		}
		return nil
	}
}

// Text reads a scalar as it was typed, so that 007 and "no" stay what they are.
func Text(take func(string) error) Reader {
	return func(n *yaml.Node) error {
		if n.Kind != yaml.ScalarNode || n.Tag == "!!null" {
			return errors.New("expected text (put it in quotes if it is null, or has a colon, a # or a bracket)")
		}
		return take(n.Value)
	}
}

// Strings reads one text, or a list of them, onto the end of *list.
func Strings(list *[]string) Reader {
	return Each(Text(func(text string) error {
		*list = append(*list, text)
		return nil
	}))
}

// Value reads a number, a truth value, a duration or a text.
func Value[T any](v *T) Reader { return reader(reflect.ValueOf(v)) }

// Positive reads a number or a duration that is above zero.
func Positive[T int | time.Duration](v *T) Reader {
	return func(n *yaml.Node) error {
		err := Value(v)(n)
		if err == nil && *v <= 0 {
			return errors.New("expected more than zero (leave the key out for no limit)")
		}
		return err
	}
}

func reader(pointer reflect.Value) Reader {
	if list, ok := pointer.Interface().(*[]string); ok {
		return Strings(list)
	}
	return func(n *yaml.Node) error {
		t := pointer.Type().Elem()
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if t == reflect.TypeFor[time.Duration]() {
			d, err := query.ParseDuration(n.Value)
			if err != nil {
				return errors.New("expected a time such as 500ms, 30s, 5m, 12h or 7d")
			}
			n = &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: d.String()} // the library knows no days
		} else if t.Kind() != reflect.String {
			n = unquoted(n)
		}
		err := n.Decode(pointer.Interface())
		// The library would drop the fraction of a number.
		if _, mistyped := errors.AsType[*yaml.TypeError](err); !mistyped && (n.Tag != "!!float" || t.Kind() == reflect.String) {
			return err
		}
		switch {
		case t.Kind() == reflect.Bool:
			return errors.New("expected true or false")
		case t.Kind() == reflect.String:
			return errors.New("expected one text")
		}
		return errors.New("expected a whole number")
	}
}

// unquoted returns a number or a truth value in quotes as if it had none, since
// templates often quote all that they fill in. Any other node stays as it is.
func unquoted(n *yaml.Node) *yaml.Node {
	bare := &yaml.Node{Kind: yaml.ScalarNode, Value: n.Value, Line: n.Line}
	bare.Tag = bare.ShortTag()
	if n.Kind != yaml.ScalarNode || bare.Tag != "!!int" && bare.Tag != "!!bool" {
		return n
	}
	return bare
}

// Fields returns a key for each field of the struct *v that has a yaml tag.
func Fields[T any](v *T) Keys {
	keys, fields := Keys{}, reflect.ValueOf(v).Elem()
	for i := range fields.NumField() {
		if name, _, _ := strings.Cut(fields.Type().Field(i).Tag.Get("yaml"), ","); name != "" && name != "-" {
			keys[name] = reader(fields.Field(i).Addr())
		}
	}
	return keys
}
