// Package physics solves the incompressible Navier-Stokes equations, with scalars, to fourth order in space
// and time on adaptive meshes. The method is that of S. Zhao and Q. Zhang, "Fourth-order adaptive mesh
// refinement both in space and in time for incompressible Navier-Stokes equations with Dirichlet boundary
// conditions". It evolves a velocity w that need not be solenoidal (GePUP-E):
//
//	∂w/∂t = g − u·∇u − ∇q + ν Δw,    u = P w,    Δq = ∇·(g − u·∇u).
//
// Describe a flow in a [Config], make a [Solver] with [New], and call [Solver.Step].
// All ranks must make the same calls in the same order. They get the same results and errors,
// and those do not depend on the number of ranks.
package physics
