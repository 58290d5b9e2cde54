package pack

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/storage/store/storetest"
	"github.com/lzscan/lzscan/shard"
)

func named(names ...string) Rule {
	return Rule{Named: func(name string) bool { return slices.Contains(names, name) }}
}

// allText returns the text of each shard in a corpus's folder, whether a source
// lists it or not. It fails if the folder has a shard that the manifest does not.
func allText(t *testing.T, dir string) string {
	t.Helper()
	s := site{T: t}
	m, err := shard.Load(t.Context(), dir)
	s.check(err)
	var all []byte
	for _, listed := range m.Shards {
		stored, err := shardfile.NewOpener(nil, dir, m.References).Open(t.Context(), listed)
		s.check(err)
		r, err := stored.TextReader()
		s.check(err)
		text := make([]byte, listed.TextLen)
		if n, err := r.ReadAt(text, 0); n < len(text) {
			t.Fatal(err)
		}
		stored.Close()
		all = append(all, text...)
	}
	files := 0
	s.check(store.List(t.Context(), dir, func(info store.Info) error {
		if strings.HasSuffix(info.Path, ShardSuffix) || strings.HasSuffix(info.Path, referenceSuffix) {
			files++
		}
		return nil
	}))
	if listed := len(m.Shards) + len(m.References); files != listed {
		t.Fatalf("%d shards and references, of which the manifest lists %d", files, listed)
	}
	return string(all)
}

func TestADropLeavesNoTextAndMakesNothingNew(t *testing.T) {
	s := newSite(t)
	s.options.ShardSize = 300
	s.put("keep", numbered(0, 50))
	s.put("secret", strings.Repeat("password\n", 100))
	s.run()
	s.add("keep", hit)
	s.add("secret", "password\n")
	s.run()
	if got := s.drop(named("secret")); !slices.Equal(got, []string{"secret"}) {
		t.Fatalf("dropped %q", got)
	}
	s.holds("keep=" + numbered(0, 50) + hit)
	if text := allText(t, s.options.Dir); strings.Contains(text, "password") {
		t.Errorf("the shards hold %q", text)
	}
	m, err := shard.Load(t.Context(), s.options.Dir)
	s.check(err)
	if extents := m.Sources[0].Extents; extents[0].Generation != 1 || extents[len(extents)-1].Generation != 2 {
		t.Errorf("the generations have changed: %+v", extents)
	}
}

func TestADroppedFileDoesNotComeBack(t *testing.T) {
	s := newSite(t)
	s.put("a.log", "old\n")
	s.put("b.log", "old\n")
	s.run()
	s.drop(named("a.log", "b.log"))
	s.settles()
	s.move("a.log", "a.log.1")
	s.settles()
	s.compress("a.log.1", "a.log.2.gz")
	s.put("a.log", "old\n")
	s.add("b.log", "new\n")
	s.settles("a.log=old\n", "b.log=new\n")
	s.add("b.log", "newer\n")
	s.compress("b.log", "b.log.1.gz")
	s.settles("a.log=old\n", "b.log=new\nnewer\n")

	s.remove("a.log.2.gz")
	s.add("a.log", hit)
	s.run()
	m, err := shard.Load(t.Context(), s.options.Dir)
	s.check(err)
	if len(m.Dropped) != 0 || len(m.Inputs) != 2 {
		t.Errorf("the manifest remembers files that are gone: %+v, %+v", m.Dropped, m.Inputs)
	}
}

func TestASourceIsAsOldAsItsNewestLine(t *testing.T) {
	s := newSite(t)
	s.options.ShardSize = 256
	now := time.Now().UTC()
	line := func(daysAgo int, layout string) string {
		return now.AddDate(0, 0, -daysAgo).Format(layout) + " event\n"
	}
	old := strings.Repeat(line(100, time.RFC3339), 20)
	s.put("old", old)
	s.put("old-syslog", line(100, time.Stamp))
	s.put("out-of-order", old+line(10, time.RFC3339)+old)
	s.put("recent-syslog", line(100, time.Stamp)+line(10, time.Stamp))
	s.put("timeless", hit)
	s.put("will-grow", line(60, time.RFC3339))
	s.run()
	dropBefore := func(daysAgo int, want ...string) {
		t.Helper()
		if got := s.drop(Rule{Before: now.AddDate(0, 0, -daysAgo)}); !slices.Equal(got, want) {
			t.Errorf("%d days ago: dropped %q, not %q", daysAgo, got, want)
		}
	}
	dropBefore(200)
	dropBefore(90, "old", "old-syslog")
	s.add("will-grow", line(5, time.RFC3339))
	s.run()
	dropBefore(30)
	dropBefore(7, "out-of-order", "recent-syslog")
	dropBefore(-1, "timeless", "will-grow")
	s.settles()
}

