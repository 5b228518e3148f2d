package physics

import (
	"errors"
	"fmt"
	"math"

	"github.com/amrns/amrns/internal/krylov"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
)

const (
	gmresRestart  = 8
	gmresRestarts = 40
)

var errStalled = errors.New("GMRES has stalled")

// gmres is restarted GMRES on sets of fields, preconditioned from the left, so that its residual stands for the error.
type gmres struct {
	*setup
	x       []fv.Data // the fields to improve
	weights []float64 // bring them to one scale
	basis   [gmresRestart + 1][]fv.Data
	fields  []fv.Data // of the basis: on loan during a solve
	sums    [gmresRestart + 1]comm.Sum
	least   *krylov.LeastSquares
}

func newGMRES(s *setup, fields int) *gmres {
	g := &gmres{setup: s, x: make([]fv.Data, fields), weights: make([]float64, fields), least: krylov.NewLeastSquares(gmresRestart)}
	g.fields = make([]fv.Data, len(g.basis)*fields)
	for i := range g.basis {
		g.basis[i] = g.fields[i*fields:][:fields]
	}
	return g
}

// solve improves x until the root mean square of its correction is below the tolerance, and leastGain times what it was;
// or is round-off. correct sets z to the correction of x, or to that of the problem without data.
func (g *gmres) solve(r fv.Range, tolerance, leastGain float64, correct func(z, x []fv.Data, homogeneous bool) error) error {
	const mostGain, roundOff = 1e-9, 1e-14
	g.scratch.fill(g.fields)
	defer g.scratch.give(g.fields...)
	var target, previous float64
	for round := range gmresRestarts {
		z := g.basis[0]
		if err := correct(z, g.x, false); err != nil {
			return err
		}
		norm, size := g.norm(r, z), g.norm(r, g.x)
		if round == 0 {
			target = max(min(tolerance, leastGain*norm), mostGain*norm)
		}
		target = max(target, roundOff*size)
		if norm <= target || round > 0 && norm > previous/2 && norm <= max(tolerance, 1e4*roundOff*size) {
			return nil
		}
		previous = norm
		g.scale(r, z, 1/norm)
		g.least.Start(norm)
		for k := 0; k < gmresRestart && g.least.Residual() > target; k++ {
			if err := correct(g.basis[k+1], g.basis[k], true); err != nil {
				return err
			}
			g.orthogonalize(r, k)
		}
		reached := g.least.Residual() <= target && target >= bottomNoise*norm
		for k, weight := range g.least.Solve() {
			g.add(r, g.x, weight, g.basis[k])
		}
		if reached {
			return nil
		}
	}
	return fmt.Errorf("%w at %.2e, short of %.2e", errStalled, previous, target)
}

// bottomNoise is how far a round of GMRES can be trusted without a look at the true residual: the coarsest grid of
// a multigrid cycle is solved inexactly, so the preconditioner is not quite linear.
const bottomNoise = 1e-3

// orthogonalize makes basis vector k+1 from the correction of vector k, which is minus the operator's image of it.
func (g *gmres) orthogonalize(r fv.Range, k int) {
	next, column := g.basis[k+1], g.least.Column()
	g.dots(r, next, g.basis[:k+1])
	for i, v := range g.basis[:k+1] {
		column[i] = -g.sums[i].Value()
		g.add(r, next, column[i], v)
	}
	if column[k+1] = g.norm(r, next); column[k+1] > 0 {
		g.scale(r, next, -1/column[k+1])
	}
	g.least.Append()
}

// dots sets the sums to the mean products of x with each of the vectors.
func (g *gmres) dots(r fv.Range, x []fv.Data, vectors [][]fv.Data) {
	product, sums := g.scratch.take(), g.sums[:len(vectors)]
	defer g.scratch.give(product)
	clear(sums)
	for c, weight := range g.weights {
		for i, v := range vectors {
			for l, level := range r.Levels {
				multiply(level, product[l], x[c][l], v[c][l])
			}
			r.Accumulate(&sums[i], product, fv.Plain, weight*weight/r.Volume())
		}
	}
	g.comm.Total(sums)
}

func (g *gmres) norm(r fv.Range, x []fv.Data) float64 {
	g.sums[0] = comm.Sum{}
	for c, weight := range g.weights {
		r.Accumulate(&g.sums[0], x[c], fv.Squares, weight*weight/r.Volume())
	}
	g.comm.Total(g.sums[:1])
	return math.Sqrt(g.sums[0].Value())
}

func (*gmres) scale(r fv.Range, x []fv.Data, factor float64) {
	for _, component := range x {
		r.Scale(component, factor)
	}
}

func (*gmres) add(r fv.Range, x []fv.Data, factor float64, y []fv.Data) {
	for c := range x {
		r.Combine(x[c], 1, x[c], factor, y[c])
	}
}
