//go:build !siteflags

package hdf5

// #cgo pkg-config: hdf5-mpi mpi-c
import "C"
