// The race step of CI has no use for the browser's driver, which is slow to compile.

//go:build !race

package main

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/quorate/quorate/internal/testenv"
)

var screenshots = flag.String("screenshots", "", "keep the reports, their pictures and their PDFs in this `folder`")

// markup is a name that a careless report would run, or lose.
const markup = `</svg><img src=x onerror=document.title=1> & co`

var markupFile = fmt.Sprintf(`title = %[1]q
[params]
n = 1
[targets]
availability = 0.999
[tiers.%[1]q]
price = 1
availability = 0.9
fallback = "spare"
[tiers.plain]
price = 1
availability = 0.9
[dependencies]
spare = 0.9
[places]
p = "n"
[transitions]
t = { in = "p", out = "p", rate = "n" }
[measures]
%[1]q = "X(t)"
[workload]
reference = "t"
`, markup)

// inspectPage is run in the browser.
const inspectPage = `({
	Title: document.title,
	Text: document.body.innerText,
	Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
	Active: document.querySelectorAll('script, img, link, iframe, object, [src], [onerror]').length
		+ performance.getEntriesByType('resource').length,
	Charts: [...document.querySelectorAll('figure > div > svg, .bars')].filter(e => e.getBoundingClientRect().width > 200).length,
	Smallest: Math.min(99, ...[...document.querySelectorAll('svg text')].map(e => e.getBoundingClientRect())
		.filter(r => r.width > 0).map(r => Math.max(r.width, r.height))),
})`

type seenPage struct {
	Title, Text              string
	Overflow, Active, Charts int
	Smallest                 float64 // the size in pixels of a chart's smallest label
}

func TestReportsInBrowser(t *testing.T) {
	browser := startBrowser(t)
	t.Run("pages", func(t *testing.T) { testPages(t, browser) })
	t.Run("pictures", func(t *testing.T) { testPictures(t, browser) })
}

// openReport runs a command, with a file on its standard input, and opens its report.
func openReport(t *testing.T, browser context.Context, name, command, file string) {
	t.Helper()
	path := filepath.Join(cmp.Or(*screenshots, t.TempDir()), name+".html")
	var stderr bytes.Buffer
	if run(t.Context(), append(strings.Fields(command), "--report", path), strings.NewReader(file), io.Discard, &stderr) != exitDone {
		t.Fatalf("%s: %s", command, &stderr)
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	if err := chromedp.Do(browser, chromedp.Navigate(address.String())); err != nil {
		t.Fatal(err)
	}
}

func testPages(t *testing.T, browser context.Context) {
	for _, test := range []struct {
		name, command, text string
		charts              int
	}{
		{"plan", "plan example:orders", "cost 1,895 (proven optimal)", 5},
		{"latency", "plan example:search", "only the needed servers up", 5},
		{"check", "check example:etcd --set tiers.members.count=7 --set tiers.members.servers=fast_disk", "Changes that give the cheapest design", 1},
		{"words", "plan example:orders --sweep tiers.front.servers=small,large", "tiers.front.servers=large", 1},
		{"counts", "compare example:min-cost --by count", "majority", 1},
		{"bound", "bound example:router-watchdog", "Marking that restores", 1},
		{"sweep", "solve example:replicated-file --sweep copies=1:4:1 --sweep witnesses=0,1", "witnesses=1", 2},
		{"markup-plan", "plan -", markup, 3},
		{"markup-sweep", "solve - --sweep n=1,2", markup + " against n", 1},
	} {
		openReport(t, browser, test.name, test.command, markupFile)
		for _, width := range []int64{1000, 375} {
			if err := chromedp.Do(browser, chromedp.EmulateViewport(width, 800)); err != nil {
				t.Fatal(err)
			}
			seen, err := chromedp.Run(browser, chromedp.Evaluate[seenPage](inspectPage))
			if err != nil {
				t.Fatal(err)
			}
			found := strings.Contains(seen.Text, test.text) && strings.HasPrefix(seen.Text, seen.Title)
			if seen.Text = ""; !found || seen.Overflow > 0 || seen.Active > 0 || seen.Charts != test.charts || seen.Smallest < 10 {
				t.Errorf("%s at %d pixels: text found: %v; %+v; want %d charts", test.name, width, found, seen, test.charts)
			}
			if *screenshots != "" {
				keep(t, browser, fmt.Sprintf("%s-%d.png", test.name, width), chromedp.FullScreenshot(100))
			}
		}
		if *screenshots != "" || test.name == "plan" {
			if pdf := keep(t, browser, test.name+".pdf", chromedp.PrintToPDF()); !bytes.HasPrefix(pdf, []byte("%PDF")) {
				t.Errorf("%s does not print", test.name)
			}
		}
	}
}

// startBrowser starts a browser that can resolve no host.
func startBrowser(t *testing.T) context.Context {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	program := testenv.Need(t, "chromium", "chromium-browser", "google-chrome", "chrome")
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.ExecPath(program),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	if err := chromedp.Do(ctx); err != nil {
		testenv.Missing(t, fmt.Sprintf("%s does not start here: %v", program, err))
	}
	return ctx
}

// keep returns what an action gives, and saves it if -screenshots asks.
func keep(t *testing.T, browser context.Context, name string, action chromedp.Action[[]byte]) []byte {
	data, err := chromedp.Run(browser, action)
	if err == nil && *screenshots != "" {
		err = os.WriteFile(filepath.Join(*screenshots, name), data, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}
