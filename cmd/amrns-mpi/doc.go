// Amrns-mpi solves the incompressible Navier-Stokes equations to fourth order on adaptive meshes.
// It runs under mpirun or srun, or alone as one rank. docs/running.md describes its commands.
package main
