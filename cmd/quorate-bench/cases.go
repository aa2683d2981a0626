package main

import "fmt"

// A family is a net that both programs ship, with a parameter for its size.
type family struct {
	name      string // of quorate's example and of PRISM's model
	parameter string
	measure   string // its name in the example
	property  string // the same measure for PRISM
	method    string // PRISM's fastest, found by trial
	standard  []int
	sizes     []int
}

var families = []family{
	{"kanban", "t", "throughput", `R{"throughput"}=? [ S ]`, "-bgs", []int{4, 5, 6}, []int{2, 3, 4, 5, 6}},
	{"fms", "n", "productivity", `R{"productivity"}=? [ S ]`, "-bgs", []int{7}, []int{4, 5, 6, 7, 8}},
	{"cluster", "N", "premium", `S=? [ "premium" ]`, "-gs", []int{128}, []int{16, 32, 64, 128, 256}},
}

// A benchCase is a family at one size.
type benchCase struct {
	family
	size int
}

func (c benchCase) setting() string { return fmt.Sprintf("%s=%d", c.parameter, c.size) }

func (c benchCase) String() string { return c.name + " " + c.setting() }

func standardCases() []benchCase { return cases(func(f family) []int { return f.standard }) }

func sizeCases() []benchCase { return cases(func(f family) []int { return f.sizes }) }

func cases(sizes func(family) []int) (all []benchCase) {
	for _, f := range families {
		for _, size := range sizes(f) {
			all = append(all, benchCase{f, size})
		}
	}
	return all
}
