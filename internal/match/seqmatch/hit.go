package seqmatch

// A Hit is an occurrence of a pattern, text[End-Len:End], or a marker that
// Sites needs to judge a later occurrence.
type Hit struct {
	End      int32 // exclusive; text[End] is the look-ahead symbol
	Len      int32 // 0 in a marker
	Pattern  int32 // the pattern's index
	Distance int32
	Minus    bool
	Kind     HitKind
}

// HitKind says whether a hit is a row of the answer.
//
// With edits, a site is the last end of a run of equal distances that has a
// larger distance on both sides. A run can be of any length, yet a hit may
// depend only on the text near its end. So a long run is told in two hits: a
// marker near its beginning, and a Pending hit at its last end if the distance
// rises after it.
type HitKind uint8

const (
	Row     HitKind = iota // a row
	Pending                // a row, if the last marker of its pattern and strand was RunFell
	RunFell                // marker: a long run began with a fall in distance
	RunRose                // marker: a long run began with a rise in distance
)

// shortRun is the longest run that is judged without a marker. An error in a
// pattern's last letter alone can make a run of three: deleted, substituted,
// and after an insertion.
const shortRun = 3

// Sites picks the rows out of a stream of hits. The zero value is ready to use.
type Sites struct {
	fell []bool // by pattern and strand: how the latest long run began
}

// Row reports whether h is a row. It must be given every hit of a record, in order.
func (s *Sites) Row(h Hit) bool {
	return h.Kind == Row || s.longRun(h)
}

func (s *Sites) longRun(h Hit) bool {
	i := h.rank()
	if i >= len(s.fell) {
		s.fell = append(s.fell, make([]bool, i+1-len(s.fell))...)
	}
	if h.Kind == Pending {
		return s.fell[i]
	}
	s.fell[i] = h.Kind == RunFell
	return false
}

// rank orders the hits that share an end.
func (h *Hit) rank() int {
	if h.Minus {
		return 2*int(h.Pattern) + 1
	}
	return 2 * int(h.Pattern)
}
