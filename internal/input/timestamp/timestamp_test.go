package timestamp

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

// show prints a stamp in UTC, leaving out what it does not have.
func show(s Stamp) string {
	t := time.Unix(0, int64(s.Local)).Add(-time.Duration(s.Zone) * time.Second).UTC()
	switch s.Kind {
	case Dated:
		return t.Format("2006-01-02 15:04:05.999999999")
	case Yearless:
		return t.AddDate(0, 0, 2*365).Format("01-02 15:04:05.999999999")
	case Daily:
		return t.Format("15:04:05.999999999")
	case Uptime:
		return "up " + s.Local.String()
	case Doubtful:
		return "doubtful"
	}
	return ""
}

var lines = []struct{ format, line, want string }{
	{"", "2023-12-19T03:06:13Z up", "2023-12-19 03:06:13"},
	{"", "2023-12-19t03:06:13.123456789123+05:30", "2023-12-18 21:36:13.123456789"},
	{"", "2019-01-31T23:58:11.662-0800: 790066.620: Total", "2019-02-01 07:58:11.662"},
	{"", "[2016-12-19 16:31:48,054] DEBUG", "2016-12-19 16:31:48.054"},
	{"", "2023-12-19 03:06:13.845 CET [10384] LOG", "2023-12-19 02:06:13.845"},
	{"", "2020-07-11 20:41:43 CEST:[local]:postgres", "2020-07-11 18:41:43"},
	{"", "2020-03-11 20:41:43 +03:10.0.0.1(5432)", "2020-03-11 17:41:43"},
	{"", "2020-03-11 20:41:43 GMT+02:00 x", "2020-03-11 18:41:43"},
	{"", "2018-09-12 16:09:05.359 3394 LOG", "2018-09-12 16:09:05.359"},
	{"", "2018-09-12 16:09:05 Zookeeper -0100", "2018-09-12 16:09:05"},
	{"", "2018-09-12 16:09:05 -1234 rows", "2018-09-12 16:09:05"},
	{"", "2018/09/12 16:09:05 [error]", "2018-09-12 16:09:05"},
	{"", "\ufeff20180912T160905Z", "2018-09-12 16:09:05"},
	{"", "20180912-16:09:05.100 8=FIX", "2018-09-12 16:09:05.1"},
	{"", "<34>1 2003-10-11T22:14:15.003Z host su", "2003-10-11 22:14:15.003"},
	{"", `10.0.0.1 - - [10/Oct/2000:13:55:36 -0700] "GET /"`, "2000-10-10 20:55:36"},
	{"", "Date: Tue, 10 Oct 2000 13:55:36 GMT", "2000-10-10 13:55:36"},
	{"", "10-Oct-2000 13:55:36.500 INFO", "2000-10-10 13:55:36.5"},
	{"", "Oct 10, 2000 12:55:36 AM org.apache", "2000-10-10 00:55:36"},
	{"", "[Tue Oct 10 13:55:36.25 2000] [error]", "2000-10-10 13:55:36.25"},
	{"", "Tue Oct 10 13:55:36 EDT 2000", "2000-10-10 17:55:36"},
	{"", "Feb 11 13:15:41 test-pc postgres[1]: 2001-01-01 00:00:00", "02-11 13:15:41"},
	{"", "<13>Feb  1 03:15:41 EST su", "02-01 03:15:41"},
	{"", "Feb 29 03:15:41 2001:db8::1 su", "02-29 03:15:41"},
	{"", "Feb  9 03:15:41 2001:db8::1 su", "02-09 03:15:41"},
	{"", "E1010 13:55:36.000001 1 main.go", "10-10 13:55:36.000001"},
	{"", "1700000000 start", "2023-11-14 22:13:20"},
	{"", "[1700000000123] start", "2023-11-14 22:13:20.123"},
	{"", `{"level":"info","ts":1700000000.25,"at":"2001-01-01 00:00:00"}`, "2023-11-14 22:13:20.25"},
	{"", "type=SYSCALL msg=audit(1700000000.123:45)", "2023-11-14 22:13:20.123"},
	{"", "time=1700000000000000001", "2023-11-14 22:13:20.000000001"},
	{"", "Desired survivor size 1363148800 bytes", ""},
	{"", `{"txid":3949963269}`, ""},
	{"", "17000000001 rows", ""},
	{"", "1700000000abcdef commit", ""},
	{"", "2023-02-29 10:00:00 2023-13-01 10:00:00 2023-01-01 24:00:00 9999-01-01 00:00:00", ""},
	{"", "\tat kafka.server.Elector.elect(Elector.scala:84)", ""},
	{"", strings.Repeat(" ", MaxOffset) + "2023-12-19T03:06:13Z", ""},
	{"", strings.Repeat("\x00", 2*MaxOffset) + "Mar  2 09:00:04 up", "03-02 09:00:04"},
	{"", "2026-03-02 09:00:04 -11 exit", "2026-03-02 09:00:04"},
	{"", "2026-03-02 09:00:04 +12", "2026-03-02 09:00:04"},
	{"", "2026-03-02 09:00:04-11 exit", "2026-03-02 20:00:04"},
	{"", "2026-03-02 09:00:04 -03 LOG", "2026-03-02 12:00:04"},
	{"", "2026-03-02 19:00:04 +11 [58151] LOG", "2026-03-02 08:00:04"},
	{"", "03/14/2026 09:00:04 A", "2026-03-14 09:00:04"},
	{"", "[3/14/2026, 9:00:04 PM] A", "2026-03-14 21:00:04"},
	{"", "14.03.2026 09:00:04 A", "2026-03-14 09:00:04"},
	{"", "14.03.26 09:00:04 A", "2026-03-14 09:00:04"},
	{"", "26/03/14 09:00:04 INFO", "2026-03-14 09:00:04"},
	{"", "03/14/26 09:00:04 A", "2026-03-14 09:00:04"},
	{"", "03/03/2026 09:00:04 A", "2026-03-03 09:00:04"},
	{"", "03/04/2026 09:00:04 A", "doubtful"},
	{"", "03/04/26 09:00:04 A", "doubtful"},
	{"", "13/14/2026 09:00:04 A", ""},
	{"", "[GIN] 2026/03/14 - 09:00:04 | 200", "2026-03-14 09:00:04"},
	{"", "<189>date=2026-03-14 time=09:00:04 devname=fw", "2026-03-14 09:00:04"},
	{"", "09:00:04.5 [main] A since 2026-01-01 00:00:00", "09:00:04.5"},
	{"", "[09:00:04] A", "09:00:04"},
	{"", "00:11:22:33:44:55 joined", ""},
	{"", "took 00:00:04", ""},
	{"", "[10.754s][debug][gc]", "up 10.754s"},
	{"", "3.481: [Full GC", "up 3.481s"},
	{"", "[   12.345678] usb 1-1", "up 12.345678s"},
	{"", "3.481 seconds", ""},
	{"", "ts=1.772442004e+09 A", "2026-03-02 09:00:04"},
	{"", "1.7724420045e+12 A", "2026-03-02 09:00:04.5"},
	{"", "size=1.772442004e+09", ""},
	{"", `{"msg":"A since 2026-01-01 00:00:00","time":"2026-03-02T09:00:00Z"}`, "2026-03-02 09:00:00"},
	{"", `{"user":{"time":"2026-01-01T00:00:00Z"}, "eventTime" : "2026-03-02T09:00:00Z"}`, "2026-03-02 09:00:00"},
	{"", `{"msg":"\"ts\":\"2026-01-01 00:00:00\\","@timestamp":"2026-03-02T09:00:00Z"}`, "2026-03-02 09:00:00"},
	{"", `{"date":"2026-01-01 00:00:00","time":12.5,"ts":1772442004}`, "2026-03-02 09:00:04"},
	{"", `{"msg":"2026-01-01 00:00:00","logs":[{"timeUnixNano":"1772442004000000001"}]}`, "2026-03-02 09:00:04.000000001"},
	{"", `{"msg":"2026-01-01 00:00:00","instant":{"epochSecond":1772442004,"nanoOfSecond":5000000}}`, "2026-03-02 09:00:04.005"},
	{"", `{"date":"2026-03-14","time":"09:00:04"}`, "2026-03-14 09:00:04"},
	{"", `{"m":"2026-01-01 00:00:00","time_local":"10\/Oct\/2000:13:55:36 -0700"}`, "2000-10-10 20:55:36"},
	{"", `{"msg":"` + strings.Repeat("x", 2*MaxOffset) + `","time":"2026-03-02T09:00:00Z"}`, "2026-03-02 09:00:00"},
	{"", `{"when":"2026-03-02T09:00:00Z"}`, "2026-03-02 09:00:00"},
	{"epoch", `{"pid":12,"ts":1772442004}`, "2026-03-02 09:00:04"},
	{"epoch", `{"pid":12,"ts":1.772442004e+09}`, "2026-03-02 09:00:04"},
	{"epoch", `{"pid":12}`, ""},
	{"epoch", "pid=12 ts=1772442004", "2026-03-02 09:00:04"},
	{"%d/%m/%Y %T", `{"msg":"01/01/2026 00:00:00","time":"03/04/2026 09:00:04"}`, "2026-04-03 09:00:04"},
	{"%d.%m.%Y %H:%M:%S", "id 7 at 19.12.2023 03:06:13.5", "2023-12-19 03:06:13.5"},
	{"%D %I:%M %p", "12/19/99 3:06 PM", "1999-12-19 15:06:00"},
	{"%y%m%d %H%M%S", "081109 203615 148 INFO", "2008-11-09 20:36:15"},
	{"end=%FT%T%z", "start=2001-01-01T00:00:00Z end=2002-02-02T02:00:00+01:00", "2002-02-02 01:00:00"},
	{"%a %b %e %T %Z", "Tue Oct  1 13:55:36 XYZ", "10-01 13:55:36"},
	{"%T:%L", "13:55:36:250 x", "13:55:36.25"},
	{"[%ss]", "[10.754s][debug]", "1970-01-01 00:00:10.754"},
	{"epoch", "117.022: [GC", "1970-01-01 00:01:57.022"},
	{"02/01/2006 15:04:05.000 -0700", "19/12/2023 03:06:13.845 +0100", "2023-12-19 02:06:13.845"},
	{time.Stamp, "Feb  1 03:15:41", "02-01 03:15:41"},
	{"%F %T", "Feb  1 03:15:41", ""},
}

