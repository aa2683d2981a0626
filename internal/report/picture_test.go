package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/page"
)

// inTwoZones returns the figure of one tier with one line.
func inTwoZones(t *testing.T, first, second page.Cell) string {
	picture := &page.Picture{
		Regions: []page.Region{{Zones: []page.Place{{Name: "Zone 1"}, {Name: "Zone 2"}}}},
		Tiers:   []page.Band{{Name: "db", Lines: []page.Line{{Cells: [][]page.Cell{{first, second}}}}}},
	}
	_, figure, _ := strings.Cut(html(t, page.Page{Picture: picture}, Origin{}), "<figure")
	return figure
}

func TestMarksGiveWayToNumbers(t *testing.T) {
	for want, got := range map[string]string{
		`<p><i class="leader"></i><i class="spare"></i></p><p><i class="arbiter"></i></p>`: inTwoZones(t, page.Cell{page.Leader: 1, page.Spare: 1}, page.Cell{page.Arbiter: 1}),
		"<p>" + strings.Repeat(`<i class="needed"></i>`, 12) + "</p><p></p>":               inTwoZones(t, page.Cell{page.Needed: 12}, page.Cell{}),
		`<p><b><i class="needed"></i>13</b></p><p><b><i class="spare"></i>1</b></p>`:       inTwoZones(t, page.Cell{page.Needed: 13}, page.Cell{page.Spare: 1}),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%s is not in %s", want, got)
		}
	}
}

func TestThePictureIsReadOutAndExplained(t *testing.T) {
	got := inTwoZones(t, page.Cell{page.Leader: 1, page.Needed: 1499}, page.Cell{page.Spare: 1500})
	for _, want := range []string{
		`aria-label="Zone 1: 1 leader, 1,499 needed servers. Zone 2: 1,500 spares."`,
		"a server beyond those needed", "may be the leader or a spare",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%s is not in %s", want, got)
		}
	}
	if strings.Contains(got, "arbiter") {
		t.Error("the legend has a mark that the picture lacks")
	}
}

func TestEveryMarkHasASymbol(t *testing.T) {
	for mark, s := range symbols {
		if slices.Contains([]string{s.Class, s.Noun, s.Term, s.Meaning}, "") {
			t.Errorf("mark %d has %+v", mark, s)
		}
	}
}
