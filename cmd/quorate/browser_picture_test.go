//go:build !race

package main

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

const (
	// printedWidth is that of A4 within the report's margins, in pixels.
	printedWidth = 688
	// leastFont and leastMark are the smallest that the picture may use, in pixels.
	leastFont, leastMark = 11, 12
)

// largeFile has 3,000 servers in each design that pictures are checked on. It lacks the places where they stand.
var largeFile = `[servers]
m = { price = 1, mttf = "1y", mttr = "1h" }
[dependencies]
queue = { mttf = "1y", mttr = "1h" }
[tiers.` + strings.Repeat("long_name_", 9) + `]
servers = "m"
count = 500
needed = 400
[tiers."注文"]
servers = "m"
scheme = "majority"
leader = true
count = 4
shards = 500
arbiters = 1
arbiter_price = 1
fallback = "queue"
`

const (
	zonesOf   = "[zones]\ncount = %d\nmttf = '2y'\nmttr = '1h'\n"
	inRegions = "spread = 'across'\n[regions]\ncount = 2\nmttf = '2y'\nmttr = '1h'\nfailover = '1min'\n" + zonesOf
)

// inspectPicture is run in the browser.
const inspectPicture = `(() => {
	const all = selector => [...document.querySelectorAll(selector)].filter(e => e.checkVisibility())
	const box = e => e.getBoundingClientRect()
	const ink = e => { const r = document.createRange(); r.selectNodeContents(e); return r }
	const within = (inner, outer) => inner.left > outer.left - 1 && inner.right < outer.right + 1
	const frame = box(document.querySelector('.picture'))
	const zones = all('.zones p').map(box), inColumns = all('.back').length > 0
	const servers = 'i:not(.arbiter, .witness)'
	return {
		Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		Spilt: all('.picture *').filter(e => !within(box(e), frame)).length
			+ all('.line p, .region p').filter(e => e.childNodes.length && !within(box(ink(e)), box(e))).length,
		Astray: !inColumns ? 0 : all('.line').flatMap(line => [...line.querySelectorAll('p')].filter((e, i) => !within(box(e), zones[i]))).length,
		BrokenFigures: all('dd.value').filter(e => !e.innerText.includes(' ') && ink(e).getClientRects().length > 1).length,
		Font: Math.min(...all('.picture *').map(e => parseFloat(getComputedStyle(e).fontSize))),
		Mark: Math.min(...all('.line i').map(e => box(e).width)),
		Servers: all('.lines').flatMap(e => [...(e.querySelector('.sum') || e).querySelectorAll(servers)])
			.filter(e => e.checkVisibility()).reduce((sum, e) => sum + Number(e.nextSibling?.data?.replace(/,/g, '') ?? 1), 0),
	}
})()`

type seenPicture struct {
	Overflow      int // of the page, in pixels
	Spilt         int // the things that reach out of the picture, or out of their cell
	Astray        int // the cells that are not under the heading of their zone
	BrokenFigures int // on the cards
	Font, Mark    float64
	Servers       int // as a reader would count them
}

func testPictures(t *testing.T, browser context.Context) {
	for _, test := range []struct {
		name, command, file string
		servers             int
	}{
		{"three", "check example:etcd --set tiers.members.count=3 --set tiers.members.servers=standard --set goal=99.9% --set targets.survive=[]", "", 3},
		{"two-regions", "plan -", largeFile + fmt.Sprintf(inRegions, 3), 3000},
		{"ten-zones", "plan -", strings.Replace(largeFile, "count = 500", "count = 1000", 1) + fmt.Sprintf(zonesOf, 10), 3000},
	} {
		openReport(t, browser, test.name, test.command, test.file)
		for _, view := range []struct {
			media string
			width int64
		}{{"print", printedWidth}, {"screen", 360}, {"screen", 1000}} {
			_, err := chromedp.Call(browser, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: view.media})
			if err == nil {
				err = chromedp.Do(browser, chromedp.EmulateViewport(view.width, 800))
			}
			if err != nil {
				t.Fatal(err)
			}
			seen, err := chromedp.Run(browser, chromedp.Evaluate[seenPicture](inspectPicture))
			if err != nil {
				t.Fatal(err)
			}
			if seen.Overflow+seen.Spilt+seen.Astray+seen.BrokenFigures > 0 || seen.Font < leastFont || seen.Mark < leastMark || seen.Servers != test.servers {
				t.Errorf("%s in %s at %d pixels: %+v; want %d servers", test.name, view.media, view.width, seen, test.servers)
			}
			if *screenshots != "" {
				keep(t, browser, fmt.Sprintf("%s-%s-%d.png", test.name, view.media, view.width), chromedp.FullScreenshot(100))
			}
		}
	}
}
