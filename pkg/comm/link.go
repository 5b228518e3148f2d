//go:build !siteflags

package comm

// #cgo pkg-config: mpi-c
import "C"
