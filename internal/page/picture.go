package page

// A Picture shows where the servers of a design stand: a column for each zone of
// each region, and a band across them for each tier. Only the report draws it.
type Picture struct {
	Title, Summary string
	// Regions has one without a name if the plan has none.
	Regions []Region
	Tiers   []Band
	// Dependencies are outside all zones and regions, and have no lines.
	Dependencies []Band
	Note         string
}

// A Place is the heading of a zone or a region.
type Place struct {
	Name    string
	Servers int
}

// A Region is one region, or several neighbours that are drawn once because they look alike.
type Region struct {
	Place     // its servers are those of one region
	Alike int // how many regions it stands for
	// Zones has one without a name if the plan has none.
	Zones []Place
}

// A Band is a tier, a dependency, or the sum of those for which there is no room.
type Band struct {
	Name  string
	Notes []string // what it is made of
	Roles []string // how requests use it, where that is not as usual
	// Aside says that a request does not need it for itself.
	Aside bool
	// Across says that a line is one group over all regions, and not a group in each.
	Across bool
	Lines  []Line
}

// A Line is one shard, or a sum.
type Line struct {
	Label string
	// Sum says that the line counts the whole band. Any lines before it are then examples.
	Sum bool
	// Cells has the zones of each of the picture's regions. A tier to which
	// zones do not apply has one cell in a region, however many zones that has.
	Cells [][]Cell
}

// A Cell counts the members of each kind in one place.
type Cell [Marks]int

// A Mark is a kind of member.
type Mark int

// The marks, in the order in which they are drawn.
const (
	Leader Mark = iota
	Needed
	Spare
	// Modelled is a server of a tier that is down when its net says so, and not by a count of spares.
	Modelled
	// Summed is a server of any of the kinds above.
	Summed
	Arbiter
	Witness
	Marks // the number of kinds
)

// Servers returns the members that hold data or do work: all but arbiters and witnesses.
func (c Cell) Servers() int { return c[Leader] + c[Needed] + c[Spare] + c[Modelled] + c[Summed] }

// Members returns the number of marks.
func (c Cell) Members() int { return c.Servers() + c[Arbiter] + c[Witness] }
