package jobs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/lzscan/lzscan/internal/base/usertext"
	"github.com/lzscan/lzscan/internal/base/yamlkeys"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
)

const maxJobFile = 16 << 20

// Load reads the job file at path.
func Load(ctx context.Context, path string) (*File, error) {
	data, _, err := store.ReadFile(ctx, path, maxJobFile)
	if err != nil {
		return nil, err
	}
	f, err := parse(input.Decode(data))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f.name = filepath.Base(path)
	f.Dir = filepath.Dir(path)
	if !store.IsLocal(path) {
		f.Dir = path[:strings.LastIndexByte(path, '/')]
	}
	return f, nil
}

func parse(data []byte) (*File, error) {
	var document, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	if err := decoder.Decode(&document); err == io.EOF {
		return nil, errors.New("the job file is empty")
	} else if err != nil {
		return nil, syntaxError(data, err)
	}
	if err := decoder.Decode(&second); err == nil && second.Content[0].Tag != "!!null" {
		return nil, yamlkeys.At(&second, errors.New("a second document begins; a job file has one"))
	} else if err != nil && err != io.EOF {
		return nil, syntaxError(data, err)
	}
	f := new(File)
	err := yamlkeys.Keys{
		"corpus":    yamlkeys.Value(&f.Corpus),
		"inputs":    yamlkeys.Strings(&f.Inputs),
		"output":    yamlkeys.Value(&f.Output),
		"keep":      yamlkeys.Positive(&f.Keep),
		"keep-runs": yamlkeys.Positive(&f.KeepRuns),
		"pack": withSelection(&f.Pack.Selection, yamlkeys.Keys{
			"kind":  yamlkeys.Value(&f.Pack.Kind),
			"codec": yamlkeys.Value(&f.Pack.Codec),
			"terms": yamlkeys.Value(&f.Pack.Terms),
			"shard-size": yamlkeys.Text(func(text string) (err error) {
				f.Pack.ShardSize, err = usertext.ParseSize(text)
				return err
			}),
		}).Read,
		"queries": yamlkeys.Each(f.readQuery),
	}.Read(document.Content[0])
	if err != nil {
		return nil, err
	}
	return f, f.validate()
}

func syntaxError(data []byte, err error) error {
	for i, line := range bytes.Split(data, []byte("\n")) {
		if !utf8.Valid(line) {
			return fmt.Errorf("line %d: not UTF-8: save the file in that encoding", i+1)
		}
	}
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	if at := regexp.MustCompile(`(?m)^ *\t`).FindIndex(data); at != nil {
		message += fmt.Sprintf(" (line %d is indented with a tab, and YAML wants blanks)", 1+bytes.Count(data[:at[0]], []byte("\n")))
	}
	return errors.New(message)
}

func (f *File) readQuery(n *yaml.Node) error {
	var q Query
	err := yamlkeys.Keys{
		"name":      yamlkeys.Value(&q.Name),
		"alert":     q.readAlerts,
		"lookback":  yamlkeys.Value(&q.Lookback),
		"threshold": yamlkeys.Text(q.readThreshold),
		"search":    q.readSearch,
		"assay":     q.readAssay,
		"windows": func(n *yaml.Node) error {
			q.Windows = new(query.Windows)
			keys := yamlkeys.Fields(q.Windows)
			keys["events"] = keys["event"]
			return withSelection(&q.Selection, keys).Read(n)
		},
	}.Read(n)
	if err == nil {
		err = q.validate(f.Queries)
	}
	f.Queries = append(f.Queries, q)
	return yamlkeys.At(n, err)
}

// readAlerts reads one alert, or a list of them.
func (q *Query) readAlerts(n *yaml.Node) error {
	if n.Kind != yaml.SequenceNode {
		return yamlkeys.Value(&q.Alert)(n)
	}
	return yamlkeys.Each(yamlkeys.Text(func(text string) error {
		var a Alert
		err := a.UnmarshalText([]byte(text))
		q.Alerts = append(q.Alerts, a)
		return err
	}))(n)
}

func (q *Query) readSearch(n *yaml.Node) error {
	q.Search = new(query.Search)
	keys := yamlkeys.Fields(q.Search)
	keys["patterns"], keys["patterns-file"] = q.readPatterns, yamlkeys.Strings(&q.PatternFiles)
	keys["regexp"], keys["file"] = keys["patterns"], keys["patterns-file"] // the long flags for -e and -f
	keys["indicators"] = yamlkeys.Strings(&q.IndicatorFiles)
	keys["reference"] = yamlkeys.Value(&q.Reference)
	return withSelection(&q.Selection, keys).Read(n)
}

// readPatterns reads a pattern, a list of them, or a mapping from names to patterns.
func (q *Query) readPatterns(n *yaml.Node) error {
	add := func(name string) yamlkeys.Reader {
		return yamlkeys.Text(func(text string) error {
			for line := range strings.SplitSeq(strings.TrimSuffix(text, "\n"), "\n") {
				q.Search.Patterns = append(q.Search.Patterns, query.Pattern{Name: name, Text: line})
			}
			return nil
		})
	}
	if n.Kind != yaml.MappingNode {
		return yamlkeys.Each(add(""))(n)
	}
	for pair := range slices.Chunk(n.Content, 2) {
		if err := add(pair[0].Value)(pair[1]); err != nil {
			return yamlkeys.At(pair[0], err)
		}
	}
	return nil
}
