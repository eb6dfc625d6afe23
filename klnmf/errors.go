package klnmf

import (
	"errors"
	"fmt"
	"strings"
)

// Errors about the input, for use with [errors.Is].
var (
	// ErrNegative, ErrNaN and ErrInfinite are the causes of an [*EntryError].
	ErrNegative = errors.New("negative value")
	ErrNaN      = errors.New("not a number")
	ErrInfinite = errors.New("infinite value")
	// ErrUnreachable is the cause of an [*EntryError] about a positive entry
	// of X at which the fixed factors force WH to be zero.
	ErrUnreachable = errors.New("the fixed factors are zero there, so the divergence is infinite")

	// ErrEmpty means that X has no rows, no columns or no positive entry.
	ErrEmpty = errors.New("nothing to factorise")
	// ErrRank means that the rank is below 1, or that the work at that rank is
	// too large to hold.
	ErrRank = errors.New("bad rank")
	// ErrShape means that two matrices, or a matrix and its labels, do not match.
	ErrShape = errors.New("mismatched shapes")
	// ErrRange means that a start, a penalty or a result is too far from the
	// scale of X for the floating-point type.
	ErrRange = errors.New("out of floating-point range")
	// ErrOption is wrapped by every [*OptionError].
	ErrOption = errors.New("invalid option")
)

// The causes of [Result.Warnings].
var (
	// ErrWildPrediction is the cause of an [*EntryError] about an unobserved cell
	// at which WH is over c times the largest entry of X, where c is
	// √(largest / mean positive entry), kept between 1.5 and 3. Options.Shrink cures it.
	// The search does not form WH, and can miss a value below rank times that limit.
	ErrWildPrediction = errors.New("a prediction far outside the data")
	// ErrIdlePenalty means that only one factor is penalised. A free component then
	// moves its scale to the other, and escapes. Penalise both, or fix the other.
	ErrIdlePenalty = errors.New("a penalty on one factor alone does nothing")
	// ErrCollapsed means that a penalty has emptied some components, or that it or
	// shrinkage has made them all alike. The fit then has a lower rank than it seems to.
	// The warning has a method Components() []int, which lists them.
	ErrCollapsed = errors.New("the fit has collapsed")
)

// EntryError reports a matrix entry that cannot be used, or trusted.
type EntryError struct {
	Matrix   string  // "X", "W0", "H0", "W", "H", "WH", or a coefficient such as "PenaltyH.b"
	Row, Col int     // counted from 0
	Value    float64 // the entry
	Err      error   // ErrNegative, ErrNaN, ErrInfinite, ErrUnreachable, ErrNotCount or ErrWildPrediction
}

// Error names the entry and the cause.
func (e *EntryError) Error() string {
	return fmt.Sprintf("klnmf: %s[%d,%d] = %g: %v", e.Matrix, e.Row, e.Col, e.Value, e.Err)
}

// Unwrap returns the cause.
func (e *EntryError) Unwrap() error { return e.Err }

// OptionError reports an option that is invalid or would have no effect.
type OptionError struct {
	Option string // the name of the field
	Reason string // what is wrong with it
}

// Error names the option and the reason.
func (e *OptionError) Error() string {
	return fmt.Sprintf("klnmf: option %s: %s", e.Option, e.Reason)
}

// Unwrap returns [ErrOption].
func (e *OptionError) Unwrap() error { return ErrOption }

func errorf(cause error, format string, args ...any) error {
	return fmt.Errorf("klnmf: %w: %s", cause, fmt.Sprintf(format, args...))
}

// corruptBy returns the error for a file whose contents are refused with err.
func corruptBy(err error) error {
	return errorf(ErrCorrupt, "%s", strings.TrimPrefix(err.Error(), "klnmf: "))
}

func optionErrorf(option, format string, args ...any) error {
	return &OptionError{option, fmt.Sprintf(format, args...)}
}
