package timestamp

import (
	"bytes"
	"iter"
	"strings"
	"time"
)

// A rank says how surely a key names the time of its line.
type rank int

const (
	noTimeKey   rank = iota
	weakTimeKey      // it may as well be about what the line reports
	timeKey
)

// rankOf ignores case and punctuation, so that "@timestamp" and "event_time" count.
func rankOf(key []byte) rank {
	var letters [20]byte
	n := 0
	for _, c := range key {
		if !isLetter(c) && !isDigit(c) {
			continue
		}
		if n == len(letters) {
			return noTimeKey
		}
		letters[n] = c | 0x20
		n++
	}
	switch string(letters[:n]) {
	case "time", "ts", "timestamp", "eventtime", "timeunixnano", "epochsecond", "timemillis", "realtimetimestamp",
		"logtime", "asctime", "timelocal", "timeiso8601", "timegenerated", "datetime":
		return timeKey
	case "t", "date", "epoch", "audit", "observedtimeunixnano", "published", "created", "createdat":
		return weakTimeKey
	}
	return noTimeKey
}

// maxDepth is how deep in objects a field may lie.
const maxDepth = 16

// members yields each member of the JSON in text: the keys that lead to it, and
// the text from its value on. It does not check the JSON, which may be cut short.
func members(text []byte) iter.Seq2[[][]byte, []byte] {
	return func(yield func([][]byte, []byte) bool) {
		var path [maxDepth][]byte
		depth := 0
		for i := 0; i < len(text); i++ {
			switch text[i] {
			case '{':
				depth++
			case '}':
				depth--
			case '"':
				key := quoted(text[i+1:])
				i += 1 + len(key)
				rest := skipBlanks(text[min(i+1, len(text)):])
				if len(rest) == 0 || rest[0] != ':' || depth < 1 || depth > maxDepth {
					continue
				}
				path[depth-1] = key
				if !yield(path[:depth], skipBlanks(rest[1:])) {
					return
				}
			}
		}
	}
}

// quoted returns text up to the first quote that is not escaped.
func quoted(text []byte) []byte {
	for from := 0; ; {
		n := bytes.IndexByte(text[from:], '"')
		if n < 0 {
			return text
		}
		end := from + n
		escapes := 0
		for escapes < end && text[end-1-escapes] == '\\' {
			escapes++
		}
		if escapes%2 == 0 {
			return text[:end]
		}
		from = end + 1
	}
}

func skipBlanks(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// inJSON returns the time in the best of a line's time fields: an outer one before
// an inner one, then by rank, then the first.
func (f *Format) inJSON(line []byte) (best Stamp) {
	bestScore := 0
	for path, value := range members(line) {
		rank := rankOf(path[len(path)-1])
		score := int(rank) + int(timeKey)*(maxDepth-len(path))
		if rank == noTimeKey || score <= bestScore {
			continue
		}
		s := f.inValue(value)
		if s.Kind == None {
			continue
		}
		if rank == timeKey && len(path) == 1 && s.Kind != Daily {
			return s
		}
		if s.Kind == Daily { // a field with a date beats it
			score = 1
		}
		if score > bestScore {
			best = s
			bestScore = score
		}
	}
	return best
}

// inNamedField returns the time in the field f.key, of JSON or of key=value pairs.
// A key with dots may also be a path. A plain one is looked for at every depth.
func (f *Format) inNamedField(line []byte) (inner Stamp) {
	for path, value := range members(line) {
		if isPath(path, f.key) {
			return f.inValue(value)
		}
		if inner.Kind == None && string(path[len(path)-1]) == f.key {
			inner = f.inValue(value)
		}
	}
	for i := 0; i < len(line) && inner.Kind == None; i++ {
		if line[i] == '"' {
			i += 1 + len(quoted(line[i+1:]))
			continue
		}
		end := i + len(f.key)
		starts := i == 0 || strings.IndexByte(" \t,;|[(", line[i-1]) >= 0
		if starts && end < len(line) && line[end] == '=' && string(line[i:end]) == f.key {
			inner = f.inValue(line[end+1:])
		}
	}
	return inner
}

func isPath(path [][]byte, dotted string) bool {
	for i, key := range path {
		if len(dotted) < len(key) || dotted[:len(key)] != string(key) {
			return false
		}
		dotted = dotted[len(key):]
		if i == len(path)-1 {
			break
		}
		var more bool
		if dotted, more = strings.CutPrefix(dotted, "."); !more {
			return false
		}
	}
	return dotted == ""
}

// inValue returns the time with which a field's value begins.
func (f *Format) inValue(value []byte) Stamp {
	const longestStamp = 80
	value = value[:min(len(value), longestStamp)]
	for len(value) > 0 && (value[0] == '"' || value[0] == '[') {
		value = value[1:]
	}
	if bytes.Contains(value, []byte(`\/`)) {
		value = bytes.ReplaceAll(value, []byte(`\/`), []byte("/"))
	}
	if len(value) == 0 {
		return Stamp{}
	}
	var s Stamp
	switch {
	case f.fields != nil:
		s = f.match(value, 0)
	case isDigit(value[0]):
		s = fromStart(value)
	default: // a name of a day may come first
		s = findUsual(quoted(value))
	}
	// Log4j splits its time in two.
	if _, nanos, split := bytes.Cut(value, []byte(`,"nanoOfSecond":`)); split && s.Kind == Dated {
		c := cursor{rest: nanos}
		c.number(&c.nanos, 1, 9)
		s.Local += time.Duration(c.nanos)
	}
	return s
}
