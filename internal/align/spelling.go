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
