// Package fv holds the fourth-order finite-volume operators on cell averages: gradient, divergence,
// Laplacian and convection, their boundary closures, and the transfers between levels.
//
// Every operator acts on a [Range] of levels. The lowest level of the range takes conditions on its whole
// boundary, coarse-fine interface included. Each higher one takes its interface ghosts from the level
// below by fifth-order interpolation, and hands its fluxes down to it (refluxing).
package fv
