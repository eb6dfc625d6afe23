package ledger

import (
	"strings"
	"testing"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat/matio"
)

func TestAFileIsKnownByItsLabelsAndEntries(t *testing.T) {
	digest := func(text string) Digest {
		table, err := matio.Read[float64](strings.NewReader(text), matio.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var s Source
		AddRows(&s, table, klnmf.MissingNone)
		return s.Rows
	}
	want := digest(",a,b\np,1,2\nq,3,0\n")
	for text, same := range map[string]bool{
		",b,a\nq,0,3\np,2,1\n": true,
		",a,b\np,1,2\nr,3,0\n": false,
		",a,c\np,1,2\nq,3,0\n": false,
		",a,b\np,2,1\nq,3,0\n": false,
	} {
		if (digest(text) == want) != same {
			t.Errorf("%q: the same is %v", text, !same)
		}
	}
}
