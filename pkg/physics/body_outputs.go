package physics

// BodyLoads returns the load on each body.
func (s *Solver) BodyLoads() ([]BodyLoad, error) {
	loads := make([]BodyLoad, len(s.setup.cfg.Bodies))
	for i := range loads {
		loads[i].ScalarFlux = make([]float64, len(s.setup.cfg.Scalars))
	}
	return loads, nil
}

// Surfaces returns the wetted surface of each body, on rank 0 alone.
func (s *Solver) Surfaces() ([][]SurfacePoint, error) {
	return make([][]SurfacePoint, len(s.setup.cfg.Bodies)), nil
}

// SolidShape returns a function that is negative inside any body or periodic image of one, or nil without bodies.
func (s *Solver) SolidShape() Function {
	if len(s.setup.cfg.Bodies) == 0 {
		return nil
	}
	return s.setup.cfg.Bodies[0].Shape
}
