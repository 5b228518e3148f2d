package kernel

import (
	"math"
	"slices"
	"testing"
)

// block is an array of cells with two ghost layers.
type block struct {
	Span
	data []float64
}

type function func(x, y, z float64) float64

// sample fills a block with f at the centres of cells of width h.
func sample(n [3]int, h float64, f function) block {
	all := Dense(0, [3]int{n[0] + 4, n[1] + 4, n[2] + 4})
	b := block{Span: Span{At: 2 * (1 + all.Row + all.Plane), N: n, Row: all.Row, Plane: all.Plane}}
	centre := func(i int) float64 { return h * (float64(i) - 1.5) }
	for at := range all.Plane * all.N[2] {
		b.data = append(b.data, f(centre(at%all.Row), centre(at%all.Plane/all.Row), centre(at/all.Plane)))
	}
	return b
}

func (b *block) expect(t *testing.T, what string, h float64, f function) {
	t.Helper()
	want := sample(b.N, h, f)
	for k := range b.N[2] {
		for j := range b.N[1] {
			at := b.row(j, k)
			got, want := b.data[at:][:b.N[0]], want.data[at:][:b.N[0]]
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-10 }) {
				t.Fatalf("%s %s: row %d, %d is %v, want %v", Name(), what, j, k, got, want)
			}
		}
	}
}

var cells = [3]int{15, 3, 2} // 15 = 8 + 4 + 2 + 1 takes every path along a row

func one(_, _, _ float64) float64 { return 1 }

func linear(x, y, z float64) float64 { return x - 2*y + 3*z }

func TestApplyIsTheLaplacianOfAQuartic(t *testing.T) {
	quartic := func(x, y, z float64) float64 { return x*x*x*x + x*y*y + z*z*z }
	forEachSet(func() {
		x, b := sample(cells, 1, quartic), sample(cells, 1, linear)
		k := Star{Dim: 3, Radius: 2, B: 2, Centre: -90.0 / 12, Near: 16.0 / 12, Far: -1.0 / 12}
		largest := Apply(b.data, x.data, b.data, &b.Span, &k)
		b.expect(t, "Apply", 1, func(x, y, z float64) float64 { return 2*linear(x, y, z) + 12*x*x + 2*x + 6*z })
		if want := MaxAbs(b.data, &b.Span); largest != want {
			t.Errorf("%s Apply returned %v, want %v", Name(), largest, want)
		}

		k = Star{Dim: 2, Radius: 1, Centre: -4, Near: 1, Update: true}
		Apply(b.data, x.data, x.data, &b.Span, &k)
		b.expect(t, "Apply with Update", 1, func(x, y, z float64) float64 { return quartic(x, y, z) + 12*x*x + 2 + 2*x })
	})
}

func TestCombineDifferentiates(t *testing.T) {
	forEachSet(func() {
		x, dst := sample(cells, 1, linear), sample(cells, 1, linear)
		Combine(dst.data, &x.Span, Term{x.data, x.Row, 0.5}, Term{x.data, -x.Row, -0.5}, Term{dst.data, 0, 3})
		dst.expect(t, "Combine", 1, func(x, y, z float64) float64 { return -2 + 3*linear(x, y, z) })
	})
}

func TestApplyWeighsEachAxis(t *testing.T) {
	forEachSet(func() {
		x, dst := sample(cells, 1, func(x, y, z float64) float64 { return x*x + 10*y*y + 100*z*z }), sample(cells, 1, one)
		k := Star{Dim: 3, Radius: 2, Centre: -6 * 2.5, Near: 16.0 / 12, Far: -1.0 / 12, Aspect: [3]float64{1, 2, 3}}
		sum := sample(cells, 1, linear)
		ApplyStage(dst.data, sum.data, slices.Clone(x.data), x.data, &x.Span, &k, Stage{Kept: 2, ToSum: 0.5, ToNext: 1})
		sum.expect(t, "ApplyStage", 1, func(x, y, z float64) float64 { return 2*linear(x, y, z) + 0.5*(1+642) })
		dst.expect(t, "ApplyStage", 1, func(x, y, z float64) float64 { return x*x + 10*y*y + 100*z*z + 1 + 642 })
		Apply(dst.data, x.data, dst.data, &x.Span, &k)
		dst.expect(t, "Apply", 1, func(_, _, _ float64) float64 { return 642 })
	})
}

