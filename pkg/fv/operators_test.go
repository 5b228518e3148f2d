package fv_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/amrns/amrns/internal/meshtest"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

// An operator returns its discrete result on a range, and the exact one.
type operator func(r fv.Range, dim int) (fv.Data, meshtest.Waves)

func filled(r fv.Range, w meshtest.Waves, closure fv.Closure) fv.Data {
	x, conditions := w.Cells(r.Mesh), w.Conditions(r.Mesh, closure)
	r.Fill(x, &conditions)
	return x
}

func gradient(r fv.Range, dim int) (fv.Data, meshtest.Waves) {
	phi, u := meshtest.Sample(dim, 0), []fv.Data{r.New(), r.New(), r.New()}
	r.SubtractGradient(u, u, filled(r, phi, fv.Neumann), r.New())
	return u[dim-1], phi.Derivative(dim - 1).Scaled(-1)
}

func divergence(r fv.Range, dim int) (got fv.Data, want meshtest.Waves) {
	var u []fv.Data
	for d := range dim {
		u = append(u, filled(r, meshtest.Sample(dim, d), fv.Extrapolated))
		want = append(want, meshtest.Sample(dim, d).Derivative(d)...)
	}
	got = r.New()
	r.Divergence(got, u, r.NewFaces())
	return got, want
}

func laplacian(r fv.Range, dim int) (fv.Data, meshtest.Waves) {
	got, phi := r.New(), meshtest.Sample(dim, 0)
	r.Apply(got, filled(r, phi, fv.Dirichlet), fv.Helmholtz{Beta: 1}, 0, got)
	return got, phi.Laplacian()
}

// convection carries a scalar with a velocity that enters and leaves through every side.
func convection(r fv.Range, dim int) (got fv.Data, want meshtest.Waves) {
	var t fv.Transport
	var dst []fv.Data
	for c := range dim + 1 {
		w := meshtest.Sample(dim, c)
		t.Fields, t.Conditions = append(t.Fields, w.Cells(r.Mesh)), append(t.Conditions, w.Conditions(r.Mesh, fv.Dirichlet))
		t.Outward, dst = append(t.Outward, r.NewFaces()), append(dst, r.New())
		if c < dim {
			want = append(want, w.Times(meshtest.Sample(dim, dim)).Derivative(c).Scaled(-1)...)
		}
	}
	r.Convect(dst, &t)
	return dst[dim], want
}

func forEachShape(t *testing.T, test func(t *testing.T, shape meshtest.Shape)) {
	for dim := 2; dim <= 3; dim++ {
		for name, shape := range meshtest.Shapes(dim) {
			t.Run(fmt.Sprintf("%dD %s", dim, name), func(t *testing.T) { test(t, shape) })
		}
	}
}

// Closures and interfaces cost one order in a layer of cells, so the mean error is of fourth order
// and the largest of third.
func TestOperatorsConverge(t *testing.T) {
	operators := map[string]operator{"gradient": gradient, "divergence": divergence, "laplacian": laplacian, "convection": convection}
	forEachShape(t, func(t *testing.T, shape meshtest.Shape) {
		n := [...]int{2: 64, 3: 32}[shape.Dim]
		meshes := [2]*fv.Mesh{shape.Mesh(comm.Self(), n, n/2), shape.Mesh(comm.Self(), 2*n, n)}
		for name, op := range operators {
			for lo := range min(2, len(meshes[0].Levels)) {
				var mean, largest [2]float64
				for i, m := range meshes {
					r := m.From(lo)
					got, want := op(r, shape.Dim)
					r.Combine(got, 1, got, -1, want.Cells(m))
					mean[i], largest[i] = r.Integral(got, fv.Magnitudes), r.Max(got)
				}
				if inMean, inMax := math.Log2(mean[0]/mean[1]), math.Log2(largest[0]/largest[1]); !(inMean > 3.7 && inMax > 2.7) {
					t.Errorf("%s from level %d: rate %.2f in the mean, %.2f at most", name, lo, inMean, inMax)
				}
			}
		}
	})
}

func TestRefluxingConserves(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		r := meshtest.Shapes(dim)["ratio 4 across an edge"].Mesh(comm.Self(), 16, 8).All()
		for name, op := range map[string]operator{"divergence": divergence, "laplacian": laplacian, "convection": convection} {
			got, _ := op(r, dim)
			if total := r.Integral(got, fv.Plain); !(math.Abs(total) < 1e-14*r.Max(got)) {
				t.Errorf("%dD %s sums to %g", dim, name, total)
			}
		}
	}
}

func TestBalanceCancelsTheFluxOfEachPiece(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		m := meshtest.Shapes(dim)["three levels, two pieces"].Mesh(comm.Self(), 16, 8)
		for _, r := range []fv.Range{m.Only(0), m.Only(1), m.From(1), m.All()} {
			flux := meshtest.Waves{{Amplitude: 1, K: [3]float64{1, 2, 3}}}.Conditions(m, fv.Neumann)
			r.Balance(flux.Data, &flux.Closures)
			var net [2]float64
			for l := r.Lo; l <= r.Hi; l++ {
				level := m.Levels[l]
				for i := range level.Strips {
					if s := &level.Strips[i]; r.Bounds(l, s) {
						sum, _ := r.SumExposed(l, s, flux.Data[l])
						net[r.Lo*s.Cells.Lo[0]*2/(level.Cells[0]+1)] += sum * level.Area() // level 1 has a piece in each half
					}
				}
			}
			if !(math.Abs(net[0])+math.Abs(net[1]) < 1e-14) {
				t.Errorf("%dD, levels %d to %d: net fluxes %g", dim, r.Lo, r.Hi, net)
			}
		}
	}
}
