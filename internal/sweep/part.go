package sweep

import (
	"fmt"
	"strconv"
	"strings"
)

// A Part is share Index of Count, counted from 1. Points are dealt round the
// parts in turn, which spreads the slow end of a range over all of them.
type Part struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Whole is the one part that has every point.
var Whole = Part{Index: 1, Count: 1}

// ParsePart reads a part such as "3/16".
func ParsePart(text string) (Part, error) {
	before, after, _ := strings.Cut(text, "/")
	index, err1 := strconv.Atoi(before)
	count, err2 := strconv.Atoi(after)
	if err1 != nil || err2 != nil {
		return Part{}, fmt.Errorf("--part %s: write the part and the number of parts, as in 3/16", text)
	}
	p := Part{index, count}
	if !p.Valid() {
		return Part{}, fmt.Errorf("--part %s: parts count from 1 to their number, which is at most %d", text, MaxPoints)
	}
	return p, nil
}

// Valid reports whether 1 <= Index <= Count <= MaxPoints.
func (p Part) Valid() bool { return 1 <= p.Index && p.Index <= p.Count && p.Count <= MaxPoints }

func (p Part) String() string { return fmt.Sprintf("%d/%d", p.Index, p.Count) }

// Points lists p's points in a grid of the given size, rising.
func (p Part) Points(size int) []int {
	var points []int
	for i := p.Index - 1; i < size; i += p.Count {
		points = append(points, i)
	}
	return points
}
