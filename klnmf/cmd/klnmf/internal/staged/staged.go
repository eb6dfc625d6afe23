// Package staged writes a set of files so that a crash or a full disk leaves
// their earlier versions whole.
package staged

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is a path and the function that writes its content.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write writes every file under a temporary name, making folders as needed,
// and only then renames them all.
func Write(files ...File) error {
	temporaries := make([]string, len(files))
	for k, f := range files {
		temporaries[k] = temporaryIn(filepath.Dir(resolve(f.Path)))
		defer os.Remove(temporaries[k]) // fails harmlessly once it is renamed
		if err := f.stage(temporaries[k]); err != nil {
			return cannotWrite(f.Path, err)
		}
	}
	for k, f := range files {
		if err := os.Rename(temporaries[k], resolve(f.Path)); err != nil {
			return cannotWrite(f.Path, err)
		}
	}
	return nil
}

func (f File) stage(temporary string) error {
	if err := os.MkdirAll(filepath.Dir(temporary), 0o777); err != nil {
		return err
	}
	file, err := create(temporary)
	if err != nil {
		return err
	}
	defer file.Close()
	if old, err := os.Stat(f.Path); err == nil {
		file.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	out := bufio.NewWriter(file)
	if err := f.Write(out); err != nil {
		return err
	}
	return errors.Join(out.Flush(), file.Sync(), file.Close())
}

// Check returns the error that writing to path is sure to meet, if any. It
// leaves nothing behind.
func Check(path string) error {
	if err := check(resolve(path)); err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

func check(path string) error {
	switch old, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return errors.New("not a regular file")
	default: // renaming would get past a read-only file's protection
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		file.Close()
	}
	probe, err := create(temporaryIn(existingAncestor(path)))
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func existingAncestor(path string) string {
	parent := filepath.Dir(path)
	if _, err := os.Lstat(parent); err != nil && parent != path {
		return existingAncestor(parent)
	}
	return parent
}

// resolve follows symbolic links, so that renaming replaces the file and not
// the link.
func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func temporaryIn(folder string) string { return filepath.Join(folder, ".klnmf-"+rand.Text()+".tmp") }

// create heeds the umask, where os.CreateTemp would make the file private.
func create(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// cannotWrite names the user's path in place of the temporary one.
func cannotWrite(path string, err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
