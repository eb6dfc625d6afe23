// Host embeds the library as a user's program would. CI builds it outside the
// checkout, vendored and offline.
package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math"

	"github.com/go-nmf/nmf/klnmf"
	"github.com/go-nmf/nmf/mat"
)

func main() {
	ctx := context.Background()
	x := must(mat.FromTriplets(3, 3, []int{0, 0, 1, 1, 2}, []int{0, 1, 0, 1, 2}, []float64{1, 2, 3, 6, 5}))
	res := must(klnmf.Fit(ctx, x, 2, klnmf.Options{}))

	var file bytes.Buffer
	if err := must(res.Model(nil, nil)).Save(&file); err != nil {
		log.Fatal(err)
	}
	model := must(klnmf.Load[float64](&file))
	w := must(model.Transform(ctx, mat.NewDense(1, 3, []float64{4, 8, 1})))
	y := mat.NewDense[float64](1, 3, nil)
	mat.Gemm(false, false, 1, w, model.H(), 0, y)
	if res.Status != klnmf.Converged || !(math.Abs(y.At(0, 1)-8) < 1e-3) {
		log.Fatalf("%v, and the new row is modelled as %v", res.Status, y.Row(0))
	}
	fmt.Println("the host program ran on the", res.Kernel, "kernel")
}

func must[V any](v V, err error) V {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
