//go:build !(darwin || dragonfly || freebsd || linux || netbsd || openbsd || windows)

package staged

import "errors"

func tryLock(string) (release func(), err error) { return nil, errors.ErrUnsupported }
