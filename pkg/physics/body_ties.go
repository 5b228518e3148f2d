package physics

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/fv"
)

const tiesKey = "ties"

// largestJump is the share of the pressure's scale by which two levels may differ at their interface, in the mean. F cannot mend
// all that a level gets wrong: it may see a slot as closed.
const largestJump = 5e-3

// ties let a level be stepped alone although it sees the bodies worse than the finer ones do. Near a covered surface it gets
// the force F that it would have needed, in its last step, to have the velocity and the pressure of the next level:
//
//	F ← F + (⟨w⟩ − w)/k + G (⟨p⟩ − p),
//
// where ⟨⟩ is the mean of the children. Scalars get such a source. And its projections leave the divergence of ⟨w⟩ as it is.
type ties struct {
	*setup
	mesh   *fv.Mesh
	forces []fv.Data // by unknown
	kept   fv.Data   // the π of each level after the last subcycled step
	moved  bool      // there has been a regrid since
	// doubt counts the recent steps that did not stand, and is 0 before the first try. The next is not before the step resume.
	doubt  float64
	resume int

	// These are found when first needed.
	levels []int   // of the bodies
	tied   fv.Data // 1 where F acts, and else 0

	// These are on loan during a subcycled step: the mean pressure of each level over its own last step, and over that of the level below.
	pressure, mean fv.Data
}

func (t *ties) open(of *surfaces) {
	t.pressure, t.mean = t.scratch.take(), t.scratch.take()
	if t.tied != nil {
		return
	}
	t.levels, t.tied = of.levelsOn(t.mesh), t.mesh.New()
	for l, level := range t.mesh.Levels[:len(t.mesh.Levels)-1] { // the cells that take the means of their children
		clear(t.mean[l])
		for i := range t.mean[l+1] {
			t.mean[l+1][i] = 1
		}
		fv.Range{Mesh: t.mesh, Lo: l, Hi: l + 1}.AverageInterior(t.mean, fv.NoDirection, t.pressure)
		multiply(level, t.tied[l], t.mean[l], of.near()[l])
	}
}

func (t *ties) close() {
	t.scratch.give(t.pressure, t.mean)
	t.pressure, t.mean = nil, nil
}

// active reports that a subcycled step is under way.
func (t *ties) active() bool { return t.pressure != nil }

// keptShare returns that of π for a step of r. What a level's projection has to do at a covered rim would leave a divergence
// there, which F cannot mend: with a share of 0.99, that is 0.03% of a cylinder's drag.
func (t *ties) keptShare(r fv.Range) float64 {
	if t.active() && !slices.Contains(t.levels, r.Lo) {
		return 0.998
	}
	return keptPressure
}

// pull adds F to the explicit terms of a step of r.
func (t *ties) pull(r fv.Range, x []fv.Data) {
	for c := 0; c < len(x) && t.active() && r.Lo+1 < len(r.Levels); c++ {
		r.Combine(x[c], 1, x[c], 1, t.forces[c])
	}
}

// learn follows a step k of level l, and those of the finer levels. It updates the covered cells of that level, and F.
func (t *ties) learn(l int, k float64, w []fv.Data, b *boundary) {
	level, borrowed := t.mesh.Only(l), make([]fv.Data, len(w)+2)
	t.scratch.fill(borrowed)
	defer t.scratch.give(borrowed...)
	change, excess, room := borrowed[:len(w)], borrowed[len(w)], borrowed[len(w)+1]
	for c, x := range w {
		level.Copy(change[c], x)
		t.averageCovered(l, c, x, b, room)
		level.Combine(change[c], 1/k, x, -1/k, change[c])
	}
	free, potential := t.bodies.free(fv.Conditions{}), t.potential(nil, nil)
	level.Copy(excess, t.pressure)
	t.bodies.AveragePadded(l+1, excess[l], t.mean, &free)
	level.Combine(excess, 1, t.pressure, -1, excess)
	t.bodies.Fill(level, excess, &potential)
	t.bodies.SubtractGradient(level, change, change, excess, room, &potential)
	for c, f := range t.forces {
		level.Combine(f, 1, f, 1, change[c])
		multiply(t.mesh.Levels[l], f[l], f[l], t.tied[l])
	}
}

