package pack

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const hit = "HIT\n"

func runHistories(t *testing.T, histories map[string]func(*site)) {
	for name, history := range histories {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			history(newSite(t))
		})
	}
}

func TestEqualTextInAnotherLogIsNew(t *testing.T) {
	for _, text := range []string{hit, numbered(0, 100)} {
		// after stores text as first, lets change happen, and expects it again as second.
		after := func(first, second string, change func(*site)) func(*site) {
			return func(s *site) {
				s.put(first, text)
				s.run()
				change(s)
				s.settles(first+"="+text, second+"="+text)
			}
		}
		rotated := func(rotate func(*site)) func(*site) {
			return after("a.log", "a.log@2", func(s *site) {
				rotate(s)
				s.put("a.log", text)
			})
		}
		runHistories(t, map[string]func(*site){
			"beside it":         after("0301.log", "0302.log", func(s *site) { s.put("0302.log", text) }),
			"with the next day": after("a-20260301.log", "a-20260302.log", func(s *site) { s.put("a-20260302.log", text) }),
			"another server":    after("web.log", "web-2.log", func(s *site) { s.put("web-2.log", text) }),
			"another address":   after("10.0.0.1.log", "10.0.0.2.log", func(s *site) { s.put("10.0.0.2.log", text) }),
			"another host":      after("a/x.log", "b/x.log", func(s *site) { s.put("b/x.log", text) }),
			"once the first is deleted": after("0301.log", "0302.log", func(s *site) {
				s.remove("0301.log")
				s.put("0302.log", text)
			}),
			"once the first host is gone": after("a/x.log", "b/x.log", func(s *site) {
				s.remove("a/x.log")
				s.put("b/x.log", text)
			}),
			"while the first is compressed": after("0301.log", "0302.log.gz", func(s *site) {
				s.compress("0301.log", "0301.log.gz")
				s.put("0302.log.gz", gzipped(text))
			}),
			"after a rename":        rotated(func(s *site) { s.move("a.log", "a.log.1") }),
			"after copytruncate":    rotated(func(s *site) { s.put("a.log.1", text) }),
			"after compression":     rotated(func(s *site) { s.compress("a.log", "a.log-20260301.gz") }),
			"after a gzip in place": rotated(func(s *site) { s.compress("a.log", "a.log.gz") }),
			"after a copy to old/":  rotated(func(s *site) { s.put("old/a.log.1", text) }),
		})
	}
	runHistories(t, map[string]func(*site){
		"a header on another host": func(s *site) {
			s.put("a/x.csv", "hdr\n")
			s.run()
			s.put("b/x.csv", "hdr\n"+hit)
			s.settles("a/x.csv=hdr\n", "b/x.csv=hdr\n"+hit)
		},
		"appended alone": func(s *site) {
			s.put("a", hit)
			s.run()
			s.put("b", hit)
			s.run("b")
			s.holds("a="+hit, "b="+hit)
		},
		"rotated out of the inputs": func(s *site) {
			s.put("a.log", numbered(0, 50))
			s.run("*.log")
			s.put("a.log.1", numbered(0, 50))
			s.put("a.log", numbered(0, 50))
			s.run("*.log")
			s.holds("a.log="+numbered(0, 50), "a.log@2="+numbered(0, 50))
		},
		"deleted, and written again": func(s *site) {
			s.put("a.log", hit)
			s.run()
			s.replace("a.log", hit)
			s.settles("a.log="+hit, "a.log@2="+hit)
		},
		"seen empty in between": func(s *site) {
			for _, text := range []string{hit, ""} {
				s.put("a.log", text)
				s.run()
			}
			s.put("a.log", hit)
			s.settles("a.log="+hit, "a.log@3="+hit)
		},
		"one line by chance": func(s *site) {
			s.put("a.log", "a\nb\n"+hit)
			s.run()
			s.put("a.log", hit+"c\n")
			s.settles("a.log=a\nb\n"+hit, "a.log@2="+hit+"c\n")
		},
	})
}

