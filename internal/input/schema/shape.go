package schema

// A Shape says what a value may be: any of a scalar, a list and a table.
type Shape struct {
	Scalar Scalar
	// Words are all that a Keyword may be. For another scalar they are only suggestions.
	Words []string

	// List is the shape of each item, if the value may be a list. Length is 0 unless it is fixed.
	List   *Shape
	Length int

	// Table holds the keys, if the value may be a table of fixed keys.
	Table *Table
	// Entries is the shape of each entry, if the value may be a table of the user's own names.
	Entries *Shape
}

// A Scalar is a kind of value that is neither a list nor a table.
// Wherever a number may stand, so may a string with units or an expression.
type Scalar int

// The kinds.
const (
	NoScalar   Scalar = iota
	Text              // a string
	Keyword           // one of the Words, in any letter case, and with any dashes, underscores and spaces
	Name              // one of the user's names, which needs no quotes if it is a number
	Number            // any finite number
	Amount            // 0 or more, such as a time, a rate or a price
	Extended          // a Number, or inf
	Whole             // a whole number, 0 or more
	Share             // from 0 to 1
	Switch            // true or false, or 1 or 0
	Expression        // any number, inf, true or false
)

// The shapes that many keys have.
var (
	text       = &Shape{Scalar: Text}
	name       = &Shape{Scalar: Name}
	names      = &Shape{Scalar: Name, List: name}
	number     = &Shape{Scalar: Number}
	amount     = &Shape{Scalar: Amount}
	whole      = &Shape{Scalar: Whole}
	share      = &Shape{Scalar: Share}
	onOrOff    = &Shape{Scalar: Switch}
	expression = &Shape{Scalar: Expression}
	choice     = &Shape{Scalar: Whole, List: whole, Table: Range}
	timeUnit   = &Shape{Scalar: Text, Words: []string{"ns", "us", "ms", "s", "min", "h", "d", "w", "y"}}
)

// Range is a choice of whole numbers between two ends.
var Range = &Table{Keys: []Key{
	{"min", whole, "The least that the planner may pick. Default: the smallest legal value.", `min = 3`},
	{"max", whole, "The most that the planner may pick. Default: where the key's own default ends.", `max = 9`},
}}
