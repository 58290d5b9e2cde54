package query

// A Selection chooses among files, archive members and the sources of a corpus.
// A glob is matched against the last part of a name or, if it has a '/', against
// all of it. A nil or empty Selection takes everything.
type Selection struct {
	Include []string `yaml:"include"` // if there are any, a name must match one
	Exclude []string `yaml:"exclude"` // a name must match none
}
