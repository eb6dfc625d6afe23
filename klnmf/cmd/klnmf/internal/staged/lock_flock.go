//go:build darwin || dragonfly || freebsd || linux || netbsd || openbsd

package staged

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

// tryLock locks the file at path, which it makes. Release deletes it.
func tryLock(path string) (release func(), err error) { return tryLockBy(syscall.Flock, path) }

// tryLockBy takes the system call, so that a test can make it fail.
func tryLockBy(flock func(fd, how int) error, path string) (release func(), err error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666) // NFS locks only what is open for writing
	if errors.Is(err, os.ErrPermission) {
		if left, failed := os.Open(path); failed == nil { // it is another user's
			file, err = left, nil
		}
	}
	if err != nil {
		return nil, err
	}
	if err := flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		file.Close()
		if err == syscall.EWOULDBLOCK || err == syscall.EINTR {
			return nil, errBusy
		}
		// The file stays, as another process may hold its lock.
		return nil, fmt.Errorf("%w: %v", errors.ErrUnsupported, err)
	}

	// The last holder may have deleted the file since it was opened, and then it guards nothing.
	locked, _ := file.Stat()
	if there, _ := os.Stat(path); !os.SameFile(locked, there) {
		file.Close()
		return nil, errBusy
	}
	return func() {
		os.Remove(path)
		file.Close()
	}, nil
}
