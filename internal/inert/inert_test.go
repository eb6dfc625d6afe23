package inert

import "testing"

func TestText(t *testing.T) {
	for in, want := range map[string]string{
		`Amélie <&> 東京 \n`: `Amélie <&> 東京 \n`,
		"\x1b[2J\r\n":      `\x1b[2J\r\n`,
		"a\u009bb\u202ec":  `a\u009bb\u202ec`,
		"\uffff\xff":       `\uffff` + "\ufffd",
	} {
		if got := Text(in); got != want {
			t.Errorf("Text(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestClip(t *testing.T) {
	for in, want := range map[string]string{"éééé": "éééé", "ééééé": "ééé…"} {
		if got := Clip(in, 4); got != want {
			t.Errorf("Clip(%q, 4) = %q, want %q", in, got, want)
		}
	}
}
