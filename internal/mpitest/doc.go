// Package mpitest runs tests and programs on real MPI ranks of this machine.
//
// The launcher is mpirun, or the command in AMRNS_MPIRUN. Open MPI and MPICH both work.
package mpitest
