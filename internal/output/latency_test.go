package output

import (
	"testing"
	"time"

	"github.com/quorate/quorate/internal/human"
)

func TestNegligibleTimeHasNoDigits(t *testing.T) {
	for ms, want := range map[Float]string{0: "0", 4.9e-13: "<1 ns", 2.5e-6: "2.5 ns", 0.5: "500 us"} {
		if got := timeText(ms, human.Clock(time.Millisecond)); got != want {
			t.Errorf("%v ms is written %q, want %q", ms, got, want)
		}
	}
}
