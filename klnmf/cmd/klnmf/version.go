package main

import (
	"context"
	"runtime"
	"runtime/debug"

	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
)

type versionCommand struct{}

func (versionCommand) help() help {
	return help{name: "version", summary: "print the version", details: "Version prints the module version, the Go version and the platform."}
}

func (versionCommand) declare(*cli.FlagSet) {}

func (versionCommand) run(_ context.Context, c *cli.Console, _ *cli.FlagSet) error {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	c.Printf("klnmf %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return nil
}
