package casefile

import (
	"slices"

	"github.com/amrns/amrns/pkg/physics"
)

// outputNames are the fields and CSV columns beside which a scalar's name stands, besides the coordinates.
var outputNames = []string{
	"velocity", "velocity_x", "velocity_y", "velocity_z", "pressure",
	"vorticity", "vorticity_x", "vorticity_y", "vorticity_z", "step", "time", "distance",
}

func readScalars(entries []*section, withBodies bool) {
	taken := slices.Clone(outputNames)
	if withBodies {
		taken = append(taken, "solid")
	}
	for _, s := range entries {
		var scalar physics.Scalar
		if scalar.Name = s.name(fieldNaming, &taken); slices.Contains(axes, scalar.Name) {
			s.failf("name", "%q is the name of a coordinate; choose another", scalar.Name)
		}
		s.number("diffusivity", &scalar.Diffusivity, notNegative)
		scalar.Initial = s.function("initial")
		scalar.Source = s.function("source")
		exact := s.function("exact")
		scalar.Buoyancy = s.point("buoyancy")
		scalar.Boundary = readScalarBoundary(s.inline("boundary"))
		scalar.Bounds = s.interval("bounds")
		scalar.RefineGradient = s.thresholds("refine_gradient")
		if scalar.Name == "" {
			s.hasNamelessScalar = true
			continue
		}
		s.c.Flow.Scalars = append(s.c.Flow.Scalars, scalar)
		s.c.Exact.Scalars = append(s.c.Exact.Scalars, exact)
	}
}

func readScalarBoundary(s *section) [3][2]physics.ScalarBoundary {
	sides := readSides(s, func(name string) physics.ScalarBoundary { return readScalarCondition(s, name) })
	for a, axis := range axes[:s.dim] {
		if s.c.Flow.Boundary[a][0].Kind != physics.Periodic {
			continue
		}
		sides[a] = [2]physics.ScalarBoundary{}
		for _, name := range []string{axis, axis + "_lo", axis + "_hi"} {
			if sound(s.get(name)) {
				s.failf(name, "the domain is periodic along %s, so there is no side to give a condition for", axis)
			}
		}
	}
	return sides
}

// readScalarCondition reads that on a side or a body.
func readScalarCondition(s *section, name string) physics.ScalarBoundary {
	if v := s.get(name); v.kind != kindTable {
		s.wrong(s.keyOf(name), v, "{ value = ... } or { gradient = ... }")
	}
	condition := s.inline(name)
	fixed, gradient := condition.function("value"), condition.function("gradient")
	if condition.get("value") != nil {
		return physics.ScalarBoundary{Fixed: true, Datum: fixed}
	}
	if condition.get("gradient") == nil && !slices.ContainsFunc(condition.table.items, isGiven) {
		condition.require("value")
	}
	return physics.ScalarBoundary{Datum: gradient}
}

func isGiven(v *value) bool { return v.kind != kindRemoved }
