package kernel

// Conversion holds the operands of the kernels that change precision, which belong
// to the float64 sets.
type Conversion struct {
	Rows, Len int       // both positive; Len is a whole number of vectors
	Single    []float32 // with no gaps between its rows
	Double    []float64
	Stride    int // of Double
	Scale     float64
}

// narrow sets Single to Double times Scale.
func narrow(c *Conversion) {
	for i := range c.Rows {
		for k, v := range c.Double[i*c.Stride:][:c.Len] {
			c.Single[i*c.Len+k] = float32(v * c.Scale)
		}
	}
}

// widen sets Double to Single.
func widen(c *Conversion) {
	for i := range c.Rows {
		for k, v := range c.Single[i*c.Len:][:c.Len] {
			c.Double[i*c.Stride+k] = float64(v)
		}
	}
}
