package physics

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// A detour is what a uniform force along a held direction does to the fluid around bodies, with the pressure that leads it past them.
type detour struct {
	flow     []fv.Data
	pressure fv.Data
	surface  *body.Data // of the pressure
}

// detours hold the mean velocity of the fluid around bodies. They are e − ∇ψ, the accelerations by a force of 1, and depend on the mesh alone.
type detours struct {
	*setup
	projection *projection
	held       []int
	detourSet
	volume  float64 // of the fluid
	failure error
}

// A detourSet has one for each held direction.
type detourSet struct {
	of        []detour
	inverse   *mat.Dense // takes the integrals that are wanted to the multiples of the detours
	reachable *mat.Dense // projects those integrals onto what the bodies let through
}

func (f *detours) active() bool { return f.bodies.any() && len(f.held) > 0 }

// newDetour returns one that has yet to be led past the bodies.
func (f *detours) newDetour(m *fv.Mesh, d int) detour {
	to := detour{pressure: m.New(), surface: f.bodies.NewData()}
	for range f.dim {
		to.flow = append(to.flow, m.New())
	}
	for l, level := range m.Levels {
		addUniform(level, to.flow[d][l], 1, nil)
	}
	f.bodies.Mask(m.All(), to.flow[d])
	return to
}

func (f *detours) fit(m *fv.Mesh) {
	if !f.active() || f.bodies.cellVolume == 0 {
		return
	}
	all, rest := m.All(), make([]fv.Data, f.dim)
	for d := range rest {
		rest[d] = m.New()
	}
	f.bodies.follow(all, rest)
	f.volume, f.of, f.failure = f.bodies.cellVolume, nil, nil
	for _, extent := range f.bodies.Extents(f.bodies.blends[0]) {
		f.volume += extent.Gap
	}
	for _, d := range f.held {
		to := f.newDetour(m, d)
		f.of, f.failure = append(f.of, to), cmp.Or(f.failure, f.projection.leadPast(all, to.flow, to.pressure, to.surface, rest))
	}
	const closed = 1e-3 // of the fluid's volume
	f.invert(all, &f.detourSet, func(_ int, size float64) bool { return size > closed*f.volume })
}

// invert completes a set. It keeps those principal directions, the largest first, in which the bodies let enough through.
func (f *detours) invert(all fv.Range, set *detourSet, keep func(i int, size float64) bool) {
	var svd mat.SVD
	var u, v mat.Dense
	n := len(f.held)
	integrals := mat.NewDense(n, n, nil)
	for j, to := range set.of {
		integrals.SetCol(j, f.integrals(all, to.flow, nil))
	}
	set.inverse, set.reachable = mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	if !finite(mat.Sum(integrals)) || !svd.Factorize(integrals, mat.SVDFull) {
		return
	}
	svd.UTo(&u)
	svd.VTo(&v)
	for i, size := range svd.Values(nil) {
		if keep(i, size) {
			set.inverse.RankOne(set.inverse, 1/size, v.ColView(i), u.ColView(i))
			set.reachable.RankOne(set.reachable, 1, u.ColView(i), u.ColView(i))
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

// cancel adds to x the detours of a set that take away these integrals, and returns their multiples by direction.
func (f *detours) cancel(r fv.Range, set *detourSet, x []fv.Data, integrals []float64) (force [3]float64) {
	for j, d := range f.held {
		for i, excess := range integrals {
			force[d] -= set.inverse.At(j, i) * excess
		}
		for c, flow := range set.of[j].flow {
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
	return f.cancel(r, &f.detourSet, x, f.integrals(r, x, diffusion))
}

// enforce gives the velocity its mean with the detours of a set.
func (f *detours) enforce(all fv.Range, set *detourSet, w []fv.Data) [3]float64 {
	excess := f.integrals(all, w, nil)
	for j, d := range f.held {
		excess[j] -= *f.cfg.BulkVelocity[d] * f.volume
	}
	return f.cancel(all, set, w, excess)
}

// addPressure adds that of the forces, and its data.
func (f *detours) addPressure(all fv.Range, p fv.Data, surface *body.Data, force [3]float64) {
	for j, to := range f.of {
		all.Combine(p, 1, p, force[f.held[j]], to.pressure)
		surface.Add(force[f.held[j]], to.surface)
	}
}

// stiffDetours do the same in a step with stiff viscosity. Theirs are what a stage makes of a uniform right-hand side of 1.
type stiffDetours struct {
	*detours
	stokes  *stokes
	state   *bodyState
	stiff   detourSet
	guessed [3]float64
}

func (f *stiffDetours) open(at stage) error {
	const gain = 1e-4 // they only correct a guess
	f.stiff.of = nil
	for _, d := range f.held {
		to, known := f.newDetour(at.Mesh, d), f.newDetour(at.Mesh, d).flow
		at.Clear(to.flow[d])
		if err := f.stokes.solveTo(at.homogeneous(), to.flow, to.pressure, known, math.Inf(1), gain); err != nil {
			return err
		}
		f.stiff.of = append(f.stiff.of, to)
	}
	open := math.Round(mat.Trace(f.reachable))
	f.invert(at.Range, &f.stiff, func(i int, size float64) bool { return float64(i) < open && size > 0 })
	return nil
}

// guess returns the force that the last step ended with.
func (f *stiffDetours) guess(flow instant) [3]float64 {
	if flow.stage == 0 {
		f.guessed = f.state.force
	}
	return f.guessed
}

// correct adds to a stage's solution what the missing part of the force would have.
func (f *stiffDetours) correct(at stage, w []fv.Data, q fv.Data) {
	multiples := f.enforce(at.Range, &f.stiff, w)
	for j, d := range f.held {
		at.Combine(q, 1, q, multiples[d], f.stiff.of[j].pressure)
		f.state.force[d] = f.guessed[d] + multiples[d]/(at.length()*gamma)
	}
}
