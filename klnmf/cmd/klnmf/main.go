// Klnmf factorises a nonnegative matrix X as WH under the Kullback–Leibler
// divergence, and applies and shows the resulting models.
//
// Usage:
//
//	klnmf demo
//	klnmf fit -rank R [-online] [flags] FILE...
//	klnmf rank [-ranks LIST] [flags] FILE...
//	klnmf consensus [-rank R] [flags] FILE... [MODEL...]
//	klnmf attribute -catalogue FILE -out DIR [flags] COUNTS...
//	klnmf transform -model MODEL -out DIR [flags] FILE...
//	klnmf recommend -model MODEL [flags] FILE...
//	klnmf show [flags] MODEL
//	klnmf version
//
// "klnmf help COMMAND" lists a command's flags, with examples.
//
// Results go to standard output and all else to standard error. The exit code is
// 0 on success, 1 on failure, 2 for a mistake in usage and 130 if interrupted.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/go-nmf/nmf/internal/align"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/cli"
	"github.com/go-nmf/nmf/klnmf/cmd/klnmf/internal/room"
)

const (
	exitOK          = 0
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// A command is one of the words that may follow klnmf.
type command interface {
	// help describes the command.
	help() help
	// declare binds flags to the command's fields.
	declare(f *cli.FlagSet)
	// run does the work, once the flags are parsed.
	run(ctx context.Context, c *cli.Console, f *cli.FlagSet) error
}

func commands() []command {
	return []command{new(demoCommand), new(fitCommand), new(rankCommand), new(consensusCommand), new(attributeCommand), new(transformCommand), new(recommendCommand), new(showCommand), versionCommand{}}
}

func main() {
	room.CollectEarly()
	os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run is the whole program, and returns its exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		printOverview(stderr)
		return exitUsage
	}
	c := cli.NewConsole(stdin, stdout, stderr)
	err := cmp.Or(dispatch(ctx, c, args[0], args[1:]), c.Stdout.Flush())
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, context.Canceled):
		c.Notef("interrupted")
		return exitInterrupted
	}
	if errors.Is(err, align.ErrDisjoint) {
		err = fmt.Errorf("%w (see -transpose)", err)
	}
	c.Notef("%s", cli.WithoutPrefix(err))
	if errors.As(err, new(cli.UsageError)) {
		return exitUsage
	}
	return exitFailure
}

func dispatch(ctx context.Context, c *cli.Console, name string, args []string) error {
	switch name {
	case "help", "-h", "-help", "--help":
		if len(args) == 0 {
			printOverview(c.Stdout)
			return nil
		}
		name, args = args[0], []string{"-h"}
	case "-version", "--version":
		name = "version"
	}
	for _, cmd := range commands() {
		if cmd.help().name != name {
			continue
		}
		var f cli.FlagSet
		cmd.declare(&f)
		switch err := f.Parse(args, cmd.help().operand); {
		case errors.Is(err, flag.ErrHelp):
			cmd.help().print(c.Stdout, &f)
			return nil
		case err != nil:
			return cli.Usagef("%s (see klnmf help %s)", cli.WithoutPrefix(err), name)
		}
		return cmd.run(ctx, c, &f)
	}
	return cli.Usagef("unknown command %q (see klnmf help)", name)
}
