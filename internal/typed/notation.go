package typed

// A Notation is what the text of an expression, and of the parameters in it,
// says beyond its value and its dimension.
type Notation struct {
	// Currency is that of a price: its sign, such as "$" for USD too, or else its code.
	Currency string
	// Converted says that the price is scaled by a fraction, which may be a rate of exchange.
	Converted bool
	// Unitless is a term without a unit that is added to a time, as the 5 of "5 + 2ms".
	Unitless string
	// Periodless is a term that is added to a rate and is none, as the $5 of "$1/h + $5".
	Periodless string
	// Raised is set where a percentage is added to a number above 1, as in
	// "2 + 25%". It holds the product that may be meant, "2 * (1 + 25%)".
	Raised string
}

// NotationOf returns the notation of a petri.Expr. Package petri sets it as it starts.
// It stands here, and not as a method there, since only the reader's warnings need it
// and an exported name must stay for ever.
var NotationOf func(expr any) Notation
