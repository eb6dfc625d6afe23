package klnmf_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

// wordCounts returns four documents, each a mixture of two topics, and the words.
func wordCounts() (*mat.Dense[float64], []string) {
	return mat.NewDense(4, 4, []float64{
		12, 4, 0, 0,
		6, 2, 1, 2,
		0, 0, 3, 6,
		3, 1, 2, 4,
	}), []string{"goal", "team", "oven", "salt"}
}

// topicModel fits wordCounts.
func topicModel() *klnmf.Model[float64] {
	x, words := wordCounts()
	res, err := klnmf.Fit(context.Background(), x, 2, klnmf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	model, err := res.Model(nil, words)
	if err != nil {
		log.Fatal(err)
	}
	return model
}

func ExampleFit() {
	x := mat.NewDense(3, 4, []float64{
		1, 2, 0, 0,
		2, 4, 3, 1,
		0, 0, 6, 2,
	})
	res, err := klnmf.Fit(context.Background(), x, 2, klnmf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	product := mat.NewDense[float64](3, 4, nil)
	mat.Gemm(false, false, 1, res.W, res.H, 0, product)
	fmt.Printf("%v: %.2f\n", res.Status, product.Row(1))
	// Output: converged: [2.00 4.00 3.00 1.00]
}

func ExampleFit_badData() {
	x := mat.NewDense(2, 2, []float32{1, 2, -3, 4})
	_, err := klnmf.Fit(context.Background(), x, 1, klnmf.Options{})
	var entry *klnmf.EntryError
	if errors.As(err, &entry) {
		fmt.Println(entry.Row, entry.Col, errors.Is(err, klnmf.ErrNegative))
	}
	// Output: 1 0 true
}

func ExampleFit_missingValues() {
	x := mat.NewDense(2, 3, []float64{
		1, 2, 3,
		10, math.NaN(), 30,
	})
	res, err := klnmf.Fit(context.Background(), x, 1, klnmf.Options{Missing: klnmf.MissingNaN})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", res.W.At(1, 0)*res.H.At(0, 1))
	// Output: 20.00
}

// One topic is known and stays fixed, and the fit finds the other.
func ExampleFit_knownComponents() {
	x, _ := wordCounts()
	known := mat.NewDense(1, 4, []float64{0.75, 0.25, 0, 0})
	res, err := klnmf.Fit(context.Background(), x, 2, klnmf.Options{H0: known, FixH: []int{0}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", res.W.Transpose().Row(0))
	// Output: [16.0 8.0 0.0 4.0]
}

func ExampleFit_continuing() {
	x, _ := wordCounts()
	first, err := klnmf.Fit(context.Background(), x, 2, klnmf.Options{MaxIter: 3})
	if err != nil {
		log.Fatal(err)
	}
	second, err := klnmf.Fit(context.Background(), x, 2, klnmf.Options{W0: first.W, H0: first.H})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(first.Status, second.Status)
	// Output: iteration_limit converged
}

func ExampleFit_starts() {
	x, _ := wordCounts()
	for _, opts := range []klnmf.Options{{Init: klnmf.InitNNDSVDa}, {Starts: 5, Seed: 1}} {
		res, err := klnmf.Fit(context.Background(), x, 2, opts)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.6f\n", res.Divergence)
	}
	// Output:
	// 0.000000
	// 0.000000
}

// MMBPG's iterates are strictly positive, even where the optimum is zero.
func ExampleFit_exactZeros() {
	x, _ := wordCounts()
	for _, exact := range []bool{false, true} {
		res, err := klnmf.Fit(context.Background(), x, 2, klnmf.Options{Solver: klnmf.MMBPG, ExactZeros: exact})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(min(res.W.At(0, 0), res.W.At(0, 1)) == 0)
	}
	// Output:
	// false
	// true
}

func ExampleChooseRank() {
	// Three kinds of row, each of which favours its own columns, and some noise.
	rng, x := rand.New(rand.NewPCG(1, 2)), mat.NewDense[float64](60, 30, nil)
	for i := range 60 {
		for j := range 30 {
			if x.Set(i, j, float64(rng.IntN(4))); i%3 == j%3 {
				x.Set(i, j, float64(5+rng.IntN(10)))
			}
		}
	}
	choice, err := klnmf.ChooseRank(context.Background(), x, []int{1, 2, 3, 4, 5}, klnmf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(choice.Rank)
	// Output: 3
}

func ExampleModel_Transform() {
	topics := mat.NewDense(2, 4, []float64{
		0.75, 0.25, 0, 0,
		0, 0, 0.4, 0.6,
	})
	model, err := klnmf.NewModel(nil, topics, klnmf.ModelOptions{})
	if err != nil {
		log.Fatal(err)
	}
	w, err := model.Transform(context.Background(), mat.NewDense(1, 4, []float64{5, 1, 0, 2}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", w.Row(0))
	// Output: [6.00 2.00]
}

func ExampleModel_Predict() {
	fmt.Printf("%.2f\n", topicModel().Predict(1, 0))
	// Output: 6.00
}

func ExampleModel_TopPredictions() {
	for _, word := range topicModel().TopPredictions(3, 2) {
		fmt.Printf("%s %.1f\n", word.Label, word.Value)
	}
	// Output:
	// salt 4.0
	// goal 3.0
}

func ExampleModel_Topics() {
	model := topicModel()
	topics := model.Topics()
	for t, component := range topics.Component {
		fmt.Printf("%s: mass %.0f, %.2f\n", model.TopColumns(component, 1)[0].Label, topics.Mass[t], topics.H.Row(t))
	}
	// Output:
	// goal: mass 28, [0.75 0.25 0.00 0.00]
	// salt: mass 18, [0.00 0.00 0.33 0.67]
}

func ExampleLoad() {
	var file bytes.Buffer
	if err := topicModel().Save(&file); err != nil {
		log.Fatal(err)
	}
	model, err := klnmf.Load[float64](&file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Options().ColLabels)
	// Output: [goal team oven salt]
}

// Ratings, with NaN for those not given. Shrinkage keeps the predictions sane.
func ExampleChooseShrink() {
	gap := math.NaN()
	x := mat.NewDense(5, 4, []float64{
		5, 4, gap, 1,
		4, gap, 2, 2,
		gap, 3, 1, 2,
		5, 5, 3, gap,
		3, 4, gap, 1,
	})
	opts := klnmf.Options{Missing: klnmf.MissingNaN}
	choice, err := klnmf.ChooseShrink(context.Background(), x, 2, opts)
	if err != nil {
		log.Fatal(err)
	}
	opts.Shrink = choice.Shrink
	res, err := klnmf.Fit(context.Background(), x, 2, opts)
	if err != nil {
		log.Fatal(err)
	}
	model, err := res.Model(nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f stars, %d warnings\n", model.Predict(0, 2), len(res.Warnings))
	// Output: 2 stars, 0 warnings
}

// Every resample finds the two topics, so both are stable.
func ExampleFitConsensus() {
	x := mat.NewDense(4, 4, []float64{
		120, 40, 0, 0,
		60, 20, 10, 20,
		0, 0, 30, 60,
		30, 10, 20, 40,
	})
	c, err := klnmf.FitConsensus(context.Background(), x, 2, klnmf.ConsensusOptions{Runs: 50, Resample: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", c.Stability)
	// Output: [1.0 1.0]
}

func ExampleLearner() {
	learner, err := klnmf.NewLearner[float64](4, 2, klnmf.LearnerOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for range 50 { // as the batches arrive
		batch := mat.NewDense(4, 4, []float64{
			10, 30, 0, 0,
			0, 0, 20, 20,
			20, 60, 10, 10,
			0, 0, 50, 50,
		})
		if err := learner.Learn(context.Background(), batch); err != nil {
			log.Fatal(err)
		}
	}
	model, err := learner.Model([]string{"cat", "dog", "oak", "elm"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", model.Topics().H.Data())
	// Output: [0.00 0.00 0.50 0.50 0.25 0.75 0.00 0.00]
}
