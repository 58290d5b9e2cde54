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

// A Question is a search or a count of windows. Exactly one field is set.
type Question struct {
	Search  *query.Search
	Windows *query.Windows
}

// stored is a Question for gob, which takes a pointer to zero for no pointer.
// (JSON would spoil patterns that are not UTF-8.)
type stored struct {
	Search  query.Search
	Windows query.Windows
	Set     []bool // which pointers are not nil
}

func (s *stored) numbers() []**int {
	return []**int{&s.Search.After, &s.Search.Before, &s.Search.Context, &s.Search.MaxCount}
}

// GobEncode implements [gob.GobEncoder].
func (q Question) GobEncode() ([]byte, error) {
	var s stored
	if q.Search != nil {
		s.Search = *q.Search
	} else {
		s.Windows = *q.Windows
	}
	s.Set = []bool{q.Search != nil, s.Windows.Within != nil}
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
	if len(s.Set) != 2+len(s.numbers()) {
		return fmt.Errorf("a question with %d marks was written by another build", len(s.Set))
	}
	if s.Set[1] && s.Windows.Within == nil {
		s.Windows.Within = new(time.Duration)
	}
	for i, n := range s.numbers() {
		if s.Set[2+i] && *n == nil {
			*n = new(int)
		}
	}
	*q = (Question{Windows: &s.Windows})
	if s.Set[0] {
		*q = Question{Search: &s.Search}
	}
	return nil
}

// Sum names the question: it differs between any two with different answers.
func (q Question) Sum() string {
	h := xxh3.New()
	_ = json.NewEncoder(h).Encode(q) // plain values, into a hash
	if q.Search != nil {
		_, _ = fmt.Fprintf(h, "%q", q.Search.Patterns)
	} else {
		_, _ = fmt.Fprintf(h, "%q %q %q", q.Windows.Pattern, q.Windows.Events, q.Windows.By)
	}
	return fmt.Sprintf("%x", h.Sum128().Bytes())
}

// key names the frames that this build makes for the question.
func (q Question) key(s search.Settings) string {
	return fmt.Sprintf("%x", xxh3.HashString128(q.Sum()+string(s.Kind)+version.Build()).Bytes())
}
