package subseq

import (
	"bytes"
	"io"
)

const (
	samples    = 8
	sampleSize = 8 << 10
)

// A Survey is what a few samples suggest about a text.
type Survey struct {
	// Reach is how far a scan from a random place has to go to meet a whole
	// minimal window, nineteen times in twenty.
	Reach int64
	// Local is false if the samples were too short for that, and Reach is a guess.
	Local   bool
	Records int64
}

// Survey samples a text of n symbols.
func (s *Scanner) Survey(text io.ReaderAt, n int64) (Survey, error) {
	const unit = 32 // two reaches fill whole words of the masks
	size := min(max(sampleSize, 64*int64(s.p.Len())), n/samples)
	survey := Survey{Reach: max(size, unit)}
	served := make([]int64, size/unit+1) // places, by the units that they need
	for i := range int64(samples) {
		sample, err := s.read(text, n/samples*i, n/samples*i+size)
		if err != nil {
			return survey, err
		}
		if s.p.HasRecords() {
			survey.Records += int64(bytes.Count(sample, []byte{'\n'})) * (n / samples / max(size, 1))
		}
		s.load(sample)
		at := int32(0)
		for k, start := range s.starts {
			for ; at <= start; at++ {
				served[(s.ends[k]-at-1)/unit]++
			}
		}
	}
	wanted := samples * size * 19 / 20
	for units, places := range served {
		wanted -= places
		if wanted <= 0 {
			survey.Reach = int64(units+1) * unit
			survey.Local = true
			break
		}
	}
	return survey, nil
}
