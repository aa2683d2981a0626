package costmodels_test

import (
	"fmt"

	"github.com/quorate/quorate/costmodels"
)

func ExampleOdds() {
	curve := costmodels.Odds{K: 1, A: 1}
	fmt.Printf("%.0f %.0f\n", curve.Price(0.1), curve.Price(0.01))
	// Output: 9 99
}

func ExamplePurchase() {
	fmt.Println(costmodels.Purchase(350, 10, 6), costmodels.Purchase(350, 4, 6))
	// Output: 1400 0
}
