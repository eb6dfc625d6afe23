package matio_test

import (
	"strings"
	"testing"
)

var commaReadings = []reading{
	{name: "text columns", text: "kind;sort;mass\ntea;green;3,5\ntea;black;2,25\n", want: "[tea_green tea_black] [mass] [[3.5] [2.25]]"},
	{name: "commas in labels", text: "who;what;where;x;y\nLee, A;tea;in;3,5;1\nNg;tea;in;2;0,5\n", want: "[Lee, A Ng] [x y] [[3.5 1] [2 0.5]]"},
	{name: "bars in labels", text: "peak,s\nc|p|1,7\nc|q|2,5\n", want: "[c|p|1 c|q|2] [s] [[7] [5]]"},
	{name: "bars in the header too", text: "a|b|c,s\nc|p|1,7\nc|q|2,5\n", want: "[c|p|1 c|q|2] [s] [[7] [5]]"},
	{name: "semicolons in labels", text: "k;p;1,7,2\nk;q;2,5,3\n", want: "[k;p;1 k;q;2] [] [[7 2] [5 3]]"},
}

func TestDecimalCommasDoNotSeparate(t *testing.T) {
	t.Parallel()
	checkReadings(t, commaReadings)
	const header, list = "user;item;rating\n", "ann;tea;3,5\nann;milk;2,0\nbob;tea;4,5\nbob;rice;1,0\n"
	const want = "[ann bob] [milk rice tea] [[2 0 3.5] [0 1 4.5]]"
	for _, delimiter := range []string{";", "\t", "|", "::"} {
		with := func(text string) string { return strings.ReplaceAll(text, ";", delimiter) }
		checkReadings(t, []reading{
			{"positions", with(header + list), triplets("1,2,3"), want},
			{"names", with(header + list), triplets("user,item,rating"), want},
			{"no header", with(list), triplets("1,2,3"), want},
			{"title", with("Ratings, 2024\n" + header + list), triplets("1,2,3"), want},
			{"whole numbers too", with(header + strings.ReplaceAll(list, ",0", "")), triplets("1,2,3"), want},
		})
	}
}
