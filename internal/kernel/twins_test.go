package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// trial is the random input of one call. The same seed gives the same trial.
type trial struct {
	*rand.Rand
	dim    int
	n      [3]int
	arrays [][]float64
	odd    []float64 // values of which one is planted in each array
}

func newTrial(seed uint64) *trial {
	r := &trial{Rand: rand.New(rand.NewPCG(seed, 0))}
	r.dim = 2 + r.IntN(2)
	r.n = [3]int{r.IntN(28), 1 + r.IntN(4), 1 + r.IntN(3)}
	if r.IntN(20) == 0 {
		r.n[0] = 60 + r.IntN(20)
	}
	if r.IntN(4) == 0 {
		r.odd = []float64{math.NaN(), math.Float64frombits(0xfff0000000000001), math.Inf(1), math.Inf(-1), 5e-324}
	}
	return r
}

// span lays n cells out with ghost layers and random padding.
func (r *trial) span(n [3]int) *Span {
	s := &Span{N: n, Row: n[0] + 4 + r.IntN(4)}
	s.Plane = s.Row*(n[1]+4) + r.IntN(4)
	s.At = 3*(1+s.Row+s.Plane) + r.IntN(4)
	return s
}

func (r *trial) refined() *Span { return r.span([3]int{2 * r.n[0], 2 * r.n[1], (r.dim - 1) * r.n[2]}) }

func (r *trial) array(s *Span) []float64 {
	x := make([]float64, 2*s.At+s.N[2]*s.Plane)
	for i := range x {
		x[i] = r.Float64() - 0.5
	}
	if r.odd != nil {
		x[s.row(r.IntN(s.N[1]), r.IntN(s.N[2]))+r.IntN(s.N[0]+1)] = r.odd[r.IntN(len(r.odd))]
	}
	r.arrays = append(r.arrays, x)
	return x
}

func (r *trial) indices(n int, x []float64) []int32 {
	at := make([]int32, n)
	for i := range at {
		at[i] = r.Int32N(int32(len(x)))
	}
	return at
}

func (r *trial) triple() [3]float64 { return [3]float64{r.Float64(), r.Float64(), r.Float64()} }

func (r *trial) vector(s *Span) *[3][]float64 {
	return &[3][]float64{r.array(s), r.array(s), r.array(s)}
}

func (r *trial) flux(s *Span) *Flux {
	factors := r.vector(s)
	clear(factors[1+r.IntN(3):])
	return &Flux{r.dim, r.IntN(r.dim), factors[0], factors[1], factors[2]}
}

// both makes one number of two results.
func both(a, b float64) float64 { return a + 1000*b }

