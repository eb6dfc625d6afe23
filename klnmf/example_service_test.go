package klnmf_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/go-nmf/nmf/klnmf"
)

// A service learns from shopping lists in one goroutine, and answers in any number of others.
type service struct {
	path    string
	learner *klnmf.Learner[float64]
	model   atomic.Pointer[klnmf.Model[float64]]
}

// openService goes on from the file at path, if there is one. That holds the vocabulary too.
func openService(path string) (*service, error) {
	s := &service{path: path}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		const rank = 2
		s.learner, err = klnmf.NewLearner[float64](0, rank, klnmf.LearnerOptions{}) // the words will come with the lists
		return s, err
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	if s.learner, err = klnmf.LoadLearner[float64](file); err != nil {
		return nil, err
	}
	return s, s.publish()
}

func countWords(lists ...string) *klnmf.Entries[float64] {
	var counts klnmf.Entries[float64]
	for i, list := range lists {
		counts.AddRow(strconv.Itoa(i)) // even if the list is empty
		for _, word := range strings.Fields(list) {
			counts.Add(strconv.Itoa(i), word, 1)
		}
	}
	return &counts
}

// learn returns the words that were new.
func (s *service) learn(ctx context.Context, lists ...string) (added []string, err error) {
	batch, added, err := s.learner.Align(countWords(lists...))
	if err != nil {
		return nil, err
	}
	if err := s.learner.Learn(ctx, batch); err != nil {
		return nil, err
	}
	return added, errors.Join(s.save(), s.publish())
}

// save renames a new file over the old, which leaves one of them whole whenever the process is killed.
func (s *service) save() error {
	file, err := os.Create(s.path + ".new")
	if err != nil {
		return err
	}
	if err := errors.Join(s.learner.Save(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), s.path)
}

func (s *service) publish() error {
	model, err := s.learner.Model(nil)
	if err == nil {
		s.model.Store(model)
	}
	return err
}

// suggest returns what goes best with a list, and how unusual the list is.
func (s *service) suggest(ctx context.Context, list string) (word string, divergence float64, err error) {
	model, counts := s.model.Load(), countWords(list)
	w, divergences, err := model.ScoreEntries(ctx, counts) // in which a word that it has never seen is unusual
	if err != nil {
		return "", 0, err
	}
	x, _, err := model.Align(counts) // which leaves such words out
	if err != nil || x.NNZ() == 0 {
		return "nothing", divergences[0], err
	}
	has, _ := x.Row(0)
	best, err := model.RecommendFor(w.Row(0), 1, has)
	if len(best) == 0 {
		return "nothing", divergences[0], err
	}
	return best[0].Label, divergences[0], nil
}

// A service takes words, grows its vocabulary, and survives a restart with one file.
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
	for range 5 {
		_, err = s.learn(ctx, "flour butter", "tomato basil", "flour flour butter", "tomato tomato basil")
		check(err)
	}

	s, err = openService(path) // after a restart
	check(err)
	added, err := s.learn(ctx, "flour butter sugar", "tomato basil", "flour sugar")
	check(err)
	fmt.Println("new:", added)

	for _, list := range []string{"flour butter", "tomato", "sugar basil", "nails glue"} {
		word, divergence, err := s.suggest(ctx, list)
		check(err)
		fmt.Printf("with %s, buy %s (unusual: %t)\n", list, word, divergence > 2)
	}
	// Output:
	// new: [sugar]
	// with flour butter, buy sugar (unusual: false)
	// with tomato, buy basil (unusual: false)
	// with sugar basil, buy tomato (unusual: true)
	// with nails glue, buy nothing (unusual: true)
}