func TestFluxAveragesASquare(t *testing.T) {
	forEachSet(func() {
		a, dst := sample(cells, 1, linear), sample(cells, 1, one)
		f := Flux{Dim: 3, Velocity: a.data}
		f.Store(dst.data, &a.Span)
		dst.expect(t, "Store", 1, func(x, y, z float64) float64 { return linear(x, y, z)*linear(x, y, z) + (4.0+9)/12 })
		f.Difference(dst.data, &a.Span, -1)
		dst.expect(t, "Difference", 1, func(x, y, z float64) float64 { return 2*linear(x, y, z) + 1 })
		f = Flux{Dim: 3, Direction: 2, Velocity: a.data, Value: a.data, Carrier: sample(cells, 1, one).data}
		f.Difference(dst.data, &a.Span, 1)
		dst.expect(t, "Difference with a carrier", 1, func(x, y, z float64) float64 { return 2*linear(x, y, z) + 1 - 3 })
	})
}

func TestDerivativesOfPolynomials(t *testing.T) {
	forEachSet(func() {
		u := [3][]float64{sample(cells, 1, linear).data, sample(cells, 1, func(_, _, z float64) float64 { return z * z * z }).data, sample(cells, 1, linear).data}
		x, y, z := sample(cells, 1, one), sample(cells, 1, one), sample(cells, 1, one)
		if got := CurlAndDivergence(&[3][]float64{x.data, y.data, z.data}, &u, &x.Span, 3, [3]float64{1, 2, 0.5}); math.Abs(got-7) > 1e-12 {
			t.Errorf("%s: the divergence is %v, want 7", Name(), got)
		}
		x.expect(t, "curl", 1, func(_, _, z float64) float64 { return -1 - 6*z*z })
		y.expect(t, "curl", 1, func(_, _, _ float64) float64 { return 6 - 1 })
		z.expect(t, "curl", 1, one)

		quintic := sample(cells, 1, func(x, _, _ float64) float64 { return -x * x * x * x * x })
		quintic.N[0]--
		if sum, largest := FifthDifference(quintic.data, &quintic.Span, 0); sum != 120*14*6 || largest != 120 {
			t.Errorf("%s: δ⁵ has the sum %v and the maximum %v", Name(), sum, largest)
		}
	})
}

func TestTransfersKeepLinearFunctions(t *testing.T) {
	flat := func(x, y, _ float64) float64 { return linear(x, y, 0) }
	forEachSet(func() {
		for dim, f := range map[int]function{2: flat, 3: linear} {
			raised := func(x, y, z float64) float64 { return 1 + f(x, y, z) }
			coarse, fine := sample(cells, 1, f), sample([3]int{30, 6, 2 * (dim - 1)}, 0.5, one)
			Prolong(fine.data, &fine.Span, coarse.data, &coarse.Span, dim)
			fine.expect(t, "Prolong", 0.5, raised)
			Restrict(coarse.data, &coarse.Span, fine.data, &fine.Span, dim)
			coarse.expect(t, "Restrict", 1, raised)
		}
	})
}

func TestCopyAndAddThroughABuffer(t *testing.T) {
	forEachSet(func() {
		for _, width := range []int{1, 2, 15} {
			n := [3]int{width, 3, 2}
			src, dst := sample(n, 1, linear), sample(n, 1, one)
			packed, buffer := Dense(0, n), make([]float64, 6*width)
			Copy(buffer, &packed, src.data, &src.Span)
			Add(dst.data, &dst.Span, buffer, &packed)
			dst.expect(t, "Copy and Add", 1, func(x, y, z float64) float64 { return 1 + linear(x, y, z) })
		}
	})
}

func TestReductions(t *testing.T) {
	forEachSet(func() {
		b := sample(cells, 1, func(x, _, _ float64) float64 { return 4.5 - x }) // 4, 3, …, -10 in each of 6 rows
		got := []float64{MaxAbs(b.data, &b.Span), Sum(b.data, &b.Span), SumAbs(b.data, &b.Span), SumSquares(b.data, &b.Span)}
		c := sample(cells, 1, one)
		sum, largest := Distance(b.data, c.data, &b.Span)
		components, weighted := Speeds(&[3][]float64{c.data, b.data}, [3]float64{3, 2}, 2, &b.Span)
		got = append(got, sum, largest, components[1], weighted, math.Round(2*SumMeanSquares(b.data, &b.Span, 3)), Dot(b.data, c.data, &b.Span))
		if want := []float64{10, 6 * (10 - 55), 6 * (10 + 55), 6 * (30 + 385), 6 * (6 + 66), 11, 10, 23, 12*(30+385) + 15, 6 * (10 - 55)}; !slices.Equal(got, want) {
			t.Errorf("%s gave %v, want %v", Name(), got, want)
		}
	})
}

