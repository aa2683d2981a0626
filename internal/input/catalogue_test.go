package input

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/quorate/quorate/optimize"
)

const listedPlan = `[catalogue]
file = "list.csv"
name = "shape"
price = "hourly / h"
slots = "cores"
mttf = "1y"
mttr = "4h"
has = { disk = "disk_gb * 1GB" }
where = "cores >= 2"
[tiers.store]
servers = "*"
time = "1ms"
uses = { disk = "1GB" }
`

const cleanList = `shape,cores,disk_gb,hourly,note
tiny,1,10,0.01,x
café,2,0,0.04,x
large,16,1872,1.125,x
`

func listedServers(t testing.TB, plan, list string) []optimize.Server {
	t.Helper()
	return mustLoad(t, plan, Options{}, "list.csv", list).Problem.Tiers[0].Servers
}

func serverNames(servers []optimize.Server) string {
	var all []string
	for _, s := range servers {
		all = append(all, s.Name)
	}
	return strings.Join(all, " ")
}

func TestAListAsPeopleSaveIt(t *testing.T) {
	failures := optimize.Failures{MTTF: 365 * 86400, MTTR: 4 * 3600}
	want := []optimize.Server{
		{Name: "café", Price: 29.2, Slots: 2, Failures: failures, Has: &optimize.Amounts{"disk": 0}},
		{Name: "large", Price: 821.25, Slots: 16, Failures: failures, Has: &optimize.Amounts{"disk": 1872e9}},
	}
	tabs := strings.ReplaceAll(cleanList, ",", "\t")
	german := strings.NewReplacer(",", ";", ".", ",").Replace(cleanList)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(tabs)
	windows, _ := charmap.Windows1252.NewEncoder().String(edit(t, german, "0,04", "0,04 €"))
	for name, list := range map[string]string{
		"clean": cleanList, "tabs": tabs, "semicolons": german, "UTF-16": wide, "Windows-1252": windows,
		"a mark and CRLF":    "\ufeff" + strings.ReplaceAll(cleanList, "\n", "\r\n"),
		"semicolons, points": strings.ReplaceAll(cleanList, ",", ";"),
		"a title":            "sep=,\n\"Prices; \"as of\" May\nShape,,,,\n,,,,\n\n" + cleanList,
		"empty rows":         edit(t, cleanList, "\nlarge", "\n\n , ,,,\nlarge"),
		"an empty column":    "," + strings.ReplaceAll(cleanList, "\n", ",\n,"),
		"headers":            edit(t, cleanList, "shape,cores,disk_gb,hourly", " SHAPE , Cores,\"Disk\n(GB)\", \"Hourly\""),
		"a second header":    cleanList + cleanList,
		"bad cells unused":   edit(t, cleanList, "10,0.01,x", `N/A,,2.5" SSD`, "0.04,x", "0.04,N/A"),
		"units":              edit(t, cleanList, "0.04", "$0.04", "1.125", "USD 1.125", ",16,", ",16 vCPUs,"),
		"repeated units":     edit(t, cleanList, "1872", "1872 gb", "0.04", "0.04 € per hour", "1.125", "€1.125 hourly"),
		"thousands":          edit(t, cleanList, "1872", `"1,872"`),
		"German thousands":   edit(t, german, "1872", "1.872"),
		"spaced thousands":   edit(t, german, "1872", "1\u202f872,0"),
		"exponents":          edit(t, german, "0,04", "4,00E-02"),
		"tabs, commas":       strings.ReplaceAll(tabs, ".", ","),
	} {
		m, err := load(listedPlan, Options{}, "list.csv", list)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := m.Problem.Tiers[0].Servers; !reflect.DeepEqual(got, want) || len(m.Warnings) > 0 {
			t.Errorf("%s: got %+v, with %v", name, got, m.Warnings)
		}
	}
}

func TestColumnsNamedLikeKeys(t *testing.T) {
	const plan = "[catalogue]\nfile = 'list.csv'\n[tiers.t]\nservers = '*'\ntime = '1ms'\n"
	const list = "Name,Price,Availability,Slots\na,$0.1 hourly,20 nines,4\nb,$900/y,99.9%,8\nc,0,0.99,1\n"
	want := []optimize.Server{
		{Name: "a", Price: 73, Slots: 4, Failures: optimize.Failures{Unavailability: 1e-20}},
		{Name: "b", Price: 75, Slots: 8, Failures: optimize.Failures{Unavailability: 0.001}},
		{Name: "c", Slots: 1, Failures: optimize.Failures{Unavailability: 0.01}},
	}
	m := mustLoad(t, plan, Options{}, "list.csv", list)
	if got := m.Problem.Tiers[0].Servers; !reflect.DeepEqual(got, want) || m.Currency != "$" || m.CostPer != "month" {
		t.Errorf("got %+v, in %s per %s", got, m.Currency, m.CostPer)
	}
	m = mustLoad(t, plan, Options{}, "list.csv", "name,price,MTTF (h)\na,1,500\nPrices exclude tax\n")
	if got := strings.Join(m.Warnings.Texts(), "\n"); !strings.Contains(got, `"MTTF (h)" of list.csv is not read`) || !strings.Contains(got, "row 3 has only one cell") {
		t.Errorf("the warnings are %q", got)
	}
}

