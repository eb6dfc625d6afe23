package align

import (
	"strings"
	"unicode"
)

// UsualSpelling returns the label under which a thing with several names is matched. That is the label
// itself, unless it is a type of mutation, which is then spelt as in A[C>T]G.
//
// Every tool spells those in its own way. Punctuation says nothing, so a type is read from its runs of
// bases alone, whose lengths show which is which.
func UsualSpelling(label string) string {
	const longest = 32
	isBase := func(r rune) bool { return r == 'A' || r == 'C' || r == 'G' || r == 'T' }
	isOtherWord := func(r rune) bool { return !isBase(r) && (unicode.IsLetter(r) || unicode.IsDigit(r)) }
	if len(label) > longest || strings.ContainsFunc(label, isOtherWord) {
		return label
	}
	from, to := mutationOf(strings.FieldsFunc(label, func(r rune) bool { return !isBase(r) }))
	middle := len(from) / 2
	if len(from) < 3 || len(from)%2 == 0 || len(to) != 1 || to[0] == from[middle] {
		return label
	}
	return from[:middle] + "[" + from[middle:middle+1] + ">" + to + "]" + from[middle+1:]
}

// mutationOf returns the context that some runs of bases give, with the old base in its middle, and the
// new base. The comments all spell A[C>T]G. If the runs say something else, the result makes no type.
func mutationOf(runs []string) (context, to string) {
	middleOf := func(bases string) string { return bases[len(bases)/2:][:1] }
	switch n := len(runs); {
	case n == 4 && len(runs[0]) == len(runs[3]) && len(runs[1]) == 1: // A[C>T]G, A.C.T.G
		return runs[0] + runs[1] + runs[3], runs[2]
	case n == 3 && len(runs[0]) == 2 && len(runs[1]) == len(runs[2]): // CT A.G
		return runs[1] + runs[0][:1] + runs[2], runs[0][1:]
	case n == 3 && runs[0] == middleOf(runs[2]) && len(runs[2]) > 1: // C>T_ACG, C>T:ACG
		return runs[2], runs[1]
	case n == 3 && runs[1] == middleOf(runs[0]): // ACG_C>T
		return runs[0], runs[2]
	case n == 2 && len(runs[0]) == len(runs[1]): // ACG>ATG
		if middle := len(runs[0]) / 2; runs[0][:middle] == runs[1][:middle] && runs[0][middle+1:] == runs[1][middle+1:] {
			return runs[0], middleOf(runs[1])
		}
	case n == 1 && len(runs[0]) <= len("AACGGT"): // ACGT
		last := len(runs[0]) - 1
		return runs[0][:last], runs[0][last:]
	}
	return "", ""
}

// broaderTypes returns the types of mutation that a finer one is counted under, from the narrowest.
// A type may be given on either strand, with a wider context, or after a mark of its strand, as in T:A[C>A]A.
func broaderTypes(label string) (types []string) {
	if len(label) > 2 && label[1] == ':' && strings.Contains("TUBNQ", label[:1]) {
		label = label[2:]
	}
	label = UsualSpelling(label)
	before, rest, bracketed := strings.Cut(label, "[")
	change, after, _ := strings.Cut(rest, "]")
	if !bracketed {
		before, change = "", label
	}
	from, to, _ := strings.Cut(change, ">")
	if from == "" || len(from) != len(to) || len(before) != len(after) || strings.Trim(before+from+to+after, "ACGT") != "" {
		return nil
	}
	for ; before != ""; before, after = before[1:], after[:len(after)-1] {
		types = append(types, before+"["+from+">"+to+"]"+after,
			otherStrand(after)+"["+otherStrand(from)+">"+otherStrand(to)+"]"+otherStrand(before))
	}
	return append(types, from+">"+to, otherStrand(from)+">"+otherStrand(to))
}

// otherStrand returns the reverse complement of some bases.
func otherStrand(bases string) string {
	other := make([]byte, len(bases))
	for k := range other {
		other[len(bases)-1-k] = "TGCA"[strings.IndexByte("ACGT", bases[k])]
	}
	return string(other)
}
