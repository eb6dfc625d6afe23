package matio

// A labelSet numbers labels in the order they are met.
type labelSet struct {
	labels  []string
	indices map[string]int
}

// add takes a label that is new, and returns its number.
func (s *labelSet) add(label string) int {
	if s.indices == nil {
		s.indices = make(map[string]int)
	}
	s.indices[label] = len(s.labels)
	s.labels = append(s.labels, label)
	return len(s.labels) - 1
}
