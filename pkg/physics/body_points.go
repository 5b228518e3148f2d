package physics

import (
	"math"
	"slices"

	"github.com/amrns/amrns/pkg/fv"
	"github.com/amrns/amrns/pkg/internal/body"
)

// readNearBodies returns a reading of each field at those of this rank's points whose usual stencils would hold a solid cell.
// Inside a body they are NaN. It is collective.
func (s *setup) readNearBodies(m *fv.Mesh, points [][3]float64, fields []fv.Data, conditions func(j int) body.Conditions) map[[3]float64][]body.Reading {
	if !s.bodies.any() {
		return nil
	}
	readings, none := map[[3]float64][]body.Reading{}, body.Reading{Value: math.NaN(), Gradient: [3]float64{math.NaN(), math.NaN(), math.NaN()}}
	var sites []body.Site
	var probed [][3]float64
	for _, point := range points {
		at, err := s.find(m, point)
		if site := (body.Site{Level: at.l, Position: at.position}); err == nil && at.patch != nil && s.bodies.Near(site) {
			readings[point] = slices.Repeat([]body.Reading{none}, len(fields))
			if _, _, inside := s.bodies.Touches(site); !inside {
				sites, probed = append(sites, site), append(probed, point)
			}
		}
	}
	probes := s.bodies.NewProbes(sites)
	for j, x := range fields {
		c := conditions(j)
		for i, reading := range probes.Read(x, &c) {
			readings[probed[i]][j] = reading
		}
	}
	return readings
}

// onSurface returns the value that a body gives unknown c at a point of its surface, or NaN.
func (s *setup) onSurface(m *fv.Mesh, c int, point [3]float64, t float64) float64 {
	at, _ := s.find(m, point)
	site := body.Site{Level: at.l, Position: at.position}
	if !s.bodies.Near(site) {
		return math.NaN()
	}
	b, x, _ := s.bodies.Touches(site)
	if b < 0 || s.bodies.fluxes[c][b] {
		return math.NaN()
	}
	var value [1]float64
	if f := s.bodies.data[c][b]; f != nil {
		f.Eval(value[:], x[:1], x[1:2], x[2:], t)
	}
	return value[0]
}
