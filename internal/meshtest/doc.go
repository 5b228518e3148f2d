// Package meshtest builds the meshes and the smooth fields on which the operators and solvers are tested.
package meshtest
