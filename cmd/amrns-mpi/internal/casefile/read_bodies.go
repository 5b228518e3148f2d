package casefile

import (
	"slices"

	"github.com/amrns/amrns/pkg/physics"
)

// readBodies follows the boundary and the scalars.
func readBodies(entries []*section) {
	var taken []string // a body's columns in the history are named like those of the sides
	for _, axis := range axes {
		taken = append(taken, axis+"_lo", axis+"_hi")
	}
	for _, s := range entries {
		body := physics.Body{Name: s.name(fieldNaming, &taken)}
		readShape(s, &body)
		body.Velocity = s.vector("velocity")
		if centre := s.point("centre"); s.get("centre") != nil {
			body.Centre = &centre
		}
		body.Level, body.Scalars = readBodyLevel(s), readBodyScalars(s)
		if body.Name != "" && body.Shape != nil {
			s.c.Flow.Bodies = append(s.c.Flow.Bodies, body)
		}
	}
}

func readBodyLevel(s *section) *int {
	if s.get("level") == nil {
		return nil
	}
	level := 0
	if s.count("level", &level, notNegative); level >= physics.MaxLevels {
		s.rejectf(s.keyOf("level"), s.get("level"), "must be from 0 to %d, not %d", physics.MaxLevels-1, level)
	}
	if !sound(s.get("level")) {
		return nil
	}
	return &level
}

// readBodyScalars returns a condition for each scalar, or nil if none is given.
func readBodyScalars(s *section) (conditions []physics.ScalarBoundary) {
	switch v := s.get("scalars"); {
	case v == nil:
		return nil
	case v.kind != kindTable:
		s.wrong(s.keyOf("scalars"), v, "a table by the scalars' names, such as { T = { value = 1 } }")
		return nil
	case s.hasNamelessScalar:
		return nil
	case len(s.c.Flow.Scalars) == 0 && slices.ContainsFunc(v.items, isGiven):
		s.failf("scalars", "the case has no [[scalar]]; add one, or remove this key")
		return nil
	}
	byName := s.inline("scalars")
	for _, scalar := range s.c.Flow.Scalars {
		var condition physics.ScalarBoundary
		if byName.get(scalar.Name) != nil {
			condition = readScalarCondition(byName, scalar.Name)
		}
		conditions = append(conditions, condition)
	}
	return conditions
}
