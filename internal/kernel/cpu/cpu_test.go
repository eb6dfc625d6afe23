package cpu

import "testing"

func TestDecode(t *testing.T) {
	const all = ^uint32(0)
	both, avx2, none := Features{true, true}, Features{AVX2: true}, Features{}
	check := func(what string, bit int, got, want Features) {
		t.Helper()
		if got != want {
			t.Errorf("%s %d: got %+v, want %+v", what, bit, got, want)
		}
	}
	check("everything", 0, decode(all, all, all, "linux"), both)
	check("darwin", 0, decode(all, all, all, "darwin"), avx2)
	for _, bit := range []int{12, 27, 28} {
		check("leaf 1 without bit", bit, decode(all&^(1<<bit), all, all, "linux"), none)
	}
	for bit, want := range map[int]Features{5: none, 16: avx2, 17: avx2, 28: avx2, 30: avx2, 31: avx2} {
		check("leaf 7 without bit", bit, decode(all, all&^(1<<bit), all, "linux"), want)
	}
	for bit, want := range map[int]Features{1: none, 2: none, 5: avx2, 6: avx2, 7: avx2} {
		check("XCR0 without bit", bit, decode(all, all, all&^(1<<bit), "linux"), want)
	}
}
