package configs_test

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/configs"
)

func ExampleGet() {
	example, ok := configs.Get("orders")
	fmt.Println(ok, example.Name, strings.Contains(example.Text, "[tiers.store]"))
	// Output: true orders true
}
