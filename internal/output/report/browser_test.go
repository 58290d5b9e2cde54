package report

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// inspector is a page that shows the report in frames of two widths, and writes
// what it measures there into its own title. The report itself may run no script.
const inspector = `<!doctype html><meta charset="utf-8"><title></title><link rel="icon" href="data:,">
<iframe src="/report" width="1200" height="800"></iframe><iframe src="/report" width="360" height="800"></iframe>
<script>
function measure(frame) {
  const doc = frame.contentDocument, all = selector => [...doc.querySelectorAll(selector)];
  const box = e => e.getBoundingClientRect();
  const seen = {width: +frame.width, finding: all(".findings li")[0].innerText};
  seen.ranking = all("summary b").slice(0, 4).map(e => e.innerText);

  const tiles = all(".lane a"), target = doc.querySelector(tiles[5].hash).closest("details");
  seen.tiles = tiles.length;
  seen.tilesThatCollide = tiles.filter((a, i) => tiles.slice(0, i).some(b =>
    box(a).top == box(b).top && box(a).left < box(b).right && box(b).left < box(a).right)).length;
  seen.labelsCutOff = tiles.filter(e => e.scrollWidth > e.clientWidth).length;
  seen.tileLeadsTo = [tiles[5].innerText, target.querySelector("summary b").innerText];

  all("details").forEach(e => e.open = true);
  seen.overflow = doc.documentElement.scrollWidth - doc.documentElement.clientWidth;
  seen.cellsCutOff = all(".assay > *").filter(e => e.scrollWidth > e.clientWidth + 1).length;

  // The letter of the oligo that stands above each marked mismatch, and whether it is underlined.
  seen.above = all(".sites .sub").map(mark => {
    const x = (box(mark).left + box(mark).right) / 2, range = doc.createRange();
    const texts = doc.createTreeWalker(mark.closest("table").querySelector("th code"), NodeFilter.SHOW_TEXT);
    for (let node; node = texts.nextNode(); ) {
      for (let i = 0; i < node.length; i++) {
        range.setStart(node, i);
        range.setEnd(node, i + 1);
        if (Math.abs((box(range).left + box(range).right) / 2 - x) < 1) {
          const underlined = frame.contentWindow.getComputedStyle(node.parentElement).boxShadow != "none";
          return node.data[i] + ">" + mark.innerText + (underlined ? " at the end" : "");
        }
      }
    }
    return "nothing above " + mark.innerText;
  });
  return seen;
}
onload = () => document.title = JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
</script>`

// A sighting is what the inspector has measured at one width.
type sighting struct {
	Width            int
	Finding          string
	Ranking          []string
	Tiles            int
	TilesThatCollide int
	LabelsCutOff     int
	TileLeadsTo      []string
	Overflow         int
	CellsCutOff      int
	Above            []string
}

// dumpDOM returns a page as Chromium has it once it has loaded.
func dumpDOM(t *testing.T, url string) string {
	t.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("chromium is not on PATH")
	} else if err != nil {
		t.Fatal(err)
	}
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"--user-data-dir=" + t.TempDir(), "--window-size=1700,900", "--dump-dom"}
	if os.Geteuid() == 0 { // Chromium refuses to start as root with its sandbox
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, chromium, append(args, url)...)
	cmd.Stderr = &complaints
	cmd.WaitDelay = 10 * time.Second
	dom, err := cmd.Output()
	if err != nil {
		t.Fatalf("chromium: %v\n%s", err, &complaints)
	}
	return string(dom)
}

func TestTheReportInABrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	var page bytes.Buffer
	if err := pageOf(t).Write(&page); err != nil {
		t.Fatal(err)
	}
	var strays sync.Map
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/":
			_, _ = io.WriteString(w, inspector)
		case "/report":
			_, _ = w.Write(page.Bytes())
		default:
			strays.Store(r.URL.Path, true)
		}
	}))
	defer server.Close()

	dom := dumpDOM(t, server.URL)
	var sightings []sighting
	title := regexp.MustCompile(`<title>(.*)</title>`).FindStringSubmatch(dom)
	if title == nil || json.Unmarshal([]byte(html.UnescapeString(title[1])), &sightings) != nil || len(sightings) != 2 {
		t.Fatalf("the inspector has measured nothing:\n%.500s", dom)
	}
	for _, got := range sightings {
		got.Finding = strings.Join(strings.Fields(got.Finding), " ")
		got.Above = slices.Compact(got.Above)
		want := sighting{Width: got.Width, Tiles: 98, TileLeadsTo: []string{"12", "SARS-CoV-2_12"},
			Finding: "drifting<b>: the probe drifting<b>_P has a mismatch in 5 of 20 (25.0%). In all of them, it is T→C at base 12 from the 3′ end.",
			Ranking: []string{"drifting<b>", "failing", "old", "unread"},
			Above:   []string{"T>C", "A>T at the end"}}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
	}
	for path := range strays.Range {
		t.Errorf("the report has asked for %s", path)
	}
}
