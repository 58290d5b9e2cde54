package demand

import "testing"

func TestCores(t *testing.T) {
	for name, c := range map[string]struct {
		work Work
		want int
	}{
		"nothing":               {Work{}, 1},
		"a small search":        {Scan(500, 1<<30), 1},
		"many small shards":     {Scan(750_000, 0), 250},
		"a terabyte to pack":    {Pack(4000, 1<<40), 71},
		"three files, all huge": {Pack(3, 1<<40), 3},
		"two steps":             {Pack(3, 1<<40).Add(From(With(Pack(2, 1<<40)))), 5},
	} {
		if got := c.work.Cores(); got != c.want {
			t.Errorf("%s: %d cores, want %d", name, got, c.want)
		}
	}
}
