package physics

// Exact is a solution to compare with. What is nil is not compared; the velocity, if all of it is nil.
type Exact struct {
	Velocity [3]Function
	Pressure Function
	Scalars  []Function
}

// Norms measures an error over the valid cells. L1 and L2 are divided by the domain's volume.
type Norms struct{ Linf, L1, L2 float64 }
