package physics

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// A detour is what a uniform force of 1 along a held direction does at once to fluid around bodies: e − ∇ψ, where the pressure ψ
// leads it past them. It depends on the mesh alone.
type detour struct {
	flow     []fv.Data
	pressure fv.Data
	surface  *body.Data // of the pressure
}

// detours hold the mean velocity of the fluid around bodies.
type detours struct {
	*setup
	projection *projection
	held       []int
	of         []detour   // by held direction
	inverse    *mat.Dense // takes the integrals that are wanted to the forces
	reachable  *mat.Dense // projects those onto what the bodies let through
	volume     float64    // of the fluid
	failure    error
}

func (f *detours) active() bool { return f.bodies.any() && len(f.held) > 0 }

func (f *detours) fit(m *fv.Mesh) {
	if !f.active() || f.bodies.cellVolume == 0 {
		return
	}
	all, n, rest := m.All(), len(f.held), make([]fv.Data, f.dim)
	for d := range rest {
		rest[d] = m.New()
	}
	f.bodies.follow(all, rest)
	f.volume = f.bodies.cellVolume
	for _, extent := range f.bodies.Extents(f.bodies.blends[0]) {
		f.volume += extent.Gap
	}
	f.of, f.failure = make([]detour, n), nil
	integrals := mat.NewDense(n, n, nil)
	for j, d := range f.held {
		to := detour{pressure: m.New(), surface: f.bodies.NewData()}
		for range f.dim {
			to.flow = append(to.flow, m.New())
		}
		for l, level := range m.Levels {
			addUniform(level, to.flow[d][l], 1, nil)
		}
		if err := f.projection.leadPast(all, to.flow, to.pressure, to.surface, rest); err != nil {
			f.failure = err
		}
		f.of[j] = to
		integrals.SetCol(j, f.integrals(all, to.flow, nil))
	}
	f.invert(integrals)
}

// invert leaves out the directions in which the bodies let next to nothing through.
func (f *detours) invert(integrals *mat.Dense) {
	const closed = 1e-3 // of the fluid's volume
	var svd mat.SVD
	var u, v mat.Dense
	n := len(f.held)
	f.inverse, f.reachable = mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	if !finite(mat.Sum(integrals)) || !svd.Factorize(integrals, mat.SVDFull) {
		return
	}
	svd.UTo(&u)
	svd.VTo(&v)
	for i, size := range svd.Values(nil) {
		if size > closed*f.volume {
			f.inverse.RankOne(f.inverse, 1/size, v.ColView(i), u.ColView(i))
			f.reachable.RankOne(f.reachable, 1, u.ColView(i), u.ColView(i))
		}
	}
}

// check refuses a bulk velocity that the bodies stand in the way of.
func (f *detours) check() error {
	if !f.active() || f.failure != nil {
		return f.failure
	}
	wanted := mat.NewVecDense(len(f.held), nil)
	for j, d := range f.held {
		wanted.SetVec(j, *f.cfg.BulkVelocity[d])
	}
	var missed mat.VecDense
	missed.MulVec(f.reachable, wanted)
	if missed.SubVec(&missed, wanted); missed.Norm(math.Inf(1)) > 0.01*wanted.Norm(math.Inf(1)) {
		return badSetting("fluid.bulk_velocity", "the bodies leave the fluid no way in that direction")
	}
	return nil
}

// integrals returns those of the held components of x over the fluid, plus a multiple of some more if those are not nil.
func (f *detours) integrals(r fv.Range, x []fv.Data, more *weighted) []float64 {
	sums := make([]comm.Sum, 2*len(f.held))
	for j, d := range f.held {
		if f.bodies.integral(&sums[2*j], r, x[d], d); more != nil {
			f.bodies.integral(&sums[2*j+1], r, more.fields[d], d)
		}
	}
	f.comm.Total(sums)
	values := make([]float64, len(f.held))
	for j := range values {
		if values[j] = sums[2*j].Value(); more != nil {
			values[j] += more.weight * sums[2*j+1].Value()
		}
	}
	return values
}

// weighted is a multiple of a vector field.
type weighted struct {
	fields []fv.Data
	weight float64
}

// cancel adds to x the detours that take away these integrals, and returns their forces by direction.
func (f *detours) cancel(r fv.Range, x []fv.Data, integrals []float64) (force [3]float64) {
	for j, d := range f.held {
		for i, excess := range integrals {
			force[d] -= f.inverse.At(j, i) * excess
		}
		for c, flow := range f.of[j].flow {
			r.Combine(x[c], 1, x[c], force[d], flow)
		}
	}
	return force
}

// drive adds to X, which has its pressure gradient, what keeps the mean of X and of the diffusion term at zero.
func (f *detours) drive(r fv.Range, x []fv.Data, diffusion *weighted) (force [3]float64) {
	if !f.active() {
		return force
	}
	return f.cancel(r, x, f.integrals(r, x, diffusion))
}

func (f *detours) enforce(all fv.Range, w []fv.Data) {
	excess := f.integrals(all, w, nil)
	for j, d := range f.held {
		excess[j] -= *f.cfg.BulkVelocity[d] * f.volume
	}
	f.cancel(all, w, excess)
}

// addPressure adds that of the forces, and its data.
func (f *detours) addPressure(all fv.Range, p fv.Data, surface *body.Data, force [3]float64) {
	for j, to := range f.of {
		all.Combine(p, 1, p, force[f.held[j]], to.pressure)
		surface.Add(force[f.held[j]], to.surface)
	}
}
