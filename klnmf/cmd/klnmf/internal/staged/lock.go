package staged

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// lockFile is there only while a folder is locked, or after a kill. The lock is the system's, on
// the open file, so it ends with the process and a file that is left means nothing.
const lockFile = ".klnmf.lock"

// errBusy says that another process holds a lock.
var errBusy = errors.New("locked")

// Lock makes the caller the only writer of a folder until it calls unlock. If there is another, it
// calls waiting and then waits. It deletes the temporary files that a killed writer left.
//
// It makes the folder, and unlock removes that again if nothing was written. Where the system has
// no locks, the error wraps [errors.ErrUnsupported].
func Lock(ctx context.Context, folder string, waiting func()) (unlock func(), err error) {
	folder = resolve(filepath.Clean(folder))
	path := filepath.Join(folder, lockFile)
	existing := existingAncestor(path)
	removeMadeFolders := func() {
		for made := folder; made != existing && os.Remove(made) == nil; {
			made = filepath.Dir(made)
		}
	}
	for waited := false; ; waited = true {
		var release func()
		if err = os.MkdirAll(folder, 0o777); err == nil {
			release, err = tryLock(path)
		}
		if err == nil {
			sweep(folder)
			return func() {
				release()
				removeMadeFolders()
			}, nil
		}
		if err != errBusy {
			removeMadeFolders()
			return nil, cannotWrite(folder, err)
		}
		if !waited {
			waiting()
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// sweep deletes what it can of a folder's temporary files.
func sweep(folder string) {
	entries, _ := fs.ReadDir(os.DirFS(folder), ".")
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasPrefix(name, temporaryPrefix) && (filepath.Ext(name) == ".tmp" || filepath.Ext(name) == ".rows") {
			os.Remove(filepath.Join(folder, name))
		}
	}
}
