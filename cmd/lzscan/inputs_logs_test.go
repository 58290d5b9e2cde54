package main

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

// everywhere runs a command on log files in place and on corpora of them, and expects
// one answer. files are names and contents in turn. The logs were written in 2026.
func everywhere(t *testing.T, files []string, args []string, status int, want string, says ...string) {
	t.Helper()
	inFolder(t, files...)
	var logs []string
	for file := range slices.Chunk(files, 2) {
		if strings.Contains(file[0], ".log") {
			logs = append(logs, file[0])
			written := time.Date(2026, 11, 1, 0, 0, 0, 0, time.UTC)
			done(os.Chtimes(file[0], written, written))
		}
	}
	lzscan(t, "", slices.Concat(args, logs)...).expect(t, status, want, says...)
	for _, size := range []string{"256", "1MiB"} {
		if got := lzscan(t, "", append([]string{"pack", "--shard-size", size, "-o", size}, logs...)...); got.status != 0 {
			t.Fatalf("pack: %+v", got)
		}
		lzscan(t, "", append(slices.Clone(args), size)...).expect(t, status, want, says...)
	}
}

func TestTimeBetweenEvents(t *testing.T) {
	const soon, later = "2026-03-02T09:00:00Z", "2026-03-02T09:00:04Z"
	type row struct {
		log, flags string
		seconds    string // or empty if there is no window
		status     int
		says       []string
	}
	rows := map[string]row{
		"backwards":      {log: "2026-03-02 10:00:00 A!\n2025-03-02 10:00:00 B!\n", status: 1},
		"newest first":   {log: later + " A!\n" + soon + " B!\n", seconds: "4"},
		"times of day":   {log: "started 2026-03-02 09:00:00\n09:00:04 A!\n17:00:04 B!\n", seconds: "28800"},
		"one stamp":      {log: "started 2026-03-02 09:00:00\n9h00 A!\n17h00 B!\n", seconds: "0", says: []string{"only one line", "--time-format"}},
		"a stack trace":  {log: soon + " x\n" + later + " y\n A!\n B!\n", seconds: "0"},
		"no stamp":       {log: "A!\nB!\n", status: 2, says: []string{"a.log holds the events, but no timestamp"}},
		"epoch in JSON":  {log: `{"pid":12,"ts":1772442000,"m":"A!"}` + "\n" + `{"pid":99,"ts":1.772442004e+09,"m":"B!"}`, flags: "--time-format epoch", seconds: "4"},
		"a named field":  {log: "ts=" + soon + " at=" + soon + " A!\nts=" + soon + " at=" + later + " B!\n", flags: "--time-field at", seconds: "4"},
		"no zone":        {log: "2026-03-02 09:00:00 A!\n2026-03-02 09:00:04 -11 exit B!\n", seconds: "4"},
		"copytruncate":   {log: strings.Repeat("\x00", 8<<10) + soon + " A!\n" + later + " B!\n", seconds: "4"},
		"clocks forward": {log: "Mar 29 01:59:58 A!\nMar 29 03:00:02 B!\n", flags: "--time-zone Europe/Berlin", seconds: "4"},
		"clocks back":    {log: "2025-10-26 02:59:58 A!\n2025-10-26 02:00:02 B!\n", flags: "--time-zone Europe/Berlin", seconds: "4"},
		"uptime":         {log: "[0.016s][info] A!\n[4.016s][info] B!\n", seconds: "4"},
		"day or month":   {log: "03/04/2026 09:00:00 A!\n03/04/2026 09:00:04 B!\n", status: 2, says: []string{"swapped", "--time-format"}},
		"day first":      {log: "03/04/2026 09:00:00 A!\n04/04/2026 09:00:00 B!\n", flags: "--time-format %d/%m/%Y", seconds: "86400"},
	}
	for _, key := range []string{"time", "eventTime", "@timestamp", "ts"} {
		line := func(event, at string) string {
			return `{"msg":"` + event + ` since 2026-01-01 00:00:00","` + key + `":"` + at + "\"}\n"
		}
		rows[key] = row{log: line("A!", soon) + line("B!", later), seconds: "4"}
	}
	for name, r := range rows {
		t.Run(name, func(t *testing.T) {
			want := "source\tstart\tend\tlength\tseconds\n"
			if r.seconds != "" {
				first := strings.Count(r.log[:strings.Index(r.log, "A!")], "\n")
				want += "a.log\t" + []string{"1\t2", "2\t3", "3\t4"}[first] + "\t2\t" + r.seconds + "\n"
			}
			args := strings.Fields("windows --event A! --event B! --within 1d --list " + r.flags)
			everywhere(t, []string{"a.log", r.log}, args, r.status, want, r.says...)
		})
	}
}

