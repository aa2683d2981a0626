package sweep

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/petri"
)

var inHours = petri.Scope{TimeUnit: time.Hour}

func TestValues(t *testing.T) {
	for spec, want := range map[string][]float64{
		"x=0:1:0.1":              {0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1},
		"x=1:6:2":                {1, 3, 5},
		"x=$1,$200":              {1, 200},
		"x=$5,10,2000":           {5, 10, 2000},
		"x=1,200":                {1, 200},
		"x=3:1:-1":               {3, 2, 1},
		"x=2:2:1":                {2},
		"x=0:1:1/3":              {0, 1.0 / 3, 2.0 / 3, 1},
		" x = 1, 2, 10:30:10":    {1, 2, 10, 20, 30},
		"x=30min:2 hours:45min":  {0.5, 1.25, 2},
		"x=0:2h:1h":              {0, 1, 2},
		"x=1/s:3/s:1/s":          {3600, 7200, 10800},
		"x=99.7%:99.9%:0.1%":     {0.997, 0.998, 0.999},
		"x=0.9,99%,3 nines":      {0.9, 0.99, 0.999},
		"x=min(1,2),(1>2 ? 3:4)": {1, 4},
	} {
		grid, err := Parse([]string{spec}, inHours, isPath)
		if err != nil {
			t.Errorf("%s: %v", spec, err)
			continue
		}
		var got []float64
		for _, v := range grid[0].Values {
			got = append(got, v.Number)
		}
		if grid[0].Name != "x" || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", spec, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for specs, want := range map[string]string{
		"x":                       "write name=",
		"=1":                      "write name=",
		"x=1,,2":                  "missing",
		"x=1:5":                   "three parts",
		"x=1:5:0":                 "step is 0",
		"x=5:1:1":                 "leads away",
		"x=1,2,4h":                "give every value its unit",
		"x=1,500/s":               "give every value its unit",
		"x=99,9%":                 "give every value its unit",
		"x=6,000":                 "write 6000",
		"x=$1,200":                "write $1200 for one price",
		"x=900 EUR,1,200 EUR":     "write 1200 EUR for one price",
		"x=$1,200/month":          "write $1200/month for one price",
		"x=$900:$1,200:$100":      "write $1200 for one price",
		"tiers.a.price=$1,200":    "write $1200 for one price",
		"x=1h,2/s":                "different kinds",
		"x=99%:99.9%:2 nines":     "list them",
		"x=1;x=2":                 "swept twice",
		"x=1:1e300:1":             "limit",
		"x=1:1000:1;y=1:1000:1":   "1,000,000 points",
		"x=1:100000:1,1:100000:1": "200,000 points",
	} {
		if _, err := Parse(strings.Split(specs, ";"), inHours, isPath); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", specs, err, want)
		}
	}
}

func TestLastAxisChangesFastest(t *testing.T) {
	grid, err := Parse([]string{"a=1,2", "b=3,4,5"}, inHours, isPath)
	if err != nil {
		t.Fatal(err)
	}
	if got := grid.Settings(3); grid.Size() != 6 || !slices.Equal(got, []string{"a=2", "b=3"}) {
		t.Errorf("point 3 of %d is %v", grid.Size(), got)
	}
}

func TestPartsCoverEachPointOnce(t *testing.T) {
	const size = 7
	for count := 1; count < 10; count++ {
		var all []int
		for index := 1; index <= count; index++ {
			all = append(all, Part{index, count}.Points(size)...)
		}
		if slices.Sort(all); !slices.Equal(all, []int{0, 1, 2, 3, 4, 5, 6}) {
			t.Errorf("%d parts have %v", count, all)
		}
	}
	for _, text := range []string{"", "3", "0/2", "3/2", "1/0", "a/b", "1/2/3", "1/999999999"} {
		if _, err := ParsePart(text); err == nil {
			t.Errorf("%q was taken as a part", text)
		}
	}
}

func isPath(name string) bool { return strings.Contains(name, ".") }

func TestAPathTakesWords(t *testing.T) {
	for spec, want := range map[string][]string{
		`t.servers=small, 2xl,"a,b"`: {"small", "2xl", `"a,b"`},
		`t.count=3,[3,5],{max=9}`:    {"3", "[3,5]", "{max=9}"},
		`t."a=b".leader=true,false`:  {"true", "false"},
	} {
		grid, err := Parse([]string{spec}, inHours, isPath)
		if err != nil || len(grid[0].Values) != len(want) {
			t.Fatalf("%s gives %v, %v", spec, grid, err)
		}
		for i, v := range grid[0].Values {
			if v != (Value{Text: want[i], Word: true}) {
				t.Errorf("%s: value %d is %+v, want the word %s", spec, i, v, want[i])
			}
		}
	}
	for _, spec := range []string{"n=small,large", "t.count=1:x:1", "t.time=1,2,4ms", "t.servers=a,,b"} {
		if _, err := Parse([]string{spec}, inHours, isPath); err == nil {
			t.Errorf("%s is taken", spec)
		}
	}
}
