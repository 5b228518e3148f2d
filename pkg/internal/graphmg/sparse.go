package graphmg

import "github.com/amrns/amrns/internal/kernel"

// sparse holds rows of a matrix. Its weights are of single precision: a correction needs no more.
type sparse struct {
	at      []int32 // where each row's result goes
	matrix  kernel.Sparse
	product []float64

	// Until it is finished:
	entries []kernel.Entry
	ends    []int32
}

// add returns the weight as it is kept.
func (s *sparse) add(at int32, weight float64) float64 {
	s.entries = append(s.entries, kernel.Entry{At: at, Weight: float32(weight)})
	return float64(float32(weight))
}

func (s *sparse) endRow(at int32) {
	s.at, s.ends = append(s.at, at), append(s.ends, int32(len(s.entries)))
}

func (s *sparse) finish() {
	s.matrix.Set(s.entries, s.ends)
	s.product, s.entries, s.ends = make([]float64, len(s.at)), nil, nil
}

// times returns the product with x, by row. It lasts until the next call.
func (s *sparse) times(x []float64) []float64 {
	s.matrix.Multiply(s.product, x)
	return s.product[:len(s.at)]
}
