package physics

// Body is a solid that stays in place. Bodies may overlap each other and the domain's sides.
type Body struct {
	Name string
	// Shape is negative inside, and must vary continuously through zero; it need not be a distance. A plate of no thickness
	// is where it only touches zero. Along a periodic direction, what sticks out of the domain comes back in.
	// If it has a method Steepest() float64, which bounds its gradient, it is evaluated at far fewer points.
	Shape    Function
	Invert   bool        // the fluid is inside
	Velocity [3]Function // of its surface
	Centre   *[3]float64 // of the torque; nil for its centroid
	// Level is the least level of its whole surface; nil for AMR.MaxLevel. A finer level that comes near covers all of it.
	Level *int
	// Scalars holds the condition of each scalar; those that it lacks have no flux. A gradient is along the normal out of the fluid.
	Scalars []ScalarBoundary
}

// BodyLoad is what the fluid gives to a body.
type BodyLoad struct {
	Force, Torque [3]float64
	ScalarFlux    []float64 // out of the fluid, for each scalar
	Area          float64   // that the fluid wets; in 2D a length
	Resolved      float64   // the share of that which is at present treated to fourth order
}

// SurfacePoint stands for a piece of a body's surface, about a cell wide.
type SurfacePoint struct {
	Position, Normal [3]float64 // the normal points into the fluid
	Area, Pressure   float64
	Shear            [3]float64 // the tangential stress of the fluid
}
