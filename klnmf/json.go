package klnmf

import "errors"

// notJSON is part of the types that have a format of their own. Without it, JSON would store them as {}.
type notJSON struct{}

// MarshalJSON returns an error, as the value is stored by its method Save.
func (notJSON) MarshalJSON() ([]byte, error) {
	return nil, errorf(errors.ErrUnsupported, "a Model or a Learner has no JSON form; use its method Save")
}

// UnmarshalJSON returns an error, as the value is stored by its method Save.
func (notJSON) UnmarshalJSON([]byte) error {
	return errorf(errors.ErrUnsupported, "a Model or a Learner has no JSON form; use its method Save, and Load or LoadLearner")
}
