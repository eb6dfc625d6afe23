package klnmf_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func sampleModel[T mat.Float](t testing.TB) *klnmf.Model[T] {
	return newModel(t, mat.NewDense(2, 2, []T{1, 0, 0.5, 2}), mat.NewDense(2, 3, []T{0.1, 2, 3, 0, 5e-30, 6}), klnmf.ModelOptions{
		L1W: 0.25, L2W: 3, Missing: klnmf.MissingAbsent, RowLabels: []string{"first", ""}, ColLabels: []string{"a", "größe", "c,\n"},
	})
}

func saved[T mat.Float](t testing.TB, m *klnmf.Model[T]) []byte {
	var file bytes.Buffer
	if err := m.Save(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func checkLoads[T mat.Float](t *testing.T, r io.Reader, want *klnmf.Model[T]) {
	t.Helper()
	got, err := klnmf.Load[T](r)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual([]any{got.W(), got.H(), got.Options(), got.Evidence()}, []any{want.W(), want.H(), want.Options(), want.Evidence()}) {
		t.Errorf("loaded %v, %v, %+v", got.W(), got.H(), got.Options())
	}
}

// This file must load in every release. Never regenerate it.
func TestVersion1Loads(t *testing.T) {
	t.Parallel()
	file, err := os.ReadFile("../testdata/model-v1.klnmf")
	if err != nil {
		t.Fatal(err)
	}
	if checkLoads(t, bytes.NewReader(file), sampleModel[float64](t)); !bytes.Equal(saved(t, sampleModel[float64](t)), file) {
		t.Error("Save does not write version 1, though the model has nothing newer")
	}
}

// newerModel has all that version 2 adds.
func newerModel(t testing.TB) *klnmf.Model[float32] {
	old := sampleModel[float32](t)
	opts := old.Options()
	opts.ComponentNames, opts.Prior = []string{"SBS1", ""}, &klnmf.Prior{Shrink: 0.5, Count: 10, Columns: []float64{1, 2, 0.1}, Components: []float64{3, 4}}
	return newModel(t, old.W(), old.H(), opts)
}

// The file was written from the format's description. Never regenerate it.
func TestVersion2Loads(t *testing.T) {
	t.Parallel()
	file, err := os.ReadFile("../testdata/model-v2.klnmf")
	if err != nil {
		t.Fatal(err)
	}
	if checkLoads(t, bytes.NewReader(file), newerModel(t)); !bytes.Equal(saved(t, newerModel(t)), file) {
		t.Error("Save writes other bytes")
	}
}

// newestModel has all that version 3 adds.
func newestModel(t testing.TB) *klnmf.Model[float32] {
	old := newerModel(t)
	opts := old.Options()
	opts.Weights = &klnmf.Weights{Cols: []float64{1, 0.5, 0.25}, Dispersion: 0.125}
	model, err := newModel(t, old.W(), old.H(), opts).WithEvidence(klnmf.Evidence{Rows: 500, Components: []float64{7, 8}, Columns: []float64{500, 20, 0}})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// The file was written from the format's description. Never regenerate it.
func TestVersion3Loads(t *testing.T) {
	t.Parallel()
	file, err := os.ReadFile("../testdata/model-v3.klnmf")
	if err != nil {
		t.Fatal(err)
	}
	opts := newestModel(t).Options()
	opts.Updated = true // as its evidence is of more rows than W has
	if checkLoads(t, bytes.NewReader(file), must(newestModel(t).WithOptions(opts))); !bytes.Equal(asVersion3(saved(t, newestModel(t))), file) {
		t.Error("Save writes other bytes, beside the history")
	}
}

func TestModelsRoundTripInOneStream(t *testing.T) {
	t.Parallel()
	bare := newModel(t, nil, rows([]float64{1, 2}), klnmf.ModelOptions{})
	stream := iotest.OneByteReader(bytes.NewReader(slices.Concat(
		saved(t, sampleModel[float64](t)), saved(t, bare), saved(t, sampleModel[float32](t)))))
	checkLoads(t, stream, sampleModel[float64](t))
	checkLoads(t, stream, bare)
	checkLoads(t, stream, sampleModel[float32](t))
}

func TestLoadAcrossPrecisions(t *testing.T) {
	t.Parallel()
	wide, err := klnmf.Load[float64](bytes.NewReader(saved(t, sampleModel[float32](t))))
	if err != nil || wide.H().At(0, 0) != float64(float32(0.1)) {
		t.Errorf("widening gave the wrong value, or %v", err)
	}
	if _, err := klnmf.Load[float32](bytes.NewReader(saved(t, wide))); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("narrowing gave %v", err)
	}
}

func TestEveryDamageIsCaught(t *testing.T) {
	t.Parallel()
	checkDamage(t, saved(t, sampleModel[float64](t)))
	checkDamage(t, saved(t, newerModel(t)))
	checkDamage(t, saved(t, newestModel(t)))
	checkDamage(t, saved(t, modelWithHistory(t)))
}

func checkDamage(t *testing.T, file []byte) {
	for i := range file {
		if _, err := klnmf.Load[float64](bytes.NewReader(file[:i])); !errors.Is(err, klnmf.ErrCorrupt) {
			t.Errorf("cut at %d: %v", i, err)
		}
		flipped, want := slices.Clone(file), klnmf.ErrCorrupt
		if flipped[i] ^= 0x10; i >= 8 && i < 12 {
			want = errors.ErrUnsupported // a newer version
		}
		if _, err := klnmf.Load[float64](bytes.NewReader(flipped)); !errors.Is(err, want) {
			t.Errorf("flipped at %d: %v", i, err)
		}
	}
}

// resealed gives a changed file valid checksums.
func resealed(file []byte) []byte {
	file = slices.Clone(file)
	header := 64
	if len(file) > 8 && file[8] >= 2 {
		header = []int{81, 92, 97, 124}[min(3, file[8]-2)]
	}
	for _, at := range []int{header, len(file) - 4} {
		if at >= 64 && at+4 <= len(file) {
			binary.LittleEndian.PutUint32(file[at:], crc32.ChecksumIEEE(file[:at]))
		}
	}
	return file
}

func TestHugeClaimsAllocateLittle(t *testing.T) {
	for _, at := range []int{16, 24, 32, 40} { // rows, columns, rank, label bytes
		for _, claim := range []uint64{500_000_000, 1 << 62, 1<<64 - 1} {
			file := saved(t, sampleModel[float64](t))
			binary.LittleEndian.PutUint64(file[at:], claim)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := klnmf.Load[float64](bytes.NewReader(resealed(file)))
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, klnmf.ErrCorrupt) || used > 1<<20 {
				t.Errorf("%d at byte %d: %v, after allocating %d bytes", claim, at, err, used)
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestIOErrorsPassThrough(t *testing.T) {
	t.Parallel()
	if err := sampleModel[float64](t).Save(fullDisk{}); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("Save: %v", err)
	}
	if _, err := klnmf.Load[float64](iotest.ErrReader(os.ErrClosed)); !errors.Is(err, os.ErrClosed) || errors.Is(err, klnmf.ErrCorrupt) {
		t.Errorf("Load: %v", err)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(saved(f, sampleModel[float64](f)))
	f.Add(saved(f, sampleModel[float32](f)))
	f.Add(saved(f, newerModel(f)))
	f.Add(saved(f, newestModel(f)))
	f.Add(saved(f, modelWithHistory(f)))
	f.Add(saved(f, must(newestModel(f).WithRows(nil, nil))))
	f.Add(saved(f, newModel(f, nil, rows([]float64{1}), klnmf.ModelOptions{})))
	f.Fuzz(func(t *testing.T, file []byte) {
		// Valid checksums let the mutations reach the code behind them.
		m, err := klnmf.Load[float64](bytes.NewReader(resealed(file)))
		if err == nil {
			checkLoads(t, bytes.NewReader(saved(t, m)), m)
		} else if !errors.Is(err, klnmf.ErrCorrupt) && !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("an error of no known kind: %v", err)
		}
	})
}

func TestVersion4Loads(t *testing.T) {
	t.Parallel()
	opts := klnmf.ModelOptions{Weights: &klnmf.Weights{Cols: []float64{1, 0.5}, Dispersion: 0.25}, FixH: []int{1}}
	want := must(newModel(t, rows([]float64{1, 2}, []float64{3, 4}), rows([]float64{5, 6}, []float64{7, 8}), opts).WithRows(nil, nil))
	file, err := os.ReadFile("../testdata/model-v4.klnmf")
	if err != nil {
		t.Fatal(err)
	}
	got := must(klnmf.Load[float64](bytes.NewReader(file)))
	if !bytes.Equal(saved(t, got), file) || !reflect.DeepEqual(got.Options(), opts) || !reflect.DeepEqual(got.Evidence(), want.Evidence()) {
		t.Errorf("got %+v and %+v", got.Options(), got.Evidence())
	}
}
