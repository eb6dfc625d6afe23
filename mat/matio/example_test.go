package matio_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/go-nmf/nmf/mat/matio"
)

func ExampleRead() {
	const file = "Sales by shop\n;tea;coffee\nnorth;1,5;0\nsouth;2;3,25\n"
	t, err := matio.Read[float64](strings.NewReader(file), matio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Source)
	fmt.Println(t.RowLabels[1], t.ColLabels[1], t.Matrix.At(1, 1))
	// Output:
	// table, semicolon-separated, decimal comma, 1 title line skipped, header, label column
	// south coffee 3.25
}

func ExampleWriteCSV() {
	const file = "user,film,stars\nbo,Ran,4\nal,Ran,5\nal,Up,3\n"
	t, err := matio.Read[float64](strings.NewReader(file), matio.Options{Triplets: []string{"film", "user", "stars"}})
	if err != nil {
		log.Fatal(err)
	}
	if err := matio.WriteCSV(os.Stdout, t); err != nil {
		log.Fatal(err)
	}
	// Output:
	// ,al,bo
	// Ran,5,4
	// Up,3,0
}

func ExampleError() {
	_, err := matio.Read[float64](strings.NewReader("1,2\n3,NA\n"), matio.Options{})
	fmt.Println(err)
	fmt.Println(errors.Is(err, matio.ErrValue))
	// Output:
	// line 2, column 2: empty or missing value: "NA" (see Options.Missing or Options.AsZero)
	// true
}
