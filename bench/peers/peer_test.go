package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// The stand-in for Python faults unless it is told to keep its memory.
func TestFaultingPeerIsRefused(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the stand-in is a shell script")
	}
	python := filepath.Join(t.TempDir(), "python")
	const standIn = "#!/bin/sh\n" + `echo "{\"faults\": $((MALLOC_TRIM_THRESHOLD_ > 1000000 ? 0 : 300))}"`
	if err := os.WriteFile(python, []byte(standIn), 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := peer(python).ask("nmf"); err != nil {
		t.Errorf("in its best conditions: %v", err)
	}
	t.Setenv("MALLOC_TRIM_THRESHOLD_", "0")
	if _, err := peer(python).ask("nmf"); err == nil || !strings.Contains(err.Error(), "300 page faults") {
		t.Errorf("got %v, want a refusal", err)
	}
}
