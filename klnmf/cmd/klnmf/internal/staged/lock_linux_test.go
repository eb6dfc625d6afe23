package staged

import (
	"errors"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAFailedLockLeavesTheHoldersAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), lockFile)
	release, err := tryLock(path)
	if err != nil {
		t.Fatal(err)
	}
	defer release()
	for _, cause := range []error{syscall.EBADF, syscall.ENOLCK, syscall.ESTALE} {
		if _, err := tryLockBy(func(int, int) error { return cause }, path); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("%v gave %v", cause, err)
		}
		if _, err := tryLock(path); err != errBusy {
			t.Fatalf("after %v, a third writer got %v", cause, err)
		}
	}
}
