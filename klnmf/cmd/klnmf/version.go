package main

import (
	"context"
	"runtime"
	"runtime/debug"
)

type versionCommand struct{}

func (versionCommand) help() help {
	return help{name: "version", summary: "print the version", details: "Version prints the module version, the Go version and the platform."}
}

func (versionCommand) declare(*flagSet) {}

func (versionCommand) run(_ context.Context, c *console, _ *flagSet) error {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	c.printf("klnmf %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return nil
}