func TestFind(t *testing.T) {
	for _, c := range lines {
		f, err := compile(c.format)
		if err != nil {
			t.Fatal(err)
		}
		if got := show(f.Find([]byte(c.line))); got != c.want {
			t.Errorf("%q in %.70q: got %q, want %q", c.format, c.line, got, c.want)
		}
	}
}

func TestNamedField(t *testing.T) {
	const nested = `{"time":"2026-01-01T00:00:00Z","req":{"at":1772442004},"at":"2026-02-02T00:00:00Z","a.b":"Mar  2 09:00:04"}`
	for _, c := range []struct{ key, line, want string }{
		{"at", nested, "2026-02-02 00:00:00"},
		{"req.at", nested, "2026-03-02 09:00:04"},
		{"a.b", nested, "03-02 09:00:04"},
		{"seen", nested, ""},
		{"at", `Jan  1 00:00:00 host app: {"req":{"at":1772442004}}`, "2026-03-02 09:00:04"},
		{"at", `flat=2026-01-01T00:00:00Z msg=" at=2026-01-01T00:00:00Z" at="2026-03-02 09:00:04"`, "2026-03-02 09:00:04"},
	} {
		if got := show((&Format{key: c.key}).Find([]byte(c.line))); got != c.want {
			t.Errorf("%s in %s: got %q, want %q", c.key, c.line, got, c.want)
		}
	}
}