// calls prepares a random call of each kernel. The result is 0 for those that have none.
var calls = map[string]func(r *trial) func() float64{
	"Apply": func(r *trial) func() float64 {
		s := r.span(r.n)
		x, b := r.array(s), r.array(s)
		dst := [][]float64{r.array(s), b}[r.IntN(2)]
		k := Star{r.dim, 1 + r.IntN(2), r.NormFloat64(), r.NormFloat64(), r.NormFloat64(), r.NormFloat64(), r.IntN(2) == 0, r.IntN(3) == 0, r.triple()}
		return func() float64 {
			span, star := *s, k
			return Apply(dst, x, b, &span, &star)
		}
	},
	"Combine": func(r *trial) func() float64 {
		s := r.span(r.n)
		dst, x, y := r.array(s), r.array(s), r.array(s)
		terms := make([]Term, 1+r.IntN(MaxTerms))
		for i := range terms {
			shift := (r.IntN(5) - 2) * []int{1, s.Row, s.Plane}[r.IntN(3)]
			terms[i] = []Term{{X: dst}, {X: x, Shift: shift}, {X: y, Shift: shift}}[r.IntN(3)]
			terms[i].W = r.NormFloat64()
		}
		return func() float64 {
			var local [MaxTerms]Term
			Combine(dst, s, local[:copy(local[:], terms)]...)
			return 0
		}
	},
	"ApplyStage": func(r *trial) func() float64 {
		s := r.span(r.n)
		a, x, k := r.vector(s), r.array(s), &Star{Dim: r.dim, Centre: r.Float64(), Near: r.Float64(), Far: r.Float64(), Aspect: r.triple()}
		return func() float64 {
			ApplyStage(a[0], a[1], nil, x, s, k, Stage{0.1, 0.2, 0})
			ApplyStage(a[0], a[1], a[2], x, s, k, Stage{0.3, 0.7, -1.1})
			return both(ApplyLastStage(a[0], a[1], a[2], x, s, k, Stage{0.3, 0.7, 0}))
		}
	},
	"Flux": func(r *trial) func() float64 {
		s := r.span(r.n)
		f, fluxes, differences := r.flux(s), r.array(s), r.array(s)
		return func() float64 {
			FaceAverage(f.Velocity, fluxes, s, f.Direction)
			f.Store(fluxes, s)
			f.Difference(differences, s, 0.3)
			return 0
		}
	},
	"CurlAndDivergence": func(r *trial) func() float64 {
		s := r.span(r.n)
		curl, u, widths := r.vector(s), r.vector(s), r.triple()
		return func() float64 { return CurlAndDivergence(curl, u, s, r.dim, widths) }
	},
	"Divergence, then AddDerivative": func(r *trial) func() float64 {
		s := r.span(r.n)
		dst, u, widths, d := r.array(s), r.vector(s), r.triple(), r.IntN(3)
		rate := [][]float64{nil, u[2]}[r.IntN(2)]
		return func() float64 {
			Divergence(dst, u, s, r.dim, widths)
			AddDerivative(dst, dst, rate, u[0], u[1], s, d, 0.3, 0.7)
			return 0
		}
	},
	"Close": func(r *trial) func() float64 {
		s := r.span([3]int{r.n[0], 1, r.n[2]})
		x, fifth := r.array(s), []int{-1, 4}[r.IntN(2)]
		return func() float64 {
			Close(x, s, s.Row, fifth*s.Row, &[2][5]float64{{1, 2, 3, 4, 5}, {0.1, 0.2, 0.3, 0.4, 0.5}})
			return 0
		}
	},
	"UpdateMean, then AddMeanProduct": func(r *trial) func() float64 {
		s := r.span(r.n)
		dst, x := r.array(s), r.vector(s)
		return func() float64 {
			UpdateMean(x[0], x[1], x[2], s, 0.3)
			AddMeanProduct(dst, x[0], x[1], s, r.dim, 0.7, 0.21)
			return 0
		}
	},
	"Speeds": func(r *trial) func() float64 {
		s := r.span(r.n)
		u, weights := r.vector(s), r.triple()
		return func() float64 {
			largest, weighted := Speeds(u, weights, r.dim, s)
			return both(both(largest[0], largest[1]), both(largest[2], weighted))
		}
	},
	"Multiply, then Distance": func(r *trial) func() float64 {
		s := r.span(r.n)
		x, y := r.array(s), r.array(s)
		return func() float64 {
			Multiply(x, x, y, s)
			return both(Distance(x, y, s))
		}
	},
	"Dot": func(r *trial) func() float64 {
		s := r.span(r.n)
		x, y := r.array(s), r.array(s)
		return func() float64 { return Dot(x, y, s) }
	},
	"FifthDifference": func(r *trial) func() float64 {
		d := r.IntN(3)
		return reduction(func(x []float64, s *Span) float64 { return both(FifthDifference(x, s, d)) })(r)
	},
	"SumMeanSquares": func(r *trial) func() float64 {
		return reduction(func(x []float64, s *Span) float64 { return SumMeanSquares(x, s, r.dim) })(r)
	},
	"Restrict": func(r *trial) func() float64 {
		return between(r, r.span(r.n), r.refined(), func(c []float64, cs *Span, f []float64, fs *Span) { Restrict(c, cs, f, fs, r.dim) })
	},
	"Prolong": func(r *trial) func() float64 {
		return between(r, r.refined(), r.span(r.n), func(f []float64, fs *Span, c []float64, cs *Span) { Prolong(f, fs, c, cs, r.dim) })
	},
	"Interpolate": func(r *trial) func() float64 {
		ss := r.span(r.n)
		ss.At += 5 * ss.Plane // and so room after it
		taps, add := &Taps{r.array(ss)[:5+r.IntN(2)], ss.stride(r.IntN(3)), r.IntN(2) == 0}, r.IntN(2) == 0
		return between(r, r.span(r.n), ss, func(dst []float64, ds *Span, src []float64, ss *Span) { Interpolate(dst, ds, src, ss, taps, add) })
	},
	"Split": func(r *trial) func() float64 {
		n, d, add := r.n, r.IntN(3), r.IntN(2) == 0
		n[d] *= 2
		return between(r, r.span(n), r.span(r.n), func(f []float64, fs *Span, c []float64, cs *Span) { Split(f, fs, c, cs, d, add) })
	},
	"Sparse": func(r *trial) func() float64 {
		dst, x := r.array(r.span(r.n)), r.array(r.span(r.n))
		var entries []Entry
		var ends []int32
		for range 3 * r.n[0] {
			for _, at := range r.indices(1+r.IntN(9), x) {
				entries = append(entries, Entry{at, r.Float32()})
			}
			ends = append(ends, int32(len(entries)))
		}
		var m Sparse
		m.Set(entries, ends)
		return func() float64 {
			m.Multiply(dst, x)
			return 0
		}
	},
	"Gather, WeighPairs and Weigh": func(r *trial) func() float64 {
		weights, x := r.array(r.span(r.n)), r.array(r.span(r.n))
		at := r.indices(r.n[0], x)
		return func() float64 {
			Gather(weights, at, x)
			x[0], x[1] = WeighPairs(weights, at, x)
			return Weigh(weights, at, x)
		}
	},
	"Copy":       func(r *trial) func() float64 { return between(r, r.span(r.n), r.span(r.n), Copy) },
	"Add":        func(r *trial) func() float64 { return between(r, r.span(r.n), r.span(r.n), Add) },
	"MaxAbs":     reduction(MaxAbs),
	"Sum":        reduction(Sum),
	"SumAbs":     reduction(SumAbs),
	"SumSquares": reduction(SumSquares),
}