func TestALogIsStoredOnceWhereverItGoes(t *testing.T) {
	for _, text := range []string{hit, numbered(0, 100)} {
		// once stores text as a.log, and expects no more than late after each step.
		once := func(late string, steps ...func(*site)) func(*site) {
			return func(s *site) {
				s.put("a.log", text)
				s.run()
				for _, step := range steps {
					step(s)
					s.settles("a.log=" + text + late)
				}
			}
		}
		move := func(from, to string) func(*site) { return func(s *site) { s.move(from, to) } }
		compress := func(from, to string) func(*site) { return func(s *site) { s.compress(from, to) } }
		put := func(name, text string) func(*site) { return func(s *site) { s.put(name, text) } }
		runHistories(t, map[string]func(*site){
			"touched":  once("", put("a.log", text)),
			"renamed":  once("", move("a.log", "b"), move("b", "done/c"), compress("done/c", "done/c.gz")),
			"rotated":  once("", move("a.log", "a.log.1"), compress("a.log.1", "a.log.2.gz"), move("a.log.2.gz", "a.log.3.gz")),
			"archived": once("", compress("a.log", "monday.gz")),
			"unzipped": once("", compress("a.log", "a.log.gz"), func(s *site) {
				s.clock = s.clock.Add(-tick) // gunzip keeps the time
				s.put("a.log", text)
			}, func(s *site) { s.remove("a.log.gz") }),
			"mirrored":   once("late\n", func(s *site) { s.replace("a.log", text+"late\n") }),
			"kept by -k": once("late\n", func(s *site) { s.put("a.log.gz", gzipped(text)); s.run(); s.add("a.log", "late\n") }),
			"grown, then renamed": once("late\n", func(s *site) {
				s.add("a.log", "late\n")
				s.move("a.log", "other")
			}),
			"grown, then compressed into old/": once("late\n", func(s *site) {
				s.add("a.log", "late\n")
				s.compress("a.log", "old/a.log.1.gz")
			}),
			"copytruncate, step by step": once("", put("a.log.1", ""), put("a.log.1", text[:len(text)/2]), put("a.log.1", text),
				put("a.log", ""), compress("a.log.1", "a.log.2.gz")),
			"a link appears": once("", func(s *site) { s.link("a.log", "current") },
				func(s *site) { s.check(os.Link(s.path("a.log"), s.path("hard"))) }, func(s *site) { s.remove("current") }, compress("a.log", "a.log.gz")),
			"the folder is copied": once("", func(s *site) {
				copied := filepath.Join(s.TempDir(), "logs")
				s.check(os.CopyFS(copied, os.DirFS(s.dir)))
				s.dir = copied
				s.options.Root = copied
			}),
		})
	}
	all := numbered(0, 100)
	runHistories(t, map[string]func(*site){
		"twins in one run": func(s *site) {
			s.put("x.1.gz", gzipped(hit))
			s.put("x.1", hit)
			s.put("z.log", "z\n")
			s.link("z.log", "current")
			s.settles("x.1="+hit, "z.log=z\n")
			s.remove("x.1")
			s.add("z.log", "more\n")
			s.settles("x.1="+hit, "z.log=z\nmore\n")
			s.move("x.1.gz", "x.2.gz")
			s.settles("x.1="+hit, "z.log=z\nmore\n")
		},
		"a busy log while it is copied": func(s *site) {
			s.put("a.log", numbered(0, 10))
			s.run()
			s.put("a.log.1", numbered(0, 50))
			s.put("a.log", all)
			s.settles("a.log=" + all)
			s.put("a.log.1", numbered(0, 99))
			s.put("a.log", "next\n")
			s.settles("a.log="+all, "a.log@3=next\n")
			s.compress("a.log.1", "a.log.2.gz")
			s.settles("a.log="+all, "a.log@3=next\n")
		},
		"downloaded again": func(s *site) {
			for _, text := range []string{all, all[:len(all)/2], all + hit} {
				s.put("a.log", text)
				s.run()
			}
			s.holds("a.log=" + all + hit)
		},
		"into an archive folder": func(s *site) {
			s.put("live/a.log", all)
			s.run()
			s.compress("live/a.log", "archive/a.log-20260301.gz")
			s.settles("live/a.log=" + all)
		},
		"a record grows": func(s *site) {
			for _, text := range []string{">r\nACGT\n", ">r\nACGT\nGG\n", ">r\nACGT\nGG\n>s\nTT\n"} {
				s.put("a.fa", text)
				s.settles("a.fa=" + text)
			}
		},
	})
}

func TestOfATrimmedLogOnlyTheNewLinesAreStored(t *testing.T) {
	for _, header := range []string{"", "time,event\n"} {
		for _, size := range []int{2, 3, 5000} {
			s := newSite(t)
			s.options.ShardSize = 16 << 10
			for lost := range 4 {
				s.replace("a.log", header+numbered(lost, lost+size))
				s.settles("a.log=" + header + numbered(0, lost+size))
			}
			s.add("a.log", hit)
			s.compress("a.log", "a.log.1.gz")
			s.settles("a.log=" + header + numbered(0, 3+size) + hit)
		}
	}
	s := newSite(t)
	s.put("a.log", numbered(0, 1000))
	s.run()
	s.put("a.log", numbered(980, 1010)) // as by tail
	s.settles("a.log=" + numbered(0, 1010))
}