// averageCovered is [fv.Range.AverageInterior] for unknown c on level l, with plain means where its stencil would hold a solid cell.
func (t *ties) averageCovered(l, c int, x fv.Data, b *boundary, means fv.Data) {
	pair, conditions, d := fv.Range{Mesh: t.mesh, Lo: l, Hi: l + 1}, t.given(b, c), c
	if c >= t.dim {
		d = fv.NoDirection
	}
	t.bodies.Pad(t.mesh.Only(l+1), x, &conditions)
	pair.AverageInterior(x, d, means)
	t.bodies.CopyNear(l, x[l], means[l])
	t.bodies.Mask(pair, x)
}

// judge reports that a subcycled step may stand, given the jump that it has left in the pressure, and the scale of that.
// The first never does, since it has no F. After each that fails, the levels stay synchronized for twice as long.
func (t *ties) judge(step int, jump, scale float64, failure error) (stands bool) {
	const fading, leastDoubt, mostDoubt = 0.98, 0.01, 10
	if failure != nil || !finite(jump) {
		t.clear()
	} else if t.doubt > 0 && jump <= largestJump*scale {
		t.doubt = max(fading*t.doubt, leastDoubt)
		return true
	}
	t.doubt = min(t.doubt+1, mostDoubt)
	t.resume = step + int(math.Exp2(t.doubt))
	return false
}

func (t *ties) clear() {
	for _, f := range t.stored() {
		t.mesh.All().Clear(*f.data)
	}
}

func (t *ties) stored() (fields []*storedField) {
	for c := range t.forces {
		fields = append(fields, &storedField{name: tiesKey + "." + t.unknowns[c].name, data: &t.forces[c]})
	}
	if t.bodies.alone {
		fields = append(fields, &storedField{name: tiesKey + "." + pressureName, data: &t.kept})
	}
	return fields
}

func (t *ties) fieldsOn(int) int {
	if !t.bodies.any() || t.cfg.Time.Synchronized {
		return 0
	}
	return len(t.unknowns) + 6 // π, two masks, and three on loan
}

func (t *ties) start(m *fv.Mesh) {
	if t.mesh = m; t.bodies.alone {
		t.forces = make([]fv.Data, len(t.unknowns))
	}
	for _, f := range t.stored() {
		f.start(m)
	}
}

func (t *ties) save(st *State) {
	if t.doubt == 0 {
		return
	}
	st.Numbers[tiesKey] = []float64{t.doubt, float64(t.resume), map[bool]float64{true: 1}[t.moved]}
	for _, f := range t.stored() {
		f.save(st)
	}
}

func (t *ties) restore(from *savedState, m *fv.Mesh) {
	if t.start(m); from.Numbers[tiesKey] == nil || !t.bodies.alone {
		return
	}
	t.doubt, t.resume, t.moved = from.number(tiesKey, 0), int(from.number(tiesKey, 1)), from.number(tiesKey, 2) != 0
	for _, f := range t.stored() {
		f.restore(from, m)
	}
}

// regrid keeps the cells near the bodies, which stay on their levels. F has no meaning on another level.
func (t *ties) regrid(to *transfer) {
	t.mesh, t.tied, t.moved = to.Mesh, nil, true
	for _, f := range t.stored() {
		x := resized(*f.data, len(to.Levels))
		for _, l := range to.changed {
			moved := to.Levels[l].New()
			if to.kept[l] != nil {
				to.kept[l].Copy(moved, x[l])
			}
			x[l] = moved
		}
		*f.data = x
	}
}

// forget follows a change of the bodies.
func (t *ties) forget() {
	t.clear()
	t.doubt, t.resume = 0, 0
}