func TestRowsThatAreNoServers(t *testing.T) {
	list := edit(t, cleanList, "tiny", ",-,GB,$/h,\ntiny") + "Total,19,1882,1.175,\n"
	m := mustLoad(t, listedPlan, Options{}, "list.csv", list)
	warnings := strings.Join(m.Warnings.Texts(), "\n")
	if got := serverNames(m.Problem.Tiers[0].Servers); got != "café large" || !strings.Contains(warnings, "row 2 has no digit") || !strings.Contains(warnings, "row 6 is taken for a total") {
		t.Errorf("got %s, with %q", got, warnings)
	}
}

func TestWhereAndPatterns(t *testing.T) {
	const list = "shape,cores,disk_gb,hourly,OS\nm1.a,2,1,0.1,Linux\nm1.a,2,1,N/A,Windows\nm2.a,4,1,0.3,linux\nc1.b,8,1,0.7,Linux 6\n"
	for _, c := range [][3]string{
		{`os == 'Linux'`, `"*"`, "own m1.a m2.a"},
		{`hourly <= 0.1 * 3 && os != 'Windows'`, `"*.*"`, "m1.a m2.a"},
		{`hourly != 'n/a' && hourly * 3 > 0.3`, `"*.*"`, "m2.a c1.b"},
		{`os == 'lin*' && (cores == 2 || cores > least)`, `"*1*"`, "m1.a c1.b"},
		{`os == 'lin*'`, `["c*", "own", "m2.a", "*.a"]`, "c1.b own m2.a m1.a"},
		{`hourly > 0`, `"c1.b"`, "c1.b"},
	} {
		plan := edit(t, listedPlan, "cores >= 2", c[0], `"*"`, c[1]) + "[params]\nleast = 4\n[servers]\nown.price = 0"
		if got := serverNames(listedServers(t, plan, list)); got != c[2] {
			t.Errorf("%q: got %s", c, got)
		}
	}
}

func TestMistakesOfACatalogue(t *testing.T) {
	for _, c := range []struct {
		plan, list []string
		want       string
	}{
		{nil, []string{"0.04", "N/A"}, `plan.toml:4: catalogue.price: list.csv, row 3, column "hourly": "N/A" is not a number`},
		{nil, []string{"0.04", ""}, `row 3, column "hourly": the cell is empty`},
		{nil, []string{"0.04", "-0.04"}, `row 3, column "hourly"`},
		{nil, []string{"0.04", "0.04-0.05"}, "no arithmetic"},
		{nil, []string{",16,", ",many,"}, `catalogue.where: list.csv, row 4, column "cores"`},
		{nil, []string{",16,", ",2.5,"}, `catalogue.slots: list.csv, row 4, where column "cores" is "2.5": 2.5 is not a whole number`},
		{nil, []string{"0.04", "0,04"}, "row 3 has 6 cells, and the header has 5"},
		{nil, []string{"0.01", "1", "0.04", "1", "1872", `"1,872"`}, `row 4, column "disk_gb": 1,872 may be 1872 or 1.872`},
		{nil, []string{"1872", "1872 Tb"}, "ambiguous"},
		{nil, []string{"1872", "2 TB"}, `row 4, where column "disk_gb" is "2 TB"`},
		{nil, []string{",0,", ",5,", "1872", "2 TB"}, `"2 TB" is not the same kind of value as "5" in row 3`},
		{nil, []string{"0.04", "$0.04", "1.125", "1.125 EUR"}, `row 4, where column "hourly" is "1.125 EUR": this price is in €`},
		{nil, []string{"large", "café"}, `row 4 has the name "café", like row 3`},
		{nil, []string{"large", ""}, "row 4 has no name"},
		{nil, []string{"café", `"café`}, "row 3, column 1: a cell that starts with a quote"},
		{nil, []string{"note", "Hourly ", "hourly", "HOURLY"}, "columns 4 and 5 of row 1 are both named hourly"},
		{nil, []string{cleanList, "\n"}, "list.csv is empty"},
		{nil, []string{cleanList, "shape,cores\n"}, "no row below its header"},
		{nil, []string{cleanList, "PK\x03\x04\x00\x00"}, "save it as CSV"},
		{[]string{"hourly / h", "hourly * 730"}, []string{"0.04", "0.04/d"}, "remove the factor 730"},
		{[]string{"hourly / h", "hourly", "cores >= 2", "hourly < 1"}, []string{"0.01", "0.01/h"}, "only one side of a comparison"},
		{[]string{"hourly / h", "horly"}, nil, `unknown column "horly": did you mean "hourly"`},
		{[]string{"hourly / h", "1 / disk_gb"}, nil, `row 3, where column "disk_gb" is "0": this is infinite`},
		{[]string{"cores >= 2", "note == x"}, nil, "text goes in quotes, as in 'x'"},
		{[]string{`"shape"`, `"shap"`}, nil, `catalogue.name: list.csv: unknown column "shap": did you mean "shape"`},
		{[]string{`name = "shape"`, ""}, nil, `as in name = "shape"`},
		{[]string{"list.csv", "lost.csv"}, nil, "catalogue.file: cannot read lost.csv"},
		{[]string{`"*"`, `"z*"`}, nil, "no server fits the pattern"},
		{[]string{`"*"`, `"larg"`}, nil, `did you mean "large"`},
		{[]string{`"*"`, `"tiny"`}, nil, "leaves out every row"},
		{[]string{"[tiers", "[servers]\nlarge.price = 0\n[tiers"}, nil, "servers.large: list.csv has a server of this name too"},
	} {
		_, err := load(edit(t, listedPlan, c.plan...), Options{}, "list.csv", edit(t, cleanList, c.list...))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q %q: got %v, want only %s", c.plan, c.list, err, c.want)
		}
	}
}

