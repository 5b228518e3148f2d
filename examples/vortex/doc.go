// Vortex uses amrns as a library. It sets up a vortex that a stream carries through a periodic box, steps it,
// reads it, and goes on from a checkpoint. It runs alone or under mpirun, and writes vortex.h5.
// docs/library.md says how to build it in a module of its own.
package main
