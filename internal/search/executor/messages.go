package executor

import "github.com/lzscan/lzscan/internal/search"

// maxMessages bounds the warnings, and the faults, that an Outcome lists.
const maxMessages = 1000

// messages adds warnings and faults to the lists of an outcome.
type messages struct {
	warn func(string) // if set, it gets each of them too
	last string
}

func (m *messages) say(list *[]string, text string) {
	if text == m.last { // a cut archive fails in its member, and again after it
		return
	}
	m.last = text
	if len(*list) < maxMessages {
		*list = append(*list, text)
	}
	if m.warn != nil {
		m.warn(text)
	}
}

func (m *messages) sayAll(list *[]string, texts []string) {
	for _, text := range texts {
		m.say(list, text)
	}
}

// An adviser is totals that may have a warning about the answer as a whole.
type adviser interface {
	// Advice is called after Conclude. It returns "" if there is none.
	Advice() string
}

// advise says what the totals of all sources have to advise, if anything.
func (m *messages) advise(list *[]string, totals search.Totals) {
	if a, ok := totals.(adviser); ok && a.Advice() != "" {
		m.say(list, a.Advice())
	}
}
