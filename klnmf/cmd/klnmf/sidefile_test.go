package main

import (
	"strings"
	"testing"
)

func TestSideFilesTakeTheirOwnFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "x.csv", ",a,b\nr,5,1\ns,1,5\n")
	write(t, "list.csv", "row,col,value\nr,a,9\nr,b,1\ns,a,1\ns,b,9\n")
	succeed(t, "fit -rank 2 -out m x.csv")
	for flag, line := range map[string]string{"-catalogue": "attribute -out o x.csv", "-match": "show m", "-h0": "fit x.csv", "-w0": "fit x.csv"} {
		args := append(strings.Fields(line), flag, "list.csv")
		wantText(t, execute(t.Context(), "", args...).stderr, "(see "+flag+"-flags '…' with -triplets")
		if o := execute(t.Context(), "", append(args, flag+"-flags", "-header -triplets 1,2,3")...); o.code != exitOK {
			t.Errorf("%s: %s", flag, o.stderr)
		}
		if o := execute(t.Context(), "", append(args, flag+"-flags", "-rank 2")...); o.code != exitUsage {
			t.Errorf("%s took a flag that is not for reading", flag)
		}
	}
	write(t, "pairs.csv", "user_id,item_id\n1,5\n2,5\n")
	wantText(t, execute(t.Context(), "", "fit", "-rank", "1", "pairs.csv").stderr, "-triplets 1,2")
}
