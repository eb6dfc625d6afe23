// Package staged writes a set of files so that a crash or a full disk leaves
// their earlier versions whole, and keeps the writers of a folder apart.
package staged

import (
	"bufio"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// A File is a path and the function that writes its content.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write writes every file under a temporary name, making folders as needed,
// and only then renames them all. Each rename is on disk before the next begins.
//
// Locked is the folder that the caller has a [Lock] on, or "".
func Write(locked string, files ...File) error {
	temporaries := make([]string, len(files))
	for k, f := range files {
		temporaries[k] = temporaryFor(resolve(f.Path), locked)
		os.Remove(temporaries[k])       // if a kill left it
		defer os.Remove(temporaries[k]) // fails harmlessly once it is renamed
		if err := f.stage(temporaries[k]); err != nil {
			return cannotWrite(f.Path, err)
		}
	}
	for k, f := range files {
		if err := os.Rename(temporaries[k], resolve(f.Path)); err != nil {
			return cannotWrite(f.Path, err)
		}
		syncFolder(filepath.Dir(temporaries[k]))
	}
	return nil
}

// syncFolder makes a rename outlast a power cut. It ignores failure, since Windows and some file
// systems cannot sync a folder, and the file is in place either way.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		folder.Sync()
		folder.Close()
	}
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
	return errors.Join(out.Flush(), syncFile(file), file.Close())
}

// syncFile does not fail where the file system cannot sync, as the file is written all the same.
func syncFile(file interface{ Sync() error }) error {
	err := file.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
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
	probe, err := create(filepath.Join(existingAncestor(path), ".klnmf."+rand.Text()))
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
// the link. What a link points to need not exist yet.
func resolve(path string) string {
	const mostLinks = 255 // since they may form a loop
	for range mostLinks {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			return target
		}
		// The part that is missing may lie beyond a link, at any depth.
		link, rest := path, ""
		if _, err := os.Lstat(path); err != nil {
			link = existingAncestor(path)
			rest, _ = filepath.Rel(link, path)
		}
		target, err := os.Readlink(link)
		if err != nil {
			break
		}
		if parent, err := filepath.EvalSymlinks(filepath.Dir(link)); err == nil && !filepath.IsAbs(target) {
			target = filepath.Join(parent, target)
		}
		path = filepath.Join(target, rest)
	}
	return path
}

const temporaryPrefix = ".klnmf-"

// temporaryFor returns the same name for a path every time, so that kills cannot pile files up.
//
// Whoever locks a folder sweeps away what its last holder left. A file of any other writer may be
// in use, so it gets an ending that is not swept.
func temporaryFor(path, locked string) string {
	folder, ending := filepath.Dir(path), ".part"
	if locked != "" && SameFile(folder, locked) {
		ending = ".tmp"
	}
	name := sha256.Sum256([]byte(filepath.Base(path))) // which may be too long to add to
	return filepath.Join(folder, fmt.Sprintf("%s%x%s", temporaryPrefix, name[:8], ending))
}

// SameFile reports whether two paths lead to one file or folder, which exists.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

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
