package kernel

import "math"

// MaxAbs returns the largest magnitude in s, or NaN if any cell is NaN.
func MaxAbs(x []float64, s *Span) float64 { return maxAbs(s, x) }

// Sum returns Σ x over s. The order of the additions depends on s.N alone.
func Sum(x []float64, s *Span) float64 { return sum(x, s, plain) }

// SumAbs returns Σ |x| over s, in the order of [Sum].
func SumAbs(x []float64, s *Span) float64 { return sum(x, s, absolute) }

// SumSquares returns Σ x² over s, in the order of [Sum].
func SumSquares(x []float64, s *Span) float64 { return sum(x, s, squared) }

type summand int

const (
	plain summand = iota
	absolute
	squared
)

func sum(x []float64, s *Span, of summand) float64 {
	if s.empty() {
		return 0
	}
	s.extent().check(x)
	if chosen >= avx2 {
		return sumAVX2(&x[0], s, int(of))
	}
	return sumGeneric(x, s, of)
}

// sumGeneric keeps the partial sums of two vector registers. Along a row, cells go to the eight lanes
// in turn; what is left over goes to the first four lanes, then the first two, then the first.
func sumGeneric(x []float64, s *Span, of summand) float64 {
	var lane [8]float64
	for k := range s.N[2] {
		for j := range s.N[1] {
			row := x[s.row(j, k):][:s.N[0]]
			for width := len(lane); width > 0; width /= 2 {
				for ; len(row) >= width; row = row[width:] {
					for i, v := range row[:width] {
						lane[i] += of.term(v)
					}
				}
			}
		}
	}
	return ((lane[0] + lane[4]) + (lane[2] + lane[6])) + ((lane[1] + lane[5]) + (lane[3] + lane[7]))
}

func (of summand) term(v float64) float64 {
	switch of {
	case absolute:
		return math.Abs(v)
	case squared:
		return float64(v * v)
	default:
		return v
	}
}

// Extremes returns the least and the largest of lo, hi and the cells of s. It passes over NaN.
func Extremes(x []float64, s *Span, lo, hi float64) (least, largest float64) {
	for k := range s.N[2] {
		for j := range s.N[1] {
			for _, v := range x[s.row(j, k):][:s.N[0]] {
				if v < lo {
					lo = v
				}
				if v > hi {
					hi = v
				}
			}
		}
	}
	return lo, hi
}

// Speeds returns the largest |u[d]| in s for each of dim directions, and the largest Σ weights[d] |u[d]|.
func Speeds(u *[3][]float64, weights [3]float64, dim int, s *Span) (largest [3]float64, weighted float64) {
	largest[0], largest[1], largest[2], weighted = speeds(s, dim, u[0], u[1], u[2], weights[0], weights[1], weights[2])
	return largest, weighted
}

// Distance returns the sum and the largest of |x − y| over s.
func Distance(x, y []float64, s *Span) (sum, largest float64) { return distance(s, x, y) }

// Dot returns Σ x y over s.
func Dot(x, y []float64, s *Span) float64 { return dot(s, x, y) }

// FifthDifference returns the sum and the largest of |δ⁵x| along d, which reads two cells back and three ahead.
func FifthDifference(x []float64, s *Span, d int) (sum, largest float64) {
	return fifthDifference(s, d, x, 10, 5)
}

// SumMeanSquares returns Σ ⟨x²⟩ over s, where ⟨x²⟩ = ⟨x⟩² + h²/12 |∇x|². It reads one layer of ghost cells.
func SumMeanSquares(x []float64, s *Span, dim int) float64 { return squares(s, dim, x, productWeight) }

// magnitude is a running maximum of absolute values. It compares bit patterns, in which NaN is largest.
type magnitude uint64

func (m magnitude) with(v float64) magnitude { return max(m, magnitude(math.Float64bits(v)&^(1<<63))) }

func (m magnitude) value() float64 { return math.Float64frombits(uint64(m)) }

// partialSums are the lanes of a vector register. The cells of a row go to them in turn, but an odd last one to the first.
type partialSums [4]float64

// add adds v, from cell i of a row of n.
func (p *partialSums) add(i, n int, v float64) {
	if i == n&^1 {
		i = 0
	}
	p[i%4] += v
}

func (p *partialSums) value() float64 { return (p[0] + p[2]) + (p[1] + p[3]) }
