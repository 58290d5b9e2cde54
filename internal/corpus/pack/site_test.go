package pack

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/shard"
)

// A site is a folder of logs with its corpus. Its files are written a tick apart,
// beginning a day ago.
type site struct {
	*testing.T
	dir     string
	clock   time.Time
	options Options
	summary Summary // of the last append
}

const tick = time.Second + time.Microsecond

func newSite(t *testing.T) *site {
	dir := t.TempDir()
	s := &site{T: t, dir: filepath.Join(dir, "logs"), clock: time.Now().Add(-24 * time.Hour)}
	s.options = Options{Dir: filepath.Join(dir, "corpus"), Root: s.dir, Append: true, Unattended: true}
	s.check(os.Mkdir(s.dir, 0o777))
	return s
}

func (s *site) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *site) path(name string) string { return filepath.Join(s.dir, name) }

func (s *site) write(name, text string, mode int) {
	s.check(os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	f, err := os.OpenFile(s.path(name), os.O_WRONLY|os.O_CREATE|mode, 0o666)
	s.check(err)
	_, err = f.WriteString(text)
	s.check(err)
	s.check(f.Close())
	s.clock = s.clock.Add(tick)
	s.check(os.Chtimes(s.path(name), s.clock, s.clock))
}

func (s *site) put(name, text string) { s.write(name, text, os.O_TRUNC) }
func (s *site) add(name, text string) { s.write(name, text, os.O_APPEND) }
func (s *site) remove(name string)    { s.check(os.Remove(s.path(name))) }
func (s *site) link(target, name string) {
	s.check(os.Symlink(target, s.path(name)))
}

// touch makes a file one that has just been written.
func (s *site) touch(name string) { s.check(os.Chtimes(s.path(name), time.Now(), time.Now())) }

func (s *site) move(from, to string) {
	s.check(os.MkdirAll(filepath.Dir(s.path(to)), 0o777))
	s.check(os.Rename(s.path(from), s.path(to)))
}

// replace writes a new file in the place of another, as rsync and editors do.
func (s *site) replace(name, text string) {
	s.put(name+".new", text)
	s.move(name+".new", name)
}

func (s *site) read(name string) string {
	data, err := os.ReadFile(s.path(name))
	s.check(err)
	return string(data)
}

func (s *site) compress(from, to string) {
	s.put(to, gzipped(s.read(from)))
	s.remove(from)
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

// numbered returns the lines from lo up to hi.
func numbered(lo, hi int) string {
	var b strings.Builder
	for i := lo; i < hi; i++ {
		fmt.Fprintln(&b, "HIT", i)
	}
	return b.String()
}

func testEnv() *Env { return &Env{Cores: par.New(2)} }

// run appends the inputs, or else the whole folder.
func (s *site) run(inputs ...string) {
	s.Helper()
	paths := []string{s.dir}
	if len(inputs) > 0 {
		paths = nil
	}
	for _, name := range inputs {
		paths = append(paths, s.path(name))
	}
	env := testEnv()
	plan, err := Split(s.Context(), env, paths, s.options)
	s.check(err)
	s.summary, err = plan.Finish(s.Context(), env)
	s.check(err)
}

func (s *site) drop(rule Rule) (names []string) {
	s.Helper()
	plan, losses, err := Drop(s.Context(), testEnv(), s.options.Dir, rule)
	s.check(err)
	_, err = plan.Finish(s.Context(), testEnv())
	s.check(err)
	for _, loss := range losses {
		names = append(names, loss.Name)
	}
	return names
}

// sources returns "name=content" for each source of a corpus.
func sources(t *testing.T, dir string) (list []string) {
	t.Helper()
	m, err := shard.Load(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	r := restore.NewReader(t.Context(), par.New(1), shardfile.NewOpener(nil, dir, m.References))
	defer r.Close()
	for _, source := range m.Sources {
		var content strings.Builder
		if err := r.WriteSource(&content, m, &source); err != nil {
			t.Fatal(err)
		}
		list = append(list, source.Name+"="+content.String())
	}
	return list
}

// holds checks the sources.
func (s *site) holds(want ...string) {
	s.Helper()
	if got := sources(s.T, s.options.Dir); fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		s.Fatalf("the corpus holds\n%.200q, not\n%.200q", got, want)
	}
}

// settles appends twice, and checks the sources each time.
func (s *site) settles(want ...string) {
	s.Helper()
	for range 2 {
		s.run()
		s.holds(want...)
	}
}
