package executor

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/version"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// A Question is a search, a count of windows or a trial of assays. Exactly one field is set.
type Question struct {
	Search  *query.Search
	Windows *query.Windows
	Assays  *query.Assays `json:",omitempty"`
}

// stored is a Question for gob, which takes a pointer to zero for no pointer.
// (JSON would spoil patterns that are not UTF-8.)
type stored struct {
	Search  query.Search
	Windows query.Windows
	Assays  query.Assays
	Set     []bool // which pointers are not nil
}

func (s *stored) numbers() []**int {
	return []**int{&s.Search.After, &s.Search.Before, &s.Search.Context, &s.Search.MaxCount, &s.Assays.K}
}

// GobEncode implements [gob.GobEncoder].
func (q Question) GobEncode() ([]byte, error) {
	var s stored
	switch {
	case q.Search != nil:
		s.Search = *q.Search
	case q.Assays != nil:
		s.Assays = *q.Assays
	default:
		s.Windows = *q.Windows
	}
	s.Set = []bool{q.Search != nil, q.Assays != nil, s.Windows.Within != nil}
	for _, n := range s.numbers() {
		s.Set = append(s.Set, *n != nil)
	}
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(s)
	return b.Bytes(), err
}

// GobDecode implements [gob.GobDecoder].
func (q *Question) GobDecode(data []byte) error {
	var s stored
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&s); err != nil {
		return err
	}
	if len(s.Set) != 3+len(s.numbers()) {
		return fmt.Errorf("a question with %d marks was written by another build", len(s.Set))
	}
	if s.Set[2] && s.Windows.Within == nil {
		s.Windows.Within = new(time.Duration)
	}
	for i, n := range s.numbers() {
		if s.Set[3+i] && *n == nil {
			*n = new(int)
		}
	}
	switch {
	case s.Set[0]:
		*q = Question{Search: &s.Search}
	case s.Set[1]:
		*q = Question{Assays: &s.Assays}
	default:
		*q = Question{Windows: &s.Windows}
	}
	return nil
}

// Sum names the question: it differs between any two with different answers.
func (q Question) Sum() string {
	h := xxh3.New()
	_ = json.NewEncoder(h).Encode(q) // plain values, into a hash
	switch {
	case q.Search != nil:
		_, _ = fmt.Fprintf(h, "%q", q.Search.Patterns)
	case q.Assays != nil:
		_, _ = fmt.Fprintf(h, "%#v", q.Assays.Assays)
	default:
		_, _ = fmt.Fprintf(h, "%q %q %q", q.Windows.Pattern, q.Windows.Events, q.Windows.By)
	}
	return fmt.Sprintf("%x", h.Sum128().Bytes())
}

// key names the frames that this build makes for the question.
func (q Question) key(s search.Settings) string {
	return fmt.Sprintf("%x", xxh3.HashString128(q.Sum()+string(s.Kind)+s.SelectionKey+version.Build()).Bytes())
}
