package matio

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A sample is the paths of the three files that Cell Ranger writes.
type sample struct {
	matrix, features, barcodes string
	peaks                      bool // features is a BED file
}

// prefixOf returns what comes before the given name of a part, which may be gzipped. Public
// archives put a sample's name there.
func prefixOf(file, part string) (prefix string, ok bool) {
	prefix, ok = strings.CutSuffix(strings.TrimSuffix(strings.ToLower(file), ".gz"), part)
	return strings.TrimRight(prefix, "_-. "), ok && !strings.HasPrefix(file, ".")
}

func isMatrixFile(f fs.DirEntry) bool {
	_, ok := prefixOf(f.Name(), "matrix.mtx")
	return ok && !f.IsDir()
}

// sampleIn returns the one sample that a folder holds.
func sampleIn(dir string) (sample, error) {
	files, err := os.ReadDir(dir)
	if err != nil {
		return sample{}, err
	}
	matrices := slices.DeleteFunc(slices.Clone(files), func(f fs.DirEntry) bool { return !isMatrixFile(f) })
	// Unzipping often leaves the original beside the copy.
	matrices = slices.CompactFunc(matrices, func(a, b fs.DirEntry) bool {
		return strings.TrimSuffix(a.Name(), ".gz") == strings.TrimSuffix(b.Name(), ".gz")
	})
	switch len(matrices) {
	case 0:
		err := errorf(ErrUnsupported, "not a 10x Genomics folder: it has no matrix.mtx")
		if below := samplesBelow(dir, 3); below != nil {
			return sample{}, errorf(ErrUnsupported, "%s; try %q", err.Reason, below[:min(len(below), 4)])
		}
		return sample{}, err
	case 1:
		return sampleOf(dir, matrices[0].Name(), files)
	}
	return sample{}, errorf(ErrAmbiguous, "the folder holds both %q and %q; name one of them, or keep one sample in a folder", matrices[0].Name(), matrices[1].Name())
}

// sampleAround returns the sample that path is the matrix of, if there is one.
func sampleAround(path string) (s sample, ok bool) {
	dir, name := filepath.Split(path)
	if _, ok := prefixOf(name, "matrix.mtx"); !ok {
		return s, false
	}
	files, _ := os.ReadDir(filepath.Clean(dir)) // a folder that cannot be listed offers no labels
	s, err := sampleOf(dir, name, files)
	return s, err == nil
}

// sampleOf finds the labels that have the same prefix as a matrix.
func sampleOf(dir, matrix string, files []fs.DirEntry) (s sample, err error) {
	want, _ := prefixOf(matrix, "matrix.mtx")
	find := func(parts ...string) (path, part string) {
		stranger := ""
		for _, part := range parts {
			for _, f := range files {
				if prefix, ok := prefixOf(f.Name(), part); ok && prefix == want {
					return filepath.Join(dir, f.Name()), part
				} else if ok {
					stranger = f.Name()
				}
			}
		}
		if stranger != "" {
			err = errorf(ErrAmbiguous, "%q and %q have different prefixes, so they may be of different samples; rename one if they belong together", matrix, stranger)
		} else if err == nil {
			err = errorf(ErrUnsupported, "not a 10x Genomics folder: it has no %s", strings.Join(parts, " or "))
		}
		return "", ""
	}
	features, part := find("features.tsv", "genes.tsv", "peaks.bed")
	barcodes, _ := find("barcodes.tsv")
	return sample{filepath.Join(dir, matrix), features, barcodes, part == "peaks.bed"}, err
}

// samplesBelow returns the subfolders that hold a matrix, down to the given depth.
func samplesBelow(dir string, depth int) (found []string) {
	files, _ := os.ReadDir(dir) // this is only for advice
	if slices.ContainsFunc(files, isMatrixFile) {
		return []string{dir}
	}
	const most = 200
	for _, f := range files[:min(len(files), most)] {
		if f.IsDir() && depth > 0 && !strings.HasPrefix(f.Name(), ".") && len(found) < 4 {
			found = append(found, samplesBelow(filepath.Join(dir, f.Name()), depth-1)...)
		}
	}
	return found
}