func TestASequenceSpansARotation(t *testing.T) {
	files := []string{"auth.log", "Mar  2 09:00:04 B\n", "auth.log.1", "Mar  1 10:00:00 x\nMar  2 09:00:00 A\n"}
	everywhere(t, files, strings.Fields("windows --event A --event B --within 10s --join --list"), 0,
		"source\tstart\tend\tlength\tseconds\tend_source\nauth.log.1\t2\t1\t2\t4\tauth.log\n")
}

func TestRangesOfTime(t *testing.T) {
	const log = "hit 0\n2026-03-01 23:30:00 hit 1\n  hit 2\n2026-03-03 00:00:00 hit 3\n2026-03-02 00:00:00 hit 4\n"
	check := func(log, flags string, status int, want string, says ...string) {
		t.Helper()
		everywhere(t, []string{"a.log", log}, strings.Fields("search hit "+flags), status, want, says...)
	}
	check(log, "-n --since 2026-03-02 --until 2026-03-03", 0, "5:2026-03-02 00:00:00 hit 4\n")
	check(log, "-c --until 2026-03-01T23:00:00Z --time-zone +01:00", 0, "2\n")
	check(log, "--histogram 1d", 0, "time\tcount\n2026-03-01T00:00:00Z\t2\n2026-03-02T00:00:00Z\t1\n2026-03-03T00:00:00Z\t1\n")
	check(log, "--histogram 1d --since 2026-03-03 --time-zone Europe/Berlin --format jsonl", 0, `{"time":"2026-03-03T00:00:00+01:00","count":1}`+"\n")
	check(log, "--since 2026-03-03 --until 2026-03-02", 2, "", "is after --until")
	check(log, "--since yesterday", 2, "", "an age such as")
	check("hit\n", "--since 2026-03-02", 1, "", "a.log: no timestamp")
	check("[0.016s] hit\n", "--until 2026-03-02", 1, "", "a.log: its times have no date")
	check("03/04/2026 09:00:00 hit\n", "--since 2026-03-02", 2, "", "swapped")
	check("Feb 11 13:15:39 hit\nFeb 12 13:15:39 hit\n", "-c --since 2019-02-11 --until 2019-02-12", 0, "1\n", "no year")
	ago := func(d time.Duration) string { return time.Now().Add(-d).UTC().Format(time.RFC3339) + " hit\n" }
	check(ago(200*time.Hour)+ago(100*time.Hour)+ago(time.Hour), "-c --since 7d --until 90m", 0, "1\n")
}

func TestIndicatorLists(t *testing.T) {
	const hits = "from 192.0.2.1.\nGET https://bad.example/x\nto WWW.EVIL.EXAMPLE\n198.51.100.15:22\n2001:0db8:0:0:0:0:0:1\n"
	const others = "192.0.2.15 1192.0.2.1\nnotevil.example evil.example.org\n198.51.100.16\nvendor.example\n\n"
	const list = "\ufefftype,value,comment\r\nip,192[.]0[.]2[.]1,see vendor.example\r\n\r\nurl,\"hxxps://bad[.]example/x\",\r\n" +
		"domain,evil.example ,\r\ncidr,198.51.100.0/28,\r\nip,2001:db8::1,\r\n"
	files := []string{"a.log", others + hits + others, "iocs.csv", list, "none.csv", "type,value,comment\n"}
	everywhere(t, files, strings.Fields("search --indicators iocs.csv"), 0, hits)
	everywhere(t, files, strings.Fields("search --indicators none.csv"), 2, "", "none.csv: no indicators")
	files[3] = "192[.]0[.]2[.]1\n"
	everywhere(t, files, strings.Fields("search -f iocs.csv"), 1, "", "iocs.csv", "--indicators")
}