func TestAnUnfinishedLineWaits(t *testing.T) {
	runHistories(t, map[string]func(*site){
		"until its end comes": func(s *site) {
			for _, step := range []struct{ more, stored string }{{"a\nfrom 10.0.0.1", "a\n"}, {"5", "a\n"}, {"\nb", "a\nfrom 10.0.0.15\n"}} {
				s.add("a.log", step.more)
				s.touch("a.log")
				s.settles("a.log=" + step.stored)
				if len(s.summary.Waiting) != 1 {
					s.Errorf("waiting: %q", s.summary.Waiting)
				}
			}
		},
		"until the file is at rest": func(s *site) {
			s.put("a.log", "HIT")
			s.touch("a.log")
			s.settles()
			s.put("a.log", "HIT")
			s.settles("a.log=HIT")
			s.add("a.log", " more\nnext")
			s.touch("a.log")
			s.settles("a.log=HIT more\n")
		},
		"unless it is very long": func(s *site) {
			long := "a\n" + strings.Repeat("x", 2*maxWaiting)
			s.put("a.log", long)
			s.touch("a.log")
			s.settles("a.log=" + long)
		},
		"only in a job": func(s *site) {
			s.options.Unattended = false
			s.put("a.log", "HIT")
			s.touch("a.log")
			s.put("empty", "")
			s.settles("a.log=HIT", "empty=")
			s.put("empty", "")
			s.settles("a.log=HIT", "empty=")
		},
	})
}

func TestBadInputsAreLeftOutAndTriedAgain(t *testing.T) {
	s := newSite(t)
	s.options.KeepGoing = true
	cut := gzipped(numbered(0, 10000))
	s.put("cut.gz", cut[:len(cut)-100])
	s.put("good.log", numbered(0, 10))
	s.put("reads.fa", ">r\nACGT\n")
	s.link("later.txt", "dangling")
	s.put("other/manifest.lzscan", "x")
	s.put("other/shards/a.lzs", "x")
	s.settles("good.log=" + numbered(0, 10))
	faults := strings.Join(s.summary.Faults, "\n")
	for _, name := range []string{"cut.gz", "reads.fa", "dangling", "other: is a corpus"} {
		if strings.Count(faults, name) != 1 || len(s.summary.Faults) != 4 {
			t.Errorf("%s is not named once in:\n%s", name, faults)
		}
	}
	s.put("cut.gz", cut)
	s.put("later.txt", hit)
	s.remove("reads.fa")
	s.check(os.RemoveAll(s.path("other")))
	s.settles("good.log="+numbered(0, 10), "cut.gz="+numbered(0, 10000), "later.txt="+hit)
	if len(s.summary.Faults) > 0 {
		t.Errorf("faults: %q", s.summary.Faults)
	}
}

func TestAFileThatIsRotatedUnderAPackIsNotStoredTwice(t *testing.T) {
	s := newSite(t)
	s.put("a.log", "monday\n")
	s.run()
	s.put("a.log.1", "sunday\n")
	plan, err := Split(t.Context(), testEnv(), []string{s.dir}, s.options)
	s.check(err)
	s.move("a.log.1", "a.log.2")
	s.move("a.log", "a.log.1")
	if _, err := plan.Finish(t.Context(), testEnv()); err == nil || !strings.Contains(err.Error(), "a.log.1: it was replaced") {
		t.Fatal(err)
	}
	s.settles("a.log=monday\n", "a.log.2=sunday\n")
}

func TestRotatedNames(t *testing.T) {
	for name, live := range map[string]string{
		"a.log": "a.log", "a.log.gz": "a.log", "a.log.1": "a.log", "a.log.12.zst": "a.log", "a.2.log": "a.log", "syslog.0": "syslog",
		"a.log-20260302": "a.log", "a.log-2026030209.gz": "a.log", "a.log.2026-03-02": "a.log", "a-2026-03-02T09-00-00.000.log": "a.log",
		"a.log-20260302-1772442004": "a.log", "a.log.old": "a.log", "10.0.0.1.log.1": "10.0.0.1.log", "d.1/a": "d.1/a",
		"web-2.log": "web-2.log", "web2.log": "web2.log", "0302.log": "0302.log", "10.0.0.1.log": "10.0.0.1.log", "host-10.0.0.1": "host-10.0.0.1",
	} {
		if got := parseLogName(name).live; got != live {
			t.Errorf("%s comes from %s, not %s", name, live, got)
		}
	}
}

func FuzzLogName(f *testing.F) {
	f.Add("logs/a.log-20260302.gz")
	f.Fuzz(func(t *testing.T, name string) {
		n := parseLogName(name)
		if n.follows(n) || !strings.HasPrefix(n.live, n.folder()) || n.rotated() != (n.number > 0 || n.date != "") {
			t.Fatalf("%+v", n)
		}
	})
}