func TestPurgeSparesAPackThatIsRunning(t *testing.T) {
	s := newSite(t)
	s.put("a", hit)
	s.run()
	dead, living := filepath.Join(s.options.Dir, Folder, "dead.lzs"), filepath.Join(s.options.Dir, Folder, "living.lzs")
	s.check(errors.Join(os.WriteFile(dead, nil, 0o666), os.WriteFile(living, nil, 0o666), os.Chtimes(dead, s.clock, s.clock)))
	s.check(Purge(t.Context(), s.options.Dir))
	_, deadErr := os.Stat(dead)
	if _, err := os.Stat(living); err != nil || deadErr == nil {
		t.Errorf("the living pack's file: %v; the dead one's: %v", err, deadErr)
	}
	s.holds("a=" + hit)
}

// TestEachFailedCallLeavesTheOldCorpusOrTheNew fails each call to the store in turn,
// in each way, and then tries again.
func TestEachFailedCallLeavesTheOldCorpusOrTheNew(t *testing.T) {
	const genome = "CCGTAGCTAGGATCGATTTACGCGATAGCGATTACAGGCTTAACCGTTTGACCATGCAAGTCGGATCTAGCATGCCGATATCGGCTAACGTTAGCC"
	for kind, item := range map[shard.Kind]func(int) string{
		shard.Text: func(i int) string { return numbered(20*i, 20*i+20) },
		shard.Seq:  func(i int) string { return fmt.Sprintf(">r%d\n%s\n", i, genome[i:]+genome[:2*i]) },
	} {
		s := newSite(t)
		for i, name := range []string{"a", "b", "c"} {
			s.put(name, item(i))
			s.run()
			if name == "a" {
				s.add(name, item(3)) // so that it shares a shard with b
			}
		}
		s.add("a", item(4))
		s.move("a", "a.1")
		s.put("a", item(5))
		before := sources(t, s.options.Dir)
		changes := map[string]func(dir string) (*Plan, error){
			"append": func(dir string) (*Plan, error) {
				o := s.options
				o.Dir = dir
				return Split(t.Context(), testEnv(), []string{s.dir}, o)
			},
			"drop": func(dir string) (*Plan, error) {
				plan, _, err := Drop(t.Context(), testEnv(), dir, Rule{Named: named("b").Named, Before: time.Now().Add(time.Hour)})
				return plan, err
			},
			"compact": func(dir string) (*Plan, error) { return Compact(t.Context(), &Env{}, Options{Dir: dir}) },
		}
		after := map[string][]string{"append": {before[0] + item(4), before[1], before[2], "a@4=" + item(5)},
			"drop": {before[0], before[2]}, "compact": before}
		for name, change := range changes {
			t.Run(fmt.Sprint(kind, "/", name), func(t *testing.T) {
				t.Parallel()
				failEachCall(t, s.options.Dir, before, after[name], func(dir string) error {
					plan, err := change(dir)
					if err == nil {
						_, err = plan.Finish(t.Context(), testEnv())
					}
					return err
				})
			})
		}
	}
}

func failEachCall(t *testing.T, corpus string, before, after []string, change func(dir string) error) {
	s := site{T: t}
	modes := []storetest.Mode{storetest.Crash, storetest.Once, storetest.Unheard}
	if testing.Short() {
		modes = modes[:1]
	}
	for _, mode := range modes {
		for n, failed := 1, true; failed; n++ {
			faulty := storetest.NewFaulty(t)
			s.check(os.CopyFS(faulty.Local, os.DirFS(corpus)))
			faulty.FailAt(n, mode)
			err := change(faulty.Dir)
			failed = faulty.Failed()
			faulty.FailAt(0, mode)
			got := sources(t, faulty.Dir)
			if err != nil && !errors.Is(err, storetest.ErrInjected) || !slices.Equal(got, after) && (err == nil || !slices.Equal(got, before)) {
				t.Fatalf("call %d failing %s: %v, and the corpus holds %q", n, mode, err, got)
			}
			s.check(change(faulty.Dir))
			if got := sources(t, faulty.Dir); !slices.Equal(got, after) {
				t.Fatalf("call %d failing %s: after another try, the corpus holds %q", n, mode, got)
			}
			// File times are coarse, so the leftovers are made older than the manifest for sure.
			later := time.Now().Add(time.Second)
			s.check(os.Chtimes(filepath.Join(faulty.Local, shard.ManifestName), later, later))
			s.check(Purge(t.Context(), faulty.Dir))
			allText(t, faulty.Dir)
		}
	}
}
