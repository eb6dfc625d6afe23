package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDocWords(t *testing.T) {
	const source = `// Package p parses the JSON of [io.Reader], at https://example.com/spec.
package p

// ReadAll returns tokens.
//
//	indented(code)
func ReadAll() { /* inside */ }

// hidden stays private.
func hidden() {}
`
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "p.go"), []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	words, err := docWords(folder, []string{"p.go"})
	if got, want := strings.Join(words, " "), "package parses json tokens"; got != want {
		t.Errorf("got %q (%v), want %q", got, err, want)
	}
}

func TestFoldPlurals(t *testing.T) {
	packages := map[string]counts{"a": {"file": 5}, "b": {"files": 2, "file": 1, "address": 3}}
	foldPlurals(packages)
	if want := (counts{"file": 3, "address": 3}); !maps.Equal(packages["b"], want) {
		t.Errorf("got %v, want %v", packages["b"], want)
	}
}
