package staged

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func holding(path, text string, err error) File {
	return File{path, func(w io.Writer) error {
		io.WriteString(w, text)
		return err
	}}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func TestFailureKeepsEveryEarlierFile(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new", "deeper")
	a, b := filepath.Join(folder, "a"), filepath.Join(folder, "b")
	if err := Write("", holding(a, "old a", nil), holding(b, "old b", nil)); err != nil {
		t.Fatal(err)
	}
	full := errors.New("disk full")
	if err := Write("", holding(a, "new a", nil), holding(b, "ne", full)); !errors.Is(err, full) {
		t.Errorf("got %v, want %v", err, full)
	}
	wantContent(t, a, "old a")
	wantContent(t, b, "old b")
	if entries, _ := os.ReadDir(folder); len(entries) != 2 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestWriteFollowsLinks(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link)); err != nil {
		t.Skip(err)
	}
	if err := Write("", holding(link, "new", nil)); err != nil {
		t.Fatal(err)
	}
	wantContent(t, target, "new")
}

func TestCheck(t *testing.T) {
	folder := t.TempDir()
	file := filepath.Join(folder, "file")
	if err := os.WriteFile(file, []byte("kept"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, writable := range map[string]bool{
		file: true, filepath.Join(folder, "a", "b", "c"): true,
		folder: false, filepath.Join(file, "below"): false,
	} {
		if err := Check(path); (err == nil) != writable {
			t.Errorf("Check(%s) = %v", path, err)
		}
	}
	wantContent(t, file, "kept")
	if entries, _ := os.ReadDir(folder); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestWriteFollowsDanglingLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.Mkdir("sub", 0o777), os.Symlink("../second", "sub/first"), os.Symlink("new/target", "second"), os.Symlink("later", "folder")); err != nil {
		t.Skip(err)
	}
	if err := errors.Join(Check("folder/a"), Write("", holding("sub/first", "one", nil), holding("folder/a", "two", nil))); err != nil {
		t.Fatal(err)
	}
	wantContent(t, "new/target", "one")
	wantContent(t, "later/a", "two")
	if os.Symlink("loop", "loop"); Check("loop") == nil {
		t.Error("a loop passed the check")
	}
}

func TestLockKeepsWritersApart(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new", "deeper")
	unlock, err := Lock(t.Context(), folder, func() { t.Error("the first had to wait") })
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Lock(ctx, folder, cancel); !errors.Is(err, context.Canceled) {
		t.Fatalf("the second got %v", err)
	}
	unlock()
	if _, err := os.Stat(filepath.Dir(folder)); err == nil {
		t.Error("an empty folder was left")
	}

	// What a killed writer leaves neither blocks the next nor stays.
	for _, name := range []string{lockFile, ".klnmf-old.tmp", ".klnmf-1.rows", ".klnmf-notes"} {
		Write("", holding(filepath.Join(folder, name), "", nil))
	}
	if unlock, err = Lock(t.Context(), folder, func() { t.Fatal("it had to wait") }); err != nil {
		t.Fatal(err)
	}
	unlock()
	if entries, _ := os.ReadDir(folder); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

// Another run may take the folder while a report is being written into it.
func TestLockSparesTheFilesOfOtherWriters(t *testing.T) {
	folder := t.TempDir()
	for _, locked := range []string{"", t.TempDir(), folder} {
		err := Write(locked, File{filepath.Join(folder, "report"), func(io.Writer) error {
			sweep(folder)
			return nil
		}})
		if swept := err != nil; swept != (locked == folder) {
			t.Errorf("with a lock on %q: %v", locked, err)
		}
	}
}

type failingSync struct{ error }

func (f failingSync) Sync() error { return &os.PathError{Op: "sync", Err: f.error} }

func TestAFileSystemNeedNotSync(t *testing.T) {
	for cause, fails := range map[error]bool{syscall.EINVAL: false, syscall.EOPNOTSUPP: false, syscall.EIO: true, syscall.ENOSPC: true} {
		if err := syncFile(failingSync{cause}); (err != nil) != fails {
			t.Errorf("%v gave %v", cause, err)
		}
	}
}
