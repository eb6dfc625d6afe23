package align

import "strings"

// usualSpelling returns the label under which a thing with several names is matched.
// Catalogues of mutations give a type as A[C>A]A, or in two columns that are joined as
// C>A_ACA or ACA_C>A.
func usualSpelling(label string) string {
	change, context, _ := strings.Cut(label, "_")
	if strings.Contains(context, ">") {
		change, context = context, change
	}
	if len(change) != 3 || change[1] != '>' || len(context) < 3 || len(context)%2 == 0 {
		return label
	}
	middle := len(context) / 2
	if context[middle] != change[0] || strings.Trim(context+change[2:], "ACGT") != "" {
		return label
	}
	return context[:middle] + "[" + change + "]" + context[middle+1:]
}

// broaderTypes returns the types of mutation that a finer one is counted under, from the narrowest.
// A type may be given on either strand, with a wider context, or after a mark of its strand, as in T:A[C>A]A.
func broaderTypes(label string) (types []string) {
	if len(label) > 2 && label[1] == ':' && strings.Contains("TUBNQ", label[:1]) {
		label = label[2:]
	}
	label = usualSpelling(label)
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
