// Package costmodels prices servers and improvements: at a catalogue price, on
// a curve that rises with availability, or by the increment.
package costmodels

// Purchase returns what it costs to have count items at a catalogue price, when
// owned of them are paid for already.
func Purchase(price float64, count, owned int) float64 {
	if count <= owned {
		return 0
	}
	return price * float64(count-owned)
}

// An Increment is the price of an improvement that is bought by the amount.
type Increment struct {
	// Price buys one Step, or one unit if Step is 0.
	Price float64
	// Step is the amount that is sold at a time; 0 means any amount.
	Step float64
}

// Unit returns the amount that Price buys.
func (i Increment) Unit() float64 {
	if i.Step > 0 {
		return i.Step
	}
	return 1
}