func TestAgainstPackageTime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, layout := range []string{time.RFC3339Nano, time.RFC1123Z, time.RubyDate, "02/Jan/2006:15:04:05 -0700"} {
		given, err := compile(layout)
		if err != nil {
			t.Fatal(err)
		}
		for range 2000 {
			zone := time.FixedZone("", (rng.IntN(53)-24)*1800)
			line := time.Unix(rng.Int64N(7e9), rng.Int64N(1e9)).In(zone).Format(layout)
			want, err := time.Parse(layout, line)
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range []*Format{given, {}} {
				var clock Clock
				clock.Take(f.Find([]byte("at " + line + " x")))
				if got := clock.Elapsed(); int64(got) != want.UnixNano() {
					t.Fatalf("%s: got %v", line, time.Unix(0, int64(got)).In(zone))
				}
			}
		}
	}
}

func TestBadFormats(t *testing.T) {
	for layout, want := range map[string]string{"%Q": `"%Q"`, "%T%": `"%"`, "yyyy-MM-dd": "no time", "%d %T": "part of a date"} {
		if _, err := compile(layout); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", layout, err, want)
		}
	}
}

func TestClock(t *testing.T) {
	for _, c := range []struct {
		format string
		lines  []string
		want   time.Duration // from the first to the last
	}{
		{"", []string{"Dec 31 23:59:59", "Jan  1 00:00:01"}, 2 * time.Second},
		{"", []string{"Jan  1 00:00:01", "Dec 31 23:59:59"}, -2 * time.Second},
		{"", []string{"Dec 31 23:59:59", "Jan  1 00:00:01", "Dec 31 23:59:58", "Jan  1 00:00:02"}, 3 * time.Second},
		{"", []string{"Mar  1 00:00:00", "Oct  1 00:00:00", "Mar  1 00:00:00"}, 365 * day},
		{"", []string{"Feb 28 23:59:59", "Mar  1 00:00:00"}, time.Second},
		{"", []string{"Feb 28 23:59:59", "Feb 29 12:00:00", "Mar  1 00:00:00"}, day + time.Second},
		{"", []string{"Feb 29 00:00:00", "Dec 31 00:00:00", "Feb 28 00:00:00"}, 365 * day},
		{"", []string{"2024-02-28 23:59:59", "Mar  1 00:00:00"}, day + time.Second},
		{"", []string{"2023-12-31 23:59:59", "Jan  1 00:00:00"}, time.Second},
		{"", []string{"2023-10-29 02:59:59 CEST", "2023-10-29 02:00:00 CET"}, time.Second},
		{"", []string{"started 2026-03-02 09:00:00", "09:00:04 A", "17:00:04 B"}, 8*time.Hour + 4*time.Second},
		{"", []string{"2026-03-02 23:59:59 +0100", "00:00:01 A", "00:00:02 B"}, 3 * time.Second},
		{"", []string{"2019-01-31 23:58:03 created", "7.037: [GC", "16.137: [GC"}, 9100 * time.Millisecond},
		{"%T", []string{"23:59:59", "00:00:01", "23:59:58", "00:00:02"}, 3 * time.Second},
	} {
		f, err := compile(c.format)
		if err != nil {
			t.Fatal(err)
		}
		var clock Clock
		var times []time.Duration
		for _, line := range c.lines {
			clock.Take(f.Find([]byte(line)))
			times = append(times, clock.Elapsed())
		}
		if got := times[len(times)-1] - times[0]; got != c.want {
			t.Errorf("%q: got %v, want %v", c.lines, got, c.want)
		}
	}
}

func FuzzFind(f *testing.F) {
	for _, c := range lines {
		f.Add(c.format, c.line)
	}
	f.Fuzz(func(t *testing.T, layout, line string) {
		format, err := compile(layout)
		if err != nil {
			return
		}
		s := format.Find([]byte(line))
		if unfiltered := scanUsual([]byte(line)); unfiltered.Kind != None && !mayBeUsual([]byte(line)) {
			t.Errorf("the filter rules out %+v", unfiltered)
		}
		(&Format{key: layout}).Find([]byte(line))
		if most := [...]time.Duration{0, 231 * 366 * day, 366 * day, day, 1e9 * time.Second, 0}[s.Kind]; s.Local < -366*day || s.Local > most+time.Second {
			t.Errorf("%+v is out of range", s)
		}
	})
}

func BenchmarkFind(b *testing.B) {
	line := []byte("2023-12-19 03:06:13.845 CET [10384] LOG C-0x7f3bd6c3b610: login attempt")
	var f Format
	for b.Loop() {
		if f.Find(line).Kind != Dated {
			b.Fatal("no stamp")
		}
	}
}
