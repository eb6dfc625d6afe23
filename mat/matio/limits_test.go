package matio

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

// TestUnstoredValuesAreLimited lowers the allowance, since the real one takes a second to use up.
func TestUnstoredValuesAreLimited(t *testing.T) {
	t.Parallel()
	const allowance = 100
	const header = "{'descr':'|u1','fortran_order':False,'shape':(101,)}"
	zeros := func(n int) string { return strings.Repeat("0\n", n) }
	for name, c := range map[string]struct {
		text string
		opts Options
		ok   bool
	}{
		"within":       {text: zeros(allowance/(1+lineCost)) + "1\n", ok: true},
		"earned":       {text: "1\n" + zeros(unstoredPerEntry/(1+lineCost)), ok: true},
		"beyond that":  {text: "1\n" + zeros((allowance+unstoredPerEntry)/(1+lineCost)+1)},
		"lifted":       {text: zeros(500), opts: Options{MaxEntries: 500}, ok: true},
		"lifted less":  {text: zeros(500), opts: Options{MaxEntries: 499}},
		"not lowered":  {text: zeros(10), opts: Options{MaxEntries: 1}, ok: true},
		"short lines":  {text: zeros(101)},
		"a long line":  {text: strings.Repeat("0,", 100) + "0\n"},
		"array":        {text: "%%MatrixMarket matrix array real general\n101 1\n" + zeros(101)},
		"coordinates":  {text: "%%MatrixMarket matrix coordinate real general\n1 1 101\n" + strings.Repeat("1 1 0\n", 101)},
		"npy":          {text: npyMagic + "\x01\x00" + string(rune(len(header))) + "\x00" + header + strings.Repeat("\x00", 101)},
		"svmlight":     {text: strings.Repeat("0 1:0\n", 101)},
		"triplets":     {text: strings.Repeat("a,b,0\n", 101), opts: Options{Triplets: []string{"1", "2", "3"}}},
		"missing":      {text: strings.Repeat("NA,NA\n", 51), opts: Options{Missing: MissingAbsent}},
		"stored zeros": {text: zeros(101), opts: Options{Missing: MissingAbsent}, ok: true},
	} {
		for _, yield := range []func(*Table[float64]) bool{nil, func(*Table[float64]) bool { return true }} {
			b := newBuilder[float64](c.opts)
			b.allowance, b.batches.yield = allowance, yield
			_, err := b.build("", func(b *builder[float64]) error { return b.readStream(strings.NewReader(c.text)) })
			var e *Error
			refused := errors.As(err, &e) && e.Kind == ErrTooLarge && slices.Contains(e.Options, "MaxEntries")
			if c.ok && err != nil || !c.ok && !refused {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}
