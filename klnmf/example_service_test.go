package klnmf_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

var groceries = []string{"flour", "butter", "tomato", "basil"}

// A service learns from baskets in one goroutine, and answers in any number of others.
type service struct {
	path    string
	learner *klnmf.Learner[float64]
	model   atomic.Pointer[klnmf.Model[float64]]
}

// openService goes on from the file at path, if there is one.
func openService(path string) (*service, error) {
	s := &service{path: path}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		s.learner, err = klnmf.NewLearner[float64](len(groceries), 2, klnmf.LearnerOptions{})
	} else if err == nil {
		defer file.Close()
		s.learner, err = klnmf.LoadLearner[float64](file)
	}
	if err != nil {
		return nil, err
	}
	return s, s.publish()
}

func (s *service) publish() error {
	model, err := s.learner.Model(groceries)
	if err == nil {
		s.model.Store(model)
	}
	return err
}

func (s *service) learn(ctx context.Context, baskets mat.Matrix[float64]) error {
	if err := s.learner.Learn(ctx, baskets); err != nil {
		return err
	}
	// Renaming leaves the last state whole, whenever the process is killed.
	file, err := os.Create(s.path + ".new")
	if err != nil {
		return err
	}
	if err := errors.Join(s.learner.Save(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return errors.Join(os.Rename(file.Name(), s.path), s.publish())
}

// suggest returns what goes best with one item.
func (s *service) suggest(ctx context.Context, item int) (string, error) {
	model, basket := s.model.Load(), mat.NewDense[float64](1, len(groceries), nil)
	basket.Set(0, item, 1)
	w, err := model.Transform(ctx, basket)
	if err != nil {
		return "", err
	}
	best, err := model.RecommendFor(w.Row(0), 1, []int32{int32(item)})
	if err != nil {
		return "", err
	}
	return best[0].Label, nil
}

// A service learns while it answers, and survives a restart.
func Example_service() {
	ctx := context.Background()
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	folder, err := os.MkdirTemp("", "service")
	check(err)
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "learner.klnmf")

	s, err := openService(path)
	check(err)
	var clients sync.WaitGroup
	for item := range groceries {
		clients.Add(1)
		go func() {
			defer clients.Done()
			for range 100 {
				_, err := s.suggest(ctx, item)
				check(err)
			}
		}()
	}
	for range 10 {
		check(s.learn(ctx, mat.NewDense(4, 4, []float64{
			2, 1, 0, 0,
			0, 0, 4, 1,
			3, 2, 0, 0,
			0, 0, 3, 2,
		})))
	}
	clients.Wait()

	restarted, err := openService(path)
	check(err)
	for _, item := range []int{0, 2} {
		suggestion, err := restarted.suggest(ctx, item)
		check(err)
		fmt.Println("with", groceries[item], "buy", suggestion)
	}
	// Output:
	// with flour buy butter
	// with tomato buy basil
}
