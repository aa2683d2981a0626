package petri

import (
	"errors"
	"fmt"
	"strings"
)

// ErrLimit matches, with errors.Is, every error of this module that means
// "the input is sound, but a limit was hit or an accuracy was not reached".
var ErrLimit = errors.New("limit reached")

// Limitf is like fmt.Errorf, and its result matches ErrLimit.
func Limitf(format string, args ...any) error { return limitError{fmt.Errorf(format, args...)} }

type limitError struct{ error }

func (limitError) Is(target error) bool { return target == ErrLimit }
func (e limitError) Unwrap() error      { return e.error }

// A FieldError is a mistake in one field of a model. Validation returns all
// that it finds, joined by errors.Join.
type FieldError struct {
	Path    []string // such as {"transitions", "repair", "rate"}
	Message string
}

func (e *FieldError) Error() string {
	if len(e.Path) == 0 {
		return e.Message
	}
	return strings.Join(e.Path, ".") + ": " + e.Message
}