func between(r *trial, ds, ss *Span, transfer func([]float64, *Span, []float64, *Span)) func() float64 {
	dst, src := r.array(ds), r.array(ss)
	return func() float64 {
		transfer(dst, ds, src, ss)
		return 0
	}
}

func reduction(reduce func([]float64, *Span) float64) func(*trial) func() float64 {
	return func(r *trial) func() float64 {
		s := r.span(r.n)
		x := r.array(s)
		return func() float64 { return reduce(x, s) }
	}
}

// forEachSet calls f with the portable kernels, then with each vector set that the processor runs.
func forEachSet(f func()) {
	defer func(s set) { chosen = s }(chosen)
	for chosen = range best() + 1 {
		f()
	}
}

func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

// Whole arrays are compared, so a stray write shows too.
func TestTwinsAgreeToTheBit(t *testing.T) {
	for name, prepare := range calls {
		for seed := range uint64(1500) {
			var outcomes [][]float64
			forEachSet(func() {
				r := newTrial(seed)
				result := prepare(r)()
				outcomes = append(outcomes, append(slices.Concat(r.arrays...), result))
			})
			if slices.ContainsFunc(outcomes, func(o []float64) bool { return !slices.EqualFunc(outcomes[0], o, sameBits) }) {
				t.Errorf("%s: the twins differ for seed %d, on %v cells", name, seed, newTrial(seed).n)
				break
			}
		}
	}
}

func TestNothingIsAllocated(t *testing.T) {
	forEachSet(func() {
		for name, prepare := range calls {
			r := newTrial(1)
			r.n = [3]int{15, 2, 2}
			call := prepare(r)
			if n := testing.AllocsPerRun(10, func() { call() }); n != 0 {
				t.Errorf("%s %s allocates %v times", Name(), name, n)
			}
		}
	})
}
