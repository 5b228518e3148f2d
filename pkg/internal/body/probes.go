package body

import (
	"math"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/gather"
)

// Site is a point on a level, in cells from the domain's corner.
type Site struct {
	Level    int
	Position [3]float64
}

func (s Site) cell() boxlayout.Index {
	return boxlayout.Index{int(math.Floor(s.Position[0])), int(math.Floor(s.Position[1])), int(math.Floor(s.Position[2]))}
}

// Near reports that a fit to the five cells around a site, which may all lie to one side, could hold a solid one.
func (m *Mesh) Near(s Site) bool {
	if m == nil {
		return false
	}
	g := m.set.level(s.Level)
	for cell := range boxlayout.Cell(s.cell()).Grow(g.Dim, closureDepth).All {
		if g.kind(cell) == solidCell {
			return true
		}
	}
	return false
}

// Touches returns a body on whose surface a site lies, and the point in the body's own place; or −1.
// inside says that it lies deeper in one than the facets of a file can explain.
func (m *Mesh) Touches(s Site) (body int, point [3]float64, inside bool) {
	const onSurface, depth = 1e-4, 0.25 // in cells
	g := m.set.level(s.Level)
	x := g.origin.plus(vector(s.Position).times(g.width))
	body = -1
	for b, shape := range g.shapes {
		f, found := g.project(shape, x)
		switch distance, within := f.offset.length(), shape.at(x) < 0; {
		case within && (!found || distance > depth):
			return -1, point, true
		case found && (within || distance < onSurface):
			body, point = b, shape.home(x)
		}
	}
	return body, point, false
}

// Probes evaluate fields at sites near bodies, by polynomials like those of the rim.
type Probes struct {
	mesh   *Mesh
	probes []probe
	levels []probedLevel
}

type probedLevel struct{ cells, points *cellList }

// A probe has a wide view for the full degree, and a narrow one for a plane. It has neither if no fluid cell is near.
type probe struct {
	level  int
	smooth bool
	views  [2]probeView
}

type probeView struct {
	view
	cells, data []int32
	weights     [fits][][]float64 // by kind, once needed: of the value, and of each derivative
}

// NewProbes takes this rank's sites. It is collective.
func (m *Mesh) NewProbes(sites []Site) *Probes {
	p := m.emptyProbes()
	for _, s := range sites {
		g := m.set.level(s.Level)
		if cell, found := g.nearestFluid(s); found {
			p.add(s.Level, cell, vector(s.Position).minus(g.middle(cell)))
		} else {
			p.probes = append(p.probes, probe{level: s.Level})
		}
	}
	p.plan()
	return p
}

func (m *Mesh) emptyProbes() *Probes {
	p := &Probes{mesh: m}
	for _, level := range m.Levels {
		p.levels = append(p.levels, probedLevel{newCellList(level.Grid), newCellList(level.Grid)})
	}
	return p
}

func (p *Probes) plan() {
	for l, probed := range p.levels {
		level := p.mesh.levels[l]
		probed.cells.plan = gather.New(level.Comm, probed.cells.wants, probed.cells.positionOfKey)
		probed.points.plan = gather.New(level.Comm, probed.points.wants, level.pointOfKey)
	}
}

// middle returns the centre of a cell, in cells.
func (g *Geometry) middle(cell boxlayout.Index) vector {
	return toVector(cell).plus(vector{0.5, 0.5, 0.5 * float64(g.Dim-2)})
}

// nearestFluid prefers the cells on the site's own side of a surface.
func (g *Geometry) nearestFluid(s Site) (nearest boxlayout.Index, found bool) {
	least := math.Inf(1)
	for cell := range boxlayout.Cell(s.cell()).Grow(g.Dim, 2).All {
		if g.kind(cell) != fluidCell {
			continue
		}
		way := vector(s.Position).minus(g.middle(cell))
		distance := way.length()
		image, _ := g.wrap(cell)
		if a := g.anchor(image); a != nil && way.minus(a.offset).dot(a.normal) > 0.01 {
			distance += 10
		}
		if distance < least {
			nearest, found, least = cell, true, distance
		}
	}
	return nearest, found
}

