package optimize

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// percent writes an unavailability as an availability, with three digits after
// its nines. It rounds down, so that a miss never reads as the target.
func percent(unavailability float64) string {
	const mostNines = 10
	if unavailability <= 0 {
		return "100%"
	}
	nines := int(-math.Log10(unavailability))
	if nines > mostNines {
		return fmt.Sprintf("1 - %.3g", unavailability)
	}
	decimals := nines + 1
	scale := math.Pow10(decimals + 2)
	up := (scale - math.Ceil(unavailability*scale*(1-1e-10))) / math.Pow10(decimals)
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(up, 'f', decimals, 64), "0"), ".") + "%"
}

// rate writes a throughput in the first unit in which it is at least 1.
func (s *search) rate(perTimeUnit float64) string {
	perSecond := perTimeUnit / cmp.Or(s.problem.TimeUnit, time.Second).Seconds()
	value, unit := perSecond, "s"
	for _, next := range []struct {
		seconds float64
		name    string
	}{{60, "min"}, {3600, "h"}, {86400, "d"}} {
		if value > 0 && value < 1 {
			value, unit = perSecond*next.seconds, next.name
		}
	}
	if value >= 1e4 && value < 1e15 {
		return fmt.Sprintf("%.0f/%s", value, unit)
	}
	return fmt.Sprintf("%.5g/%s", value, unit)
}

// inWords joins a list as in "a, b and c", and shortens a long one.
func inWords(items []string) string {
	const most = 5
	if len(items) > most {
		items = append(items[:most-1:most-1], fmt.Sprintf("%d more", len(items)-most+1))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}
