package query

import (
	"errors"
	"fmt"
	"time"
)

// A Windows asks how often a pattern occurs as a subsequence: its symbols in
// order, with gaps allowed. It has either a Pattern or Events.
type Windows struct {
	Pattern   string `yaml:"pattern"`    // bases, amino acids, or the bytes of a text
	Window    int64  `yaml:"window"`     // in symbols, or lines for Events; 0 sets no bound
	PerRecord bool   `yaml:"per-record"` // answer for each record, or each source of text
	List      bool   `yaml:"list"`       // print the bounded minimal windows
	Engine    Engine `yaml:"engine"`
	Format    Format `yaml:"format"`

	// Events is a sequence of lines, each of which holds its text.
	Events []string `yaml:"event"`

	// For Events only.
	Within     *time.Duration `yaml:"within"`      // from the first line to the last; nil sets no bound
	TimeFormat string         `yaml:"time-format"` // strftime, a Go layout or "epoch"; empty recognises the usual ones
	By         string         `yaml:"by"`          // RE2: each value of its first group is a text of its own
	K          int            `yaml:"k"`           // errors allowed in each event
	Hamming    bool           `yaml:"hamming"`     // errors are substitutions only
	IgnoreCase bool           `yaml:"ignore-case"`
	Regexp     bool           `yaml:"extended-regexp"` // events are RE2

	Since     Time   `yaml:"since" json:",omitzero"`      // only lines from this time on hold events
	Until     Time   `yaml:"until" json:",omitzero"`      // only lines before this time do
	TimeField string `yaml:"time-field" json:",omitzero"` // the key, in JSON or key=value, whose value is a line's time
	TimeZone  string `yaml:"time-zone" json:",omitzero"`  // of times that state none: "Europe/Berlin" or "+02:00"; empty is UTC
	Join      bool   `yaml:"join" json:",omitzero"`       // the sources are one stream, in the order of their first times
	// Now is what ages count back from. If it is zero, that is the start of the count.
	Now time.Time `yaml:"-" json:"-"`
}

// Bounded reports whether w limits a window's size or duration.
func (w Windows) Bounded() bool { return w.Window > 0 || w.Within != nil }

// Validate checks what can be checked without knowing the kind of the data.
func (w Windows) Validate() error {
	events := len(w.Events) > 0
	usesTimes := w.Within != nil || w.Since != "" || w.Until != "" || w.Join
	describesTimes := w.TimeFormat != "" || w.TimeField != "" || w.TimeZone != ""
	switch {
	case !events && w.Pattern == "":
		return errors.New("nothing to look for: give a pattern, or --event for each line of a sequence")
	case events && w.Pattern != "":
		return errors.New("give a pattern or --event, not both")
	case w.Window < 0:
		return fmt.Errorf("-w %d: a window's size cannot be negative", w.Window)
	case w.Within != nil && *w.Within < 0:
		return fmt.Errorf("--within %v: the time cannot be negative", *w.Within)
	case w.K < 0:
		return fmt.Errorf("-k %d: the number of errors cannot be negative", w.K)
	case w.List && w.PerRecord:
		return errors.New("--list and --per-record are two different tables: ask for one")
	case w.Format == FASTA:
		return errFASTA
	case w.Format == BED && (events || !w.List):
		return errors.New("--format bed is for --list on sequences")
	case w.Join && w.PerRecord:
		return errors.New("--join makes one stream of the sources, and --per-record answers for each: ask for one")
	case events && describesTimes && !usesTimes:
		return errors.New("--time-format, --time-field or --time-zone needs --within, --since, --until or --join")
	case !events && (usesTimes || describesTimes || w.By != ""):
		return errors.New("--within, --by, --join and the flags for times are about lines: give the sequence with --event")
	case !events && (w.K > 0 || w.Hamming || w.Regexp):
		return errors.New("-k, --hamming and -E apply to --event only")
	}
	return errors.Join(validateTimes(w.Since, w.Until), w.Engine.UnmarshalText([]byte(w.Engine)), w.Format.UnmarshalText([]byte(w.Format)))
}