func (p *Probes) add(l int, cell boxlayout.Index, centre vector) {
	const narrow = 2.3 // cells
	g, level := p.mesh.set.level(l), p.mesh.levels[l]
	cell, _ = g.wrap(cell)
	var normal vector
	if a := g.anchor(cell); a != nil {
		normal = a.normal
	}
	wide, near := g.look(cell, centre, normal), g.flood(cell, centre, ellipsoid{along: narrow, across: narrow})
	made := probe{level: l, smooth: true, views: [2]probeView{{view: wide}, {view: near}}}
	for i := range made.views {
		v := &made.views[i]
		for _, o := range v.view.cells {
			image, _ := g.wrap(cell.Add(o.index()))
			v.cells = append(v.cells, p.levels[l].cells.number(image))
		}
		for j, o := range v.view.data {
			image, _ := g.wrap(cell.Add(o.index()))
			if v.data = append(v.data, p.levels[l].points.number(image)); !level.holds(image) {
				p.levels[l].points.wants[v.data[j]].Rank = -1
			}
			made.smooth = made.smooth && g.shapes[v.anchors[j].body].Class == g.shapes[v.anchors[0].body].Class
		}
	}
	p.probes = append(p.probes, made)
}

// Reading is the value of a field at a site, and its gradient.
type Reading struct {
	Value    float64
	Gradient [3]float64
}

// Read returns a reading of x for each site, or NaN where there is no fluid. It is collective.
func (p *Probes) Read(x fv.Data, c *Conditions) []Reading {
	readings := make([]Reading, len(p.probes))
	for l, probed := range p.levels {
		values, data, shares := make([]float64, len(probed.cells.wants)), make([]float64, len(probed.points.wants)), make([]float64, len(probed.points.wants))
		probed.cells.plan.Copy(values, x[l])
		if probed.points.plan.Copy(shares, c.Blend.shares[l]); c.Surface != nil {
			probed.points.plan.Copy(data, c.Surface.points[l])
		}
		for i := range p.probes {
			if p.probes[i].level == l {
				readings[i] = p.probes[i].read(p.mesh.set.level(l), c, values, data, shares)
			}
		}
	}
	return readings
}

func (p *probe) read(g *Geometry, c *Conditions, values, data, shares []float64) (r Reading) {
	wide := &p.views[0]
	if wide.cells == nil {
		return Reading{math.NaN(), [3]float64{math.NaN(), math.NaN(), math.NaN()}}
	}
	kind, share, nearest := freeFit, 1.0, math.Inf(1)
	for j, a := range wide.anchors { // the share and the conditions are those of the nearest anchor
		if distance := toVector(wide.view.data[j].index()).plus(a.offset).minus(wide.centre).length(); p.smooth && distance < nearest {
			kind, share, nearest = fitOf[c.kind(a.body)], shares[wide.data[j]], distance
		}
	}
	if !p.smooth || share > 0 && wide.fit(g, kind, degrees[kind]) == nil {
		share = 0
	}
	for i, weight := range [...]float64{share, 1 - share} {
		v := &p.views[i]
		if weight == 0 {
			continue
		}
		if v.fit(g, kind, 1) == nil {
			r.Value += weight * values[v.cells[0]]
		}
		for j, weights := range v.weights[kind] {
			sum := kernel.Weigh(weights, v.cells, values)
			if kind != freeFit {
				sum += kernel.Weigh(weights[len(v.cells):], v.data, data)
			}
			if j == 0 {
				r.Value += weight * sum
			} else {
				r.Gradient[j-1] += weight * sum / g.width[j-1]
			}
		}
	}
	return r
}

// fit returns the weights of a kind, which it finds with the given degree unless it has them.
func (v *probeView) fit(g *Geometry, kind fit, degree int) [][]float64 {
	if v.weights[kind] == nil {
		b := monomials(g.Dim, degree)
		wanted := [][]float64{b.values(vector{})}
		for d := range g.Dim {
			wanted = append(wanted, b.addSlopes(make([]float64, len(b)), vector{}, outward(2*d+1)))
		}
		v.weights[kind] = g.fitter.weights(b, kind, &v.view, g.width, wanted)
	}
	return v.weights[kind]
}

// Element is a piece of a surface, about a cell wide.
type Element struct {
	Body             int
	Position, Normal [3]float64 // the normal points out of the fluid
	Area             float64
}

// Elements returns this rank's, and a probe on each. It is collective.
func (m *Mesh) Elements() (elements []Element, p *Probes) {
	p = m.emptyProbes()
	for l := range m.levels {
		m.eachRim(l, func(r *rimUse) {
			elements = append(elements, Element{r.body, r.position, r.unit, r.area})
			p.add(l, r.cell, r.offset)
		})
	}
	p.plan()
	return elements, p
}