// randomList returns rows whose prices, speeds and lives are nearly all different.
func randomList(rows int) [][]string {
	r := rand.New(rand.NewPCG(14, 2))
	list := make([][]string, rows)
	for i := range list {
		list[i] = []string{
			fmt.Sprint("m", i), fmt.Sprint(2 + r.IntN(63)), fmt.Sprint(r.IntN(4)*r.IntN(9000), []string{" GB", " GiB"}[r.IntN(2)]),
			fmt.Sprintf("$%.4f/%s", 0.01+9*r.Float64(), []string{"h", "d", "month"}[r.IntN(3)]), fmt.Sprintf("%.5f", 0.5+r.Float64()), fmt.Sprint(1 + r.IntN(9000)),
		}
	}
	return list
}

func listText(rows [][]string) string {
	var text strings.Builder
	text.WriteString("name,cores,disk,price,speed,life\n")
	for _, row := range rows {
		text.WriteString(strings.Join(row, ",") + "\n")
	}
	return text.String()
}

const (
	randomKeys = `slots = "floor(cores / 2)"
mttf = "life * 1d"
mttr = "4h"
has = { disk = "disk", memory = "cores * 4GiB" }
`
	randomTier = "[tiers.t]\nservers = '*'\ntime = '1ms'\n"
	randomPlan = "[catalogue]\nfile = 'list.csv'\nwhere = 'price > $0.001/y'\n" + randomKeys + randomTier
)

// The twin writes each row out under [servers], where it is read in exact fractions.
func TestRowsEqualTheirTables(t *testing.T) {
	rows := randomList(300)
	twin := randomTier
	for _, row := range rows {
		cells := strings.NewReplacer("cores", row[1], `"disk"`, `"`+row[2]+`"`, "life", row[5])
		twin += fmt.Sprintf("[servers.%s]\nprice = %q\nspeed = %s\n%s", row[0], row[3], row[4], cells.Replace(randomKeys))
	}
	got, want := listedServers(t, randomPlan, listText(rows)), listedServers(t, twin, "")
	if len(got) != len(rows) {
		t.Fatalf("%d rows give %d servers", len(rows), len(got))
	}
	for i, s := range got {
		if near(s.Price, want[i].Price) {
			s.Price = want[i].Price
		}
		if !reflect.DeepEqual(s, want[i]) {
			t.Errorf("%q: got %+v with %v, want %+v with %v", rows[i], s, s.Has, want[i], want[i].Has)
		}
	}
}

func TestTiersShareTheirServers(t *testing.T) {
	tiers := mustLoad(t, listedPlan+"[tiers.other]\nservers = ['*']", Options{}, "list.csv", cleanList).Problem.Tiers
	if &tiers[0].Servers[0] != &tiers[1].Servers[0] {
		t.Error("each tier has a copy")
	}
}

func BenchmarkCatalogue(b *testing.B) {
	list := listText(randomList(100_000))
	for b.Loop() {
		listedServers(b, randomPlan, list)
	}
}

func FuzzCatalogue(f *testing.F) {
	f.Add(cleanList)
	f.Add("Title\nshape;cores;disk_gb;hourly\na;2;1.872,5;\"0,04 €\"\n")
	f.Fuzz(func(t *testing.T, list string) {
		m, err := load(listedPlan, Options{}, "list.csv", list)
		if err == nil && len(m.Problem.Tiers[0].Servers) == 0 {
			t.Error("the tier has no servers, and there is no mistake")
		}
	})
}
