package body

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A fit is a kind of polynomial, named for its data.
type fit int

const (
	valueFit fit = iota
	slopeFit
	freeFit
	fits
)

// A quartic without data is unstable.
var degrees = [fits]int{valueFit: 4, slopeFit: 4, freeFit: 3}

// A basis lists the powers of monomials in coordinates that count cells. The first is the constant.
type basis [][3]int

var bases = func() (all [4][5]basis) {
	for dim := 2; dim <= 3; dim++ {
		var b basis
		for degree := range all[dim] {
			for z := range 1 + (dim-2)*degree {
				for y := range 1 + degree - z {
					b = append(b, [3]int{degree - y - z, y, z})
				}
			}
			all[dim][degree] = slices.Clip(b)
		}
	}
	return all
}()

func monomials(dim, degree int) basis { return bases[dim][degree] }

// A factors table holds something of each power of each coordinate.
type factors [3][5]float64

func powersOf(x vector) (f factors) {
	for d, r := range x {
		f[d] = [5]float64{1, r, r * r, r * r * r, r * r * r * r}
	}
	return f
}

func meansOf(x vector) (f factors) {
	for d, r := range x {
		f[d] = [5]float64{1, r, r*r + 1.0/12, r * (r*r + 0.25), r*r*(r*r+0.5) + 1.0/80}
	}
	return f
}

// add adds weight times the products of the factors to row.
func (b basis) add(row []float64, f *factors, weight float64) []float64 {
	for i, p := range b {
		row[i] += weight * f[0][p[0]] * f[1][p[1]] * f[2][p[2]]
	}
	return row
}

// addSlopes adds the derivatives along a vector.
func (b basis) addSlopes(row []float64, x, along vector) []float64 {
	powers := powersOf(x)
	for d, weight := range along {
		f := powers
		f[d] = [5]float64{0, 1, 2 * powers[d][1], 3 * powers[d][2], 4 * powers[d][3]}
		b.add(row, &f, weight)
	}
	return row
}

// values returns the monomials at a point.
func (b basis) values(x vector) []float64 {
	f := powersOf(x)
	return b.add(make([]float64, len(b)), &f, 1)
}

// means returns their averages over the cell around a point.
func (b basis) means(x vector) []float64 {
	f := meansOf(x)
	return b.add(make([]float64, len(b)), &f, 1)
}

// curlCurl returns (n_c Δ − n·∇ ∂_c) of the monomials at the origin, which is the part of −n·∇×∇×u that comes of component c.
func (b basis) curlCurl(c int, n, width vector) []float64 {
	row := make([]float64, len(b))
	for i, p := range b {
		for d, h := range width {
			switch {
			case d == c || p[0]+p[1]+p[2] != 2:
			case p[d] == 2:
				row[i] = 2 * n[c] / (h * h)
			case p[d] == 1 && p[c] == 1:
				row[i] = -n[d] / (h * width[c])
			}
		}
	}
	return row
}

// A fitter holds the work space of weighted least squares.
type fitter struct{ matrix, solution, scales, reflectors, work []float64 }

func zeros(room []float64, n int) []float64 {
	room = slices.Grow(room[:0], n)[:n]
	clear(room)
	return room
}

// weights returns, for each wanted combination of the coefficients, the weights of the view's cells and data that give it.
// It returns nil if they do not determine the polynomial well.
func (f *fitter) weights(b basis, kind fit, v *view, width vector, wanted [][]float64) [][]float64 {
	const leastPivot = 1e-4 // of the length of its column
	n, m, k := len(v.cells), len(b), len(wanted)
	if kind != freeFit {
		n += len(v.data)
	}
	if n < m {
		return nil
	}
	f.assemble(n, b, kind, v, width)
	a, lengths := blas64.General{Rows: n, Cols: m, Stride: m, Data: f.matrix}, make([]float64, m)
	for row := range slices.Chunk(f.matrix, m) {
		for j, entry := range row {
			lengths[j] += entry * entry
		}
	}
	f.reflectors, f.work = zeros(f.reflectors, m), zeros(f.work, max(m, k))
	lapack64.Geqrf(a, f.reflectors, f.work, len(f.work))
	for j, squared := range lengths {
		if !(math.Abs(f.matrix[j*m+j]) > leastPivot*math.Sqrt(squared)) {
			return nil
		}
	}
	// With the scales S and S A = Q R, the weights are S Q R⁻ᵀ times what is wanted.
	f.solution = zeros(f.solution, n*k)
	for column, combination := range wanted {
		for j, entry := range combination {
			f.solution[j*k+column] = entry
		}
	}
	r := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: m, Stride: m, Data: f.matrix}
	blas64.Trsm(blas.Left, blas.Trans, 1, r, blas64.General{Rows: m, Cols: k, Stride: k, Data: f.solution})
	lapack64.Ormqr(blas.Left, blas.NoTrans, a, f.reflectors, blas64.General{Rows: n, Cols: k, Stride: k, Data: f.solution}, f.work, len(f.work))
	weights := make([][]float64, k)
	for column := range weights {
		weights[column] = make([]float64, n)
		for i, scale := range f.scales {
			weights[column][i] = scale * f.solution[i*k+column]
		}
	}
	return weights
}

// assemble writes the n weighted equations, and the scales of their right-hand sides.
func (f *fitter) assemble(n int, b basis, kind fit, v *view, width vector) {
	f.matrix, f.scales = zeros(f.matrix, n*len(b)), zeros(f.scales, n)
	for i, o := range v.cells {
		x := toVector(o.index()).minus(v.centre)
		means := meansOf(x)
		f.scales[i] = math.Pow(1+x.length(), -weightDecay)
		b.add(f.matrix[i*len(b):], &means, f.scales[i])
	}
	for i := len(v.cells); i < n; i++ {
		a := v.anchors[i-len(v.cells)]
		x := toVector(v.data[i-len(v.cells)].index()).plus(a.offset).minus(v.centre)
		f.scales[i] = datumWeight * math.Pow(1+x.length(), -weightDecay)
		if powers := powersOf(x); kind == valueFit {
			b.add(f.matrix[i*len(b):], &powers, f.scales[i])
			continue
		}
		along := a.unit.over(width)
		f.scales[i] /= along.length()
		b.addSlopes(f.matrix[i*len(b):], x, along.scaled(f.scales[i]))
	}
}