func TestNaNInAnyCellIsReported(t *testing.T) {
	k := Star{Dim: 2, Radius: 2, B: 1, Centre: 1}
	forEachSet(func() {
		for i := range cells[0] {
			x, b := sample(cells, 1, linear), sample(cells, 1, one)
			b.data[b.At+i], b.data[b.At+b.Row+i] = math.NaN(), math.Inf(1)
			if !math.IsNaN(MaxAbs(b.data, &b.Span)) || !math.IsNaN(Apply(b.data, x.data, b.data, &b.Span, &k)) {
				t.Errorf("%s lost a NaN in cell %d", Name(), i)
			}
		}
	})
}

func TestReachingOutsidePanics(t *testing.T) {
	b := sample([3]int{2, 2, 2}, 1, one)
	whole, s, last := b.data, &b.Span, b.extent().last
	parent := &Span{At: s.At, N: [3]int{1, 1, 1}, Row: s.Row, Plane: s.Plane}
	k := &Star{Dim: 3, Radius: 2}
	for name, call := range map[string]func(){
		"Apply's dst":        func() { Apply(whole[:last], whole, whole, s, k) },
		"Apply's ghosts":     func() { Apply(whole, whole[:last+2*s.Plane], whole, s, k) },
		"Apply's b":          func() { Apply(whole, whole, nil, s, k) },
		"Apply's radius":     func() { Apply(whole, whole, whole, s, &Star{Dim: 2}) },
		"Combine's shift":    func() { Combine(whole, s, Term{X: whole, Shift: -s.At - 1}) },
		"Combine's no terms": func() { Combine(whole, s) },
		"Flux's ghosts":      func() { (&Flux{Dim: 2, Velocity: whole, Value: whole[:last+s.Row]}).Store(whole, s) },
		"Restrict's sizes":   func() { Restrict(whole, s, whole, s, 3) },
		"Restrict's fine":    func() { Restrict(whole, parent, whole[:last], s, 3) },
		"Prolong's ghosts":   func() { Prolong(whole, s, whole[:s.At+s.Plane], parent, 3) },
		"Copy's sizes":       func() { Copy(whole, s, whole, parent) },
		"Add's src":          func() { Add(whole, s, whole[:last], s) },
		"MaxAbs's stride":    func() { MaxAbs(whole, &Span{N: s.N, Row: -1}) },
		"Interpolate's taps": func() { Interpolate(whole, s, whole[:last+4], s, &Taps{Weights: whole[:5], Next: 1}, false) },
		"Split's sizes":      func() { Split(whole, s, whole, s, 0, false) },
		"Weigh's index":      func() { Weigh(whole, []int32{0, 0, 0, 2}, whole[:2]) },
		"WeighPairs's index": func() { WeighPairs(whole, []int32{-1}, whole) },
		"Sparse's columns": func() {
			var m Sparse
			m.Set([]Entry{{At: 2}}, []int32{1})
			m.Multiply(whole, whole[:2])
		},
		"Sum's x": func() { Sum(whole[:last], s) },
	} {
		forEachSet(func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s did not check %s", Name(), name)
				}
			}()
			call()
		})
	}
}

func TestSparseRowsKeepTheirOrder(t *testing.T) {
	var m Sparse
	m.Set([]Entry{{0, 1}, {1, 2}, {2, 3}, {0, 4}, {2, 5}, {1, 6}, {0, 7}, {2, 8}}, []int32{1, 4, 5, 7, 8})
	forEachSet(func() {
		got, want := make([]float64, 6), []float64{1, 324, 500, 67, 800, 0}
		if m.Multiply(got, []float64{1, 10, 100}); !slices.Equal(got, want) {
			t.Errorf("%s gives %v, want %v", Name(), got, want)
		}
	})
}
